"""The report of a front of two measures."""

from __future__ import annotations

from typing import TYPE_CHECKING

from dashboards.charts import theme
from dashboards.charts.gantt import gantt
from dashboards.page import Page, Section
from dashboards.wording import Listing, count, figure, measure_label
from twin.plant import Plant

if TYPE_CHECKING:
    from optimizer.pareto import Front


def front_sentence(front: Front) -> str:
    (low, most), (high, least) = front.points[0], front.points[-1]
    first, second = (name.replace("_", " ") for name in front.axes)
    area = (
        f"The hypervolume is {figure(front.hypervolume)}, "
        f"up to the point {' and '.join(map(figure, front.reference))}."
    )
    if len(front.plans) == 1:
        return (
            f"One plan is the best found on both {first}, {figure(low)}, and {second}, "
            f"{figure(least)}. {area}"
        )
    return (
        f"{count(len(front.plans), 'plan')} trade {first} ({figure(low)} to {figure(high)}) "
        f"against {second} ({figure(most)} to {figure(least)}). {area}"
    )


def front_listing(front: Front, plant: Plant) -> Listing:
    rows = [(str(number), *map(figure, point)) for number, point in enumerate(front.points, 1)]
    return Listing(("Plan", *(measure_label(name, plant.clock) for name in front.axes)), rows)


def front_report(front: Front, plant: Plant) -> Page:
    across, up = zip(*front.points, strict=True)
    trace = {
        "type": "scatter",
        "mode": "lines+markers",
        "x": across,
        "y": up,
        "text": [f"Plan {number}" for number in range(1, len(across) + 1)],
        "line": {"color": theme.BLUE, "shape": "hv"},
        "marker": {"size": 9},
    }
    x, y = (theme.titled(measure_label(name, plant.clock)) for name in front.axes)
    plot = theme.chart([trace], x, y, 440)
    ends = {1: front.plans[0], len(front.plans): front.plans[-1]}
    sections = [
        Section(
            "The front",
            "No plan found is better than one of these on both measures.",
            [plot],
            front_listing(front, plant),
        )
    ]
    sections += [
        Section(f"Plan {number}", "", [gantt(plant, plan)]) for number, plan in ends.items()
    ]
    return Page(
        plant.name,
        plant.settings.get("description") or "Two measures traded against each other.",
        [front_sentence(front)],
        sections,
    )
