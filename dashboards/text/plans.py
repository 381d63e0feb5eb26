"""A plan and its measures, in words and tables."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING

from dashboards.text.formats import (
    format_duration,
    format_instant,
    format_interval,
    format_number,
    measure_label,
)
from dashboards.text.listing import Listing
from optimizer.model.clock import Clock
from optimizer.model.problem import Problem
from optimizer.plan import PlanRow

# A plain `solve` or `check` prints through this module, and should not have to load the twin.
if TYPE_CHECKING:
    from optimizer.solving import Result
    from twin.robust import RobustResult

_CRITERIA = {"mean": "mean", "p90": "90th percentile", "cvar": "mean of the worst 10%"}


def plan_sentence(problem: Problem, measures: Mapping[str, float]) -> str:
    """Say when a plan with these measures ends, and how late its orders are."""
    if not problem.orders:
        return "There are no orders to plan."
    clock = problem.clock
    end = measures["makespan"]
    when = f"on {clock.describe(end)}" if clock.start else f"after {format_duration(end, clock)}"
    if all(order.due is None for order in problem.orders):
        return f"The plan ends {when}."
    if not measures["max_tardiness"]:
        return f"The plan ends {when}, with every order on time."
    worst = format_duration(measures["max_tardiness"], clock)
    return f"The plan ends {when}, with orders up to {worst} late."


def search_sentence(problem: Problem, result: Result) -> str:
    """Say what was minimized, for how long, and how much better a plan could be."""
    if result.status == "optimal":
        proof = "this is optimal"
    else:
        bound = format_number(result.lower_bound)
        proof = f"at most {result.gap:.1%} could be saved (lower bound {bound})"
    return f"Objective: {problem.objective}. After {result.seconds:.1f} s, {proof}."


def robust_sentence(result: RobustResult) -> str:
    """Say how a robust plan fares against the ordinary one."""
    criterion = _CRITERIA[result.criterion]
    value = format_number(result.value)
    if not result.improved:
        return (
            "No plan was found that beats the ordinary one, "
            f"whose objective has a {criterion} of {value}."
        )
    return (
        f"On {result.replications:,} fresh replications, "
        f"the {criterion} of the objective is {value}, "
        f"against {format_number(result.ordinary_value)} for the ordinary plan "
        f"(95% interval of the difference: {format_interval(result.ci95, signed=True)})."
    )


def measures_listing(columns: Mapping[str, Mapping[str, float]], clock: Clock) -> Listing:
    """List each measure in a row. `columns` maps a heading to the measures of one plan."""
    names = next(iter(columns.values()))
    rows = []
    for name in names:
        values = (format_number(measures[name]) for measures in columns.values())
        rows.append((measure_label(name, clock), *values))
    return Listing(("Measure", *columns), rows)


def plan_listing(plan: Iterable[PlanRow], clock: Clock) -> Listing:
    """List a plan's rows as they come."""
    rows = [
        (row.order, row.step, row.machine, *(format_instant(time, clock) for time in row.times))
        for row in plan
    ]
    headings = ("Order", "Step", "Machine", "Setup start", "Start", "End")
    return Listing(headings, rows, name_columns=3)
