"""Notes on bookings that are possible, but may not be read as they were meant."""

from collections.abc import Iterator

from scenarios.bookings.rows import TOLERANCE, Booking
from scenarios.review.wording import Finding, as_notes
from twin.plant import Plant


def booking_notes(plant: Plant, bookings: list[Booking]) -> list[str]:
    """Return a note for each of the first few doubtful bookings of a kind."""
    kinds = (
        _ended_short(bookings),
        _begun_before_the_start(plant, bookings),
        _joined_a_batch(plant, bookings),
    )
    return [note for findings in kinds for note in as_notes(findings)]


def _ended_short(bookings: list[Booking]) -> Iterator[Finding]:
    for booking in bookings:
        if booking.has_ended and booking.share_done is not None and booking.share_done < 1:
            whole = "order" if booking.actual.lot is None else "lot"
            text = (
                f"it is {booking.share_done:.0%} of the {whole}, but the step counts as finished "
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


def _joined_a_batch(plant: Plant, bookings: list[Booking]) -> Iterator[Finding]:
    """Yield the work that began while a batch with an earlier start was still in its machine."""
    last_out: dict[int, Booking] = {}
    for booking in bookings:
        if not booking.has_started or not plant.machines[booking.option.machine].batch_capacity:
            continue
        earlier = last_out.setdefault(booking.option.machine, booking)
        if earlier.begins + TOLERANCE < booking.begins < earlier.ends - TOLERANCE:
            text = (
                f"{booking.actual.machine} still held the work of row {earlier.place.row}, which "
                "started earlier. If they are not one batch, check that row's end."
            )
            yield booking.place, "start", text
        if booking.ends > earlier.ends:
            last_out[booking.option.machine] = booking
