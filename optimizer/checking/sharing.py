"""At no time is more of a crew or a tool in use than there is."""

import heapq
from collections.abc import Iterator
from itertools import islice

from optimizer.checking.wording import Finding, Wording, listed
from optimizer.model.open_hours import TOLERANCE
from optimizer.model.plan_runs import PlanRuns
from optimizer.model.plan_uses import Use, crew_uses, tool_uses
from optimizer.model.problem import Problem
from optimizer.model.resources import in_parts

_RIVALS_KEPT = 4
"""So many of the other uses are enough for a message."""


def check_crews(read: PlanRuns) -> Iterator[Finding]:
    """Yield each run that takes more of a crew than is free."""
    for name, uses in crew_uses(read).items():
        crew = read.problem.crews[name]
        yield from _overloads(read.problem, "crew", crew.name, crew.size, uses)


def check_tools(read: PlanRuns) -> Iterator[Finding]:
    """Yield each run that takes a tool of which none is free."""
    for name, uses in tool_uses(read).items():
        tool = read.problem.tools_by_name[name]
        yield from _overloads(read.problem, "tool", tool.name, tool.copies, uses)


def _overloads(
    problem: Problem, rule: str, name: str, size: int, uses: list[Use]
) -> Iterator[Finding]:
    words = Wording(problem)
    blamed = set()
    for active in _crowds(uses, in_parts(size)):
        # Reservations are facts, so only a use that was planned can be at fault.
        culprit = next((use for use in active if use.run), None)
        if culprit is None or culprit.run is None:
            continue
        if (culprit.run.number, culprit.is_setup) in blamed:
            continue
        blamed.add((culprit.run.number, culprit.is_setup))
        subject = "its setup" if culprit.is_setup else "it"
        message = f"{subject} needs {rule} {name} at {words.at(active[0].start)}"
        rivals = [_user(problem, use) for use in active if use is not culprit]
        if rivals:
            message += f", together with {listed(rivals)}"
        limit = f"the crew has only {size}" if rule == "crew" else f"the plant has only {size}"
        yield words.finding(rule, culprit.run.number, f"{message}, but {limit}")


def _crowds(uses: list[Use], capacity: int) -> Iterator[list[Use]]:
    """Yield some uses under way, the latest first, whenever one begins that makes too many."""
    in_turn = sorted(uses, key=lambda use: (use.start, use.run is not None))
    active: dict[int, Use] = {}
    endings: list[tuple[float, int, int]] = []
    taken = 0
    for index, use in enumerate(in_turn):
        if use.end <= use.start + TOLERANCE:
            continue
        while endings and endings[0][0] <= use.start + 2 * TOLERANCE:
            _, ended, parts = heapq.heappop(endings)
            del active[ended]
            taken -= parts
        parts = in_parts(use.amount)
        active[index] = use
        taken += parts
        heapq.heappush(endings, (use.end, index, parts))
        if taken > capacity:
            latest = reversed(active.values())
            yield list(islice(latest, 1 + _RIVALS_KEPT) if use.run else latest)


def _user(problem: Problem, use: Use) -> str:
    if use.run is None:
        return f"the work that is bound to {problem.machines[use.machine].name}"
    label = problem.operations[use.run.number].label
    return f"the setup for {label}" if use.is_setup else label
