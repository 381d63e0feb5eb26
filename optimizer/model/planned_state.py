"""The state of a floor that sends no actuals, and is taken to have kept to its plan."""

from collections.abc import Iterator
from dataclasses import replace

from optimizer.model.features import MACHINES_ONLY, REPLAN_PRICES
from optimizer.model.joint_hours import joint_hours
from optimizer.model.plan_runs import Member, PlanRuns, Run
from optimizer.model.problem import Problem
from optimizer.model.state import FINE_PARTS, Actual, ShopState, back_at, progress_at
from optimizer.model.waiting_work import waiting_operations
from optimizer.plan import OperationKey, Plan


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
    hours = joint_hours(problem, option.machine, option.crew, FINE_PARTS)
    if option.lag and option.handover < option.time:
        start = max(0, round(clock.ticks(row.start) * FINE_PARTS))
        handover = hours.finish(start, option.handover * FINE_PARTS) / FINE_PARTS
        if handover <= clock.ticks(min(state.now, row.end)):
            begun = begun._replace(ready=clock.time(handover + option.lag))
    if row.end <= state.now:
        return begun._replace(end=row.end)
    resumes = back_at(problem, problem.machines[option.machine], state)
    left = clock.ticks(row.end) - resumes
    if option.pauses and not hours.calendar.always_open:
        before = hours.worked(round(resumes * FINE_PARTS))
        left = (hours.worked(round(clock.ticks(row.end) * FINE_PARTS)) - before) / FINE_PARTS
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
    for work in waiting_operations(problem, progress_at(problem, state)):
        operation = work.operation
        member = read.member_of.get(problem.operation_number(*operation.key))
        if member and work.has_left and not work.is_taken_on:
            stage = operation.stored_in or problem.machines[member.option.machine].stage
            if stage in problem.buffers:
                stored[operation.key] = stage
    return stored
