"""`replan`: a new plan from the real floor's state, with what it changes and what it gains."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, NamedTuple

from optimizer import display
from optimizer.checker import check
from optimizer.errors import InfeasibleError, InputError
from optimizer.model.exceeded_limits import ExceededLimit, exceeded_limits
from optimizer.model.features import Feature
from optimizer.model.plan_times import completions
from optimizer.model.problem import Problem
from optimizer.model.state import ShopState, known_by, remaining_problem
from optimizer.model.whole_plans import measure_whole, valid_rows, whole_plan
from optimizer.plan import Plan, PlanRow
from optimizer.replanning import ReplanRules, revise, with_far_orders
from optimizer.search.auto import needs_whole_floor, replay_sequences
from optimizer.solving import Progress, Result, require_plant, solve
from twin.plant import Plant
from twin.results import Rows, frame
from twin.simulation import simulate

if TYPE_CHECKING:
    from pandas import DataFrame

_FORESEEABLE = (Feature.VARIABILITY, Feature.FAILURES, Feature.REPAIR_CREWS)


class Move(NamedTuple):
    """A change that a machine's operator must be told of. Times are in the plant's unit.

    Attributes:
        machine: The machine whose operator is told. A change of machine is listed under both.
        order: The order's name.
        step: The step's name, with its lot if the order is split, as in `cut lot 2`.
        change: `new`, `moved in`, `moved out`, `earlier`, `later`, `other crew` or `cancelled`.
        old_machine: Its machine in the old plan, or None if it is new.
        old_start: The start that the old sequences would now give it.
        new_machine: Its machine in the new plan, or None if it is cancelled.
        new_start: Its start in the new plan.
    """

    machine: str
    order: str
    step: str
    change: str
    old_machine: str | None
    old_start: float | None
    new_machine: str | None
    new_start: float | None


class Forecast(NamedTuple):
    """An open order's completion and chance of being on time, without and with replanning."""

    order: str
    due: float | None
    completion_without: float
    completion_with: float
    on_time_without: float | None
    on_time_with: float | None


@dataclass(frozen=True, repr=False)
class Replan:
    """The result of `replan`: the new plan, beside what would happen without it.

    Both plans include the work that has started, with its real times, and the measures cover that
    too. Times are numbers in the plant's time unit, counted from time 0.

    Attributes:
        plan: The new plan.
        unchanged: The old plan's machines and sequences, with times brought up to date. Work that
            it lacks comes last. It may exceed a maximum wait.
        measures: The new plan's objective and measures, on paper.
        measures_without: The same for `unchanged`.
        moves: The rows of `changes`, as named tuples.
        forecasts: The rows of `orders`, as named tuples.
        interrupted: Whether Ctrl-C ended the search early.
        plant: The plant that was replanned, with the due dates of `state`.
        state: The floor's state that the new plan starts from.
    """

    plan: Plan
    unchanged: Plan
    measures: dict[str, float]
    measures_without: dict[str, float]
    moves: list[Move]
    forecasts: list[Forecast]
    interrupted: bool = False
    plant: Plant | None = field(default=None, compare=False)
    state: ShopState | None = field(default=None, compare=False)

    @property
    def objective(self) -> float:
        """The new plan's objective."""
        return self.measures["objective"]

    @property
    def changes(self) -> DataFrame:
        """What each machine's operator must be told, with the old and the new machine and start.

        `change` is `new`, `moved in`, `moved out`, `earlier`, `later`, `other crew` or `cancelled`.
        """
        return frame(self.moves, Move._fields)

    @property
    def orders(self) -> DataFrame:
        """Each open order's completion and chance of being on time, without and with the replan.

        Completions are on paper, and chances come from the twin. A chance is missing where the
        order has no due date, or the plan cannot be run to its end. `customer` is whom it is for.
        """
        return frame(self.order_rows, (*Forecast._fields, "customer")).set_index("order")

    @property
    def order_rows(self) -> Rows:
        """The rows of `orders`."""
        orders = self.plant.orders if self.plant else ()
        customers = {order.name: order.customer for order in orders}
        return [
            {**forecast._asdict(), "customer": customers.get(forecast.order)}
            for forecast in self.forecasts
        ]

    @property
    def exceeded_limits(self) -> list[ExceededLimit]:
        """Each `max_wait` and `max_time` that the plan exceeds, given the work that has begun.

        Each has `order`, `step`, `limit`, `time`, `allowed`, `next_step` and `is_past`.
        """
        if self.plant is None or self.state is None:
            return []
        return exceeded_limits(self.plant, self.plan, self.state)

    def to_frame(self) -> DataFrame:
        """Return the new plan as a pandas frame, as `Plan.to_frame` does.

        Raises:
            InputError: If the replan has no `plant`, as one from an earlier release has not.
        """
        return self.plan.to_frame(require_plant(self.plant))

    def to_dict(self) -> dict[str, Any]:
        """Return the measures, changes, forecasts and exceeded limits, as values for JSON."""
        return {
            "objective": self.objective,
            "measures": self.measures,
            "measures_without": self.measures_without,
            "changes": [move._asdict() for move in self.moves],
            "orders": self.order_rows,
            "exceeded_limits": [exceeded._asdict() for exceeded in self.exceeded_limits],
        }

    def __repr__(self) -> str:
        return (
            f"<Replan: objective {self.objective:g}, "
            f"{self.measures_without['objective']:g} without it>"
        )

    def _repr_html_(self) -> str:
        clock = self.plant.clock if self.plant else None
        rows = [
            (
                move.machine,
                move.order,
                move.step,
                move.change,
                display.instant(move.old_start, clock),
                display.instant(move.new_start, clock),
            )
            for move in self.moves
        ]
        measures = {"old sequences": self.measures_without, "new plan": self.measures}
        headings = ("machine", "order", "step", "change", "old_start", "new_start")
        return display.card(
            f"Replan at {display.instant(self.state.now, clock)}" if self.state else "Replan",
            display.measures_table(measures, clock),
            display.table(headings, rows) or display.paragraph("No operation changes."),
            display.table(ExceededLimit._fields, self.exceeded_limits),
        )


