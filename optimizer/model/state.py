"""What the floor knows at one moment, and the problem that is left from there."""

import math
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import NamedTuple, TypeVar

from optimizer.errors import InfeasibleError
from optimizer.model.entities import Machine, Operation, Option, Order
from optimizer.model.measures import measure_plan
from optimizer.model.problem import Problem
from optimizer.model.working_time import NEVER, WorkingTime
from optimizer.plan import OperationKey, Plan, PlanRow

AnyProblem = TypeVar("AnyProblem", bound=Problem)
_FINE = 1000
"""Parts of a tick in which expected ends are worked out, since the floor ignores ticks."""


class Actual(NamedTuple):
    """An operation that has begun, in the plant's time unit.

    `start` is None during its setup, and `end` while it runs. `remaining` is the setup or
    processing time expected still to come. `ready` is when its successors could start, or are
    expected to, once its share is handed over.
    """

    order: str
    step: str
    machine: str
    setup_start: float | None
    start: float | None
    end: float | None = None
    remaining: float | None = None
    ready: float | None = None

    @property
    def key(self) -> OperationKey:
        return self.order, self.step


@dataclass(frozen=True)
class ShopState:
    """Plain data with nothing from after `now`. Names are spelt as in the problem.

    `work` is in order of start. `down_until` holds expected ends of repairs, and `due` the due
    dates that have changed.
    """

    now: float
    work: tuple[Actual, ...] = ()
    down_until: Mapping[str, float] = field(default_factory=dict)
    cancelled: frozenset[str] = frozenset()
    due: Mapping[str, float] = field(default_factory=dict)

    def __post_init__(self) -> None:
        def rank(row: Actual) -> tuple[float, float, str]:
            start, end = (math.inf if time is None else time for time in (row.start, row.end))
            return start, end, row.machine

        object.__setattr__(self, "work", tuple(sorted(self.work, key=rank)))


class Commitment(NamedTuple):
    """An operation that a replan cannot move, with its known or expected times in ticks."""

    option: Option
    start: float
    end: float
    ready: float


def known_by(problem: AnyProblem, state: ShopState, with_future: bool = False) -> AnyProblem:
    """Return the order book as the planner sees it: known orders, with today's due dates."""
    now, begun = problem.clock.ticks(state.now), {row.order for row in state.work}
    orders = (
        replace(order, due=problem.clock.ticks(state.due[order.name]))
        if order.name in state.due
        else order
        for order in problem.orders
        if with_future or order.known_at <= now or order.name in begun
    )
    return problem.with_orders(orders)


def commitments(problem: Problem, state: ShopState) -> dict[int, Commitment]:
    """Return the operations whose processing has started, by their number in the problem."""
    ticks, found = problem.clock.ticks, dict[int, Commitment]()
    numbered = ((problem.find_operation(row.order, row.step), row) for row in state.work)
    # By number, a running feeder comes before the operation that it overlaps.
    for number, row in sorted(numbered, key=lambda pair: pair[0] or 0):
        if row.start is None or number is None:
            continue
        option = option_used(problem, problem.operations[number], row.machine)
        machine = problem.machines[option.machine]
        if row.end is not None:
            end = ticks(row.end)
            share = option.handover / option.time if option.time else 1
            handover = end if share == 1 else ticks(row.start) + share * (end - ticks(row.start))
        else:
            left = ticks(row.remaining or 0)
            feeders = (found[each].end for each in problem.predecessors[number] if each in found)
            end = max([_expected_end(problem, machine, state, left), *feeders])
            to_go = left - (option.time - option.handover)
            handover = _expected_end(problem, machine, state, to_go)
            handover = end if option.handover == option.time else handover
        ready = handover + option.lag if row.ready is None else ticks(row.ready)
        found[number] = Commitment(option, ticks(row.start), end, ready)
    return found


def option_used(problem: Problem, operation: Operation, machine_name: str) -> Option:
    """Return the operation's option on a machine. One that the floor improvised is a fact too."""
    machine = problem.machine_number(machine_name)
    known = (each for each in (*operation.options, *operation.unpinned) if each.machine == machine)
    return next(known, operation.options[0]._replace(machine=machine))


