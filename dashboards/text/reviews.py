"""What `check` understood of a plant, for a planner to hold against what they know."""

from dashboards.text.formats import format_count, format_number, format_percent
from dashboards.text.listing import Listing
from optimizer.model.clock import Clock
from scenarios.review.summary import MachineHours, PlantSummary

_MOST_NAMES = 3


def orders_sentence(summary: PlantSummary, clock: Clock) -> str:
    """Return the orders, their quantity, and the range of their due dates."""
    orders = format_count(summary.orders, "order")
    sentence = f"{orders}, for {format_count(summary.total_quantity, 'unit')} in all."
    if summary.first_due is None or summary.last_due is None:
        return f"{sentence} None has a due date."
    if without := summary.orders - summary.orders_with_due:
        sentence += f" There is no due date for {without:,} of them."
    first = _instant(summary.first_due, clock)
    last = _instant(summary.last_due, clock)
    if first == last:
        return f"{sentence} The due date is {first}."
    return f"{sentence} Due dates run from {first} to {last}."


def _instant(time: float, clock: Clock) -> str:
    return clock.describe(time) if clock.start else f"{format_number(time)} {clock.unit}"


def hours_listing(summary: PlantSummary) -> Listing:
    """Return the open hours. The machines of a stage that have the same hours share a row."""
    alike: dict[MachineHours, list[str]] = {}
    for hours in summary.machines:
        alike.setdefault(hours._replace(machine=""), []).append(hours.machine)
    rows = [
        (_names(names), format_number(hours.hours_a_week), format_number(hours.hours_in_first_week))
        for hours, names in alike.items()
    ]
    return Listing(("Machine", "A usual week", "The first week"), rows)


def _names(names: list[str]) -> str:
    if len(names) <= _MOST_NAMES:
        return ", ".join(names)
    return f"{', '.join(names[: _MOST_NAMES - 1])} and {len(names) - _MOST_NAMES + 1:,} more"


def loads_listing(summary: PlantSummary) -> Listing:
    """Return each stage's work and, where orders are due, how much of its hours that takes."""
    rows = [
        (
            stage.stage,
            "unlimited" if stage.machines is None else f"{stage.machines:,}",
            format_number(stage.work_hours),
            format_number(stage.open_hours),
            format_percent(stage.load),
        )
        for stage in summary.stages
    ]
    headings = ("Stage", "Machines", "Work (h)", "Open until the last due date (h)", "Load")
    if all(stage.open_hours is None for stage in summary.stages):
        return Listing(headings[:3], [row[:3] for row in rows])
    return Listing(headings, rows)


def crews_listing(summary: PlantSummary) -> Listing:
    """Return each crew's work and, where orders are due, how much of its hours that takes."""
    rows = [
        (
            crew.crew,
            f"{crew.size:,}",
            format_number(crew.work_hours),
            format_number(crew.setup_hours),
            format_number(crew.open_hours),
            format_percent(crew.load),
        )
        for crew in summary.crews
    ]
    headings = (
        "Crew",
        "Size",
        "Work (h)",
        "Setups (h)",
        "There until the last due date (h)",
        "Load",
    )
    if all(crew.open_hours is None for crew in summary.crews):
        return Listing(headings[:4], [row[:4] for row in rows])
    return Listing(headings, rows)
