"""When a plan uses each crew and each tool. Times are ticks."""

import math
from typing import NamedTuple

from optimizer.model.plan_runs import PlanRuns, Run


class Use(NamedTuple):
    """An unbroken stretch in which some of a crew, or one of a tool, is taken.

    Attributes:
        start: When it begins.
        end: When it ends.
        amount: How many members or copies.
        machine: The number of the machine at which.
        run: The run that it is for, or None for a reservation.
        is_setup: Whether a crew is there for the run's setup.
    """

    start: float
    end: float
    amount: float
    machine: int
    run: Run | None
    is_setup: bool = False


def crew_uses(read: PlanRuns) -> dict[str, list[Use]]:
    """Return the uses of each crew by its folded name. A crew is free while its work pauses."""
    uses: dict[str, list[Use]] = {name: [] for name in read.problem.crews}
    for held in read.problem.reservations:
        if held.crew:
            spans = read.hours(held.machine, held.crew).stretches(held.start, held.end, math.inf)
            uses[held.crew] += (Use(*span, held.crew_size, held.machine, None) for span in spans)
    for run in read.runs:
        machine = run.option.machine
        if crew := run.setup_crew:
            spans = read.hours(machine, crew).stretches(run.setup_start, run.start, run.setup.time)
            uses[crew] += (Use(*span, 1, machine, run, is_setup=True) for span in spans)
        if crew := run.option.crew:
            spans = read.hours(machine, crew).stretches(run.start, run.end, math.inf)
            uses[crew] += (Use(*span, run.option.crew_size, machine, run) for span in spans)
    return uses


def tool_uses(read: PlanRuns) -> dict[str, list[Use]]:
    """Return the uses of each tool by its folded name. A tool is held through pauses."""
    uses: dict[str, list[Use]] = {name: [] for name in read.problem.tools_by_name}
    for held in read.problem.reservations:
        if held.tool:
            uses[held.tool].append(Use(held.start, held.end, 1, held.machine, None))
    for run in read.runs:
        if run.option.tool:
            uses[run.option.tool].append(Use(run.setup_start, run.end, 1, run.option.machine, run))
    return uses
