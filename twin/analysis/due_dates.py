"""The due dates that a simulated run is judged by."""

import math
from collections.abc import Iterable

from optimizer.model.state import ShopState, known_by
from twin.floor import events
from twin.plant import Plant


def with_due_dates_of_run(plant: Plant, run: Iterable[events.Event]) -> Plant:
    """Return the plant with the due dates that its `due` events had set when each order ended.

    As on the simulated floor, news that comes after an order's last work changes nothing.
    """
    work = (event for event in run if event.event in (events.PROCESSING, events.STARVED))
    work_ends = {event.order: event.end for event in sorted(work, key=lambda event: event.end)}
    due = {
        event.target: event.value
        for event in plant.events
        if event.event == "due" and event.time < work_ends.get(event.target, math.inf)
    }
    return known_by(plant, ShopState(now=0, due=due), with_future=True)
