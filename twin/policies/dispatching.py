"""`dispatch:RULE`: no plan, only queues in the order of a rule."""

import math
from functools import partial

from twin.floor.agenda import Phase
from twin.floor.controller import Controller
from twin.floor.orders import LiveOperation, LiveOrder
from twin.floor.station import Station
from twin.policies.estimates import soonest_option
from twin.policies.rules import Candidate, Rule


class Dispatcher(Controller):
    """A ready job joins the queue of the machine with its earliest expected end.

    With `shared_queue` it joins the queues of all its machines, and the first free one takes it.
    """

    def __init__(self, rule: Rule, shared_queue: bool) -> None:
        super().__init__()
        self._rule = rule
        self._shared_queue = shared_queue
        self._ready: list[LiveOperation] = []
        self._tails: dict[LiveOperation, float] = {}

    def order_known(self, live: LiveOrder) -> None:
        chains: dict[LiveOperation, float] = {}
        for job in reversed(live.jobs):
            options = job.operation.options
            tail = max((chains[each] for each in job.successors if each.owner is live), default=0.0)
            lead = sum(option.handover + option.lag for option in options) / len(options)
            time = sum(option.time for option in options) / len(options)
            chains[job] = max(time, lead + tail)
            self._tails[job] = chains[job] - time

    def arrived(self, job: LiveOperation) -> None:
        if job.not_before > self.floor.now:
            self.floor.agenda.call(job.not_before, Phase.WORK_ENDS, partial(self.arrived, job))
        else:
            self._ready.append(job)
            self.decide_soon()

    def decide(self) -> None:
        floor, running = self.floor, self.floor.layout.plant.running
        ready, self._ready = self._ready, []
        for job in sorted(ready, key=lambda each: (each.operation.key not in running, each.number)):
            options = job.operation.options
            if not self._shared_queue and len(options) > 1:
                options = (soonest_option(floor, job, floor.now)[0],)
            job.option = options[0]
            for option in options:
                floor.stations[option.machine].queue.append(job)
                if floor.stations[option.machine].task is None:
                    floor.stations[option.machine].wake()

    def choose(self, station: Station) -> LiveOperation | None:
        queue = [job for job in station.queue if job.waiting and not job.assigned]
        if len(queue) < len(station.queue) and not (station.job and station.job.waiting):
            station.queue.clear()
            station.queue.extend(queue)
        if len(queue) <= 1 or queue[0].operation.key in self.floor.layout.plant.running:
            return queue[0] if queue else None
        ranks = map(self._rule, self._candidates(station, queue))
        return queue[min((rank, position) for position, rank in enumerate(ranks))[1]]

    def take(self, station: Station) -> LiveOperation | None:
        job = self.choose(station)
        if job is not None:
            job.option, job.assigned = job.operation.option_on(station.index) or job.option, True
        return job

    def still_wants(self, station: Station, job: LiveOperation) -> bool:
        return not job.dropped

    def started(self, station: Station, job: LiveOperation) -> None:
        station.queue.remove(job)

    def _candidates(self, station: Station, queue: list[LiveOperation]) -> list[Candidate]:
        layout = self.floor.layout
        clock, now = layout.plant.clock, layout.time(self.floor.now)
        options = [job.operation.option_on(station.index) or job.option for job in queue]
        setups = [station.setup_for(*pair).time for pair in zip(queue, options, strict=True)]
        mean_time = clock.time(sum(option.time for option in options) / len(queue))
        mean_setup = clock.time(sum(setups) / len(queue))
        return [
            Candidate(
                now,
                station.layout.machine.name,
                job.operation.order,
                job.owner.order.product,
                job.operation.step,
                layout.time(job.arrival or 0),
                clock.time(option.time),
                clock.time(setup),
                math.inf if job.owner.due is None else layout.time(job.owner.due),
                job.owner.order.weight,
                clock.time(option.time + self._tails[job]),
                mean_time,
                mean_setup,
            )
            for job, option, setup in zip(queue, options, setups, strict=True)
        ]