def replan(
    plant: Plant,
    plan: Plan,
    state: ShopState,
    *,
    frozen: float = 0,
    horizon: float | None = None,
    change_price: float = 0,
    time_limit: float | None = None,
    iterations: int | None = None,
    threads: int = 2,
    seed: int = 0,
    progress: Callable[[Progress], None] | None = None,
) -> Replan:
    """Revise a plan from the state of the floor. The old sequences stand unless beaten.

    Work that has started stays where it is. Ctrl-C ends the search with the best plan so far.

    Args:
        plant: The plant, with any new orders.
        plan: The plan that the floor has been working to. Its times may be out of date.
        state: What has happened up to now, from `read_state`.
        frozen: Nothing moves that is to start within this time from now, in the plant's unit.
        horizon: Only orders with work or a due date within this time from now are searched, in the
            plant's unit. None means all orders.
        change_price: Added to the objective, during the search, for each operation that changes
            its machine and for each whose start shifts.
        time_limit: Seconds for the search. The default is 10.
        iterations: In place of a time limit, the iterations of each thread. This gives the same
            result every time.
        threads: How many searches run side by side.
        seed: The seed of the search, and of the simulations behind the forecasts.
        progress: Called now and then with the share of the budget that is spent, the best
            objective so far and the seconds taken.

    Returns:
        The new plan, what it changes, and each order's forecast with and without it.

    Raises:
        InputError: If an argument is out of range, or both limits are given.
        InfeasibleError: If the plan names an operation or a machine that the plant does not have,
            or an operation twice, or if no plan was found for the work that is left that keeps
            the shifts, the maximum waits and the buffers.
    """
    for name, value in (("frozen", frozen), ("horizon", horizon), ("change price", change_price)):
        if value is not None and not 0 <= value < math.inf:
            raise InputError(f"{name}: it must be 0 or more, not {value}.")

    def planner(problem: Problem, warm_start: Plan) -> Result:
        return solve(
            problem,
            time_limit=time_limit,
            iterations=iterations,
            threads=threads,
            seed=seed,
            warm_start=warm_start,
            progress=progress,
        )

    old = valid_rows(plant, plan, state)
    rest = remaining_problem(plant, state)
    revision = revise(plant, old, state, ReplanRules(frozen, horizon, change_price), planner)
    unchanged = replay_sequences(rest, old)
    revised = revision.plan
    if horizon is not None and not needs_whole_floor(plant):
        revised = with_far_orders(rest, revised, unchanged)
    verdict = check(rest, revised)
    if not verdict.feasible:
        raise RuntimeError(f"the replan breaks the rules, which is a bug: {verdict.violations[0]}")
    # A gain within the horizon may cost more beyond it.
    if horizon is not None:
        before = check(rest, unchanged)
        if before.feasible and before.objective <= verdict.objective:
            revised = unchanged
    whole_revised = whole_plan(plant, state, revised)
    whole_unchanged = whole_plan(plant, state, unchanged)
    return Replan(
        plan=Plan(whole_revised, clock=plant.clock),
        unchanged=Plan(whole_unchanged, clock=plant.clock),
        measures=measure_whole(plant, state, whole_revised),
        measures_without=measure_whole(plant, state, whole_unchanged),
        moves=_moves(plant, old, unchanged, revised, state),
        forecasts=_forecasts(plant, state, whole_unchanged, whole_revised, seed),
        interrupted=revision.result.interrupted,
        plant=known_by(plant, state, with_future=True),
        state=state,
    )


