"""One machine's SimPy process: set up, wait for the order, process, and hand on."""

from __future__ import annotations

from collections import deque
from collections.abc import Generator
from contextlib import suppress
from dataclasses import dataclass
from typing import TYPE_CHECKING

import simpy

from optimizer.errors import InfeasibleError
from optimizer.model.entities import Option
from optimizer.model.setups import NO_SETUP, Setup, SetupAttributes
from optimizer.model.working_time import NEVER
from twin.floor import events
from twin.floor.agenda import Phase, PhasedTimeout, Process
from twin.floor.crews import Call, CrewPool
from twin.floor.orders import LiveOperation
from twin.floor.outages import Outages
from twin.model import randomness

if TYPE_CHECKING:
    from twin.floor.floor import Floor

Attempt = Generator[simpy.Event, None, bool]


@dataclass(slots=True)
class Task:
    """A setup or a processing in hand. `done` is the work before `resumed`, or None if paused."""

    job: LiveOperation
    option: Option
    event: str
    planned: int
    length: int
    done: int = 0
    began: int | None = None
    resumed: int | None = None


class Station:
    """A machine on the floor. Whatever may change its mind wakes it, and it then looks afresh."""

    def __init__(self, floor: Floor, index: int) -> None:
        self.floor = floor
        self.index = index
        self.layout = floor.layout.machines[index]
        self.queue: deque[LiveOperation] = deque()
        self.job: LiveOperation | None = None
        self.task: Task | None = None
        self.setup_attributes: SetupAttributes | None = None
        self.set_up_for: Task | None = None
        self.blocked_by: list[LiveOperation] = []
        self.outages = Outages(self)
        self._env = floor.env
        self._asleep = False
        self._last_setup = NO_SETUP, 0
        self._opens = self._closes = self.layout.available_from
        self._process = floor.env.process(self._run())

    def wake(self) -> None:
        # One interrupt is enough, and SimPy would not survive a second in the same instant.
        if self._asleep:
            self._asleep = False
            self._process.interrupt()

    def setup_for(self, job: LiveOperation, option: Option) -> Setup:
        return self.layout.machine.setup(self.setup_attributes, job.operation, option)

    def _run(self) -> Process:
        controller = self.floor.controller
        yield PhasedTimeout(self._env, self.layout.available_from, Phase.MACHINES_CHOOSE)
        while True:
            job = self.job = controller.take(self) if self._working() else None
            if job is None:
                yield from self._sleep(self._next_chance() if self.queue else NEVER)
            elif (yield from self._prepare(job)):
                yield from self._work_on(job)
                if self.floor.buffers:
                    yield from self._clear(job)
                elif self._env.peek() == self.floor.now:
                    # All that `_clear` would do, without the cost of a generator for each job.
                    yield PhasedTimeout(self._env, self.floor.now, Phase.MACHINES_CHOOSE)

    def _sleep(self, until: int) -> Process:
        """Wait until a time, or until woken. Either way, see the instant's other events first."""
        self._asleep = True
        env = self._env
        try:
            yield (
                env.event() if until >= NEVER else PhasedTimeout(env, until, Phase.MACHINES_CHOOSE)
            )
            self._asleep = False
        except simpy.Interrupt:
            yield PhasedTimeout(env, self.floor.now, Phase.MACHINES_CHOOSE)

    def _working(self) -> bool:
        """Return whether the machine is open and up."""
        now = self.floor.now
        if now >= self._closes:
            self._opens, self._closes = self.layout.hours.window(now)
        return now >= self._opens and not self.outages.down

    def _next_chance(self) -> int:
        """Return when a machine that is not working should look again. A repair wakes it."""
        return self._opens if self.floor.now < self._opens else NEVER

    def _prepare(self, job: LiveOperation) -> Attempt:
        """Set up and wait until the job may start. Return False if it is no longer wanted."""
        floor, option = self.floor, job.option
        # A replan can take a job away and give it back, and its setup is then still in place.
        resumed = self.set_up_for is not None and self.set_up_for.job is job
        setup, set_up_until = self._last_setup if resumed else (self.setup_for(job, option), 0)
        set_up_until, task = set_up_until if setup.time else NEVER, None
        while floor.controller.still_wants(self, job):
            now = floor.now
            if not self._working():
                yield from self._sleep(self._next_chance())
            elif now >= set_up_until and (setup.anticipatory or job.arrival is not None):
                if task is None:
                    planned = setup.time * floor.layout.tick
                    length = floor.draw(self.layout.setup, job.key, randomness.SETUP, planned)
                    task = Task(job, option, events.SETUP, planned, length)
                set_up_until = yield from self._set_up(task, setup)
            elif job.arrival is None:
                yield from self._sleep(set_up_until or NEVER)
            elif (start := self._earliest_start(job)) > now:
                yield from self._sleep(min(start, set_up_until))
            else:
                return True
        return False

    def _set_up(self, task: Task, setup: Setup) -> Generator[simpy.Event, None, int]:
        """Try the setup, and return until when it holds: 0 if it is still to be done."""
        floor = self.floor
        deadline = NEVER if floor.layout.plant.setups_pause else self._closes
        if deadline < NEVER:
            floor.watch_for_standstill()
            if floor.now + task.planned >= deadline:
                yield from self._sleep(deadline)
                return 0
        if not setup.anticipatory:
            floor.take_on(task.job)
        if task.began is not None:
            # A repeat is no longer than planned, or one that outlasts every shift would never end.
            task.length = min(task.length, task.planned)
        task.done, task.began = 0, None
        if not (yield from self._perform(task, floor.crews.get(setup.crew or ""), deadline)):
            return 0
        self.setup_attributes, self.set_up_for = task.option.setup_attributes, task
        self._last_setup = setup, deadline
        return deadline

    def _earliest_start(self, job: LiveOperation) -> int:
        """Return the start from which the job is not expected to end before its feeders."""
        start = job.not_before
        for feeder in job.feeders:
            if feeder.end is None:
                work = self.layout.expected_work(job.option.time * self.floor.layout.tick)
                start = max(start, self.layout.hours.start_to_end_at(feeder.expected_end, work))
        return start

    def _work_on(self, job: LiveOperation) -> Process:
        floor, option = self.floor, job.option
        planned = option.time * floor.layout.tick
        length = floor.draw(self.layout.processing, job.key, randomness.PROCESSING, planned)
        setup = self.set_up_for
        job.setup_start = setup.began if setup and setup.job is job else floor.now
        self.setup_attributes, self.set_up_for = option.setup_attributes, None
        floor.start(job, self)
        yield from self._perform(Task(job, option, events.PROCESSING, planned, length), None, NEVER)
        done = floor.now
        for feeder in job.feeders:
            while feeder.end is None:
                # Unlike a choice, the end of work does not wait for the instant's other events.
                self._asleep = True
                with suppress(simpy.Interrupt):
                    yield self._env.event()
        if floor.now > done:
            floor.record(events.STARVED, self.index, job, done, floor.now)
        floor.finish(job)

    def _perform(self, task: Task, crew: CrewPool | None, deadline: int) -> Attempt:
        """Work through a task in stretches, pausing for stops, outages and the crew's shifts.

        Return False if it is not done by the deadline.
        """
        floor, outages, job = self.floor, self.outages, task.job
        processing, failures = task.event == events.PROCESSING, self.layout.behaviour.failures
        overlapped = processing and task.option.handover < task.option.time
        handover = self._work_until_handover(task) if overlapped else NEVER
        call = Call(floor.now, self.index, self.wake) if crew else None
        self.task, strikes, pauses = task, outages.strikes, 0
        while floor.now < deadline:
            pauses += 1
            if pauses > events.MOST_PAUSES:
                raise InfeasibleError(events.never_ends(job.operation, self.layout.machine))
            if not self._working():
                yield from self._sleep(min(self._next_chance(), deadline))
                continue
            if outages.strikes != strikes and processing and failures and failures.restarts:
                task.done = 0
            strikes, limit = outages.strikes, self._closes
            if crew and call:
                if not (yield from self._get(crew, call, job)):
                    continue
                limit = min(limit, crew.hours.window(floor.now)[1])
            began = task.resumed = floor.now
            starts = processing and task.began is None
            if task.began is None:
                task.began = began
            work = (task.length if task.length < handover else handover) - task.done
            until = began + min(work, outages.busy_time_left, limit - began)
            # Only an outage ends a stretch early. Other news can wait until it is over.
            while floor.now < until and outages.strikes == strikes:
                self._asleep = True
                try:  # noqa: SIM105, since `suppress` costs two calls for each stretch
                    yield PhasedTimeout(self._env, until, Phase.WORK_ENDS)
                except simpy.Interrupt:
                    pass
                self._asleep = False
            self._note_stretch(task, began, starts)
            if crew and call:
                crew.release(call)
            if task.done >= handover:
                handover = NEVER
                floor.hand_over(job)
            if task.done < task.length and not outages.busy_time_left:
                outages.fail()
            if task.done == task.length and processing:
                break
            if self._env.peek() == floor.now:
                yield PhasedTimeout(self._env, floor.now, Phase.MACHINES_CHOOSE)
            if task.done == task.length:
                break
        self.task = None
        return task.done == task.length

    def _work_until_handover(self, task: Task) -> int:
        share = task.option.handover * self.floor.layout.tick
        return self.floor.draw(self.layout.processing, task.job.key, randomness.PROCESSING, share)

    def _note_stretch(self, task: Task, began: int, starts: bool) -> None:
        """Book the work done since `began`."""
        floor = self.floor
        task.done, task.resumed = task.done + floor.now - began, None
        self.outages.busy_time_left -= floor.now - began
        if floor.now > began or starts or not task.length:
            floor.record(task.event, self.index, task.job, began, floor.now)

    def _get(self, crew: CrewPool, call: Call, job: LiveOperation) -> Attempt:
        """Wait for a crew member for as long as the machine could use one."""
        began, closes = self.floor.now, self._closes
        crew.ask(call)
        while not call.answered and self._working() and self.floor.now < closes:
            yield from self._sleep(closes)
        if self.floor.now > began:
            self.floor.record(events.AWAITS_CREW, self.index, job, began, self.floor.now)
        if call.answered and self._working() and self.floor.now < closes:
            return True
        crew.release(call)
        return False

    def _clear(self, job: LiveOperation) -> Process:
        """Stay blocked until each successor has a place in its buffer, or has been taken on."""
        floor, began = self.floor, self.floor.now
        self.blocked_by = floor.request_places(job, self)
        if self._env.peek() == began:
            yield PhasedTimeout(self._env, began, Phase.MACHINES_CHOOSE)
        while self.blocked_by:
            # Work that this machine is to take next needs no place.
            own_next = floor.controller.choose(self)
            self.blocked_by = [
                each
                for each in self.blocked_by
                if each.buffer and each.buffer.blocks(each) and each is not own_next
            ]
            if self.blocked_by:
                yield from self._sleep(NEVER)
        if floor.now > began:
            floor.record(events.BLOCKED, self.index, job, began, floor.now)
