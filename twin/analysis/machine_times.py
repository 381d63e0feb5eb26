"""How each machine spent its time in one replication. Times are grains."""

from bisect import bisect_right
from collections.abc import Iterable, Sequence
from itertools import accumulate

from optimizer.model.calendar import merge
from optimizer.model.features import Feature
from twin.floor.context import LogEntry
from twin.floor.events import AWAITS_CREW, AWAITS_TOOL, BLOCKED, DOWN, PROCESSING, SETUP, STARVED
from twin.model.simulation_model import MachineModel, SimulationModel

MACHINE_STATES = (
    "working",
    "setup",
    "down",
    "blocked",
    "awaiting_crew",
    "starved",
    "off_shift",
    "awaiting_tool",
)
"""Studies store times in this order, so a new state goes at the end."""

_WORK = (PROCESSING, SETUP)
_WAITS = (BLOCKED, AWAITS_CREW, AWAITS_TOOL)
_LENGTHEN_A_RUN = (PROCESSING, SETUP, STARVED)


class Uptime:
    """How much of any span a machine was open, and how much of that it was down.

    Args:
        machine: The machine.
        outages: The start and the end of each of its outages. They may overlap.
    """

    def __init__(self, machine: MachineModel, outages: Iterable[tuple[int, int]]) -> None:
        self._machine = machine
        self._outages = merge(outages)
        self._starts = [start for start, _ in self._outages]
        self._down_before = [0, *accumulate(self.open(*outage) for outage in self._outages)]

    def open(self, start: int, end: int) -> int:
        """Return the time in a span that lies within the machine's hours."""
        start = max(start, self._machine.available_from)
        hours = self._machine.hours
        return hours.worked(end) - hours.worked(start) if start < end else 0

    def down(self, start: int, end: int) -> int:
        """Return the open time in a span that was lost to outages."""
        return self._down_by(end) - self._down_by(start) if start < end else 0

    def up(self, start: int, end: int) -> int:
        """Return the time in a span in which the machine could work."""
        return self.open(start, end) - self.down(start, end)

    def _down_by(self, time: int) -> int:
        index = bisect_right(self._starts, time) - 1
        if index < 0:
            return 0
        start, end = self._outages[index]
        return self._down_before[index] + self.open(start, min(end, time))


def uptimes(model: SimulationModel, log: Iterable[LogEntry]) -> list[Uptime]:
    """Return each machine's uptime in a run."""
    outages: list[list[tuple[int, int]]] = [[] for _ in model.machines]
    for entry in log:
        if entry.event == DOWN and entry.machine is not None:
            outages[entry.machine].append((entry.start, entry.end))
    return list(map(Uptime, model.machines, outages))


def end_of_work(model: SimulationModel, log: Iterable[LogEntry]) -> int:
    """Return when a run ends: with its last work, however long a repair or a lag goes on."""
    ends = [entry.end for entry in log if entry.event in _LENGTHEN_A_RUN]
    return max(ends, default=model.begins)


def machine_times(
    model: SimulationModel, log: Sequence[LogEntry], since: int, until: int
) -> list[list[int]]:
    """Return each machine's time in each of MACHINE_STATES, which add up to the span.

    Closed hours count as off shift, unless work that may not pause runs on into them. Down time
    comes next. Starved is all the time that a machine could have worked and had nothing that it
    could work on.
    """
    machine_uptimes = uptimes(model, log)
    logged = [dict.fromkeys((*_WORK, *_WAITS), 0) for _ in model.machines]
    for entry in log:
        if entry.machine is None or entry.end <= since:
            continue
        # Calls of `max` and `min` are slow, and this runs for every entry.
        start = entry.start if entry.start > since else since
        end = entry.end if entry.end < until else until
        if entry.event in _WORK:
            logged[entry.machine][entry.event] += end - start
        elif entry.event in _WAITS:
            logged[entry.machine][entry.event] += machine_uptimes[entry.machine].up(start, end)
    overtimes = [0] * len(model.machines)
    if Feature.UNBROKEN_WORK in model.floor_rules:
        overtimes = _overtimes(machine_uptimes, log, since)
    return [
        _time_by_state(uptime, totals, overtime, since, until)
        for uptime, totals, overtime in zip(machine_uptimes, logged, overtimes, strict=True)
    ]


def _overtimes(machine_uptimes: Sequence[Uptime], log: Iterable[LogEntry], since: int) -> list[int]:
    """Return each machine's processing time outside its hours."""
    overtimes = [0] * len(machine_uptimes)
    for entry in log:
        if entry.event == PROCESSING and entry.machine is not None and entry.end > since:
            start = max(entry.start, since)
            open_time = machine_uptimes[entry.machine].open(start, entry.end)
            overtimes[entry.machine] += entry.end - start - open_time
    return overtimes


def _time_by_state(
    uptime: Uptime, logged: dict[str, int], overtime: int, since: int, until: int
) -> list[int]:
    open_time = uptime.open(since, until) + overtime
    down = uptime.down(since, until)
    times = {
        "working": logged[PROCESSING],
        "setup": logged[SETUP],
        "down": down,
        "blocked": logged[BLOCKED],
        "awaiting_crew": logged[AWAITS_CREW],
        "starved": open_time - down - sum(logged.values()),
        "off_shift": max(0, until - since) - open_time,
        "awaiting_tool": logged[AWAITS_TOOL],
    }
    return [times[state] for state in MACHINE_STATES]
