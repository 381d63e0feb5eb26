"""Refuses bookings that cannot all be true."""

from optimizer.errors import Faults
from optimizer.model.entities import Operation
from scenarios.bookings.rows import SLACK, Booking
from twin.plant import Plant


def require_possible(
    plant: Plant, reports: list[Booking], cancelled: frozenset[str], now: float, faults: Faults
) -> None:
    started: dict[int, Booking] = {}
    latest: dict[int, Booking] = {}
    for report in reports:
        before, actual = latest.get(report.option.machine), report.actual
        latest[report.option.machine] = report
        if before and before.actual.start is not None and before.ends > report.begins + SLACK:
            holder = f"{plant.operations[before.number].label} (row {before.place.row})"
            faults.add(
                report.place,
                "start",
                f"{actual.machine} was still working on {holder}. Check that row's end.",
            )
        if actual.start is not None and started.setdefault(report.number, report) is not report:
            faults.conflict(
                report.place, started[report.number].place, plant.operations[report.number].label
            )
    for number, report in started.items():
        for predecessor in plant.predecessors[number]:
            feeder = plant.operations[predecessor]
            if predecessor in started:
                if problem := _sequence_problem(started[predecessor], report, feeder):
                    faults.add(report.place, *problem)
            elif feeder.order not in cancelled or feeder.order == report.actual.order:
                message = f"{feeder.label} comes first, and has no start. Add its row."
                faults.add(report.place, "step", message)


def _sequence_problem(before: Booking, after: Booking, feeder: Operation) -> tuple[str, str] | None:
    name = f"{feeder.label} (row {before.place.row})"
    overlaps = before.option.handover < before.option.time
    if overlaps and after.begins < before.begins - SLACK:
        return "start", f"it is before the start of {name}, which comes first."
    if not overlaps and after.begins < before.ends - SLACK:
        return "start", f"it is before the end of {name}, which comes first."
    if after.ends < before.ends - SLACK:
        return "end", f"it is before the end of {name}, which feeds it."
    return None
