"""What the floor knows at one moment, and the problem that is left from there."""

import math
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from optimizer.errors import InfeasibleError
from optimizer.model.commitments import AnyProblem, free_from, without
from optimizer.model.commitments import Commitment as Commitment
from optimizer.model.commitments import rest_of as rest_of
from optimizer.model.entities import Machine, Operation, Option
from optimizer.model.measures import measure_plan
from optimizer.model.problem import Problem
from optimizer.model.working_time import NEVER, WorkingTime
from optimizer.plan import OperationKey, Plan, PlanRow, step_name

_FINE = 1000
"""Parts of a tick in which expected ends are worked out, since the floor ignores ticks."""


class Actual(NamedTuple):
    """An operation that has begun, with times in the plant's unit.

    Attributes:
        order: The order's name.
        step: The step's name.
        machine: The name of the machine that it is on.
        setup_start: When its setup began, if that is known.
        start: When its processing began, or None during its setup.
        end: When its processing ended, or None while it runs.
        remaining: The setup or processing time that is expected still to come.
        ready: When its successors could start, or are expected to, once its share is handed over.
        crew: The crew that runs it, "" for none, or None if that is not known.
        lot: Its lot's number, or None if the order is not split.
    """

    order: str
    step: str
    machine: str
    setup_start: float | None
    start: float | None
    end: float | None = None
    remaining: float | None = None
    ready: float | None = None
    crew: str | None = None
    lot: int | None = None

    @property
    def key(self) -> OperationKey:
        return self.order, step_name(self.step, self.lot)


@dataclass(frozen=True)
class ShopState:
    """The floor at one moment: plain data, with nothing from later on.

    Names are spelt as in the problem, and times are in the plant's unit.

    Attributes:
        now: The moment.
        work: The operations that have begun, in order of start.
        down_until: For each machine that is down, when its repair is expected to end.
        cancelled: The names of the cancelled orders.
        due: The due dates that have changed, by order.
        stored: For each operation that holds a buffer place, by its `key`, that buffer's stage.
    """

    now: float
    work: tuple[Actual, ...] = ()
    down_until: Mapping[str, float] = field(default_factory=dict)
    cancelled: frozenset[str] = frozenset()
    due: Mapping[str, float] = field(default_factory=dict)
    stored: Mapping[OperationKey, str] = field(default_factory=dict)

    def __setstate__(self, fields: dict[str, object]) -> None:
        # A state that an earlier release pickled has no `stored`.
        vars(self).update({"stored": {}, **fields})

    def __post_init__(self) -> None:
        def rank(row: Actual) -> tuple[float, float, str]:
            start = math.inf if row.start is None else row.start
            end = math.inf if row.end is None else row.end
            return start, end, row.machine

        object.__setattr__(self, "work", tuple(sorted(self.work, key=rank)))


def known_by(problem: AnyProblem, state: ShopState, with_future: bool = False) -> AnyProblem:
    """Return the order book as the planner sees it: known orders, with today's due dates."""
    now = problem.clock.ticks(state.now)
    begun = {row.order for row in state.work}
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
    started = {}
    for row in state.work:
        number = problem.find_operation(*row.key)
        if row.start is not None and number is not None:
            started[number] = (row, problem.clock.ticks(row.start))
    found: dict[int, Commitment] = {}
    # By number, a running feeder comes before the operation that it overlaps.
    for number in sorted(started):
        row, start = started[number]
        option = option_used(problem, problem.operations[number], row.machine)
        if row.end is not None:
            end = problem.clock.ticks(row.end)
            handover = _past_handover(option, start, end)
        else:
            feeders = [found[feeder] for feeder in problem.predecessors[number] if feeder in found]
            end, handover = _expected_end_and_handover(problem, state, row, option, feeders)
        ready = handover + option.lag if row.ready is None else problem.clock.ticks(row.ready)
        found[number] = Commitment(option, start, end, ready)
    return found


def _past_handover(option: Option, start: float, end: float) -> float:
    """Return when finished work had done its share, taking its pace to have been even."""
    if option.handover == option.time:
        return end
    return start + option.handover / option.time * (end - start)


def _expected_end_and_handover(
    problem: Problem, state: ShopState, row: Actual, option: Option, feeders: list[Commitment]
) -> tuple[float, float]:
    machine = problem.machines[option.machine]
    left = problem.clock.ticks(row.remaining or 0)
    own_end = _expected_end(problem, machine, state, left)
    end = max([own_end, *(feeder.end for feeder in feeders)])
    if option.handover == option.time:
        return end, end
    return end, _expected_end(problem, machine, state, left - (option.time - option.handover))


