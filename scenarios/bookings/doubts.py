"""Notes on bookings that are possible, but may not be read as they were meant."""

from collections.abc import Iterator

from scenarios.bookings.rows import Booking
from scenarios.review.wording import Finding, as_notes
from twin.plant import Plant


def booking_notes(plant: Plant, bookings: list[Booking]) -> list[str]:
    """Return a note for each of the first few doubtful bookings of a kind."""
    return [*as_notes(_ended_short(bookings)), *as_notes(_begun_before_the_start(plant, bookings))]


def _ended_short(bookings: list[Booking]) -> Iterator[Finding]:
    for booking in bookings:
        if booking.has_ended and booking.share_done is not None and booking.share_done < 1:
            text = (
                f"it is {booking.share_done:.0%} of the order, but the step counts as finished "
                "because it has an end. If more is to be made, leave the end blank."
            )
            yield booking.place, "quantity_done", text


def _begun_before_the_start(plant: Plant, bookings: list[Booking]) -> Iterator[Finding]:
    for booking in bookings:
        is_estimated = booking.actual.remaining is None and booking.share_done is None
        has_hours = not plant.machines[booking.option.machine].calendar.always_open
        if booking.begins < 0 and not booking.has_ended and is_estimated and has_hours:
            text = "the work that was done before the plant's start is not counted. Give remaining."
            yield booking.place, None, text
