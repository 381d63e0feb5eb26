"""Times that follow from a plan: when setups run, where work pauses, and how late orders are.

All times are in the plant's time unit, unless a name says ticks.
"""

from collections.abc import Iterable, Iterator, Mapping
from typing import NamedTuple

from optimizer.model.calendar import Calendar
from optimizer.model.entities import Machine
from optimizer.model.joint_calendar import both_open
from optimizer.model.joint_hours import joint_hours
from optimizer.model.names import fold
from optimizer.model.plan_runs import PlanRuns
from optimizer.model.problem import Problem
from optimizer.model.resources import Crew
from optimizer.model.working_time import WorkingTime
from optimizer.plan import Plan, PlanRow

_PARTS_PER_TICK = 1000
"""Open time is counted this finely, because work reported by the floor starts between ticks."""


class Span(NamedTuple):
    """A stretch of clock time."""

    start: float
    end: float


def completions(problem: Problem, rows: Iterable[PlanRow]) -> dict[str, float]:
    """Return the last end among each order's rows, with any final lag, by the order's name."""
    ends: dict[str, float] = {}
    for row in rows:
        end = row.end
        number = problem.find_operation(*row.key)
        machine = problem.find_machine(row.machine)
        if number is not None and machine is not None:
            end += problem.clock.time(problem.final_lag(number, machine, row.crew))
        ends[row.order] = max(end, ends.get(row.order, end))
    return ends


def lateness(problem: Problem, completed_at: Mapping[str, float]) -> dict[str, float]:
    """Return how long after its due date each order is complete. An early one is below 0.

    Args:
        problem: The problem that holds the due dates.
        completed_at: Completion times by order, of a plan or of a simulated run. An order that
            the problem lacks, or that has no due date, is left out of the result.
    """
    clock = problem.clock
    late_by = {}
    for name, completion in completed_at.items():
        order = problem.find_order(name)
        if order is not None and order.due is not None:
            # In ticks, rounding noise cannot make an order late that ends on its due date.
            late_by[order.name] = clock.time(clock.ticks(completion) - order.due)
    return late_by


def setup_spans(problem: Problem, plan: Plan) -> Iterator[tuple[PlanRow, Span]]:
    """Yield each row that has a setup, with the time from the setup's start to its end.

    A setup takes open time of its machine and its crew, so its span includes any closed hours
    within it. It may be over well before the operation starts. Where a row gives no `setup_start`,
    the setup begins at the last instant that leaves it enough open time, as the checker assumes.
    A batch has one setup, which goes with its first row.
    """
    clock = problem.clock
    for run in PlanRuns(problem, plan).runs:
        if not run.setup.time:
            continue
        row = run.members[0].row
        hours = joint_hours(problem, run.option.machine, run.setup.crew, _PARTS_PER_TICK)
        begins = max(0, round(run.setup_start * _PARTS_PER_TICK))
        ends = hours.finish(begins, run.setup.time * _PARTS_PER_TICK) / _PARTS_PER_TICK
        start = clock.time(run.setup_start) if row.setup_start is None else row.setup_start
        yield row, Span(start, min(clock.time(ends), row.start))


def open_parts(
    problem: Problem, machine: Machine, span: Span, crew: str | None = None
) -> list[Span]:
    """Return the parts of a span in which a machine is open, in order of time.

    With the name of one of the problem's crews, that crew must be there too.
    """
    calendar = machine.calendar
    known = problem.crews.get(fold(crew)) if crew else None
    joint = both_open(calendar, known.calendar) if known else calendar
    if joint.always_open:
        return [span]
    clock = problem.clock
    hours = WorkingTime.of(joint)
    parts = []
    time = span.start
    while time < span.end:
        opens, closes = map(clock.time, hours.window(max(0, clock.ticks_down(time))))
        if opens < span.end:
            parts.append(Span(max(time, opens), min(span.end, closes)))
        time = closes
    return parts


def closed_spans(problem: Problem, machine: Machine, until: float) -> list[Span]:
    """Return when a machine is closed or not yet available, from time 0 to `until`."""
    return _closed_spans(problem, machine.calendar, machine.available_from, until)


def crew_absences(problem: Problem, crew: Crew, until: float) -> list[Span]:
    """Return when a crew is not there, from time 0 to `until`."""
    return _closed_spans(problem, crew.calendar, 0, until)


def _closed_spans(
    problem: Problem, calendar: Calendar, available_from: int, until: float
) -> list[Span]:
    clock = problem.clock
    horizon = clock.ticks(until)
    spans = []
    closed_since = 0.0
    # An empty window at the horizon ends the last closed span.
    for opens, closes in (*calendar.windows(horizon), (horizon, horizon)):
        usable_from = min(horizon, max(opens, available_from))
        if usable_from > closed_since:
            spans.append(Span(clock.time(closed_since), clock.time(usable_from)))
        closed_since = max(closed_since, usable_from, closes)
    return spans
