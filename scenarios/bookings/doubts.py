"""Notes on bookings that are possible, but may not be read as they were meant."""

from collections.abc import Iterator

from optimizer.model.state import ShopState
from optimizer.plan import Plan
from scenarios.bookings.rows import TOLERANCE, Booking
from scenarios.review.wording import Finding, as_notes
from twin.plant import Plant

_MOST_ORDERS_NAMED = 20


def booking_notes(plant: Plant, bookings: list[Booking]) -> list[str]:
    """Return a note for each of the first few doubtful bookings of a kind."""
    kinds = (
        _ended_short(bookings),
        _begun_before_the_start(plant, bookings),
        _joined_a_batch(plant, bookings),
        _left_a_batch(plant, bookings),
    )
    return [note for findings in kinds for note in as_notes(findings)]


def unreported_order_notes(plant: Plant, plan: Plan, state: ShopState) -> list[str]:
    """Return a note on the orders that a plan has finished by now, but that have no actuals."""
    ends: dict[str, float] = {}
    for row in plan:
        if order := plant.find_order(row.order):
            ends[order.name] = max(row.end, ends.get(order.name, row.end))
    accounted_for = state.cancelled | {row.order for row in state.work}
    missing = [name for name, end in ends.items() if end <= state.now and name not in accounted_for]
    if not missing:
        return []
    names = ", ".join(missing[:_MOST_ORDERS_NAMED])
    if len(missing) > _MOST_ORDERS_NAMED:
        names += f" and {len(missing) - _MOST_ORDERS_NAMED:,} more"
    note = (
        f"the plan has these orders finished by now, but they have no actuals, so they count as "
        f"not begun: {names}. Actuals must hold all work so far, also that of earlier days."
    )
    return [note]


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


def _left_a_batch(plant: Plant, bookings: list[Booking]) -> Iterator[Finding]:
    """Yield the work that has ended while another member of its batch still runs."""
    running = {
        (booking.option.machine, booking.begins): booking
        for booking in bookings
        if booking.has_started and not booking.has_ended
    }
    for booking in bookings:
        mate = running.get((booking.option.machine, booking.begins))
        if mate and booking.has_ended and plant.machines[booking.option.machine].batch_capacity:
            text = (
                f"this has ended, but row {mate.place.row} of the same batch has not, so "
                f"{booking.actual.machine} counts as busy. If the batch is over, give that an end."
            )
            yield booking.place, "end", text
