"""Finds out that a floor has come to a standstill, and explains why."""

from __future__ import annotations

from typing import TYPE_CHECKING

from optimizer.errors import InfeasibleError
from optimizer.model.working_time import NEVER
from twin.floor.events import PROCESSING
from twin.floor.orders import LiveOperation

if TYPE_CHECKING:
    from twin.floor.floor import Floor
    from twin.floor.station import Station

_LONGEST_STALL_SECONDS = 10 * 365 * 86400
"""Work that has had its chance for this long, and has not moved, never will."""


class DeadlockError(InfeasibleError):
    """Machines wait for each other in a circle, so the run cannot finish."""


def can_move(floor: Floor, station: Station) -> bool:
    """Return whether the machine will get work done without help from another."""
    if station.blocked_by:
        return not any(each.buffer and each.buffer.blocks(each) for each in station.blocked_by)
    task, job = station.task, station.job
    if task and task.event == PROCESSING and task.resumed is not None:
        return True
    if (
        job is None
        or job.end is not None
        or (job.waiting and not floor.controller.still_wants(station, job))
    ):
        job = floor.controller.choose(station)
    if job is None or job.arrival is None:
        return False
    waited = floor.layout.time(floor.now - max(floor.last_progress, job.not_before))
    in_time = waited * floor.layout.plant.clock.unit_seconds < _LONGEST_STALL_SECONDS
    return in_time and station.layout.hours.next_open(floor.now) < NEVER


def explain_standstill(floor: Floor) -> InfeasibleError:
    when = floor.layout.plant.clock.describe(floor.layout.time(floor.last_progress))
    where = f"in replication {floor.replication} at {when}"
    for first in floor.stations:
        chain: dict[Station, str] = {}
        station: Station | None = first
        while station is not None and station not in chain:
            chain[station], station = _waits_for(floor, station)
        if station is not None:
            circle = list(chain.values())[list(chain).index(station) :]
            return DeadlockError(
                f"deadlock {where}:\n"
                + "\n".join(f"  {line}" for line in circle)
                + "\nEnlarge a buffer, or try another policy. The optimizer does not plan buffers."
            )
    stuck = next(job for job in floor.jobs if job.end is None and not job.dropped)
    stuck = _first_unfinished(stuck)
    machine = floor.layout.plant.machines[stuck.option.machine].name
    return InfeasibleError(
        f"{where}, {stuck.operation.label} can never be done: {machine} or its crew has no working "
        "hours left that it fits into. Add shifts."
    )


def _waits_for(floor: Floor, station: Station) -> tuple[str, Station | None]:
    name = station.layout.machine.name
    if station.blocked_by and station.job:
        successor = station.blocked_by[0]
        stage = successor.buffer.stage if successor.buffer else ""
        line = f"{name} holds {station.job.operation.label}, as the buffer of {stage} is full"
        return line, floor.stations[_first_unfinished(successor).option.machine]
    if station.job and station.job.arrival is None:
        cause = _first_unfinished(station.job)
        other = floor.stations[cause.option.machine]
        line = (
            f"{name} is to run {station.job.operation.label} next, which needs "
            f"{cause.operation.label} from {other.layout.machine.name}"
        )
        return line, other
    return "", None


def _first_unfinished(job: LiveOperation) -> LiveOperation:
    while unfinished := [feeder for feeder in job.feeders if feeder.end is None]:
        job = unfinished[0]
    return job
