"""The members of a batch belong together, fit in, and do not stay too long."""

from collections.abc import Iterator

from optimizer.checking.wording import Finding, Wording, listed
from optimizer.model.open_hours import TOLERANCE
from optimizer.model.plan_runs import Member, PlanRuns, Run
from optimizer.model.resources import in_parts


def check_batches(read: PlanRuns) -> Iterator[Finding]:
    """Yield what is wrong with the runs of the batch machines."""
    words = Wording(read.problem)
    for run in read.runs:
        capacity = read.problem.machines[run.option.machine].batch_capacity
        if capacity is None:
            continue
        if sum(in_parts(member.option.load) for member in run.members) > in_parts(capacity):
            yield words.finding("batch", run.members[-1].number, _too_full(words, run, capacity))
        for member in run.members[1:]:
            if difference := _difference(read, run, member):
                shares = f"it shares a batch on {words.machine(run)}"
                message = f"{shares} with {words.operation(run.number)}, but {difference}"
                yield words.finding("batch", member.number, message)
        for member in run.members:
            limit = member.option.max_time
            if limit is not None and run.end - run.start > limit + 2 * TOLERANCE:
                stays = f"it stays in {words.machine(run)} for {words.long(run.end - run.start)}"
                message = f"{stays}, but its max_time is {words.long(limit)}"
                yield words.finding("batch", member.number, message)


def _too_full(words: Wording, run: Run, capacity: float) -> str:
    load = sum(member.option.load for member in run.members)
    names = listed(words.operation(member.number) for member in run.members)
    batch = f"the batch of {names} at {words.at(run.start)}"
    return f"{batch} has a load of {load:.10g}, but {words.machine(run)} holds {capacity:.10g}"


def _difference(read: PlanRuns, run: Run, member: Member) -> str | None:
    """Return what sets a member apart from the first of its batch, or None."""
    option = member.option
    machine = read.problem.machines[option.machine]
    if option.setup_attributes[0] != run.option.setup_attributes[0]:
        return "is of another family"
    if option.tool != run.option.tool:
        return "does not need the same tool"
    if option.crew != run.option.crew or (option.crew and option.crew_size != run.option.crew_size):
        return "does not need the same crew"
    if machine.batch_kind(option) != machine.batch_kind(run.option):
        return "needs another setup"
    if abs(read.ticks(member.row.end) - run.end) > 2 * TOLERANCE:
        return "ends at another time"
    setup_start = read.setup_start(member.row, option.machine, run.setup, run.start)
    if abs(setup_start - run.setup_start) > 2 * TOLERANCE:
        return "its setup starts at another time"
    return None
