"""What the hours of machines and crews allow: whether they meet, and for how long at a time."""

from collections.abc import Mapping, Sequence

from optimizer.model.calendar import Calendar, common_period
from optimizer.model.entities import Machine
from optimizer.model.joint_calendar import both_open
from optimizer.model.resources import Crew
from optimizer.model.working_time import NEVER, WorkingTime


class WorkHours:
    """The joint hours of each machine, by its number, and each crew, by its folded name.

    With no crew, or one that is unknown and has been reported, they are the machine's own.
    """

    def __init__(self, machines: Sequence[Machine], crews: Mapping[str, Crew]) -> None:
        self.machines = machines
        self.crews = crews
        self._hours: dict[tuple[int, str | None], WorkingTime] = {}
        self._longest: dict[WorkingTime, int] = {}

    def _calendars(self, machine: int, crew: str | None) -> tuple[Calendar, Calendar]:
        own = self.machines[machine].calendar
        listed = self.crews.get(crew or "")
        return own, listed.calendar if listed else own

    def of(self, machine: int, crew: str | None) -> WorkingTime:
        if (machine, crew) not in self._hours:
            self._hours[machine, crew] = WorkingTime.of(both_open(*self._calendars(machine, crew)))
        return self._hours[machine, crew]

    def never_meet(self, machine: int, crew: str | None) -> bool:
        """Return whether the machine is open at times, but never while the crew is there."""
        return self.of(machine, None).next_open(0) < NEVER <= self.of(machine, crew).next_open(0)

    def longest_period(self, machine: int, crew: str | None) -> int:
        """Return the ticks of the longest unbroken span of the joint hours."""
        hours = self.of(machine, crew)
        if hours not in self._longest:
            period = common_period(self._calendars(machine, crew))
            # In two periods, every span that repeats lies once as a whole.
            spans = hours.calendar.windows(hours.calendar.last_change + 2 * period)
            self._longest[hours] = max((closes - opens for opens, closes in spans), default=0)
        return self._longest[hours]
