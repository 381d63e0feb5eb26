"""Reads the events that the floor reports."""

from itertools import chain

from optimizer.errors import Faults
from optimizer.model.names import Directory, MachineNames, fold, suggest
from scenarios.bookings.rows import SLACK
from scenarios.files.tables import Table
from scenarios.times import time_in
from twin.builder import EVENTS
from twin.model.randomness import expected_rest
from twin.plant import Plant, ScriptedEvent


def read_events(plant: Plant, table: Table, now: float, faults: Faults) -> list[ScriptedEvent]:
    machines = MachineNames([(each.name, each.stage) for each in plant.machines], faults)
    orders = Directory("order", ((each.name, each.name) for each in plant.orders), faults)
    events = []
    for place, row in table:
        kind, time = fold(row["event"]), time_in(row, "time", place, plant.clock, faults) or 0
        if kind not in EVENTS:
            faults.add(
                place, "event", f"'{row['event']}' is not known here. {suggest(kind, EVENTS)}"
            )
            continue
        if time > now + SLACK:
            faults.add(
                place, "time", "it is after now. List a planned stop in the plant's downtime table."
            )
        value = None if kind == "cancel" else time_in(row, "value", place, plant.clock, faults)
        if kind == "due" and value is None:
            faults.add(place, "value", "give the new due date.")
        if kind != "breakdown":
            targets = orders.find_all(row["target"], place, "target")
            events += [
                ScriptedEvent(min(time, now), kind, target, value or 0) for target in targets
            ]
            continue
        for index in chain.from_iterable(machines.groups(row["target"], place, "target")):
            name = plant.machines[index].name
            failures = plant.behaviours[name].failures if name in plant.behaviours else None
            if value is None and failures:
                length = now - time + expected_rest(failures.repair, now - time)
                events.append(ScriptedEvent(time, kind, name, length))
            elif value is None or value < 0:
                faults.add(place, "value", f"give how long {name} is expected to be down in all.")
            else:
                events.append(ScriptedEvent(time, kind, name, value))
    return events
