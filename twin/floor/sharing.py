"""The cycle of a machine on a floor with crews, tools, buffers, batches or limits on waits."""

from collections.abc import Generator

import simpy

from optimizer.model.resources import in_parts
from optimizer.model.setups import NO_SETUP, Setup
from optimizer.model.working_time import NEVER
from twin.floor import events
from twin.floor.activities import Activity
from twin.floor.agenda import Attempt, Phase, PhasedTimeout, Process
from twin.floor.claims import Claims
from twin.floor.context import Context
from twin.floor.controller import Controller
from twin.floor.deadlock import Watchdog
from twin.floor.flow import OrderFlow
from twin.floor.machines import LiveMachine
from twin.floor.orders import Batch, LiveOperation
from twin.floor.station import NOT_SET_UP, Station
from twin.model.fitting import earliest_fit, earliest_within


class SharingStation(Station):
    """Works through batches, most of them of one operation, and begins nothing without its needs.

    A setup or a processing begins only when it has its crew and its tool at once. Until then the
    machine can still turn to other work. An operation that has no batch belongs to a plan that
    ignores crews and buffers, and is prepared as a plain `Station` does it.
    """

    def __init__(
        self,
        context: Context,
        machine: LiveMachine,
        flow: OrderFlow,
        controller: Controller,
        watchdog: Watchdog,
    ) -> None:
        super().__init__(context, machine, flow, controller, watchdog)
        self._claims = Claims(context, machine)
        self._last_finished: LiveOperation | None = None
        self._still_wants = self._wants_without_batch

    def _run(self) -> Process:
        context = self._context
        machine = self._machine
        yield PhasedTimeout(context.env, machine.model.available_from, Phase.MACHINES_CHOOSE)
        while True:
            self._review_tool()
            if machine.holds:
                yield from self._clear()
            operation = self._controller.take(machine) if machine.is_working() else None
            machine.operation = operation
            if operation is None:
                has_work = machine.queue or machine.holds
                yield from machine.sleep(machine.next_chance() if has_work else NEVER)
            elif (yield from self.work_on(operation)) and context.env.peek() == context.now:
                yield context.turn_to_choose()

    def work_on(self, operation: LiveOperation) -> Attempt:
        """Prepare and process an operation with its batch. Return False if it is not wanted."""
        batch = operation.batch
        if batch is None:
            if not (yield from self._prepare(operation)):
                return False
            batch = Batch([operation])
            operation.batch = batch
        elif not (yield from self._prepare_batch(batch)):
            return False
        yield from self._process_batch(batch)
        return True

    def _wants_without_batch(self, machine: LiveMachine, operation: LiveOperation) -> bool:
        return operation.batch is None and self._controller.still_wants(machine, operation)

    # Between two batches.

    def _clear(self) -> Process:
        """Stay blocked until all that lies on the machine has a place, or is to run here next."""
        context = self._context
        machine = self._machine
        began = context.now
        while machine.work_without_place():
            # Another machine that is free may take the work first.
            yield PhasedTimeout(context.env, context.now, Phase.CREWS_CHOOSE)
            self._review_tool()
            lacking = machine.work_without_place()
            if not lacking or self._controller.goes_on_with(machine, lacking):
                break
            machine.blocked_by = lacking
            yield from machine.sleep(NEVER)
            machine.blocked_by = []
        if context.now > began:
            context.record(events.BLOCKED, machine.number, self._last_finished, began, context.now)

    def _review_tool(self) -> None:
        """After a replan or a cancellation, give back a tool that the next batch may not keep."""
        holder = self._claims.tool_holder
        if holder is None or holder.waiting:
            return
        setup = self._machine.finished_setup
        first = self._machine.first_in_queue()
        batch = first.batch if first else None
        if setup and batch and setup.operation in batch.members:
            is_kept = self._claims.pass_tool_to(batch)
        else:
            is_kept = False
            self._claims.return_tool()
        if setup and not is_kept:
            # The operation's hold on the tool will begin anew, with its processing.
            setup.began = None

    # Before the start.

    def _prepare_batch(self, batch: Batch) -> Attempt:
        """Set up and wait until the batch may start. Return False if it is no longer wanted."""
        context = self._context
        machine = self._machine
        setup, holds_until = self._setup_needed(machine.lead_of(batch))
        if batch.was_running:
            setup = NO_SETUP
            holds_until = NEVER
        if holds_until != NOT_SET_UP or setup != batch.planned_setup:
            context.forgo_setup_turn(batch)
        activity = self._new_setup(batch.members[0], setup)
        attempts = 0
        while members := batch.waiting:
            machine.operation = members[0]
            needs_setup = context.now >= holds_until
            if setup.anticipatory or not needs_setup:
                _take_on_as_planned(batch)
            if not machine.is_working():
                self._claims.withdraw()
                yield from machine.sleep(machine.next_chance())
            elif needs_setup:
                activity.run_for(members)
                if (yield from self._may_begin(batch, activity, self._setup_start(batch, setup))):
                    attempts += 1
                    holds_until = yield from self._set_up_batch(batch, activity, setup)
            elif (yield from self._may_start(batch, holds_until, is_repeat=attempts > 1)):
                if setup.cost and not setup.time:
                    context.setup_costs.append((context.now, setup.cost))
                return True
        self._claims.give_up()
        return False

    def _new_setup(self, operation: LiveOperation, setup: Setup) -> Activity:
        activity = super()._new_setup(operation, setup)
        activity.crew = setup.crew
        return activity

    def _may_begin(
        self, batch: Batch, activity: Activity, begin: int, limit: int = NEVER
    ) -> Attempt:
        """Return True if an activity can begin now. Otherwise wait for news, and return False.

        Args:
            batch: Whose activity it is.
            activity: A setup or a processing that has not begun.
            begin: The earliest time for it, if its crew and its tool were free.
            limit: When to look again at the latest.
        """
        machine = self._machine
        hours = self._context.model.hours_with(machine.number, activity.crew)
        if begin > hours.next_open(self._context.now):
            self._claims.withdraw()
            yield from machine.sleep(min(begin, limit))
            return False
        if self._claims.is_granted(batch, activity):
            return True
        yield from machine.sleep(min(machine.closes, limit))
        return False

    def _setup_start(self, batch: Batch, setup: Setup) -> int:
        """Return when a setup could begin, or else when to ask again."""
        has_arrived = batch.has_arrived
        if not setup.anticipatory and not has_arrived:
            return NEVER
        model = self._context.model
        machine = self._machine
        hours = model.hours_with(machine.number, setup.crew)
        begin = hours.next_open(max(self._context.now, batch.setup_not_before))
        if self._setups_pause:
            return begin
        # The setup would only be lost, unless the batch can start in the same open period.
        self._watchdog.check()
        planned = setup.time * self._tick
        begin = earliest_within(hours, begin, planned, planned)
        start = self._fit(batch, begin + planned)
        if has_arrived and start < machine.closes:
            start = self._controller.held_until(batch, self._fit(batch, begin))
        return begin if start < machine.closes else machine.closes

    def _set_up_batch(
        self, batch: Batch, activity: Activity, setup: Setup
    ) -> Generator[simpy.Event, None, int]:
        """Try a setup that has been granted, and return until when it holds."""
        if not setup.anticipatory:
            for member in batch.waiting:
                member.take_on()
        activity.start_over()
        activity.deadline = NEVER if self._setups_pause else self._machine.closes
        self._claims.begin(batch, activity)
        is_done = yield from self._performer.perform(activity)
        self._claims.finish(activity)
        if not is_done:
            return NOT_SET_UP
        self._note_setup(activity, setup)
        return activity.deadline

    def _may_start(self, batch: Batch, holds_until: int, is_repeat: bool) -> Attempt:
        """As `_may_begin`, for the processing of a batch whose setup holds until a time."""
        start = NEVER
        if batch.has_arrived:
            start = self._earliest_batch_start(batch)
            held_until = self._controller.held_until(batch, start)
            # Holding back must not cost one setup after another.
            if held_until < holds_until or not is_repeat:
                start = held_until
        return (yield from self._may_begin(batch, self._processing_of(batch), start, holds_until))

    def _earliest_batch_start(self, batch: Batch) -> int:
        """Return when a batch that has arrived and is set up for could start.

        It waits for its planned or fixed start, and until it should not end before a feeder.
        """
        option = batch.option
        hours = self._context.model.hours_with(option.machine, option.crew)
        work = self._machine.model.expected_work(option.time * self._tick)
        start = self._context.now
        for member in batch.waiting:
            start = max(start, member.not_before)
            for feeder in member.feeders:
                if feeder.end is None:
                    start = max(start, hours.start_to_end_at(feeder.expected_end, work))
        return self._fit(batch, start)

    def _fit(self, batch: Batch, time: int) -> int:
        """Return the first start from `time` on that the batch's hours and limits allow."""
        model = self._context.model
        option = batch.option
        hours = model.hours_with(option.machine, option.crew)
        if batch.was_running:
            return hours.next_open(min(time, NEVER))
        return earliest_fit(hours, option, time)

    # From the start to the end.

    def _processing_of(self, batch: Batch) -> Activity:
        """Return the processing of a batch, which takes the time that its longest member draws."""
        members = batch.waiting
        activity = self._new_processing(max(members, key=lambda member: member.option.time))
        option = batch.option
        activity.members = members if len(members) > 1 else ()
        activity.crew = option.crew
        activity.crew_size = in_parts(option.crew_size)
        activity.runs_on = not option.pauses
        return activity

    def _process_batch(self, batch: Batch) -> Process:
        machine = self._machine
        members = batch.waiting
        activity = self._processing_of(batch)
        setup = machine.finished_setup
        setup_start = self._context.now
        if setup and setup.operation in batch.members and setup.began is not None:
            setup_start = setup.began
        machine.finished_setup = None
        machine.setup_attributes = activity.option.setup_attributes
        self._claims.begin(batch, activity)
        for member in members:
            member.setup_start = setup_start
            machine.dequeue(member)
            self._flow.start(member)
        yield from self._performer.perform(activity)
        self._claims.finish(activity)
        for member in members:
            yield from self._await_feeders(member)
        self._claims.return_tool()
        for member in members:
            self._flow.finish(member)
        self._last_finished = members[0]
        machine.holds = [
            successor
            for member in members
            for successor in self._flow.request_places(member, machine)
        ]


def _take_on_as_planned(batch: Batch) -> None:
    """Take a batch on ahead of its start, where a setup that the plan counts on has fallen away.

    That happens after a cancellation. The places that the setup would have freed may be needed
    by work whose turn comes before the batch's start.
    """
    setup = batch.planned_setup
    if setup.time and not setup.anticipatory and batch.has_arrived:
        for member in batch.waiting:
            member.take_on()
