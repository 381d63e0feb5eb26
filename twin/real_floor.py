"""`replan`: a new plan from the real floor's state, with what it changes and what it gains."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple

from optimizer.checker import check
from optimizer.errors import InfeasibleError, InputError
from optimizer.model.features import Feature
from optimizer.model.problem import Problem
from optimizer.model.state import (
    ShopState,
    known_by,
    measure_whole,
    remaining_problem,
    valid_rows,
    whole_plan,
)
from optimizer.plan import Plan, PlanRow
from optimizer.replanning import ReplanRules, completions, revise
from optimizer.search.auto import replay_sequences
from optimizer.solving import Progress, Result, solve
from twin.plant import Plant
from twin.results import frame
from twin.simulation import simulate

if TYPE_CHECKING:
    from pandas import DataFrame

_FORESEEABLE = (Feature.VARIABILITY, Feature.FAILURES, Feature.CREWS, Feature.BUFFERS)


class Move(NamedTuple):
    """What a machine's operator must be told. `change` is one of new, moved in, moved out,
    earlier, later and cancelled. Old times are those that the old sequences would now give.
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
    """`plan` and `unchanged` include the work that has started, and the measures cover it too."""

    plan: Plan
    unchanged: Plan
    measures: dict[str, float]
    measures_without: dict[str, float]
    moves: list[Move]
    forecasts: list[Forecast]
    interrupted: bool = False

    @property
    def objective(self) -> float:
        return self.measures["objective"]

    @property
    def changes(self) -> DataFrame:
        return frame(self.moves, Move._fields)

    @property
    def orders(self) -> DataFrame:
        return frame(self.forecasts, Forecast._fields).set_index("order")

    def to_dict(self) -> dict[str, Any]:
        """Return what `replan --json` prints."""
        return {
            "objective": self.objective,
            "measures": self.measures,
            "measures_without": self.measures_without,
            "changes": [move._asdict() for move in self.moves],
            "orders": [forecast._asdict() for forecast in self.forecasts],
        }

    def __repr__(self) -> str:
        return (
            f"<Replan: objective {self.objective:g}, "
            f"{self.measures_without['objective']:g} without it>"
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

    Nothing moves that is to start within `frozen` of now, and only orders with work within
    `horizon` are searched. `change_price` is added to the objective for each change.
    """
    for name, value in (("frozen", frozen), ("horizon", horizon), ("change price", change_price)):
        if value is not None and not 0 <= value < float("inf"):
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

    old, rest = valid_rows(plant, plan, state), remaining_problem(plant, state)
    revision = revise(plant, old, state, ReplanRules(frozen, horizon, change_price), planner)
    unchanged, revised = replay_sequences(rest, old), revision.plan
    if horizon is not None:
        covered = {row.order for row in revised}
        revised = replay_sequences(
            rest, Plan((*revised, *(row for row in unchanged if row.order not in covered)))
        )
    verdict = check(rest, revised)
    if not verdict.feasible:
        raise RuntimeError(f"the replan breaks the rules, which is a bug: {verdict.violations[0]}")
    if horizon is not None and check(rest, unchanged).objective <= verdict.objective:
        revised = unchanged
    wholes = whole_plan(plant, state, revised), whole_plan(plant, state, unchanged)
    return Replan(
        *wholes,
        measure_whole(plant, state, wholes[0]),
        measure_whole(plant, state, wholes[1]),
        _moves(plant, old, unchanged, revised, state),
        _forecasts(plant, state, wholes[1], wholes[0], seed),
        revision.result.interrupted,
    )


def _moves(plant: Plant, old: Plan, unchanged: Plan, revised: Plan, state: ShopState) -> list[Move]:
    planned = {row.key: row for row in old}
    before = {row.key: row for row in unchanged if row.key in planned}
    moves = []

    def add(machine: str, change: str, was: PlanRow | None, now: PlanRow | None) -> None:
        order, step = (was or now or ("", ""))[:2]
        old_place = (was.machine, was.start) if was else (None, None)
        new_place = (now.machine, now.start) if now else (None, None)
        moves.append(Move(machine, order, step, change, *old_place, *new_place))

    for row in revised:
        was = before.get(row.key)
        if was is None:
            add(row.machine, "new", None, row)
        elif was.machine != row.machine:
            add(was.machine, "moved out", was, row)
            add(row.machine, "moved in", was, row)
        elif was.start != row.start:
            add(row.machine, "earlier" if row.start < was.start else "later", was, row)
    for row in old:
        if row.order in state.cancelled:
            add(row.machine, "cancelled", row, None)
    return sorted(moves, key=lambda move: plant.machine_number(move.machine))


def _forecasts(
    plant: Plant, state: ShopState, unchanged: Plan, revised: Plan, seed: int
) -> list[Forecast]:
    """Chances come from the twin, which must not know of events that the planner cannot."""
    foreseeable = known_by(plant, state).on_paper(keeping=_FORESEEABLE)
    policy = "timetable" if plant.objective.rewards_waiting else "follow"
    chances = []
    for plan in (unchanged, revised):
        try:
            rows = simulate(foreseeable, plan, policy=policy, seed=seed, state=state).order_rows
        except InfeasibleError:
            rows = []  # Buffers can deadlock a plan, and it then has no chances to give.
        chances.append({row["order"]: row["on_time"] for row in rows})
    without, with_ = completions(unchanged), completions(revised)
    return [
        Forecast(
            order.name,
            None if order.due is None else plant.clock.time(order.due),
            without[order.name],
            with_[order.name],
            chances[0].get(order.name),
            chances[1].get(order.name),
        )
        for order in foreseeable.orders
        if order.name not in state.cancelled
        and max(with_[order.name], without[order.name]) > state.now
    ]
