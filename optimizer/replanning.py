"""One replan: from the old plan and the state of the floor to a revised plan."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

from optimizer.model.problem import Problem, Stability
from optimizer.model.state import (
    AnyProblem,
    Commitment,
    ShopState,
    option_used,
    remaining_problem,
    without,
)
from optimizer.model.working_time import WorkingTime
from optimizer.plan import Plan, PlanRow
from optimizer.solving import Result

Planner = Callable[[Problem, Plan], Result]
"""Solves a problem from a warm start, within whatever budget the caller has."""


@dataclass(frozen=True)
class ReplanRules:
    """Times are in the plant's unit.

    Nothing moves that is expected to start within `frozen` of now. Orders with no work planned
    within `horizon` keep their rows. `change_price` is added to the objective for each operation
    that changes machine, and for each start that moves by more than `tolerance`.

    A plan that is just in time is late after the next mishap. So the search reckons with a delay
    to each order of up to `margin` times the time left until it is due.
    """

    frozen: float = 0.0
    horizon: float | None = None
    change_price: float = 0.0
    tolerance: float | None = None
    margin: float = 0.0


class Change(NamedTuple):
    """An operation's row under the old sequences, and under the new."""

    old: PlanRow
    new: PlanRow

    @property
    def changes_machine(self) -> bool:
        return self.old.machine != self.new.machine

    @property
    def shift(self) -> float:
        return self.new.start - self.old.start


@dataclass(frozen=True)
class Revision:
    """`plan` and `unchanged` hold the work within the horizon that has not started.

    `unchanged` is the old plan with its times brought up to date. Changes are counted against
    it, since delays that the disruption itself causes are not the replan's doing.
    """

    plan: Plan
    unchanged: Plan
    tolerance: float
    result: Result

    @property
    def changes(self) -> list[Change]:
        """The operations that change machine, or whose start moves by more than the tolerance."""
        old = {(row.order, row.step): row for row in self.unchanged}
        pairs = (Change(old[row.order, row.step], row) for row in self.plan)
        return [each for each in pairs if each.changes_machine or abs(each.shift) > self.tolerance]

    @property
    def delayed_orders(self) -> list[str]:
        """The orders that the new plan completes later, by more than the tolerance."""
        old, new = completions(self.unchanged), completions(self.plan)
        return [order for order in new if new[order] > old[order] + self.tolerance]


def completions(rows: Iterable[PlanRow]) -> dict[str, float]:
    ends: dict[str, float] = {}
    for row in rows:
        ends[row.order] = max(row.end, ends.get(row.order, row.end))
    return ends


def mean_operation_time(problem: Problem) -> float:
    """Return the mean time of an operation on its fastest machine, in the plant's unit."""
    times = [min(option.time for option in operation.options) for operation in problem.operations]
    return problem.clock.time(sum(times) / len(times)) if times else 0.0


def revise(
    problem: Problem, plan: Plan, state: ShopState, rules: ReplanRules, planner: Planner
) -> Revision:
    """Replan from the old plan. It stands unless the search finds one that is strictly better."""
    # Imported here so that reading a plant does not have to load the compiler.
    from optimizer.search.auto import replay_sequences

    rest = remaining_problem(problem, state, _within_horizon(problem, plan, state, rules))
    unchanged = replay_sequences(rest, plan)
    planned = {row.order for row in plan}
    frozen = _frozen_rows(rest, unchanged, planned, state.now + rules.frozen)
    tolerance = mean_operation_time(rest) / 4 if rules.tolerance is None else rules.tolerance

    free = _without_rows(rest, frozen) if frozen else rest
    free = with_margins(free, free.clock.ticks(state.now), rules.margin)
    if rules.change_price:
        promised = {
            (row.order, row.step): (
                free.machine_number(row.machine),
                free.clock.ticks_up(row.start),
            )
            for row in unchanged
            if row.order in planned
        }
        stability = Stability(rules.change_price, free.clock.ticks_down(tolerance), promised)
        free = replace(free, stability=stability)
    result = planner(free, unchanged)
    return Revision(Plan((*frozen.values(), *result.plan)), unchanged, tolerance, result)


def with_margins(problem: AnyProblem, now: float, share: float) -> AnyProblem:
    """Give each order a margin of this share of the ticks from `now` until it is due."""
    if not share:
        return problem
    return problem.with_orders(
        order if order.due is None else replace(order, margin=share * max(0, order.due - now))
        for order in problem.orders
    )


def _within_horizon(
    problem: Problem, plan: Plan, state: ShopState, rules: ReplanRules
) -> set[str] | None:
    if rules.horizon is None:
        return None
    near = {row.order for row in plan if row.start <= state.now + rules.horizon}
    far = {row.order for row in plan} - near
    for order in problem.orders:
        # A due date within the horizon makes an order urgent, wherever it was planned.
        due = state.due.get(
            order.name, None if order.due is None else problem.clock.time(order.due)
        )
        if order.name not in far or (due is not None and due <= state.now + rules.horizon):
            near.add(order.name)
    return problem.with_awaited(near)


def _frozen_rows(
    problem: Problem, plan: Plan, planned: set[str], until: float
) -> dict[int, PlanRow]:
    frozen: dict[int, PlanRow] = {}
    thawed: set[str] = set()
    for row in plan:
        number = problem.operation_number(row.order, row.step)
        settled = all(each in frozen for each in problem.predecessors[number])
        if row.start < until and row.order in planned and settled and row.machine not in thawed:
            frozen[number] = row
        else:
            thawed.add(row.machine)
    return frozen


def _without_rows(problem: Problem, rows: Mapping[int, PlanRow]) -> Problem:
    done, machines = {}, list(problem.machines)
    for number, row in rows.items():
        option = option_used(problem, problem.operations[number], row.machine)
        machine, start = machines[option.machine], problem.clock.ticks_up(row.start)
        ready = WorkingTime.of(machine.calendar).finish(start, option.handover) + option.lag
        done[number] = Commitment(option, start, problem.clock.ticks(row.end), ready)
        machines[option.machine] = replace(
            machine, initial_attributes=option.setup_attributes, prepared_for=None
        )
    return without(problem, done, machines)
