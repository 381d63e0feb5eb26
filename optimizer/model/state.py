"""What the floor knows at one moment, and the problem that is left from there."""

import math
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from optimizer.errors import InfeasibleError
from optimizer.model.commitments import AnyProblem, free_from, running_reservations, without
from optimizer.model.commitments import Commitment as Commitment
from optimizer.model.commitments import rest_of as rest_of
from optimizer.model.entities import Machine, Operation, Option
from optimizer.model.features import MACHINES_ONLY, REPLAN_PRICES
from optimizer.model.joint_hours import joint_hours
from optimizer.model.measures import measure_plan
from optimizer.model.plan_runs import Member, PlanRuns, Run
from optimizer.model.preparations import Preparation, keep_preparations
from optimizer.model.problem import Problem
from optimizer.model.setups import SetupAttributes
from optimizer.model.waiting_work import Progress, waiting_operations, with_waiting_work
from optimizer.model.working_time import NEVER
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
            return _back_at(problem, problem.machines[option.machine], state) + work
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


def _back_at(problem: Problem, machine: Machine, state: ShopState) -> float:
    """Return the tick from which the machine is expected to be up."""
    return problem.clock.ticks(max(state.now, state.down_until.get(machine.name, 0)))


def _expected_end(
    problem: Problem, machine: int, crew: str | None, state: ShopState, work: float
) -> float:
    """Return the tick at which a machine and a crew will have done so many ticks from now."""
    if work <= 0:
        return problem.clock.ticks(state.now)
    resumes = _back_at(problem, problem.machines[machine], state)
    hours = joint_hours(problem, machine, crew, _FINE)
    if hours.calendar.always_open:
        return resumes + work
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
    return Plan((*rows, *_with_begun_setups(state, rest)))


def _with_begun_setups(state: ShopState, rest: Plan) -> Iterator[PlanRow]:
    """Yield the rows. A machine's first run gets the setup that has begun for it, if any."""
    setups = {(row.machine, row.key): row for row in state.work if row.start is None}
    first_runs: dict[str, list[PlanRow]] = {}
    for row in rest:
        run = first_runs.setdefault(row.machine, [])
        if not run or (row.start == run[0].start and run[0].end > run[0].start):
            run.append(row)
    began = {}
    for machine, run in first_runs.items():
        for row in run:
            # A setup that was given up is in the rest once more.
            if (machine, row.key) in setups and row.setup_start in (None, row.start):
                began.update({mate.key: setups[machine, row.key].setup_start for mate in run})
    for row in rest:
        yield row._replace(setup_start=began[row.key]) if row.key in began else row


def measure_whole(problem: Problem, state: ShopState, plan: Plan) -> dict[str, float]:
    """Return the measures of a whole plan for the orders that are known and not cancelled."""
    problem = known_by(problem, state)
    kept = problem.with_orders(
        order for order in problem.orders if order.name not in state.cancelled
    )
    measures = measure_plan(kept, plan)
    if kept is not problem:
        # What a cancelled order had started still took its setups, and left its family behind.
        with_cancelled = measure_plan(problem, plan)
        for name in ("total_setup", "total_cost"):
            extra = with_cancelled[name] - measures[name]
            measures[name] += extra
            measures["objective"] += getattr(problem.objective, name) * extra
    return measures


def as_planned(
    problem: Problem, plan: Plan, state: ShopState, earlier: ShopState | None = None
) -> ShopState:
    """Return the state with its work taken from the plan, for a floor that sends no actuals.

    `earlier` is the state that the plan was made in. Its outages and news still hold.
    """
    earlier = earlier or ShopState(0)
    now = state.now
    read = PlanRuns(problem, plan)
    work = tuple(_planned_work(read, replace(earlier, now=now)))
    down_until: dict[str, float] = {}
    outages = (*earlier.down_until.items(), *state.down_until.items())
    for machine, until in sorted(outages, key=lambda outage: outage[1]):
        if until > now:
            down_until[machine] = until
    return ShopState(
        now=now,
        work=work,
        down_until=down_until,
        cancelled=earlier.cancelled | state.cancelled,
        due={**earlier.due, **state.due},
        stored=_planned_places(read, ShopState(now, work)) if problem.buffers else {},
    )


def _planned_work(read: PlanRuns, state: ShopState) -> Iterator[Actual]:
    """Yield what a plan has begun before `state.now`."""
    problem = read.problem
    for member in (*read.member_of.values(), *read.improvised()):
        if member.row.start < state.now:
            yield _planned_processing(problem, member, state)
    # Where only machines count, to do a setup again harms nothing else, and leaves more choice.
    if problem.plan_features <= MACHINES_ONLY | REPLAN_PRICES:
        return
    for run in read.runs:
        if run.setup_start < read.ticks(state.now) <= run.start:
            yield from _planned_setup(read, run, state)


