"""Calendars: from the rows of shifts, downtime and holidays to each machine's and crew's hours."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from datetime import date, timedelta
from difflib import get_close_matches

from optimizer.building.rows import DowntimeRow, HolidayRow, ShiftRow
from optimizer.errors import Faults, Place
from optimizer.model.calendar import (
    Calendar,
    RepeatingStop,
    Shift,
    Window,
    closed_window,
    covers_whole_week,
    dates_of,
    merge,
)
from optimizer.model.clock import Clock
from optimizer.model.names import ANY, Directory, MachineNames, fold, split_list, suggest

CALENDAR_KIND = "calendar in the shifts table called"
_SHORTEST_DAY_SECONDS = 23 * 3600
"""The length of the day on which summer time begins."""
_NEAR_MISS = 0.8
"""How alike, from 0 to 1, an unknown name and a crew's are if that crew was probably meant."""


@dataclass
class _Stops:
    """When one machine or crew is closed by rows of `downtime`."""

    once: list[Window] = field(default_factory=list)
    repeating: list[RepeatingStop] = field(default_factory=list)


class Calendars:
    """Puts together the hours of each machine and crew.

    A row that repeats until some date is written out here. A `Calendar` repeats only for ever.

    Args:
        names: The names of the calendars.
        shifts: Their rows.
        clock: The plant's time scale.
        faults: Where unknown names are recorded.

    Attributes:
        notes: Warnings about rows that may not do what was meant.
    """

    def __init__(
        self, names: Sequence[str], shifts: Sequence[ShiftRow], clock: Clock, faults: Faults
    ) -> None:
        self._clock = clock
        self._faults = faults
        self._rows = shifts
        spellings = ((name, fold(name)) for name in reversed(names))
        self._names = Directory(CALENDAR_KIND, spellings, faults)
        self._shifts: dict[str, list[Shift]] = defaultdict(list)
        for row in shifts:
            self._shifts[fold(row.calendar)].extend(_shifts_of(row, clock))
        # The key None holds the holidays of the whole plant.
        self._holidays: dict[str | None, list[Window]] = defaultdict(list)
        self._machine_stops: dict[int, _Stops] = defaultdict(_Stops)
        self._crew_stops: dict[str, _Stops] = defaultdict(_Stops)
        self.notes: list[str] = []

    def add_holidays(self, rows: Iterable[HolidayRow]) -> None:
        """Close the days of these rows."""
        for row in rows:
            closed: Sequence[str | None] = [None]
            if row.calendar and fold(row.calendar) not in ("", ANY):
                closed = self._names.find_all(row.calendar, row.place, "calendar")
            for calendar in closed:
                self._holidays[calendar].append(closed_window(self._clock, row.start, row.end))
                self._note_lost_overtime(row, calendar)

    def _note_lost_overtime(self, holiday: HolidayRow, calendar: str | None) -> None:
        for row in self._rows:
            day = row.shift.day
            if row.shift.every or not isinstance(day, date):
                continue
            if holiday.first <= day <= holiday.last and calendar in (None, fold(row.calendar)):
                self.notes.append(
                    f"{row.place.describe('days')}: {day} is a holiday, and stays closed. "
                    f"To work then, take it out of {holiday.place.describe()}."
                )

    def add_downtime(
        self, rows: Iterable[DowntimeRow], machines: MachineNames, crews: Iterable[str]
    ) -> None:
        """Stop the machines and crews that these rows name."""
        folded_crews = {fold(crew) for crew in crews}
        like_holidays = []
        for row in rows:
            stops = _stops_of(row, self._clock)
            for closed in self._closed_by(row, machines, folded_crews):
                closed.once.extend(stops.once)
                closed.repeating.extend(stops.repeating)
            seconds = (row.end - row.start) * self._clock.unit_seconds
            if fold(row.machine) == ANY and seconds >= _SHORTEST_DAY_SECONDS:
                like_holidays.append(row)
        if like_holidays and folded_crews and not self._crew_stops:
            self.notes.append(
                f"{like_holidays[0].place.describe('machine')}: * stops the machines, but the "
                "crews work on. To close both, list the days under holidays, or name the crews too."
            )

    def _closed_by(self, row: DowntimeRow, machines: MachineNames, crews: set[str]) -> list[_Stops]:
        names = [row.machine] if row.machine in machines else split_list(row.machine, crews)
        closed = []
        for name in names or [row.machine]:
            if fold(name) in crews and name not in machines:
                closed.append(self._crew_stops[fold(name)])
                continue
            if name not in machines and get_close_matches(fold(name), crews, cutoff=_NEAR_MISS):
                message = f"there is no machine, stage or crew '{name}'. {suggest(name, crews)}"
                self._faults.add(row.place, "machine", message)
                continue
            if fold(name) in crews:
                self.notes.append(
                    f"{row.place.describe('machine')}: '{name}' is also a crew, but this stops "
                    "only the machines. To stop the crew, give it another name."
                )
            for group in machines.groups(name, row.place):
                closed.extend(self._machine_stops[number] for number in group)
        return closed

    def of_machine(self, number: int, calendar: str | None, place: Place) -> Calendar:
        """Return the hours of a machine, whose row names this calendar or none."""
        return self._hours(calendar, self._machine_stops[number], place)

    def of_crew(self, crew: str, calendar: str | None, place: Place) -> Calendar:
        """Return the hours of a crew, whose row names this calendar or none."""
        return self._hours(calendar, self._crew_stops[fold(crew)], place)

    def _hours(self, name: str | None, stops: _Stops, place: Place) -> Calendar:
        calendar = self._names.find(name, place, "calendar") if name else None
        shifts = self._shifts[calendar] if calendar else []
        return Calendar(
            self._clock,
            () if covers_whole_week(shifts) else tuple(shifts),
            tuple(merge([*stops.once, *self._holidays[None], *self._holidays[calendar]])),
            tuple(stops.repeating),
        )


def _shifts_of(row: ShiftRow, clock: Clock) -> list[Shift]:
    """Return the row's shift, or one for each of its dates if it repeats only for a while."""
    shift = row.shift
    if row.before is None or not shift.period_days:
        return [shift]
    last = (row.before - timedelta(seconds=shift.begins + 1)).date()
    # With no shift at all, the calendar would be always open. So one in the past stands in.
    dates = dates_of(shift, clock, last) or [clock.origin.date() - timedelta(weeks=1)]
    return [Shift(day, shift.begins, shift.ends) for day in dates]


def _stops_of(row: DowntimeRow, clock: Clock) -> _Stops:
    if row.repeat is None:
        return _Stops(once=[closed_window(clock, row.start, row.end)])
    if row.before is None:
        return _Stops(repeating=[row.repeat])
    return _Stops(once=list(row.repeat.windows(clock, row.before)))
