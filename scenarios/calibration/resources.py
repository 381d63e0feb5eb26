"""Machines, pools and their calendars, from when each of the log's resources was busy.

The log's time is cut into half-hour slots, which are numbered from its time 0.
"""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from scenarios.calibration.log import BREAKDOWN, FloorReport, Log
from scenarios.calibration.weekly_hours import (
    SLOT_MINUTES,
    WEEK_SLOTS,
    Hours,
    Usage,
    open_hours,
    shift_rows,
    slot_of_week,
)
from scenarios.files.tables import Row

USUAL_HOURS = "Usual hours"
"""The calendar that seldom used resources share."""
_POOL_SHARE = 0.1
_OWN_CALENDAR_SHARE = 0.15
"""A resource in use for less of the week than this says little about when it could be used."""


@dataclass
class LoggedResource:
    """What the log names in its machine column: one machine, or a pool of equal ones.

    Attributes:
        name: Its name in the log.
        units: Its number of machines.
        busy: How many of them were busy, on average, in each slot of the log.
        calendar: The name of its calendar.
    """

    name: str
    units: int
    busy: NDArray[np.float64]
    calendar: str = USUAL_HOURS

    @property
    def machines(self) -> list[str]:
        """The names of its machines in the fitted plant."""
        if self.units == 1:
            return [self.name]
        return [f"{self.name} #{number}" for number in range(1, self.units + 1)]


class Resources:
    """All the resources of a log.

    Attributes:
        by_name: The resources in order of name.
        calendars: The open hours of each calendar, by name.
    """

    def __init__(self, log: Log) -> None:
        first, last = log.span
        slots = range(_slot(last) + 2)
        self._week_slots = np.array(
            [slot_of_week(log.clock.moment(slot * SLOT_MINUTES)) for slot in slots]
        )
        covered = self._week_slots[max(0, _slot(first)) :]
        self._weeks_seen = np.maximum(1, np.bincount(covered, minlength=WEEK_SLOTS))

        # A resource that only ever broke down is a machine too.
        work_on: dict[str, list[FloorReport]] = {report.machine: [] for report in log.reports}
        for report in log.reports:
            if report.kind != BREAKDOWN:
                work_on[report.machine].append(report)
        self.by_name = {
            name: LoggedResource(name, _units(reports), self._busy(reports))
            for name, reports in sorted(work_on.items())
        }
        self.calendars: dict[str, Hours] = {}
        self._fit_calendars()

    def _busy(self, reports: Iterable[FloorReport]) -> NDArray[np.float64]:
        busy = np.zeros(len(self._week_slots))
        for report in reports:
            slots = np.arange(max(0, _slot(report.start)), _slot(report.end) + 1)
            begins = np.maximum(report.start, slots * SLOT_MINUTES)
            ends = np.minimum(report.end, (slots + 1) * SLOT_MINUTES)
            busy[slots] += (ends - begins) / SLOT_MINUTES
        return busy

    def _usage(self, resource: LoggedResource) -> Usage:
        in_use = np.minimum(resource.busy, 1)
        weeks_in_use = np.bincount(self._week_slots, weights=in_use, minlength=WEEK_SLOTS)
        return np.asarray(weeks_in_use / self._weeks_seen)

    def _fit_calendars(self) -> None:
        usages = {name: self._usage(resource) for name, resource in self.by_name.items()}
        seldom_used = []
        for name, usage in usages.items():
            if usage.mean() >= _OWN_CALENDAR_SHARE:
                self.by_name[name].calendar = self._calendar_with(open_hours(usage), name)
            else:
                seldom_used.append(usage)
        if seldom_used:
            # If even together they say too little, they get the hours of the whole plant.
            enough = np.sum(seldom_used) >= _OWN_CALENDAR_SHARE * WEEK_SLOTS
            witnesses = seldom_used if enough else list(usages.values())
            self.calendars[USUAL_HOURS] = open_hours(np.sum(witnesses, axis=0))

    def _calendar_with(self, hours: Hours, new_name: str) -> str:
        """Return the name of the calendar with these hours, and add one if there is none."""
        for name, known in self.calendars.items():
            if (known == hours).all():
                return name
        self.calendars[new_name] = hours
        return new_name

    def last_idle(self, name: str, since: float, until: float) -> float:
        """Return the last time before `until` when the resource stood open and idle, or `since`."""
        resource = self.by_name[name]
        slots = np.arange(max(0, _slot(since) + 1), _slot(until))
        is_open = self.calendars[resource.calendar][self._week_slots[slots]]
        # One of its machines was free for more than half of the slot.
        has_room = resource.busy[slots] < resource.units - 0.5
        idle = slots[is_open & has_room]
        if len(idle) == 0:
            return since
        return until if idle[-1] == slots[-1] else float(idle[-1] + 1) * SLOT_MINUTES

    def machine_rows(self) -> list[Row]:
        """Return the machines table. A pool is a stage."""
        return [
            {
                "machine": machine,
                "stage": resource.name if resource.units > 1 else None,
                "calendar": None if self.calendars[resource.calendar].all() else resource.calendar,
            }
            for resource in self.by_name.values()
            for machine in resource.machines
        ]

    def shift_rows(self) -> list[Row]:
        return [row for name, hours in self.calendars.items() for row in shift_rows(name, hours)]


def _slot(minutes: float) -> int:
    return int(minutes // SLOT_MINUTES)


def _units(reports: list[FloorReport]) -> int:
    """Return the most reports that ran at once for a tenth or more of the busy time."""
    if not reports:
        return 1
    starts = [(report.start, +1) for report in reports]
    ends = [(report.end, -1) for report in reports]
    times, changes = np.array(sorted(starts + ends)).T
    running = changes.cumsum()[:-1].astype(int)
    # Both arrays are indexed by the number of reports that ran at once.
    minutes_with_exactly = np.bincount(running, weights=np.diff(times))
    minutes_with_at_least = minutes_with_exactly[::-1].cumsum()[::-1]
    busy_minutes = minutes_with_at_least[1]
    common = np.flatnonzero(minutes_with_at_least >= _POOL_SHARE * busy_minutes)
    return max(1, int(common.max()))
