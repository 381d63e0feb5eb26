"""Reads the rows of the actuals table, and checks each on its own."""

import math
from itertools import pairwise
from typing import NamedTuple

from optimizer.errors import Faults, Place
from optimizer.model.entities import Machine, Operation, Option, Order
from optimizer.model.names import Directory
from optimizer.model.state import Actual
from optimizer.plan import step_name
from scenarios.bookings.crews_and_lots import has_foreign_crews, lot_in
from scenarios.bookings.past_steps import lacks_step, missing_step_message
from scenarios.files.tables import Row, Table
from scenarios.times import time_in
from twin.plant import Plant

TOLERANCE = 1e-6
"""Two times closer than this, in the plant's unit, differ only by rounding."""


class Booking(NamedTuple):
    """A row of the actuals, with what its names stand for. Times are in the plant's unit.

    Attributes:
        place: Where the row stands.
        operation: The operation's number in the plant.
        option: The way in which it ran.
        actual: What the row says.
        share_done: The share of the order, or of the lot, that is finished, if the row says.
    """

    place: Place
    operation: int
    option: Option
    actual: Actual
    share_done: float | None

    @property
    def has_started(self) -> bool:
        """Whether its processing has started. If not, it is being set up."""
        return self.actual.start is not None

    @property
    def has_ended(self) -> bool:
        return self.actual.end is not None

    @property
    def begins(self) -> float:
        """The start of its processing, or until then that of its setup."""
        if self.actual.start is not None:
            return self.actual.start
        return self.actual.setup_start or 0  # A row with neither is a fault.

    @property
    def ends(self) -> float:
        """Its end, or infinity while it runs."""
        return math.inf if self.actual.end is None else self.actual.end


class CellFault(NamedTuple):
    """What is wrong with a booking, and the column to mend."""

    column: str
    message: str


def read_bookings(plant: Plant, table: Table, now: float, faults: Faults) -> list[Booking]:
    """Return the bookings in order of time. They are sound only if no faults were recorded."""
    orders = Directory("order", ((order.name, order) for order in plant.orders), faults)
    machines = Directory("machine", ((machine.name, machine) for machine in plant.machines), faults)
    crews = Directory("crew", ((crew.name, crew.name) for crew in plant.crews.values()), faults)
    names_crews = not has_foreign_crews(plant, table)
    bookings = []
    for place, row in table:
        order = orders.find(row["order"], place, "order")
        machine = machines.find(row["machine"], place, "machine")
        if order is None or machine is None:
            continue
        number = _operation_number(plant, order, row, place, faults)
        if number is None:
            continue
        operation = plant.operations[number]
        if fault := _machine_fault(plant, operation, machine):
            faults.add(place, fault.column, fault.message)
        actual = Actual(
            order=operation.order,
            step=operation.step,
            machine=machine.name,
            setup_start=time_in(row, "setup_start", place, plant.clock, faults),
            start=time_in(row, "start", place, plant.clock, faults),
            end=time_in(row, "end", place, plant.clock, faults),
            remaining=time_in(row, "remaining", place, plant.clock, faults),
            ready=time_in(row, "ready", place, plant.clock, faults),
            crew=crews.find(row["crew"], place, "crew") if names_crews and "crew" in row else None,
            lot=operation.lot,
        )
        quantity = order.quantity_of(operation.lot)
        if fault := _time_fault(actual, now) or _progress_fault(actual, row, quantity):
            faults.add(place, fault.column, fault.message)
        option = operation.option_as_run(plant.machine_number(machine.name), actual.crew)
        bookings.append(Booking(place, number, option, actual, _share_done(row, quantity)))
    return sorted(bookings, key=lambda booking: (booking.begins, booking.ends))


def _operation_number(
    plant: Plant, order: Order, row: Row, place: Place, faults: Faults
) -> int | None:
    """Return the number of the operation that a row is about, or None after a fault."""
    if lacks_step(order, row["step"]):
        faults.add(place, "step", missing_step_message(plant, order, row["step"]))
        return None
    try:
        lot = lot_in(row, order)
    except ValueError as error:
        faults.add(place, "lot", str(error))
        return None
    return plant.operation_number(order.name, step_name(row["step"], lot))


def _share_done(row: Row, quantity: float) -> float | None:
    if "quantity_done" not in row or not quantity:
        return None
    return float(row["quantity_done"] / quantity)


def _machine_fault(plant: Plant, operation: Operation, machine: Machine) -> CellFault | None:
    """The floor may improvise, but only on a machine of a stage that the routing names."""
    options = (*operation.options, *operation.unpinned)
    eligible = [plant.machines[option.machine] for option in options]
    if any(other.stage == machine.stage for other in eligible):
        return None
    names = ", ".join(dict.fromkeys(other.name for other in eligible))
    message = f"{operation.label} cannot run on {machine.name}. Its machines are: {names}."
    return CellFault("machine", message)


def _time_fault(actual: Actual, now: float) -> CellFault | None:
    in_turn = {"setup_start": actual.setup_start, "start": actual.start, "end": actual.end}
    given = {column: time for column, time in in_turn.items() if time is not None}
    if "start" not in given and list(given) != ["setup_start"]:
        message = "it is blank. List only what has started, with its start or its setup_start."
        return CellFault("start", message)
    for column, time in given.items():
        if time > now + TOLERANCE:
            advice = "Leave it blank until it has happened, or give a later time now."
            return CellFault(column, f"it is after now. {advice}")
    for earlier, later in pairwise(given):
        if given[later] < given[earlier]:
            return CellFault(later, f"it is before the {earlier}.")
    return None


def _progress_fault(actual: Actual, row: Row, quantity: float) -> CellFault | None:
    has_ended = actual.end is not None
    if actual.remaining and (actual.remaining < 0 or has_ended):
        return CellFault("remaining", "it must be 0 or more, and only for work that has not ended.")
    if not has_ended and not 0 <= row.get("quantity_done", 0) <= quantity:
        whole = "order" if actual.lot is None else "lot"
        message = f"it must be from 0 to the {whole}'s quantity, {quantity:g}."
        return CellFault("quantity_done", message)
    return None
