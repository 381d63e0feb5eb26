"""The CP-SAT rules of crews and tools: at no time is more in use than there is.

Work lets its crew go while it pauses. Still, each use is one interval from its first tick to its
last. Among uses with the same hours that changes nothing, since all that span a pause were also at
work just before it. Uses with different hours count together only while all those hours are open.
"""

import math
from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from optimizer.exact.cp_variables import CpFormulation, Variable
from optimizer.exact.horizon import Hours
from optimizer.model.calendar import Calendar, Window, merge
from optimizer.model.joint_hours import joint_calendar
from optimizer.model.resources import in_parts


class _Use(NamedTuple):
    """A hold on a crew or a tool."""

    interval: Variable  # It begins at an open tick of `hours`, and is absent if it is not chosen.
    amount: int
    hours: Hours  # Outside these, it takes nothing.


def add_crews(formulation: CpFormulation) -> None:
    """Processing, setups and reservations together never need more of a crew than its size."""
    for name, crew in formulation.problem.crews.items():
        uses = [*_processing_uses(formulation, name), *_setup_uses(formulation, name)]
        if uses:
            size = in_parts(crew.size)
            uses += _reserved_uses(formulation, _crew_reservations(formulation, name), size)
            _limit(formulation, uses, size)


def add_tools(formulation: CpFormulation) -> None:
    """A tool is held from the setup's start to the end, by no more than it has copies."""
    problem = formulation.problem
    for name, tool in problem.tools_by_name.items():
        uses = list(_tool_uses(formulation, name))
        if uses:
            reserved = [
                ((reservation.start, reservation.end), 1)
                for reservation in problem.reservations
                if reservation.tool == name
            ]
            uses += _reserved_uses(formulation, reserved, tool.copies)
            _limit(formulation, uses, tool.copies)


def _processing_uses(formulation: CpFormulation, crew: str) -> Iterator[_Use]:
    """Yield a use for each operation and way to need the crew, whichever machine it is on."""
    for number, own in enumerate(formulation.operations):
        ways: dict[tuple[Hours, int, int, bool], list[Variable]] = {}
        for assignment in formulation.assignments_of[number]:
            option = assignment.option
            if option.crew == crew:
                hours = joint_calendar(formulation.problem, option.machine, crew)
                may_pause = option.pauses and not hours.always_open
                may_stretch = may_pause or formulation.is_batched(option)
                way = (hours, in_parts(option.crew_size), option.time, may_stretch)
                ways.setdefault(way, []).append(assignment.leads)
        for (hours, amount, time, may_stretch), literals in ways.items():
            length = _at_least(formulation, time) if may_stretch else time
            interval = _interval(formulation, own.start, length, own.end, literals)
            yield _Use(interval, amount, hours)


def _setup_uses(formulation: CpFormulation, crew: str) -> Iterator[_Use]:
    for number, work in formulation.setup_work.items():
        own = formulation.operations[number]
        ways: dict[Hours, list[Variable]] = {}
        for changeover in formulation.changeovers[number]:
            if changeover.setup.time and changeover.setup.crew == crew:
                hours = joint_calendar(formulation.problem, changeover.later.option.machine, crew)
                ways.setdefault(hours, []).append(changeover.follows)
        for hours, literals in ways.items():
            length = own.setup if hours.always_open else _at_least(formulation, 1)
            interval = _interval(formulation, work.begins, length, work.ends, literals)
            yield _Use(interval, in_parts(1), hours)


def _tool_uses(formulation: CpFormulation, tool: str) -> Iterator[_Use]:
    for own, assignments in zip(formulation.operations, formulation.assignments_of, strict=True):
        holders = [assignment for assignment in assignments if assignment.option.tool == tool]
        if holders:
            length = _at_least(formulation, min(holder.option.time for holder in holders))
            literals = [holder.leads for holder in holders]
            interval = _interval(formulation, own.setup_start, length, own.end, literals)
            yield _Use(interval, 1, Calendar(formulation.problem.clock))


