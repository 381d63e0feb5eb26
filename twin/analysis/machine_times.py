"""How each machine spent its time in one replication."""

from bisect import bisect_right
from collections.abc import Iterable
from itertools import accumulate

from optimizer.model.calendar import merge
from twin.floor.events import AWAITS_CREW, BLOCKED, DOWN, PROCESSING, SETUP, STARVED, Row
from twin.model.simulation_model import MachineModel, SimulationModel

MACHINE_STATES = ("working", "setup", "down", "blocked", "awaiting_crew", "starved", "off_shift")


def end_of_work(layout: SimulationModel, rows: Iterable[Row]) -> int:
    ends = (end for event, _, _, _, end in rows if event in (PROCESSING, SETUP, STARVED))
    return max(ends, default=layout.begins)


class Uptime:
    """How much of any span a machine was open, and how much of that it was down."""

    def __init__(self, machine: MachineModel, outages: Iterable[tuple[int, int]]) -> None:
        self._machine = machine
        self._outages = merge(outages)
        self._starts = [start for start, _ in self._outages]
        self._down_before = [0, *accumulate(self.open(*outage) for outage in self._outages)]

    def open(self, start: int, end: int) -> int:
        start, hours = max(start, self._machine.available_from), self._machine.hours
        return hours.worked(end) - hours.worked(start) if start < end else 0

    def down(self, start: int, end: int) -> int:
        return self._down_by(end) - self._down_by(start) if start < end else 0

    def up(self, start: int, end: int) -> int:
        return self.open(start, end) - self.down(start, end)

    def _down_by(self, time: int) -> int:
        index = bisect_right(self._starts, time) - 1
        if index < 0:
            return 0
        start, end = self._outages[index]
        return self._down_before[index] + self.open(start, min(end, time))


def uptimes(layout: SimulationModel, rows: Iterable[Row]) -> list[Uptime]:
    outages: list[list[tuple[int, int]]] = [[] for _ in layout.machines]
    for event, machine, _, start, end in rows:
        if event == DOWN and machine is not None:
            outages[machine].append((start, end))
    return [Uptime(*pair) for pair in zip(layout.machines, outages, strict=True)]


def machine_times(
    layout: SimulationModel, rows: list[Row], since: int, until: int
) -> list[list[int]]:
    """Return each machine's grains in each of MACHINE_STATES, which add up to the span.

    Closed hours count as off shift whatever else is true, and down time comes next. Starved is
    all the time that a machine could have worked and had nothing that it could work on.
    """
    clocks = uptimes(layout, rows)
    totals = [dict.fromkeys((PROCESSING, SETUP, BLOCKED, AWAITS_CREW), 0) for _ in clocks]
    for event, machine, _, start, end in rows:
        if machine is not None and end > since and event in totals[machine]:
            start, end = max(start, since), min(end, until)
            if event in (PROCESSING, SETUP):
                totals[machine][event] += end - start
            else:
                totals[machine][event] += clocks[machine].up(start, end)
    states = []
    for clock, total in zip(clocks, totals, strict=True):
        working, setup, blocked, crew = total.values()
        open_time, down = clock.open(since, until), clock.down(since, until)
        starved = open_time - down - sum(total.values())
        states.append(
            [working, setup, down, blocked, crew, starved, max(0, until - since) - open_time]
        )
    return states
