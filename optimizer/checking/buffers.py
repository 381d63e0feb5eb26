"""A machine goes on only when what it has made is taken on, or has a place in a buffer."""

from collections.abc import Iterator

from optimizer.checking.wording import Finding, Wording, listed
from optimizer.model.event_order import EventOrder
from optimizer.model.plan_events import PlanEvents
from optimizer.model.plan_runs import PlanRuns


def check_buffers(read: PlanRuns) -> Iterator[Finding]:
    """Yield each operation that has to leave a machine, and has nowhere to go."""
    if not read.problem.buffers:
        return
    words = Wording(read.problem)
    plan_events = PlanEvents(read)
    for jam in EventOrder(plan_events, plan_events.planned_times()).jams:
        run = read.runs[plan_events.events[jam.event].run]
        turns = f"{words.machine(run)} turns to {words.operation(run.number)}"
        blocks = f"its work still lies on the machine when {turns} at {words.at(run.setup_start)}"
        buffer = f"the buffer of {plan_events.room_in[jam.number]} has no place"
        if jam.holders:
            buffer += f" beside {listed(map(words.operation, jam.holders))}"
        message = f"{blocks}, and {buffer}"
        if jam.in_circle:
            message += ". Blocked machines cannot swap their work"
        yield words.finding("buffer", jam.number, message)