def _expected_end(problem: Problem, machine: Machine, state: ShopState, work: float) -> float:
    if work <= 0:
        return problem.clock.ticks(state.now)
    resumes = problem.clock.ticks(max(state.now, state.down_until.get(machine.name, 0)))
    if machine.calendar.always_open:
        return resumes + work
    hours = WorkingTime.of(machine.calendar, _FINE)
    return min(NEVER, hours.finish(round(resumes * _FINE), round(work * _FINE))) / _FINE


def whole_plan(problem: Problem, state: ShopState, rest: Plan) -> Plan:
    """Return the started work, with expected ends for what still runs, and then the rest."""
    problem = known_by(problem, state)
    done, rows = commitments(problem, state), []
    for row in state.work:
        number = problem.find_operation(row.order, row.step)
        if row.start is not None and number is not None:
            end = problem.clock.time(done[number].end) if row.end is None else row.end
            rows.append(PlanRow(row.order, row.step, row.machine, row.setup_start, row.start, end))
    setups = {row.machine: row for row in state.work if row.start is None}
    for planned in rest:
        setup = setups.pop(planned.machine, None)
        if setup and setup.key == planned.key:
            planned = planned._replace(setup_start=setup.setup_start)
        rows.append(planned)
    return Plan(rows)


def measure_whole(problem: Problem, state: ShopState, plan: Plan) -> dict[str, float]:
    """Return the measures of a whole plan for the orders that are known and not cancelled."""
    problem = known_by(problem, state)
    kept = problem.with_orders(each for each in problem.orders if each.name not in state.cancelled)
    measures = measure_plan(kept, plan)
    if kept is not problem:
        # What a cancelled order had started still took its setups, and left its family behind.
        extra = measure_plan(problem, plan)["total_setup"] - measures["total_setup"]
        measures["total_setup"] += extra
        measures["objective"] += problem.objective.total_setup * extra
    return measures


def as_planned(
    problem: Problem, plan: Plan, state: ShopState, earlier: ShopState | None = None
) -> ShopState:
    """Return the state with its work taken from the plan, for a floor that sends no actuals.

    `earlier` is the state that the plan was made in. Its outages and news still hold.
    """
    earlier, now, work = earlier or ShopState(0), state.now, []
    for row in plan:
        machine = problem.find_machine(row.machine)
        if row.start < now and row.end <= now:
            work.append(_begun(row)._replace(end=row.end))
        elif row.start < now and machine is not None:
            hours = WorkingTime.of(problem.machines[machine].calendar, _FINE)
            span = max(now, earlier.down_until.get(row.machine, 0)), row.end
            resumes, ends = (
                hours.worked(round(problem.clock.ticks(each) * _FINE)) for each in span
            )
            remaining = problem.clock.time(max(0, ends - resumes) / _FINE)
            work.append(_begun(row)._replace(remaining=remaining))
    outages = sorted(
        (*earlier.down_until.items(), *state.down_until.items()), key=lambda outage: outage[1]
    )
    down_until = {machine: until for machine, until in outages if until > now}
    return ShopState(
        now,
        tuple(work),
        down_until,
        earlier.cancelled | state.cancelled,
        {**earlier.due, **state.due},
    )


def _begun(row: PlanRow) -> Actual:
    return Actual(row.order, row.step, row.machine, setup_start=row.setup_start, start=row.start)


def valid_rows(problem: Problem, plan: Plan, state: ShopState) -> Plan:
    """Return an old plan's rows for the work not yet started, spelt as in the problem.

    Their times may be out of date, but a row that could never have been right is an error.
    """
    started = {
        problem.find_operation(row.order, row.step) for row in state.work if row.start is not None
    }
    rows = {}
    for row in plan:
        number = problem.find_operation(row.order, row.step)
        machine = problem.find_machine(row.machine)
        subject = f"the plan has order {row.order} step {row.step}"
        if number is None:
            hint = "" if problem.find_order(row.order) else " Add the order to the orders table."
            raise InfeasibleError(f"{subject}, which the plant does not have.{hint}")
        if number in rows:
            raise InfeasibleError(f"{subject} twice.")
        if machine is None:
            raise InfeasibleError(f"{subject} on an unknown machine '{row.machine}'.")
        operation = problem.operations[number]
        if number not in started:
            # A pin added since the plan was made overrides its machine.
            option = operation.option_on(machine) or operation.options[0]
            name = problem.machines[option.machine].name
            rows[number] = row._replace(order=operation.order, step=operation.step, machine=name)
    return Plan(rows.values())