def _at_least(formulation: CpFormulation, ticks: int) -> Variable:
    return formulation.model.new_int_var(ticks, max(ticks, formulation.horizon), "")


def _interval(
    formulation: CpFormulation,
    begin: Variable,
    length: Variable,
    end: Variable,
    literals: Iterable[Variable],
) -> Variable:
    """Return an interval that is there if one of the literals holds."""
    is_there = formulation.one_of(literals)
    return formulation.model.new_optional_interval_var(begin, length, end, is_there, "")


def _crew_reservations(formulation: CpFormulation, crew: str) -> list[tuple[Window, int]]:
    """Return the stretches in which a crew is reserved, each with the parts that it takes."""
    problem = formulation.problem
    stretches = []
    for reservation in problem.reservations:
        if reservation.crew != crew:
            continue
        for span in formulation.spans(joint_calendar(problem, reservation.machine, crew)):
            begin = max(span.opens, reservation.start)
            end = min(span.closes, reservation.end)
            if begin < end:
                stretches.append(((begin, end), in_parts(reservation.crew_size)))
    return stretches


def _reserved_uses(
    formulation: CpFormulation, reserved: Sequence[tuple[Window, int]], capacity: int
) -> Iterator[_Use]:
    """Yield what reserved stretches take together. If that is too much, no plan is at fault."""
    edges = sorted({edge for stretch, _ in reserved for edge in stretch})
    for begin, end in pairwise(edges):
        taken = sum(amount for (since, until), amount in reserved if since <= begin < until)
        if taken:
            interval = formulation.model.new_fixed_size_interval_var(begin, end - begin, "")
            yield _Use(interval, min(taken, capacity), Calendar(formulation.problem.clock))


def _limit(formulation: CpFormulation, uses: Sequence[_Use], capacity: int) -> None:
    """The uses that are at work never take more than the capacity."""
    all_hours = list(dict.fromkeys(use.hours for use in uses))
    for hours in all_hours:
        _add_cumulative(formulation, [use for use in uses if use.hours == hours], capacity, [])
    for together, windows in _open_together(formulation, all_hours).items():
        counted = [use for use in uses if use.hours in together]
        _add_cumulative(formulation, counted, capacity, windows)


def _open_together(
    formulation: CpFormulation, all_hours: Sequence[Hours]
) -> dict[tuple[Hours, ...], list[Window]]:
    """Return each group of two or more hours that are ever the open ones, and when they are."""
    opening: dict[int, list[Hours]] = {}
    closing: dict[int, list[Hours]] = {}
    for hours in all_hours:
        for span in formulation.spans(hours):
            opening.setdefault(span.opens, []).append(hours)
            closing.setdefault(span.closes, []).append(hours)
    groups: dict[tuple[Hours, ...], list[Window]] = {}
    now_open: set[Hours] = set()
    for begin, end in pairwise(sorted(opening.keys() | closing.keys())):
        now_open.difference_update(closing.get(begin, ()))
        now_open.update(opening.get(begin, ()))
        if len(now_open) > 1:
            group = tuple(hours for hours in all_hours if hours in now_open)
            groups.setdefault(group, []).append((begin, end))
    return groups


def _add_cumulative(
    formulation: CpFormulation, uses: Sequence[_Use], capacity: int, only_in: Sequence[Window]
) -> None:
    """Keep the uses within the capacity: in the windows `only_in`, or with none at all times."""
    model = formulation.model
    excess = sum(use.amount for use in uses) - capacity
    if excess <= 0:
        return
    unit = math.gcd(capacity, *(use.amount for use in uses))
    intervals = [use.interval for use in uses]
    amounts = [use.amount // unit for use in uses]
    if only_in:
        # There is room for all of them, but within the windows a dummy takes the excess away.
        capacity += excess
        for begin, end in merge(only_in):
            intervals.append(model.new_fixed_size_interval_var(begin, end - begin, ""))
            amounts.append(excess // unit)
    model.add_cumulative(intervals, amounts, capacity // unit)
