"""The real floor's reports: from actuals and events to a `ShopState`."""

import math
from datetime import date, timedelta

from optimizer.errors import Faults, InputError, Place
from optimizer.model.state import ShopState, known_by
from optimizer.plan import Plan
from scenarios.bookings.consistency import require_possible
from scenarios.bookings.crews_and_lots import ignored_cell_notes
from scenarios.bookings.doubts import booking_notes, unreported_order_notes
from scenarios.bookings.estimates import with_remaining_times
from scenarios.bookings.events import Outages, outages_in, read_events
from scenarios.bookings.rows import Booking, read_bookings
from scenarios.bookings.unnamed_crews import with_likely_crews
from scenarios.files.frames import plain_value
from scenarios.files.notes import announce
from scenarios.files.reading import read_table
from scenarios.files.settings import conventions_of
from scenarios.files.tables import Table
from scenarios.plant_files import TableSource
from scenarios.review.wording import Finding, as_notes
from scenarios.times import parse_time, time_of
from twin.plant import Plant, ScriptedEvent


def read_state(
    plant: Plant,
    actuals: "TableSource | None",
    now: object,
    events: "TableSource | None" = None,
    *,
    plan: Plan | None = None,
) -> ShopState:
    """Return the state of the real floor at one moment, for `replan`, `solve` or `simulate`.

    Args:
        plant: The plant. Its own events up to `now` count too.
        actuals: A CSV file, a JSON file, a workbook, a pandas frame or a list, with a row for each
            operation that has begun, or None if nothing has. Its columns are `order`, `step` and
            `machine`, and any of `setup_start`, `start`, `end`, `remaining`, `quantity_done`,
            `ready`, `crew` and `lot`. Times are dates, or numbers in the plant's time unit. A
            column that is ignored gives an `InputWarning`.
        now: When the actuals were taken: a number in the plant's time unit or a timedelta, both
            counted from time 0, or a datetime, or text as in a cell.
        events: A table of the floor's breakdowns, cancellations and new due dates, in any of
            these forms. Without it, they come from any sheet `events` beside the actuals.
            News of an order whose last step had already ended, or that is not known yet, has no
            effect and gives an `InputWarning`.
        plan: The plan that the floor has been following. It says who runs a step whose `crew` is
            blank, if several crews can. Orders that it has finished by now, but that have no
            actuals, give an `InputWarning`.

    Returns:
        The state, with times in the plant's unit. Where a row does not say how much of a running
        operation remains, that is estimated.

    Raises:
        InputError: A file cannot be read, `now` is no time or lies before time 0, or some rows
            cannot be true, such as two operations at once on one machine. Each fault names its
            row and column.
    """
    time = _time_now(now, plant)
    conventions = conventions_of(plant.settings)
    actuals_table = Table()
    events_table = Table()
    notes: list[str] = []
    if actuals is not None:
        actuals_table = read_table(actuals, "actuals", conventions, notes)
        notes += ignored_cell_notes(plant, actuals_table)
    if events is not None:
        events_table = read_table(events, "events", conventions, notes)
    elif actuals is not None:
        events_table = read_table(actuals, "events", conventions, notes, optional=True)
    # An ignored column may be the cause of a fault below, so this comes first.
    announce(notes)
    state = _state_of(plant, actuals_table, events_table, time, plan or Plan())
    if plan is not None and actuals is not None:
        announce(unreported_order_notes(plant, plan, state))
    return state


def _time_now(now: object, plant: Plant) -> float:
    if isinstance(now, str):
        return parse_time(now, plant, "now")
    now = plain_value(now)
    if not isinstance(now, int | float | date | timedelta):
        raise InputError("now: give a number, a date or a length of time.")
    try:
        return time_of(now, plant.clock)
    except ValueError as error:
        raise InputError(f"now: {error}") from None


def _state_of(
    plant: Plant, actuals: Table, reported_events: Table, now: float, plan: Plan
) -> ShopState:
    if now < 0:
        raise InputError(f"now: it is before the plant's start, {plant.clock.describe(0)}.")
    faults = Faults()
    events = [event for event in plant.events if event.time <= now]
    events += read_events(plant, reported_events, now, faults)
    events.sort(key=lambda event: event.time)
    bookings = read_bookings(plant, actuals, now, faults)
    faults.raise_if_any()
    cancelled = {event.target for event in events if event.event == "cancel"}
    bookings, crew_notes = with_likely_crews(plant, bookings, plan, now)
    require_possible(plant, bookings, cancelled)
    announce([*crew_notes, *booking_notes(plant, bookings)])

    outages = outages_in(events)
    news, notes = _news_of_open_orders(plant, events, bookings, now)
    announce(notes)
    return ShopState(
        now=now,
        work=with_remaining_times(plant, bookings, outages, now),
        down_until=_down_until(outages, now),
        cancelled=frozenset(event.target for event in news if event.event == "cancel"),
        due={event.target: event.value for event in news if event.event == "due"},
    )


def _down_until(outages: Outages, now: float) -> dict[str, float]:
    """Return when each machine that is still down is expected back."""
    back = {machine: max(end for _, end in spans) for machine, spans in outages.items()}
    return {machine: time for machine, time in back.items() if time > now}


def _news_of_open_orders(
    plant: Plant, events: list[ScriptedEvent], bookings: list[Booking], now: float
) -> tuple[list[ScriptedEvent], list[str]]:
    """Return the cancellations and new due dates that count, and notes on the others.

    As in the twin, an order takes no news after its last step has ended, even during a final lag.
    """
    booked = ShopState(now, work=tuple(booking.actual for booking in bookings))
    known = {order.name for order in known_by(plant, booked).orders}
    ends = {booking.operation: booking.ends for booking in bookings if booking.has_ended}
    news = []
    unused: list[Finding] = []
    for event in events:
        if event.event == "breakdown":
            continue
        operations = plant.operations_of[event.target]
        last_end = max((ends.get(number, math.inf) for number in operations), default=-math.inf)
        if event.target not in known:
            unused.append(_without_effect(plant, event, "the order's known_at is after now."))
        elif last_end <= event.time:
            reason = "the order's last step had ended by then. Change the orders table instead."
            unused.append(_without_effect(plant, event, reason))
        else:
            news.append(event)
    return news, as_notes(unused)


def _without_effect(plant: Plant, event: ScriptedEvent, reason: str) -> Finding:
    what = "new due date" if event.event == "due" else "cancellation"
    when = plant.clock.describe(event.time)
    text = f"the {what} of order {event.target} at {when} has no effect, because {reason}"
    return Place("events"), None, text
