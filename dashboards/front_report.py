"""The report of a front of two measures."""

from dashboards.charts.gantt import gantt
from dashboards.charts.searches import front_chart
from dashboards.page import Page, Section
from dashboards.text.fronts import front_listing, front_sentence
from optimizer.model.problem import Problem
from optimizer.pareto import Front
from twin.plant import Plant


def front_report(front: Front, plant: Problem) -> Page:
    """Report on a front, with a Gantt chart of the plan at each of its ends."""
    overview = Section(
        "The front",
        "No plan found is better than one of these on both measures.",
        [front_chart(front, plant.clock)],
        front_listing(front, plant.clock),
    )
    # Keyed by the plan's number, so a front of one plan shows it once.
    ends = {1: front.plans[0], len(front.plans): front.plans[-1]}
    plans = [
        Section(f"Plan {number}", figures=[gantt(plant, plan)]) for number, plan in ends.items()
    ]
    description = plant.settings.get("description") if isinstance(plant, Plant) else None
    return Page(
        title=plant.name,
        subtitle=description or "Two measures traded against each other.",
        answer=[front_sentence(front)],
        sections=[overview, *plans],
    )
