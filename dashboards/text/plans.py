"""A plan and its measures, in words and tables."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING

from dashboards.text.formats import (
    format_duration,
    format_instant,
    format_interval,
    format_number,
    measure_label,
)
from dashboards.text.listing import Listing
from optimizer.model.features import Feature
from optimizer.model.measures import has_costs
from optimizer.model.problem import Problem
from optimizer.plan import Plan
from optimizer.plan_columns import batch_numbers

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


def applies_to(problem: Problem, measure: str) -> bool:
    """Return whether a measure can say anything of a plant. Some need costs or maximum waits."""
    if measure == "total_cost":
        return has_costs(problem) or measure in problem.objective.weights
    if measure == "waits_exceeded":
        return Feature.MAX_WAITS in problem.features
    return True


def measures_listing(columns: Mapping[str, Mapping[str, float]], problem: Problem) -> Listing:
    """List each measure in a row. `columns` maps a heading to the measures of one plan."""
    rows = []
    for name in next(iter(columns.values())):
        if applies_to(problem, name):
            values = (format_number(measures[name]) for measures in columns.values())
            rows.append((measure_label(name, problem.clock), *values))
    return Listing(("Measure", *columns), rows)


def plan_listing(plan: Plan, problem: Problem, order: str | None = None) -> Listing:
    """List a plan's rows, or those of one order. Lots, batches and crews show if they occur."""
    numbered = zip(plan, batch_numbers(plan.rows, problem), strict=True)
    listed = [(row, batch) for row, batch in numbered if order in (None, row.order)]
    names = {
        "Order": [row.order for row, _ in listed],
        "Step": [row.step for row, _ in listed],
        "Lot": [str(row.lot or "") for row, _ in listed],
        "Machine": [row.machine for row, _ in listed],
        "Batch": [str(batch or "") for _, batch in listed],
        "Crew": [row.crew or "" for row, _ in listed],
    }
    for heading in ("Lot", "Batch", "Crew"):
        if not any(names[heading]):
            del names[heading]
    rows = [
        (*cells, *(format_instant(time, problem.clock) for time in row.times))
        for (row, _), *cells in zip(listed, *names.values(), strict=True)
    ]
    return Listing((*names, "Setup start", "Start", "End"), rows, name_columns=len(names))