def machines_at(problem: Problem, state: ShopState) -> list[Machine]:
    """Return the machines with their present family, free once repairs and setups are over."""
    clock, machines = problem.clock, []
    latest = {row.machine: row for row in state.work}
    started = {(row.order, row.step) for row in state.work if row.start is not None}
    for machine in problem.machines:
        free = clock.ticks(max(state.now, state.down_until.get(machine.name, 0)))
        row = latest.get(machine.name)
        number = problem.find_operation(row.order, row.step) if row else None
        if row and number is not None:
            setup_attributes = option_used(
                problem, problem.operations[number], row.machine
            ).setup_attributes
            key = (row.order, row.step)
            machine = replace(
                machine,
                initial_attributes=setup_attributes,
                prepared_for=None if key in started else key,
            )
            if row.start is None:
                free = max(
                    free, _expected_end(problem, machine, state, clock.ticks(row.remaining or 0))
                )
        machines.append(
            replace(machine, available_from=max(machine.available_from, tick_after(free)))
        )
    return machines


def tick_after(ticks: float) -> int:
    return int(-((1e-6 - ticks) // 1))


def remaining_problem(
    problem: AnyProblem, state: ShopState, only: Collection[str] | None = None
) -> AnyProblem:
    """Return what is still to be planned at `state.now`, for all known orders or `only` some."""
    problem = known_by(problem, state)
    left_out = set(state.cancelled)
    if only is not None:
        left_out.update(order.name for order in problem.orders if order.name not in only)
    machines, done = machines_at(problem, state), commitments(problem, state)
    return without(problem, done, machines, left_out, problem.clock.ticks(state.now))


def without(
    problem: AnyProblem,
    done: Mapping[int, Commitment],
    machines: Iterable[Machine],
    left_out: Collection[str] = (),
    now: float = 0,
) -> AnyProblem:
    """Return the problem without these operations and orders, but bound by their effects."""
    free = {
        each.option.machine: each.end for each in sorted(done.values(), key=lambda each: each.end)
    }
    machines = (
        replace(machine, available_from=max(machine.available_from, tick_after(free.get(index, 0))))
        for index, machine in enumerate(machines)
    )
    rests = (
        rest_of(problem, order, done, now) for order in problem.orders if order.name not in left_out
    )
    orders = list(rests)
    makespan = max([problem.earliest_makespan, *(order.earliest_completion for order in orders)])
    problem = problem.with_orders(order for order in orders if order.operations)
    return replace(
        problem, machines=tuple(machines), earliest_makespan=makespan, pins_may_slip=True
    )


def rest_of(problem: Problem, order: Order, done: Mapping[int, Commitment], now: float) -> Order:
    """Return an order without its committed operations."""
    own = problem.operations_of[order.name]
    kept = {number: index for index, number in enumerate(each for each in own if each not in done)}
    operations = []
    for number in kept:
        operation = problem.operations[number]
        feeders = [done[each] for each in problem.predecessors[number] if each in done]
        operations.append(
            operation._replace(
                after=tuple(kept[own[each]] for each in operation.after if own[each] in kept),
                release=tick_after(max(now, operation.release, *(each.ready for each in feeders))),
                earliest_end=tick_after(
                    max([operation.earliest_end, *(each.end for each in feeders)])
                ),
            )
        )
    begun = [done[number] for number in own if number in done]
    if not begun:
        return replace(order, operations=tuple(operations), known_at=0)
    starts = [each.start for each in begun] + ([] if order.started is None else [order.started])
    completion = max(order.earliest_completion, *(each.end for each in begun))
    return replace(
        order,
        operations=tuple(operations),
        known_at=0,
        started=min(starts),
        earliest_completion=completion,
    )
