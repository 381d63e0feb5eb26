"""One replan: from the old plan and the state of the floor to a revised plan."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import NamedTuple

from optimizer.checker import check
from optimizer.errors import InfeasibleError
from optimizer.model.commitments import AnyProblem, Commitment, without
from optimizer.model.plan_times import completions
from optimizer.model.planned_state import as_planned
from optimizer.model.problem import Problem, Stability
from optimizer.model.state import ShopState, option_used, remaining_problem
from optimizer.model.whole_plans import whole_plan
from optimizer.model.working_time import WorkingTime
from optimizer.plan import Plan, PlanRow
from optimizer.search.auto import needs_whole_floor, replay_sequences
from optimizer.solving import Result

Planner = Callable[[Problem, Plan], Result]
"""Solves a problem from a warm start, within whatever budget the caller has."""


@dataclass(frozen=True)
class ReplanRules:
    """What a replan may change. Times are in the plant's unit.

    Attributes:
        frozen: Nothing moves that is expected to start within this time from now.
        horizon: Orders with no work planned and no due date within this time keep their rows.
        change_price: Added to the objective for each changed machine and each shifted start.
        tolerance: A start that moves by no more than this has not shifted. By default it is a
            quarter of the mean operation time.
        margin: A plan that is just in time is late after the next mishap. So the search prices a
            delay to each order of up to this share of the time left until it is due.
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
    it, since delays that the disruption itself causes are not the replan's doing. Where orders
    share more than machines, both hold the work beyond the horizon too.
    """

    problem: Problem
    plan: Plan
    unchanged: Plan
    tolerance: float
    result: Result

    @property
    def changes(self) -> list[Change]:
        """The operations that change machine, or whose start moves by more than the tolerance."""
        old = {row.key: row for row in self.unchanged}
        changes = (Change(old[row.key], row) for row in self.plan)
        return [
            change
            for change in changes
            if change.changes_machine or abs(change.shift) > self.tolerance
        ]

    @property
    def delayed_orders(self) -> list[str]:
        """The orders that the new plan completes later, by more than the tolerance."""
        old = completions(self.problem, self.unchanged)
        new = completions(self.problem, self.plan)
        return [order for order in new if new[order] > old[order] + self.tolerance]


def mean_operation_time(problem: Problem) -> float:
    """Return the mean time of an operation on its fastest machine, in the plant's unit."""
    times = [min(option.time for option in operation.options) for operation in problem.operations]
    return problem.clock.time(sum(times) / len(times)) if times else 0.0


def revise(
    problem: Problem, plan: Plan, state: ShopState, rules: ReplanRules, planner: Planner
) -> Revision:
    """Replan from the old plan. It stands unless the search finds one that is strictly better."""
    near = _within_horizon(problem, plan, state, rules)
    rest = remaining_problem(problem, state, near)
    unchanged = replay_sequences(rest, plan)
    planned = {row.order for row in plan}
    tolerance = mean_operation_time(rest) / 4 if rules.tolerance is None else rules.tolerance

    def search(free: Problem) -> Result:
        free = with_margins(free, free.clock.ticks(state.now), rules.margin)
        if rules.change_price:
            promised = {
                row.key: (free.machine_number(row.machine), free.clock.ticks_up(row.start))
                for row in unchanged
                if row.order in planned
            }
            stability = Stability(rules.change_price, free.clock.ticks_down(tolerance), promised)
            free = replace(free, stability=stability)
        return planner(free, unchanged)

    until = state.now + rules.frozen
    if not needs_whole_floor(problem):
        frozen = _frozen_rows(rest, unchanged, planned, until)
        result = search(_without_rows(rest, frozen) if frozen else rest)
        return Revision(rest, Plan((*frozen.values(), *result.plan)), unchanged, tolerance, result)
    revised, result = _search_from(rest, unchanged, until, search)
    revision = Revision(rest, revised, unchanged, tolerance, result)
    if near is None:
        return revision
    return _with_all_orders(revision, remaining_problem(problem, state), plan, planner)


