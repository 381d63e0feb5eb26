"""A machine's state in one replication: its queue, its work, and whether it can work."""

from collections import deque
from collections.abc import Iterable, Sequence
from contextlib import suppress

import simpy

from optimizer.model.entities import Option
from optimizer.model.setups import Setup, SetupAttributes
from optimizer.model.working_time import NEVER
from twin.floor.activities import Activity
from twin.floor.agenda import Phase, PhasedTimeout, Process
from twin.floor.context import Context
from twin.floor.orders import Batch, LiveOperation
from twin.floor.outages import Outages


class LiveMachine:
    """A machine on the floor. A policy fills its queue, and a `Station` does its work.

    Whatever may change the station's mind calls `wake`, and the station then looks afresh.

    Attributes:
        number: Its number in the plant.
        name: Its name.
        model: Its hours, its random factors and its setup rules.
        unlimited: Whether it runs any number of operations at once.
        outages: When it is down.
        operation: What it has chosen, from the choice until it makes the next one.
        activity: The setup or the processing that it has in hand, paused or not.
        setup_attributes: What it is set up for, or None if that is still its initial state.
        finished_setup: The setup that is done, until an operation is processed.
        blocked_by: The successors of its last operation that wait for a place in a buffer.
        holds: Those successors, even if it is not blocked because it is to run them next. Only a
            `SharingStation` keeps this list.
        closes: The end of the open period in which `is_working` was last true.
    """

    _process: simpy.Process

    def __init__(self, context: Context, number: int) -> None:
        self.number = number
        self.model = context.model.machines[number]
        self.name = self.model.machine.name
        self.unlimited = self.model.machine.unlimited
        self.outages = Outages(context, number)
        self.operation: LiveOperation | None = None
        self.activity: Activity | None = None
        self.setup_attributes: SetupAttributes | None = None
        self.finished_setup: Activity | None = None
        self.blocked_by: list[LiveOperation] = []
        self.holds: list[LiveOperation] = []
        self.closes = self.model.available_from
        self._opens = self.model.available_from
        self._context = context
        self._queue: deque[LiveOperation] = deque()
        self._asleep = False

    # The queue.

    @property
    def queue(self) -> Sequence[LiveOperation]:
        """What is meant for this machine and has not started on it, with the one being set up."""
        return self._queue

    def enqueue(self, operation: LiveOperation) -> None:
        """Put an operation at the end of the queue. That does not wake the machine."""
        self._queue.append(operation)

    def dequeue(self, operation: LiveOperation) -> None:
        """Take an operation out of the queue."""
        self._queue.remove(operation)

    def replace_queue(self, operations: Iterable[LiveOperation]) -> None:
        """Make these operations the whole queue."""
        self._queue = deque(operations)

    def first_in_queue(self) -> LiveOperation | None:
        """Return the head of the queue, after discarding the dropped operations in front."""
        queue = self._queue
        while queue:
            if not queue[0].dropped:
                return queue[0]
            queue.popleft()
        return None

    # What it can do.

    @property
    def workplaces(self) -> Sequence["LiveMachine"]:
        """Where its work is done: on itself, or on the lanes of a machine with no limit."""
        return (self,)

    def workplace_of(self, operation: LiveOperation) -> "LiveMachine":
        """Return the one of `workplaces` that a running operation is on."""
        return self

    def setup_for(self, operation: LiveOperation, option: Option) -> Setup:
        """Return the setup, in ticks, that an operation would need if it came next."""
        return self.model.setup_after(self.setup_attributes, operation.definition, option)

    def lead_of(self, batch: Batch) -> LiveOperation:
        """Return the member that stands for a batch's setup: the one it is made for, if any."""
        setup = self.activity or self.finished_setup
        if setup is not None and setup.operation in batch.members:
            return setup.operation
        prepared_for = self.model.machine.prepared_for
        prepared = (member for member in batch.members if member.definition.key == prepared_for)
        return next(prepared, batch.members[0])

    def work_without_place(self) -> list[LiveOperation]:
        """Return what still lies on it, and forget the rest of `holds`."""
        self.holds = [successor for successor in self.holds if successor.lacks_place]
        return self.holds

    def is_working(self) -> bool:
        """Return whether the machine is open and up."""
        now = self._context.now
        if now >= self.closes:
            self._opens, self.closes = self.model.hours.window(now)
        return now >= self._opens and not self.outages.down

    def next_chance(self) -> int:
        """Return when a machine that is not working should look again. A repair wakes it."""
        return self._opens if self._context.now < self._opens else NEVER

    # The ways in which its process waits.

    def drive(self, process: Process) -> None:
        """Start the process that does the machine's work."""
        self._process = self._context.env.process(process)

    def wake(self) -> None:
        """Interrupt whichever of the waits below the process is in."""
        # One interrupt is enough, and SimPy would not survive a second in the same instant.
        if self._asleep:
            self._asleep = False
            self._process.interrupt()

    def sleep(self, until: int) -> Process:
        """Wait until a time, or until woken. Either way, see the instant's other events first."""
        env = self._context.env
        self._asleep = True
        try:
            if until < NEVER:
                yield PhasedTimeout(env, until, Phase.MACHINES_CHOOSE)
            else:
                yield simpy.Event(env)
            self._asleep = False
        except simpy.Interrupt:
            yield self._context.turn_to_choose()

    def await_news(self) -> Process:
        """Wait until woken, and go on at once, before the instant's other events."""
        self._asleep = True
        with suppress(simpy.Interrupt):
            yield simpy.Event(self._context.env)

    def stay_busy(self, until: int, outages_seen: int) -> Process:
        """Wait until a time, or until there has been one outage more. Other news can wait."""
        context = self._context
        while context.now < until and self.outages.count == outages_seen:
            self._asleep = True
            try:  # noqa: SIM105, since `suppress` costs two calls for each stretch of work
                yield PhasedTimeout(context.env, until, Phase.WORK_ENDS)
            except simpy.Interrupt:
                pass
            self._asleep = False
