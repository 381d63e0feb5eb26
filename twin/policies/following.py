"""`follow` and `timetable`: each machine keeps to the plan's sequence."""

from collections.abc import Iterable
from typing import NamedTuple

from optimizer.model.entities import Option
from optimizer.model.problem import Problem
from optimizer.plan import Plan
from twin.floor.controller import Controller
from twin.floor.floor import Floor
from twin.floor.orders import LiveOperation, LiveOrder
from twin.floor.station import Station
from twin.model.simulation_model import SimulationModel
from twin.policies.estimates import soonest_option


class Booking(NamedTuple):
    """A plan's row in the twin's terms: the operation's number and option, and times in grains."""

    number: int
    option: Option
    start: int
    end: int


def bookings_of(problem: Problem, plan: Plan, layout: SimulationModel) -> list[Booking]:
    """Return the rows of a valid plan so that each comes after its predecessors."""
    found: dict[int, Booking] = {}
    for row in plan:
        number = problem.operation_number(row.order, row.step)
        option = problem.operations[number].option_on(problem.machine_number(row.machine))
        assert option is not None
        found[number] = Booking(number, option, layout.grains(row.start), layout.grains(row.end))
    return [found[number] for number in problem.in_sequence(found) if number in found]


class Follower(Controller):
    """With `keeps_times`, no operation starts before its planned start."""

    def __init__(self, bookings: list[Booking], keeps_times: bool) -> None:
        super().__init__()
        self._bookings = bookings
        self._keeps_times = keeps_times
        self._newcomers: list[LiveOrder] = []

    def begin(self, floor: Floor) -> None:
        super().begin(floor)
        self.book(self._bookings)

    def book(self, bookings: Iterable[Booking]) -> None:
        """Append the waiting ones of these jobs to their machines' queues."""
        floor = self.floor
        for number, option, start, end in bookings:
            job = floor.jobs[number]
            if job.waiting:
                job.option, job.assigned, job.planned_end = option, True, end
                fixed = (job.operation.fixed_start or 0) * floor.layout.tick
                job.not_before = max(fixed, start) if self._keeps_times else fixed
                floor.stations[option.machine].queue.append(job)

    def choose(self, station: Station) -> LiveOperation | None:
        queue = station.queue
        while queue and queue[0].dropped:
            queue.popleft()
        return queue[0] if queue else None

    def still_wants(self, station: Station, job: LiveOperation) -> bool:
        return self.choose(station) is job

    def started(self, station: Station, job: LiveOperation) -> None:
        station.queue.popleft()

    def arrived(self, job: LiveOperation) -> None:
        station = self.floor.stations[job.option.machine]
        if station.job is job:
            station.wake()

    def order_known(self, live: LiveOrder) -> None:
        if not all(job.assigned for job in live.jobs):
            self._newcomers.append(live)
            self.decide_soon()

    def decide(self) -> None:
        """Put orders that are not in the plan at the end of the queues where they end soonest."""
        pending = [job for live in reversed(self._newcomers) for job in reversed(live.jobs)]
        self._newcomers.clear()
        while pending:
            job = pending[-1]
            unplaced = [each for each in job.feeders if each.waiting and not each.assigned]
            if unplaced:
                pending.extend(unplaced)
            elif pending.pop().waiting and not job.assigned:
                self._append(job)

    def _append(self, job: LiveOperation) -> None:
        floor, tick = self.floor, self.floor.layout.tick
        readies = (
            each.planned_end + each.option.lag * tick for each in job.feeders if each.ready is None
        )
        arrival = max(floor.now, job.owner.release, job.not_before, *readies)
        option, end = soonest_option(floor, job, arrival)
        self.book([Booking(job.number, option, 0, end)])
        floor.stations[option.machine].wake()
