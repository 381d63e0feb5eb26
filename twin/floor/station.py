"""One machine's cycle: choose an operation, set up, wait for the order, process, and hand on."""

from collections.abc import Generator

import simpy

from optimizer.model.setups import NO_SETUP, Setup
from optimizer.model.working_time import NEVER
from twin.floor import events
from twin.floor.activities import Activity
from twin.floor.agenda import Attempt, Phase, PhasedTimeout, Process
from twin.floor.context import Context
from twin.floor.controller import Controller
from twin.floor.crews import Call
from twin.floor.deadlock import Watchdog
from twin.floor.flow import OrderFlow
from twin.floor.machines import LiveMachine
from twin.floor.orders import LiveOperation
from twin.floor.performing import Performer
from twin.model import randomness

NOT_SET_UP = 0
"""Until when a setup holds that is still to be done. Every time is at or past it."""


class Station:
    """The SimPy process of a machine that runs one operation at a time.

    It decides when a setup or a processing may begin, and on what terms. The `Performer` then sees
    it through its pauses.
    """

    def __init__(
        self,
        context: Context,
        machine: LiveMachine,
        flow: OrderFlow,
        controller: Controller,
        watchdog: Watchdog,
    ) -> None:
        self._context = context
        self._machine = machine
        self._flow = flow
        self._controller = controller
        self._still_wants = controller.still_wants
        self._watchdog = watchdog
        self._performer = Performer(context, machine, flow)
        self._tick = context.model.tick
        self._setups_pause = context.model.plant.setups_pause
        failures = machine.model.behaviour.failures
        self._restarts = failures is not None and failures.restarts
        # The rule behind `machine.finished_setup`, and until when that setup holds.
        self._last_setup = NO_SETUP
        self._last_setup_holds_until = NOT_SET_UP

    def begin(self) -> None:
        """Start the machine's outages and its cycle."""
        self._machine.outages.begin(self)
        self._machine.drive(self._run())

    def _run(self) -> Process:
        context = self._context
        machine = self._machine
        yield PhasedTimeout(context.env, machine.model.available_from, Phase.MACHINES_CHOOSE)
        while True:
            operation = self._controller.take(machine) if machine.is_working() else None
            machine.operation = operation
            if operation is None:
                yield from machine.sleep(machine.next_chance() if machine.queue else NEVER)
            elif (yield from self._prepare(operation)):
                yield from self._process(operation)
                if self._flow.buffers:
                    yield from self._unload(operation)
                elif context.env.peek() == context.now:
                    # All that `_unload` would do, without the cost of a generator each time.
                    yield context.turn_to_choose()

    # Before the start.

    def _prepare(self, operation: LiveOperation) -> Attempt:
        """Set up and wait until the operation may start. Return False if it is no longer wanted."""
        machine = self._machine
        setup, holds_until = self._setup_needed(operation)
        activity = None
        while self._still_wants(machine, operation):
            now = self._context.now
            has_arrived = operation.arrival is not None
            if not machine.is_working():
                yield from machine.sleep(machine.next_chance())
            elif now >= holds_until and (setup.anticipatory or has_arrived):
                activity = activity or self._new_setup(operation, setup)
                holds_until = yield from self._set_up(activity, setup)
            elif not has_arrived:
                yield from machine.sleep(NEVER if holds_until == NOT_SET_UP else holds_until)
            elif (start := self._earliest_start(operation)) > now:
                yield from machine.sleep(min(start, holds_until))
            else:
                if setup.cost and not setup.time:
                    self._context.setup_costs.append((now, setup.cost))
                return True
        return False

    def _setup_needed(self, operation: LiveOperation) -> tuple[Setup, int]:
        """Return the operation's setup, and until when the machine is set up for it already."""
        finished = self._machine.finished_setup
        if finished is not None and finished.operation is operation:
            # A replan can take an operation away and give it back, with its setup still in place.
            return self._last_setup, self._last_setup_holds_until
        setup = self._machine.setup_for(operation, operation.option)
        return setup, NOT_SET_UP if setup.time else NEVER

    def _new_setup(self, operation: LiveOperation, setup: Setup) -> Activity:
        planned = setup.time * self._tick
        length = self._context.draw_length(
            self._machine.model.setup, operation.draw_key, randomness.SETUP, planned
        )
        return Activity(events.SETUP, operation, operation.option, planned, length)

    def _set_up(self, activity: Activity, setup: Setup) -> Generator[simpy.Event, None, int]:
        """Try the setup once, and return until when it holds.

        A setup that may not pause has to lie in the same open period as the start.
        """
        context = self._context
        machine = self._machine
        deadline = NEVER if self._setups_pause else machine.closes
        if deadline < NEVER:
            self._watchdog.check()
            if context.now + activity.planned >= deadline:
                yield from machine.sleep(deadline)
                return NOT_SET_UP
        if not setup.anticipatory:
            activity.operation.take_on()
        activity.start_over()
        activity.deadline = deadline
        if setup.crew and (crew := context.crew(setup.crew)):
            activity.crew = setup.crew
            activity.crew_call = Call(crew, context.now, machine.number, machine.wake)
        if not (yield from self._performer.perform(activity)):
            return NOT_SET_UP
        self._note_setup(activity, setup)
        return deadline

    def _note_setup(self, activity: Activity, setup: Setup) -> None:
        """Take account of a setup that has just been completed."""
        self._machine.setup_attributes = activity.option.setup_attributes
        self._machine.finished_setup = activity
        self._last_setup = setup
        self._last_setup_holds_until = activity.deadline
        if setup.cost:
            self._context.setup_costs.append((self._context.now, setup.cost))

    def _earliest_start(self, operation: LiveOperation) -> int:
        """Return when an operation that has arrived and is set up for may start.

        It waits for its planned or fixed start, and until it should not end before a feeder.
        """
        start = operation.not_before
        for feeder in operation.feeders:
            if feeder.end is None:
                model = self._machine.model
                work = model.expected_work(operation.option.time * self._tick)
                start = max(start, model.hours.start_to_end_at(feeder.expected_end, work))
        return start

    # From the start to the end.

    def _process(self, operation: LiveOperation) -> Process:
        machine = self._machine
        setup = machine.finished_setup
        if setup is not None and setup.operation is operation:
            operation.setup_start = setup.began
        else:
            operation.setup_start = self._context.now
        machine.finished_setup = None
        machine.setup_attributes = operation.option.setup_attributes
        machine.dequeue(operation)
        self._flow.start(operation)
        yield from self._performer.perform(self._new_processing(operation))
        for feeder in operation.feeders:
            if feeder.end is None:
                yield from self._await_feeders(operation)
        self._flow.finish(operation)

    def _new_processing(self, operation: LiveOperation) -> Activity:
        option = operation.option
        draw_length = self._context.draw_length
        factor = self._machine.model.processing
        planned = option.time * self._tick
        length = draw_length(factor, operation.draw_key, randomness.PROCESSING, planned)
        activity = Activity(events.PROCESSING, operation, option, planned, length)
        activity.restarts = self._restarts
        if option.handover < option.time:
            # The key is the same, so the handover comes after the planned share of the work.
            share = option.handover * self._tick
            activity.handover = draw_length(
                factor, operation.draw_key, randomness.PROCESSING, share
            )
        return activity

    def _await_feeders(self, operation: LiveOperation) -> Process:
        """Hold the machine until all feeders have ended, since no step ends before its feeder."""
        context = self._context
        began = context.now
        while any(feeder.end is None for feeder in operation.feeders):
            # Unlike a choice, the end of work does not wait for the instant's other events.
            yield from self._machine.await_news()
        if context.now > began:
            context.record(events.STARVED, self._machine.number, operation, began, context.now)

    # After the end.

    def _unload(self, operation: LiveOperation) -> Process:
        """Stay blocked until each successor has a place in its buffer, or has been taken on."""
        context = self._context
        machine = self._machine
        began = context.now
        machine.blocked_by = self._flow.request_places(operation, machine)
        if context.env.peek() == began:
            yield context.turn_to_choose()
        while machine.blocked_by:
            # Work that this machine is to take next needs no place.
            own_next = self._controller.choose(machine)
            machine.blocked_by = [
                successor
                for successor in machine.blocked_by
                if successor.lacks_place and successor is not own_next
            ]
            if machine.blocked_by:
                yield from machine.sleep(NEVER)
        if context.now > began:
            context.record(events.BLOCKED, machine.number, operation, began, context.now)

    # What the machine's outages report.

    def before_failure(self) -> None:
        """Look for a standstill now: the replan that a failure sets off would pass for life."""
        self._watchdog.check()

    def went_down(self) -> None:
        """Stop the work in hand, and tell the policy."""
        self._machine.wake()
        self._controller.disrupted()

    def came_up(self) -> None:
        """Go on with the work, and tell the policy."""
        self._machine.wake()
        self._controller.repaired(self._machine)
