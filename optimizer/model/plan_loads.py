"""How much of each crew and each tool a plan uses over time. Times are in the plant's unit."""

from collections import Counter
from itertools import pairwise
from typing import NamedTuple

from optimizer.model.plan_runs import PlanRuns
from optimizer.model.plan_uses import Use, crew_uses, tool_uses
from optimizer.model.problem import Problem
from optimizer.model.resources import PARTS_OF_ONE, in_parts
from optimizer.plan import Plan, PlanRow


class Stint(NamedTuple):
    """An unbroken stretch in which one run takes `amount` members of a crew, or copies of a tool.

    `rows` are the run's rows, of which a batch has several. `is_setup` marks a crew's setup.
    """

    start: float
    end: float
    amount: float
    rows: tuple[PlanRow, ...]
    is_setup: bool


class Level(NamedTuple):
    """A stretch in which the same `amount` of a crew or a tool is in use, and more than none."""

    start: float
    end: float
    amount: float


class Load(NamedTuple):
    """What a plan asks of one crew or tool.

    Attributes:
        kind: `crew` or `tool`.
        name: Its name.
        size: The crew's members, or the tool's copies.
        stints: Each use, in order of start.
        levels: Their sum, in order of time.
    """

    kind: str
    name: str
    size: int
    stints: list[Stint]
    levels: list[Level]


def plan_loads(problem: Problem, plan: Plan) -> list[Load]:
    """Return the load on every crew and then on every tool, also on those that are not used."""
    read = PlanRuns(problem, plan)
    loads = []
    for name, uses in crew_uses(read).items():
        crew = problem.crews[name]
        stints = _stints(problem, uses)
        loads.append(Load("crew", crew.name, crew.size, stints, levels_of(stints)))
    for name, uses in tool_uses(read).items():
        tool = problem.tools_by_name[name]
        stints = _stints(problem, uses)
        loads.append(Load("tool", tool.name, tool.copies, stints, levels_of(stints)))
    return loads


def _stints(problem: Problem, uses: list[Use]) -> list[Stint]:
    time = problem.clock.time
    stints = []
    for use in sorted(uses, key=lambda use: use.start):
        rows = tuple(member.row for member in use.run.members) if use.run else ()
        stints.append(Stint(time(use.start), time(use.end), use.amount, rows, use.is_setup))
    return stints


def levels_of(stints: list[Stint]) -> list[Level]:
    """Return the sum of the stints over time."""
    changes: Counter[float] = Counter()
    for stint in stints:
        changes[stint.start] += in_parts(stint.amount)
        changes[stint.end] -= in_parts(stint.amount)
    levels = []
    parts = 0
    for start, end in pairwise(sorted(time for time, change in changes.items() if change)):
        parts += changes[start]
        if parts:
            levels.append(Level(start, end, parts / PARTS_OF_ONE))
    return levels
