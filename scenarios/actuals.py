"""The real floor's reports: from actuals and events to a `ShopState`."""

from pathlib import Path

from optimizer.errors import Faults, InputError
from optimizer.model.state import ShopState
from scenarios.bookings.consistency import require_possible
from scenarios.bookings.estimates import with_remaining_times
from scenarios.bookings.events import read_events
from scenarios.bookings.rows import read_bookings
from scenarios.files.reading import read_table
from scenarios.files.settings import conventions_of
from scenarios.files.tables import Table
from scenarios.plant_files import Source
from scenarios.times import parse_time, time_of
from twin.plant import Plant, ScriptedEvent


def read_state(
    plant: Plant, actuals: Source | None, now: object, events: Source | None = None
) -> ShopState:
    """Return the state of the floor at `now`, which is a number, a datetime or text.

    Events come from their own file, or from a sheet `events` beside the actuals. The plant's own
    events up to `now` count too. Raises InputError, by row, for reports that cannot be true.
    """
    try:
        time = parse_time(now, plant, "now") if isinstance(now, str) else time_of(now, plant.clock)
    except ValueError as error:
        raise error if isinstance(error, InputError) else InputError(f"now: {error}") from None
    conventions = conventions_of(plant.settings)
    work = Table() if actuals is None else read_table(Path(actuals), "actuals", conventions, [])
    source = events or actuals
    news = Table()
    if source is not None:
        news = read_table(Path(source), "events", conventions, [], optional=events is None)
    return _state_of(plant, work, news, time)


def _state_of(plant: Plant, work: Table, news: Table, now: float) -> ShopState:
    if now < 0:
        raise InputError(f"now: it is before the plant's start, {plant.clock.describe(0)}.")
    faults = Faults()
    events = [each for each in plant.events if each.time <= now]
    events += read_events(plant, news, now, faults)
    events.sort(key=lambda event: event.time)
    known = {order.name for order in plant.orders if plant.clock.time(order.known_at) <= now}
    cancelled = frozenset(event.target for event in events if event.event == "cancel")
    reports = read_bookings(plant, work, now, faults)
    faults.raise_if_any()
    require_possible(plant, reports, cancelled, now, faults)
    faults.raise_if_any()

    known |= {report.actual.order for report in reports}
    ends = {report.number: report.actual.end for report in reports if report.actual.end is not None}

    def applies(event: ScriptedEvent) -> bool:
        """News of an order counts only if it came before the order was complete."""
        own = plant.operations_of.get(event.target, ())
        return event.target in known and any(
            ends.get(number, now + 1) > event.time for number in own
        )

    outages: dict[str, list[tuple[float, float]]] = {}
    for event in events:
        if event.event == "breakdown":
            outages.setdefault(event.target, []).append((event.time, event.time + event.value))
    down_until = {name: max(end for _, end in spans) for name, spans in outages.items()}
    return ShopState(
        now,
        with_remaining_times(plant, reports, outages, now),
        {name: until for name, until in down_until.items() if until > now},
        frozenset(event.target for event in events if event.event == "cancel" and applies(event)),
        {event.target: event.value for event in events if event.event == "due" and applies(event)},
    )