def _search_from(
    rest: Problem, unchanged: Plan, until: float, search: Callable[[Problem], Result]
) -> tuple[Plan, Result]:
    """Search from the state in which the old sequences leave the floor at `until`.

    Crews, tools and places tie all machines together, so what is frozen is a prefix in time. It
    thaws if no plan that begins with it keeps the rules.
    """
    if any(row.start < until for row in unchanged):
        later = as_planned(rest, unchanged, ShopState(until))
        with suppress(InfeasibleError):
            result = search(remaining_problem(rest, later))
            revised = whole_plan(rest, later, result.plan)
            if check(rest, revised).feasible:
                return revised, result
    result = search(rest)
    return result.plan, result


def _with_all_orders(revision: Revision, rest: Problem, old: Plan, planner: Planner) -> Revision:
    """Fit in the orders beyond the horizon. If a rule then breaks, search all orders together."""
    unchanged = replay_sequences(rest, old)
    revised = with_far_orders(rest, revision.plan, unchanged)
    result = revision.result
    if _slip(rest, revised) > _slip(rest, unchanged) or not check(rest, revised).feasible:
        result = planner(rest, unchanged)
        revised = result.plan
    return Revision(rest, revised, unchanged, revision.tolerance, result)


def _slip(rest: Problem, plan: Plan) -> float:
    """Return the ticks by which a plan misses fixed starts, and the waits after begun work."""
    slip = 0.0
    for row in plan:
        operation = rest.operations[rest.operation_number(*row.key)]
        for limit in (operation.fixed_start, operation.latest_start):
            if limit is not None:
                slip += max(0, rest.clock.ticks(row.start) - limit)
    return slip


def with_far_orders(rest: Problem, revised: Plan, unchanged: Plan) -> Plan:
    """Return the revised plan together with the orders beyond the horizon, timed as one."""
    searched = {row.order for row in revised}
    far = (row for row in unchanged if row.order not in searched)
    return replay_sequences(rest, Plan((*revised, *far)))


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
    """Return the names of the orders to search, or None for all."""
    if rules.horizon is None:
        return None
    limit = state.now + rules.horizon
    near = {row.order for row in plan if row.start <= limit}
    planned = {row.order for row in plan}
    for order in problem.orders:
        due = None if order.due is None else problem.clock.time(order.due)
        due = state.due.get(order.name, due)
        # A due date within the horizon makes an order urgent, wherever it was planned.
        if order.name not in planned or (due is not None and due <= limit):
            near.add(order.name)
    if needs_whole_floor(problem):
        # An order that is under way may hold a place or a tool, or have a wait running.
        near.update(row.order for row in state.work)
    return problem.with_awaited(near)


def _frozen_rows(
    problem: Problem, plan: Plan, planned: set[str], until: float
) -> dict[int, PlanRow]:
    """Return the rows of `planned` orders that start before `until`, behind frozen rows only."""
    frozen: dict[int, PlanRow] = {}
    thawed_machines: set[str] = set()
    for row in plan:
        number = problem.operation_number(*row.key)
        feeders_frozen = all(feeder in frozen for feeder in problem.predecessors[number])
        is_near = row.start < until and row.order in planned
        if is_near and feeders_frozen and row.machine not in thawed_machines:
            frozen[number] = row
        else:
            thawed_machines.add(row.machine)
    return frozen


def _without_rows(problem: Problem, rows: Mapping[int, PlanRow]) -> Problem:
    """Return the problem that is left when these rows run as planned."""
    done = {}
    machines = list(problem.machines)
    for number, row in rows.items():
        option = option_used(problem, problem.operations[number], row.machine)
        machine = machines[option.machine]
        start = problem.clock.ticks_up(row.start)
        ready = WorkingTime.of(machine.calendar).ready_after(option, start)
        done[number] = Commitment(option, start, problem.clock.ticks(row.end), ready)
        machines[option.machine] = replace(
            machine, initial_attributes=option.setup_attributes, prepared_for=None
        )
    return without(problem, done, machines)
