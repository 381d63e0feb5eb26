"""Refuses bookings that cannot all be true.

This asks less than the checker does of a plan. The floor may take any time over an operation, and
may cut a lag short, but it cannot run a step before the one that feeds it, or two things at once on
a machine that makes no batches.
"""

from collections.abc import Collection, Mapping

from optimizer.errors import Faults
from scenarios.bookings.rows import TOLERANCE, Booking, CellFault
from twin.plant import Plant


def require_possible(plant: Plant, bookings: list[Booking], cancelled: Collection[str]) -> None:
    """Raise InputError for bookings, given in order of time, that contradict each other."""
    faults = Faults()
    started: dict[int, Booking] = {}
    latest_on: dict[int, Booking] = {}
    for booking in bookings:
        previous = latest_on.get(booking.option.machine)
        machine = plant.machines[booking.option.machine]
        if not machine.unlimited and machine.batch_capacity is None:
            latest_on[booking.option.machine] = booking
        if previous and previous.has_started and previous.ends > booking.begins + TOLERANCE:
            holder = _describe(plant, previous)
            message = f"{booking.actual.machine} was still working on {holder}."
            faults.add(booking.place, "start", f"{message} Check that row's end.")
        if booking.has_started:
            first = started.setdefault(booking.operation, booking)
            if first is not booking:
                label = plant.operations[booking.operation].label
                faults.conflict(booking.place, first.place, label)
    for booking in started.values():
        _check_feeders(plant, booking, started, cancelled, faults)
    faults.raise_if_any()


def _check_feeders(
    plant: Plant,
    booking: Booking,
    started: Mapping[int, Booking],
    cancelled: Collection[str],
    faults: Faults,
) -> None:
    for number in plant.predecessors[booking.operation]:
        feeder = plant.operations[number]
        # An order no longer waits for another one that is cancelled.
        is_waived = feeder.order in cancelled and feeder.order != booking.actual.order
        if number in started:
            if fault := _sequence_fault(plant, started[number], booking):
                faults.add(booking.place, fault.column, fault.message)
        elif not is_waived:
            message = f"{feeder.label} comes first, and has no start. Add its row."
            faults.add(booking.place, "step", message)


def _sequence_fault(plant: Plant, feeder: Booking, booking: Booking) -> CellFault | None:
    name = _describe(plant, feeder)
    may_overlap = feeder.option.handover < feeder.option.time
    if may_overlap and booking.begins < feeder.begins - TOLERANCE:
        return CellFault("start", f"it is before the start of {name}, which comes first.")
    if not may_overlap and booking.begins < feeder.ends - TOLERANCE:
        return CellFault("start", f"it is before the end of {name}, which comes first.")
    if booking.ends < feeder.ends - TOLERANCE:
        return CellFault("end", f"it is before the end of {name}, which feeds it.")
    return None


def _describe(plant: Plant, booking: Booking) -> str:
    return f"{plant.operations[booking.operation].label} (row {booking.place.row})"
