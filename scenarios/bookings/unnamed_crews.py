"""Works out who runs a step, where its row names no crew, or one that cannot do it.

The crew decides how long the step takes and in which hours it advances.
"""

from collections.abc import Iterator

from optimizer.model.entities import Option
from optimizer.model.names import fold
from optimizer.model.resources import in_parts
from optimizer.model.working_time import WorkingTime
from optimizer.plan import Plan
from scenarios.bookings.rows import TOLERANCE, Booking
from scenarios.review.wording import Finding, as_notes
from twin.plant import Plant


def with_likely_crews(
    plant: Plant, bookings: list[Booking], plan: Plan, now: float
) -> tuple[list[Booking], list[str]]:
    """Return the bookings with their crews filled in, and notes on the doubtful ones."""
    finder = _CrewFinder(plant, bookings, plan, now)
    completed = [finder.complete(booking) for booking in bookings]
    return completed, [*as_notes(finder.misfits), *as_notes(finder.guesses)]


class _CrewFinder:
    """Takes the bookings in order of time, and remembers whom it has put on each."""

    def __init__(self, plant: Plant, bookings: list[Booking], plan: Plan, now: float) -> None:
        self._plant = plant
        self._now = now
        self._planned = {plant.find_operation(*row.key): row.crew for row in plan}
        self._settled = [booking for booking in bookings if self._is_settled(booking)]
        self.misfits: list[Finding] = []
        self.guesses: list[Finding] = []

    def complete(self, booking: Booking) -> Booking:
        options = self._options(booking)
        named = booking.actual.crew
        # During a setup the cell may well name the setter.
        is_misfit = (
            bool(named)
            and booking.has_started
            and any(option.crew for option in options)
            and not self._names_an_option(booking)
        )
        likely = options
        if not self._is_settled(booking):
            likely = self._likely(booking, options)
            # Nothing is gained by guessing who did finished work, or by overruling its row.
            if not booking.has_ended or (len(likely) == 1 and not named):
                actual = booking.actual._replace(crew=self._name(likely[0]))
                booking = booking._replace(option=likely[0], actual=actual)
                self._settled.append(booking)
        if is_misfit:
            self.misfits.append((booking.place, "crew", self._misfit_text(booking, named or "")))
        elif not named and booking.has_started and not booking.has_ended and len(options) > 1:
            self._note_any_doubt(booking, likely)
        return booking

    def _options(self, booking: Booking) -> list[Option]:
        """Return one option for each crew that can do the step on the booking's machine."""
        operation = self._plant.operations[booking.operation]
        by_crew: dict[str | None, Option] = {}
        for option in (*operation.options, *operation.unpinned):
            if option.machine == booking.option.machine:
                by_crew.setdefault(option.crew, option)
        return list(by_crew.values()) or [booking.option]

    def _names_an_option(self, booking: Booking) -> bool:
        named = booking.actual.crew
        return named is not None and booking.option.crew == fold(named)

    def _is_settled(self, booking: Booking) -> bool:
        return self._names_an_option(booking) or len(self._options(booking)) == 1

    def _likely(self, booking: Booking, options: list[Option]) -> list[Option]:
        """Narrow the options by one clue after another. A clue that leaves none is passed over."""
        soonest = self._soonest(booking, options)
        planned = self._planned.get(booking.operation)
        as_planned = [option for option in options if self._name(option) == planned]
        batch_crews = {mate.option.crew for mate in self._settled if self._is_mate(booking, mate)}
        as_its_batch = [option for option in options if option.crew in batch_crews]
        free = [option for option in options if self._has_room(booking, option)]
        clues = [as_its_batch, soonest, free, as_planned]
        if not booking.has_started:
            # The processing is still to come, so the plan knows best.
            clues = [as_its_batch, as_planned, soonest]
        for clue in clues:
            options = [option for option in options if option in clue] or options
        # In a plan, a blank cell means no crew.
        return sorted(options, key=lambda option: option.crew is not None)

    def _soonest(self, booking: Booking, options: list[Option]) -> list[Option]:
        waits = {option: self._wait_for(booking, option) for option in options}
        return [option for option in options if waits[option] == min(waits.values())]

    def _wait_for(self, booking: Booking, option: Option) -> int:
        """Return the ticks from the start, or during a setup from now, until the crew is there."""
        start = self._plant.clock.ticks_down(booking.begins if booking.has_started else self._now)
        # Calendars say nothing of the time before the plant's start.
        if option.crew is None or start < 0:
            return 0
        calendar = self._plant.crews[option.crew].calendar
        return 0 if calendar.always_open else WorkingTime.of(calendar).next_open(start) - start

    def _is_mate(self, booking: Booking, other: Booking) -> bool:
        machine = booking.option.machine
        makes_batches = self._plant.machines[machine].batch_capacity is not None
        return makes_batches and (other.option.machine, other.begins) == (machine, booking.begins)

    def _has_room(self, booking: Booking, option: Option) -> bool:
        """Return whether the crew had hands to spare when the booking began."""
        if option.crew is None:
            return True
        # By machine and start, so that a batch counts once.
        in_use = {
            (other.option.machine, other.begins): in_parts(other.option.crew_size)
            for other in self._under_way(booking.begins)
            if other.option.crew == option.crew
        }
        size = self._plant.crews[option.crew].size
        return sum(in_use.values()) + in_parts(option.crew_size) <= in_parts(size)

    def _under_way(self, time: float) -> Iterator[Booking]:
        for other in self._settled:
            if other.has_started and other.begins <= time + TOLERANCE < other.ends:
                yield other

    def _name(self, option: Option) -> str:
        return self._plant.crews[option.crew].name if option.crew else ""

    def _listed(self, options: list[Option]) -> str:
        return " or ".join(self._name(option) or "no crew" for option in options)

    def _misfit_text(self, booking: Booking, named: str) -> str:
        label = self._plant.operations[booking.operation].label
        able = self._listed(self._options(booking))
        text = f"by the routing, {label} on {booking.actual.machine} takes {able}, not {named}."
        if booking.has_ended:
            return text
        taken = self._listed([booking.option])
        return f"{text} It is timed with {taken}, and {named} counts as free."

    def _note_any_doubt(self, booking: Booking, likely: list[Option]) -> None:
        if self._wait_for(booking, booking.option):
            doubt = "it started outside the hours of its crew"
        elif len(likely) > 1:
            doubt = f"it may be run by {self._listed(likely)}"
        else:
            return
        label = self._plant.operations[booking.operation].label
        taken = self._listed([booking.option])
        text = f"{label} names no crew, and {doubt}. It is timed with {taken}. Give its crew."
        self.guesses.append((booking.place, "crew", text))