def _moves(plant: Plant, old: Plan, unchanged: Plan, revised: Plan, state: ShopState) -> list[Move]:
    """Return the changes, machine by machine."""
    planned = {row.key for row in old}
    before = {row.key: row for row in unchanged if row.key in planned}
    moves = [move for row in revised for move in _moves_of(before.get(row.key), row)]
    moves.extend(
        Move(row.machine, *row.key, "cancelled", row.machine, row.start, None, None)
        for row in old
        if row.order in state.cancelled
    )
    return sorted(moves, key=lambda move: plant.machine_number(move.machine))


def _moves_of(old: PlanRow | None, new: PlanRow) -> Iterator[Move]:
    """Yield what has changed for one operation."""
    move = Move(new.machine, *new.key, "new", None, None, new.machine, new.start)
    if old is None:
        yield move
        return
    move = move._replace(old_machine=old.machine, old_start=old.start)
    if old.machine != new.machine:
        yield move._replace(machine=old.machine, change="moved out")
        yield move._replace(change="moved in")
    elif old.start != new.start:
        yield move._replace(change="earlier" if new.start < old.start else "later")
    if old.machine == new.machine and old.crew != new.crew:
        yield move._replace(change="other crew")


def _forecasts(
    plant: Plant, state: ShopState, unchanged: Plan, revised: Plan, seed: int
) -> list[Forecast]:
    """Chances come from the twin, which must not know of events that the planner cannot."""
    foreseeable = known_by(plant, state).on_paper(keeping=_FORESEEABLE)
    chances_without = _chances_on_time(foreseeable, unchanged, state, seed)
    chances_with = _chances_on_time(foreseeable, revised, state, seed)
    ends_without = completions(plant, unchanged)
    ends_with = completions(plant, revised)
    return [
        Forecast(
            order=order.name,
            due=None if order.due is None else plant.clock.time(order.due),
            completion_without=ends_without[order.name],
            completion_with=ends_with[order.name],
            on_time_without=chances_without.get(order.name),
            on_time_with=chances_with.get(order.name),
        )
        for order in foreseeable.orders
        if order.name not in state.cancelled
        and max(ends_with[order.name], ends_without[order.name]) > state.now
    ]


def _chances_on_time(
    plant: Plant, plan: Plan, state: ShopState, seed: int
) -> dict[str, float | None]:
    policy = "timetable" if plant.objective.rewards_waiting else "follow"
    try:
        simulation = simulate(plant, plan, policy=policy, seed=seed, state=state)
    except InfeasibleError:
        # Buffers can deadlock a plan, and it then has no chances to give.
        return {}
    return {row["order"]: row["on_time"] for row in simulation.order_rows}
