"""One replication: the orders' way through the stations, and the scripted events."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING

import simpy

from optimizer.model.entities import Order
from optimizer.model.working_time import NEVER
from twin.floor import events
from twin.floor.agenda import Agenda, Phase
from twin.floor.arrivals import OrderStream
from twin.floor.buffers import Buffer
from twin.floor.crews import CrewPool
from twin.floor.deadlock import can_move, explain_standstill
from twin.floor.orders import LiveOperation, LiveOrder
from twin.floor.station import Station
from twin.model import randomness
from twin.model.simulation_model import SimulationModel
from twin.plant import ScriptedEvent

if TYPE_CHECKING:
    from twin.floor.controller import Controller


class Floor:
    """Call `run`, then read `rows`, `orders` and `jobs`."""

    def __init__(
        self, layout: SimulationModel, controller: Controller, seed: int, replication: int
    ) -> None:
        plant = layout.plant
        self.layout = layout
        self.controller = controller
        self.replication = replication
        self.env = simpy.Environment(layout.begins)
        self.now = layout.begins
        self.agenda = Agenda(self.env)
        self.rows: list[events.Row] = []
        self.orders: list[LiveOrder] = []
        self.jobs: list[LiveOperation] = []
        self.last_progress = layout.begins
        self.due_changes: dict[str, int] = {}
        self._stream = randomness.stream_of(seed, replication)
        self._open_jobs = self._turns = 0
        self.crews = {
            name: CrewPool(crew, layout.tick, self.env, self.agenda)
            for name, crew in plant.crews.items()
        }
        self.buffers = {stage: Buffer(stage, size) for stage, size in plant.buffers.items()}
        self.stations = [Station(self, index) for index in range(len(plant.machines))]

        for order in plant.orders:
            own = plant.operations_of[order.name]
            self.add_order(order, layout.operation_keys[own.start : own.stop])
        for job, predecessors in zip(self.jobs, plant.predecessors, strict=True):
            if not job.operation.after:
                self._link(job, [self.jobs[number] for number in predecessors])
        self._by_name = {live.order.name: live for live in self.orders}
        self._streams = [OrderStream(self, arrivals) for arrivals in plant.arrivals]
        for event in plant.events:
            if event.event != "breakdown":
                self.agenda.call(
                    layout.grains(event.time), Phase.DISRUPTIONS, partial(self._play, event)
                )
        controller.begin(self)
        for live in self.orders:
            self.announce(live, live.order.known_at * layout.tick, 0)

    def run(self, until: int = NEVER) -> None:
        """Run until all work is done, or up to and including the instant `until`.

        Raises InfeasibleError if the work cannot be finished.
        """
        env = self.env
        if until < NEVER:
            self.agenda.call(until, Phase.WORK_ENDS, lambda: None, moves_work=False)
        while self._open_jobs or until < NEVER or self._has_work():
            coming = env.peek()
            if coming > until and until < NEVER:
                return
            if coming >= NEVER:
                raise explain_standstill(self)
            # A plain attribute, since the time is read more often than anything else.
            self.now = coming  # type: ignore[assignment]
            env.step()
        for station in self.stations:
            station.outages.close(self.now)

    def _has_work(self) -> bool:
        return any(each.active for each in self._streams) or any(s.task for s in self.stations)

    def watch_for_standstill(self) -> None:
        """Raise if no work can ever move. Called by whatever would otherwise recur for ever."""
        waiting = self._open_jobs and not self.agenda.pending
        if waiting and not any(can_move(self, station) for station in self.stations):
            raise explain_standstill(self)

    def draw(self, place: int, key: int, purpose: int, planned: int) -> int:
        """Return a planned time multiplied by its random factor."""
        if place == randomness.PLANNED:
            return planned
        return randomness.draw(
            self.layout.table, place, self._stream, key, purpose, 0, float(planned)
        )

    def draw_time(self, place: int, key: int, purpose: int, count: int) -> int:
        """Return the `count`th draw of a distribution that is in the plant's time unit."""
        layout = self.layout
        return randomness.draw(
            layout.table, place, self._stream, key, purpose, count, layout.per_unit
        )

    def record(
        self, event: str, machine: int | None, job: LiveOperation | None, start: int, end: int
    ) -> None:
        self.rows.append((event, machine, job, start, end))

    def add_order(self, order: Order, keys: list[int]) -> LiveOrder:
        tick = self.layout.tick
        due = None if order.due is None else round(order.due * tick)
        live = LiveOrder(len(self.orders), order, round(order.release * tick), due)
        for operation, key in zip(order.operations, keys, strict=True):
            hold = (operation.fixed_start or 0) * tick
            job = LiveOperation(len(self.jobs), operation, live, key, operation.options[0], hold)
            self._link(job, [live.jobs[position] for position in operation.after])
            live.jobs.append(job)
            self.jobs.append(job)
        live.open_jobs = len(live.jobs)
        self._open_jobs += len(live.jobs)
        self.orders.append(live)
        return live

    def announce(self, live: LiveOrder, known_at: int, offset: int) -> None:
        """Tell the controller of an order when it becomes known, and release its jobs in time."""
        if known_at > self.now:
            self.agenda.call(known_at, Phase.WORK_ENDS, partial(self._make_known, live))
        else:
            self._make_known(live)
        for job in live.jobs:
            release = offset + job.operation.release * self.layout.tick
            if release > self.now:
                self.agenda.call(release, Phase.WORK_ENDS, partial(self._supply, job, None))
            else:
                self._supply(job, None)

    def take_on(self, job: LiveOperation) -> None:
        """Take a job out of its buffer, or off the machine that it blocks."""
        job.taken = True
        if job.buffer:
            job.buffer.leave(job)

    def start(self, job: LiveOperation, station: Station) -> None:
        job.start = self.last_progress = self.now
        job.turn = self._turns = self._turns + 1
        self.take_on(job)
        self.controller.started(station, job)

    def hand_over(self, job: LiveOperation) -> None:
        """Start the lag after which the job's successors may begin."""
        layout, option = self.layout.machines[job.option.machine], job.option
        rest = layout.expected_work((option.time - option.handover) * self.layout.tick)
        job.handed_over, job.expected_end = self.now, layout.hours.finish(self.now, rest)
        planned = option.lag * self.layout.tick
        lag = planned and self.draw(layout.lag, job.key, randomness.LAG, planned)
        if lag:
            self.record(events.LAG, None, job, self.now, self.now + lag)
            self.agenda.call(self.now + lag, Phase.WORK_ENDS, partial(self._make_ready, job))
        else:
            self._make_ready(job)

    def finish(self, job: LiveOperation) -> None:
        self.last_progress = self.now
        self._close(job)
        if job.handed_over is None:
            self.hand_over(job)
        else:
            for successor in job.successors:
                self.stations[successor.option.machine].wake()
        live = job.owner
        if not live.open_jobs and not live.cancelled:
            live.completion = self.now
            self.record(events.COMPLETE, None, job, self.now, self.now)
        self.controller.finished(job)

    def request_places(self, job: LiveOperation, station: Station) -> list[LiveOperation]:
        """Ask for buffer places for a finished job's successors, and return those that asked."""
        asking = []
        for successor in job.successors:
            stage = self.layout.plant.machines[successor.option.machine].stage
            buffer = successor.buffer or self.buffers.get(stage)
            if buffer and successor.owner is job.owner and not successor.taken:
                buffer.request(successor, station.wake)
                asking.append(successor)
        return asking

    @staticmethod
    def _link(job: LiveOperation, feeders: list[LiveOperation]) -> None:
        job.feeders += feeders
        job.awaited += len(feeders)
        for feeder in feeders:
            feeder.successors.append(job)

    def _close(self, job: LiveOperation) -> None:
        job.end = self.now
        job.owner.open_jobs -= 1
        self._open_jobs -= 1

    def _make_known(self, live: LiveOrder) -> None:
        live.known = True
        if not live.cancelled:
            self.controller.order_known(live)

    def _make_ready(self, job: LiveOperation) -> None:
        job.ready = self.now
        for successor in job.successors:
            self._supply(successor, job)

    def _supply(self, job: LiveOperation, feeder: LiveOperation | None) -> None:
        job.awaited -= 1
        if not job.awaited and not job.dropped:
            job.arrival, job.last_feeder = self.now, feeder
            self.last_progress = self.now
            self.controller.arrived(job)

    def _play(self, event: ScriptedEvent) -> None:
        live = self._by_name.get(event.target)
        if live is None or not live.open_jobs or live.cancelled:
            return
        if event.event == "due":
            live.due = self.due_changes[event.target] = self.layout.grains(event.value)
        else:
            self._cancel(live)
        if live.known:
            self.controller.disrupted()

    def _cancel(self, live: LiveOrder) -> None:
        live.cancelled = True
        self.record(events.CANCEL, None, live.jobs[0], self.now, self.now)
        dropped = [job for job in live.jobs if job.start is None]
        for job in dropped:
            job.dropped = True
            self._close(job)
            self.take_on(job)
        # Orders that waited for this one are free to go.
        for job in dropped:
            self._make_ready(job)
        for station in self.stations:
            station.wake()