def _as_actual(problem: Problem, member: Member) -> Actual:
    _, option, row = member
    crew = problem.crews[option.crew].name if option.crew else row.crew
    return Actual(
        row.order, row.step, row.machine, row.setup_start, row.start, crew=crew, lot=row.lot
    )


def _planned_processing(problem: Problem, member: Member, state: ShopState) -> Actual:
    clock = problem.clock
    _, option, row = member
    begun = _as_actual(problem, member)
    hours = joint_hours(problem, option.machine, option.crew, _FINE)
    if option.lag and option.handover < option.time:
        start = max(0, round(clock.ticks(row.start) * _FINE))
        handover = hours.finish(start, option.handover * _FINE) / _FINE
        if handover <= clock.ticks(min(state.now, row.end)):
            begun = begun._replace(ready=clock.time(handover + option.lag))
    if row.end <= state.now:
        return begun._replace(end=row.end)
    resumes = _back_at(problem, problem.machines[option.machine], state)
    left = clock.ticks(row.end) - resumes
    if option.pauses and not hours.calendar.always_open:
        before = hours.worked(round(resumes * _FINE))
        left = (hours.worked(round(clock.ticks(row.end) * _FINE)) - before) / _FINE
    return begun._replace(remaining=clock.time(max(0, left)))


def _planned_setup(read: PlanRuns, run: Run, state: ShopState) -> Iterator[Actual]:
    clock = read.problem.clock
    hours = read.hours(run.option.machine, run.setup.crew)
    left = run.setup.time - hours.between(run.setup_start, clock.ticks(state.now))
    for member in run.members:
        yield _as_actual(read.problem, member)._replace(
            setup_start=clock.time(run.setup_start),
            start=None,
            remaining=clock.time(max(0, left)),
            planned_start=member.row.start,
        )


def _planned_places(read: PlanRuns, state: ShopState) -> dict[OperationKey, str]:
    """Return the operations that a plan has put into a buffer, each with its stage."""
    problem = read.problem
    stored = {}
    for work in waiting_operations(problem, _progress(problem, state)):
        operation = work.operation
        member = read.member_of.get(problem.operation_number(*operation.key))
        if member and work.has_left and not work.is_taken_on:
            stage = operation.stored_in or problem.machines[member.option.machine].stage
            if stage in problem.buffers:
                stored[operation.key] = stage
    return stored


def valid_rows(problem: Problem, plan: Plan, state: ShopState) -> Plan:
    """Return an old plan's rows for the work not yet started, spelt as in the problem.

    Their times may be out of date, but a row that could never have been right is an error.
    """
    started = {problem.find_operation(*row.key) for row in state.work if row.start is not None}
    rows = {}
    for row in plan:
        number = problem.find_operation(*row.key)
        machine = problem.find_machine(row.machine)
        subject = f"the plan has order {row.order} step {row.key[1]}"
        if number is None:
            hint = "" if problem.find_order(row.order) else " Add the order to the orders table."
            raise InfeasibleError(f"{subject}, which the plant does not have.{hint}")
        if number in rows:
            raise InfeasibleError(f"{subject} twice.")
        if machine is None:
            raise InfeasibleError(f"{subject} on an unknown machine '{row.machine}'.")
        operation = problem.operations[number]
        if number not in started:
            rows[number] = _on_an_option(problem, operation, machine, row)
    return Plan(rows.values())


def _on_an_option(problem: Problem, operation: Operation, machine: int, row: PlanRow) -> PlanRow:
    """Return a row as the problem spells it. A pin added since overrides its machine and crew."""
    option = (
        operation.option_on(machine, row.crew)
        or operation.option_on(machine)
        or operation.options[0]
    )
    crew = problem.crews[option.crew].name if option.crew else ""
    return row._replace(
        order=operation.order,
        step=operation.step,
        lot=operation.lot,
        machine=problem.machines[option.machine].name,
        crew=None if row.crew is None else crew,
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


def _progress(problem: Problem, state: ShopState) -> Progress:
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
        for work in waiting_operations(problem, _progress(problem, state))
        if work.operation.order not in state.cancelled
    ]
    return with_waiting_work(problem, waiting, state.stored)


def machines_at(problem: Problem, state: ShopState) -> list[Machine]:
    """Return the machines with their present family, free once repairs and setups are over."""
    machines = [
        free_from(machine, _back_at(problem, machine, state)) for machine in problem.machines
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
