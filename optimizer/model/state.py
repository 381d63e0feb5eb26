"""What the floor knows at one moment, and the problem that is left from there."""

import math
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from optimizer.model.commitments import AnyProblem, free_from, running_reservations, without
from optimizer.model.commitments import Commitment as Commitment
from optimizer.model.commitments import rest_of as rest_of
from optimizer.model.entities import Machine, Operation, Option
from optimizer.model.joint_hours import joint_hours
from optimizer.model.preparations import Preparation, keep_preparations
from optimizer.model.problem import Problem
from optimizer.model.setups import SetupAttributes
from optimizer.model.waiting_work import Progress, waiting_operations, with_waiting_work
from optimizer.model.working_time import NEVER
from optimizer.plan import OperationKey, step_name

FINE_PARTS = 1000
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
        planned_start: During a setup that nobody has reported, but that a plan says has begun,
            when that plan starts the processing. Such a setup counts only for its own operation.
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
    planned_start: float | None = None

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
    batch_left: dict[tuple[str, float], float] = {}
    for row in state.work:
        number = problem.find_operation(*row.key)
        if row.start is not None and number is not None:
            started[number] = (row, problem.clock.ticks(row.start))
            if row.end is None:
                batch = (row.machine, row.start)
                batch_left[batch] = max(batch_left.get(batch, 0), row.remaining or 0)
    found: dict[int, Commitment] = {}
    # By number, a running feeder comes before the operation that it overlaps.
    for number in sorted(started):
        row, start = started[number]
        option = option_used(problem, problem.operations[number], row.machine, row.crew)
        if row.end is not None:
            end = problem.clock.ticks(row.end)
            handover = _past_handover(option, start, end)
        else:
            if problem.machines[option.machine].batch_capacity is not None:
                row = row._replace(remaining=batch_left[row.machine, row.start or 0])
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
    def done_at(work: float) -> float:
        if not option.pauses and work > 0:
            # Once it has started, it runs on to its end.
            return back_at(problem, problem.machines[option.machine], state) + work
        return _expected_end(problem, option.machine, option.crew, state, work)

    left = problem.clock.ticks(row.remaining or 0)
    end = max([done_at(left), *(feeder.end for feeder in feeders)])
    if option.handover == option.time:
        return end, end
    return end, done_at(left - (option.time - option.handover))


def option_used(
    problem: Problem, operation: Operation, machine_name: str, crew: str | None = None
) -> Option:
    """Return the operation's option on a machine. One that the floor improvised is a fact too."""
    return operation.option_as_run(problem.machine_number(machine_name), crew)


def back_at(problem: Problem, machine: Machine, state: ShopState) -> float:
    """Return the tick from which the machine is expected to be up."""
    return problem.clock.ticks(max(state.now, state.down_until.get(machine.name, 0)))


def _expected_end(
    problem: Problem, machine: int, crew: str | None, state: ShopState, work: float
) -> float:
    """Return the tick at which a machine and a crew will have done so many ticks from now."""
    if work <= 0:
        return problem.clock.ticks(state.now)
    resumes = back_at(problem, problem.machines[machine], state)
    hours = joint_hours(problem, machine, crew, FINE_PARTS)
    if hours.calendar.always_open:
        return resumes + work
    return (
        min(NEVER, hours.finish(round(resumes * FINE_PARTS), round(work * FINE_PARTS))) / FINE_PARTS
    )


def _known_work(problem: Problem, state: ShopState) -> Iterator[tuple[Actual, int, Option]]:
    """Yield each row whose operation the problem has, with that one's number and option."""
    for row in state.work:
        number = problem.find_operation(*row.key)
        if number is not None:
            operation = problem.operations[number]
            yield row, number, option_used(problem, operation, row.machine, row.crew)


def preparations(problem: Problem, state: ShopState) -> list[Preparation]:
    """Return each machine's setup that has begun, and has not led to processing."""
    set_up_for: dict[int, SetupAttributes] = {}
    found: dict[int, Preparation] = {}
    for row, number, option in _known_work(problem, state):
        if row.start is not None:
            set_up_for[option.machine] = option.setup_attributes
            continue
        machine = problem.machines[option.machine]
        before = set_up_for.get(option.machine, machine.initial_attributes)
        setup = machine.setup(before, problem.operations[number], option)
        left = problem.clock.ticks(row.remaining or 0)
        end = _expected_end(problem, option.machine, setup.crew, state, left)
        options = {row.key: option}
        if machine.batch_capacity is not None and option.machine in found:
            options = {**found[option.machine].options, **options}
        planned = None if row.planned_start is None else problem.clock.ticks(row.planned_start)
        found[option.machine] = Preparation(option.machine, options, before, setup, end, planned)
    return list(found.values())


def progress_at(problem: Problem, state: ShopState) -> Progress:
    machine_of = {}
    last_runs: dict[int, list[int]] = {}
    last_starts: dict[int, float] = {}
    for row, number, option in _known_work(problem, state):
        if row.start is None:
            continue
        machine = option.machine
        is_batch = problem.machines[machine].batch_capacity is not None
        if not is_batch or last_starts.get(machine) != row.start:
            last_runs[machine] = []
        last_runs[machine].append(number)
        last_starts[machine] = row.start
        machine_of[number] = machine
    return Progress(machine_of, last_runs, preparations(problem, state))


def with_work_in_buffers(problem: AnyProblem, state: ShopState) -> AnyProblem:
    """Return the problem with `lies_on` and `stored_in` set on the operations that wait."""
    if not problem.buffers:
        return problem
    waiting = [
        work
        for work in waiting_operations(problem, progress_at(problem, state))
        if work.operation.order not in state.cancelled
    ]
    return with_waiting_work(problem, waiting, state.stored)


def machines_at(problem: Problem, state: ShopState) -> list[Machine]:
    """Return the machines with their present family, free once repairs and setups are over."""
    machines = [
        free_from(machine, back_at(problem, machine, state)) for machine in problem.machines
    ]
    started = {row.key for row in state.work if row.start is not None}
    latest = {option.machine: (row, option) for row, _, option in _known_work(problem, state)}
    for number, (row, option) in latest.items():
        machines[number] = replace(
            machines[number],
            initial_attributes=option.setup_attributes,
            prepared_for=None if row.key in started else row.key,
        )
    for prepared in preparations(problem, state):
        machine = free_from(machines[prepared.machine], prepared.end)
        if prepared.planned_start is not None:
            machine = replace(machine, initial_attributes=prepared.before)
        machines[prepared.machine] = machine
    return machines


def remaining_problem(
    problem: AnyProblem, state: ShopState, only: Collection[str] | None = None
) -> AnyProblem:
    """Return what is still to be planned at `state.now`, for all known orders or `only` some."""
    problem = known_by(problem, state)
    now = problem.clock.ticks(state.now)
    left_out = set(state.cancelled)
    if only is not None:
        left_out.update(order.name for order in problem.orders if order.name not in only)
    machines = machines_at(problem, state)
    done = commitments(problem, state)
    setups = preparations(problem, state)
    held = list(running_reservations(problem, done, now))
    held += (reservation for prepared in setups for reservation in prepared.reservations(now))
    rest = without(with_work_in_buffers(problem, state), done, machines, left_out, now)
    if held:
        rest = replace(rest, reservations=(*rest.reservations, *held))
    return keep_preparations(rest, setups, plan_holds=not state.down_until)
