"""Machines, pools and shifts, from when each of the log's resources was busy."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from scenarios.calibration.log import BREAKDOWN, FloorReport, Log

Hours = NDArray[np.bool_]
_SLOT, _SLOTS_A_DAY = 30, 48
_WEEK = 7 * _SLOTS_A_DAY
_DAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")
_POOL_SHARE = 0.1
_OPEN_SHARE, _LONGEST_BREAK_SLOTS, _SHORTEST_SHIFT_SLOTS = 0.25, 4, 2
_OWN_CALENDAR_SHARE = 0.15
USUAL_HOURS = "Usual hours"


@dataclass
class LoggedResource:
    """`units` above 1 make it a pool. `busy` counts its reports in each half hour of the log."""

    name: str
    units: int
    busy: NDArray[np.float64]
    calendar: str = USUAL_HOURS

    @property
    def machines(self) -> list[str]:
        return (
            [self.name]
            if self.units == 1
            else [f"{self.name} #{n}" for n in range(1, self.units + 1)]
        )


class Resources:
    def __init__(self, log: Log) -> None:
        by_name: dict[str, list[FloorReport]] = defaultdict(list)
        for report in log.reports:
            by_name[report.machine] += [report] * (report.kind != BREAKDOWN)
        self._count = int(log.span[1] // _SLOT) + 2
        moments = (log.clock.moment(slot * _SLOT) for slot in range(self._count))
        self._weekly = np.array(
            [
                each.weekday() * _SLOTS_A_DAY + (each.hour * 60 + each.minute) // _SLOT
                for each in moments
            ]
        )
        self._seen = np.maximum(
            1, np.bincount(self._weekly[max(0, int(log.span[0] // _SLOT)) :], minlength=_WEEK)
        )
        self.by_name = {
            name: LoggedResource(name, _units(reports), self._busy(reports))
            for name, reports in sorted(by_name.items())
        }
        self.calendars: dict[str, Hours] = {}
        profiles = {name: self._profile(each) for name, each in self.by_name.items()}
        # A machine that is seldom used says little about when it could be.
        for name, profile in profiles.items():
            if profile.mean() >= _OWN_CALENDAR_SHARE:
                hours = _open_hours(profile)
                alike = (key for key, each in self.calendars.items() if (each == hours).all())
                self.by_name[name].calendar = next(alike, name)
                self.calendars[self.by_name[name].calendar] = hours
        seldom = [
            profiles[name] for name, each in self.by_name.items() if each.calendar == USUAL_HOURS
        ]
        if seldom:
            enough = np.sum(seldom) >= _OWN_CALENDAR_SHARE * _WEEK
            self.calendars[USUAL_HOURS] = _open_hours(
                np.sum(seldom if enough else list(profiles.values()), axis=0)
            )

    def _busy(self, reports: Iterable[FloorReport]) -> NDArray[np.float64]:
        busy = np.zeros(self._count)
        for report in reports:
            slots = np.arange(max(0, int(report.start // _SLOT)), int(report.end // _SLOT) + 1)
            busy[slots] += (
                np.minimum(report.end, (slots + 1) * _SLOT)
                - np.maximum(report.start, slots * _SLOT)
            ) / _SLOT
        return busy

    def _profile(self, resource: LoggedResource) -> NDArray[np.float64]:
        """Return, for each half hour of the week, the share of weeks in which it was in use."""
        return np.asarray(
            np.bincount(self._weekly, np.minimum(resource.busy, 1), _WEEK) / self._seen
        )

    def last_idle(self, name: str, since: float, until: float) -> float:
        """Return the last time before `until` when the resource stood open and idle, or `since`."""
        resource = self.by_name[name]
        slots = np.arange(max(0, int(since // _SLOT) + 1), int(until // _SLOT))
        idle = slots[
            self.calendars[resource.calendar][self._weekly[slots]]
            & (resource.busy[slots] < resource.units - 0.5)
        ]
        if not len(idle):
            return since
        return until if idle[-1] == slots[-1] else float(idle[-1] + 1) * _SLOT

    def machine_rows(self) -> list[dict[str, Any]]:
        return [
            {
                "machine": machine,
                "stage": each.name if each.units > 1 else None,
                "calendar": None if self.calendars[each.calendar].all() else each.calendar,
            }
            for each in self.by_name.values()
            for machine in each.machines
        ]

    def shift_rows(self) -> list[dict[str, Any]]:
        rows = []
        for name, hours in self.calendars.items():
            days: dict[tuple[int, int], list[str]] = defaultdict(list)
            for day, slots in zip(_DAYS, hours.reshape(7, -1), strict=True):
                for run in [] if hours.all() else _runs(slots):
                    days[run].append(day)
            rows += [
                {"calendar": name, "days": ", ".join(listed), "from": _clock(a), "to": _clock(b)}
                for (a, b), listed in days.items()
            ]
        return rows


def _units(reports: list[FloorReport]) -> int:
    """Return the most reports that ran at once for a tenth or more of the busy time."""
    edges = sorted([(each.start, 1) for each in reports] + [(each.end, -1) for each in reports])
    if not edges:
        return 1
    times, steps = np.array(edges).T
    at_least = np.bincount(steps.cumsum()[:-1].astype(int), np.diff(times))[::-1].cumsum()[::-1]
    return max(1, int(np.flatnonzero(at_least >= _POOL_SHARE * at_least[1]).max()))


def _open_hours(profile: NDArray[np.float64]) -> Hours:
    """Open means in use a quarter as often as at its busy times. Short gaps and blips are noise."""
    hours = (
        (profile >= _OPEN_SHARE * np.quantile(profile[profile > 0], 0.9))
        if profile.any()
        else np.ones(_WEEK, bool)
    )
    for begin, end in _runs(~hours):
        hours[begin:end] = end - begin <= _LONGEST_BREAK_SLOTS and profile[begin:end].any()
    for begin, end in _runs(hours):
        hours[begin:end] = end - begin >= _SHORTEST_SHIFT_SLOTS
    return hours if hours.any() else ~hours


def _runs(slots: Hours) -> list[tuple[int, int]]:
    edges = np.flatnonzero(np.diff(slots, prepend=False, append=False)).tolist()
    return list(zip(edges[::2], edges[1::2], strict=True))


def _clock(slot: int) -> str:
    return f"{slot * _SLOT // 60:02}:{slot * _SLOT % 60:02}"
