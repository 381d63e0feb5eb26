"""Reads the events that the floor reports: breakdowns, cancellations and new due dates."""

from collections.abc import Iterable, Iterator
from itertools import chain

from optimizer.errors import Faults, Place
from optimizer.model.names import Directory, MachineNames, fold, suggest
from scenarios.bookings.rows import TOLERANCE
from scenarios.files.tables import Row, Table
from scenarios.times import time_in
from twin.builder import EVENTS, crew_breakdown_message
from twin.model.randomness import expected_rest
from twin.plant import Behaviour, Plant, ScriptedEvent

Outages = dict[str, list[tuple[float, float]]]
"""By machine name, the start and the known or expected end of each breakdown."""


def read_events(plant: Plant, table: Table, now: float, faults: Faults) -> list[ScriptedEvent]:
    """Return an event for each machine or order that a row names, in the plant's time unit."""
    reader = _EventReader(plant, now, faults)
    return [event for place, row in table for event in reader.read(place, row)]


def outages_in(events: Iterable[ScriptedEvent]) -> Outages:
    outages: Outages = {}
    for event in events:
        if event.event == "breakdown":
            outages.setdefault(event.target, []).append((event.time, event.time + event.value))
    return outages


class _EventReader:
    def __init__(self, plant: Plant, now: float, faults: Faults) -> None:
        self._plant = plant
        self._now = now
        self._faults = faults
        machines = [(machine.name, machine.stage) for machine in plant.machines]
        self._machines = MachineNames(machines, faults)
        orders = ((order.name, order.name) for order in plant.orders)
        self._orders = Directory("order", orders, faults)

    def read(self, place: Place, row: Row) -> Iterator[ScriptedEvent]:
        kind = fold(row["event"])
        time = self._time_in(place, row, "time") or 0  # It is None only after a fault.
        if kind not in EVENTS:
            message = f"'{row['event']}' is not known here. {suggest(kind, EVENTS)}"
            self._faults.add(place, "event", message)
            return
        if time > self._now + TOLERANCE:
            message = "it is after now. List a planned stop in the plant's downtime table."
            self._faults.add(place, "time", message)
        if kind == "breakdown":
            yield from self._breakdowns(place, row, time)
        else:
            yield from self._order_events(place, row, kind, min(time, self._now))

    def _time_in(self, place: Place, row: Row, column: str) -> float | None:
        return time_in(row, column, place, self._plant.clock, self._faults)

    def _order_events(
        self, place: Place, row: Row, kind: str, time: float
    ) -> Iterator[ScriptedEvent]:
        due = None
        if kind == "due":
            due = self._time_in(place, row, "value")
            if due is None:
                self._faults.add(place, "value", "give the new due date.")
        for order in self._orders.find_all(row["target"], place, "target"):
            yield ScriptedEvent(time=time, event=kind, target=order, value=due or 0)

    def _breakdowns(self, place: Place, row: Row, time: float) -> Iterator[ScriptedEvent]:
        if message := crew_breakdown_message(self._plant, self._machines, row["target"]):
            self._faults.add(place, "target", message)
            return
        given = self._time_in(place, row, "value")
        for number in chain.from_iterable(self._machines.groups(row["target"], place, "target")):
            machine = self._plant.machines[number].name
            length = self._expected_length(machine, time) if given is None else given
            if length is None or (given is not None and given < 0):
                message = f"give how long {machine} is expected to be down in all."
                self._faults.add(place, "value", message)
            else:
                yield ScriptedEvent(time=time, event="breakdown", target=machine, value=length)

    def _expected_length(self, machine: str, start: float) -> float | None:
        """Return how long a repair that is not over takes in all, if the failures table says."""
        failures = self._plant.behaviours.get(machine, Behaviour()).failures
        if failures is None:
            return None
        elapsed = self._now - start
        return elapsed + expected_rest(failures.repair, elapsed)