def option_used(problem: Problem, operation: Operation, machine_name: str) -> Option:
    """Return the operation's option on a machine. One that the floor improvised is a fact too."""
    return operation.option_as_run(problem.machine_number(machine_name))


def _back_at(problem: Problem, machine: Machine, state: ShopState) -> float:
    """Return the tick from which the machine is expected to be up."""
    return problem.clock.ticks(max(state.now, state.down_until.get(machine.name, 0)))


def _expected_end(problem: Problem, machine: Machine, state: ShopState, work: float) -> float:
    """Return the tick at which the machine will have done this many ticks of work from now."""
    if work <= 0:
        return problem.clock.ticks(state.now)
    resumes = _back_at(problem, machine, state)
    if machine.calendar.always_open:
        return resumes + work
    hours = WorkingTime.of(machine.calendar, _FINE)
    return min(NEVER, hours.finish(round(resumes * _FINE), round(work * _FINE))) / _FINE


def whole_plan(problem: Problem, state: ShopState, rest: Plan) -> Plan:
    """Return the started work, with expected ends for what still runs, and then the rest."""
    problem = known_by(problem, state)
    done = commitments(problem, state)
    rows = []
    for row in state.work:
        number = problem.find_operation(*row.key)
        if row.start is not None and number is not None:
            end = problem.clock.time(done[number].end) if row.end is None else row.end
            place = (row.order, row.step, row.machine, row.setup_start, row.start, end)
            rows.append(PlanRow(*place, crew=row.crew, lot=row.lot))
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
    kept = problem.with_orders(
        order for order in problem.orders if order.name not in state.cancelled
    )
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
    earlier = earlier or ShopState(0)
    now = state.now
    work = []
    for row in plan:
        if row.start >= now:
            continue
        begun = Actual(
            row.order, row.step, row.machine, row.setup_start, row.start, crew=row.crew, lot=row.lot
        )
        if row.end <= now:
            work.append(begun._replace(end=row.end))
        else:
            resumes = max(now, earlier.down_until.get(row.machine, 0))
            work.append(
                begun._replace(remaining=_open_time(problem, row.machine, resumes, row.end))
            )
    down_until: dict[str, float] = {}
    outages = (*earlier.down_until.items(), *state.down_until.items())
    for machine, until in sorted(outages, key=lambda outage: outage[1]):
        if until > now:
            down_until[machine] = until
    return ShopState(
        now=now,
        work=tuple(work),
        down_until=down_until,
        cancelled=earlier.cancelled | state.cancelled,
        due={**earlier.due, **state.due},
    )


def _open_time(problem: Problem, machine: str, begin: float, end: float) -> float:
    """Return how long a machine is open between two times, all in the plant's unit."""
    clock = problem.clock
    hours = WorkingTime.of(problem.machines[problem.machine_number(machine)].calendar, _FINE)
    before = hours.worked(round(clock.ticks(begin) * _FINE))
    after = hours.worked(round(clock.ticks(end) * _FINE))
    return clock.time(max(0, after - before) / _FINE)


def valid_rows(problem: Problem, plan: Plan, state: ShopState) -> Plan:
    """Return an old plan's rows for the work not yet started, spelt as in the problem.

    Their times may be out of date, but a row that could never have been right is an error.
    """
    started = {problem.find_operation(*row.key) for row in state.work if row.start is not None}
    rows = {}
    for row in plan:
        number = problem.find_operation(*row.key)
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
    latest = {row.machine: row for row in state.work}
    started = {row.key for row in state.work if row.start is not None}
    machines = []
    for machine in problem.machines:
        free = _back_at(problem, machine, state)
        row = latest.get(machine.name)
        number = problem.find_operation(*row.key) if row else None
        if row and number is not None:
            option = option_used(problem, problem.operations[number], row.machine)
            machine = replace(
                machine,
                initial_attributes=option.setup_attributes,
                prepared_for=None if row.key in started else row.key,
            )
            if row.start is None:
                setup_left = problem.clock.ticks(row.remaining or 0)
                free = max(free, _expected_end(problem, machine, state, setup_left))
        machines.append(free_from(machine, free))
    return machines


def remaining_problem(
    problem: AnyProblem, state: ShopState, only: Collection[str] | None = None
) -> AnyProblem:
    """Return what is still to be planned at `state.now`, for all known orders or `only` some."""
    problem = known_by(problem, state)
    left_out = set(state.cancelled)
    if only is not None:
        left_out.update(order.name for order in problem.orders if order.name not in only)
    machines = machines_at(problem, state)
    done = commitments(problem, state)
    return without(problem, done, machines, left_out, problem.clock.ticks(state.now))
