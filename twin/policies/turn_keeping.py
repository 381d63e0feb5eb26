"""Keeps a floor's queues, crews, tools and buffers in the order of a plan."""

from collections.abc import Sequence
from itertools import takewhile

from optimizer.model.entities import Option
from twin.floor import events
from twin.floor.floor import Floor
from twin.floor.machines import LiveMachine
from twin.floor.orders import Batch, LiveOperation, LiveOrder
from twin.policies.backlog import Backlog, expected_ends, fit_together
from twin.policies.holding import Opening, Outlook, Patience, WaitChain
from twin.policies.passage import Passage, find_passage
from twin.policies.turn_order import PlannedBatch, TurnOrder


class TurnKeeper:
    """A follower's hand on a floor with crews, tools, buffers, batches or limits on waits."""

    def __init__(self, floor: Floor, keeps_times: bool) -> None:
        self._floor = floor
        self._model = floor.model
        self._desk = floor.context.desk
        self._keeps_times = keeps_times
        self._outlook = Outlook(self._options_of, self._openings)
        self._patience = Patience(floor)
        self._holding_back: dict[LiveMachine, None] = {}

    # A plan.

    def adopt(self, order: TurnOrder) -> None:
        """Replace all queues and all turns. What is held now stays held."""
        floor = self._floor
        self._forget_plan()
        batches = {planned.members[0][0]: self._enqueue(planned) for planned in order.batches}
        for name, uses in order.turns.crews.items():
            for number, is_setup in uses:
                event = events.SETUP if is_setup else events.PROCESSING
                floor.context.add_crew_turn(name, batches[number], event)
        for name, numbers in order.turns.tools.items():
            for number in numbers:
                self._desk.tools[name].turns.add(batches[number])
        for numbers in order.turns.places.values():
            for number in numbers:
                self._add_place_turn(floor.flow.operations[number])
        floor.flow.request_places_anew()
        for machine in floor.machines:
            machine.wake()

    def _forget_plan(self) -> None:
        for machine in self._floor.machines:
            waiting = [operation for operation in machine.queue if operation.waiting]
            machine.replace_queue(operation for operation in waiting if operation.was_running)
            for operation in waiting:
                if not operation.was_running:
                    operation.unassign()
        for operation in self._floor.flow.operations:
            if not operation.has_place:
                operation.buffer = None
        for buffer in self._floor.flow.buffers.values():
            buffer.forget_plan()
        for crew in self._desk.crews.values():
            crew.turns.clear()
        for tool in self._desk.tools.values():
            tool.turns.clear()

    def _enqueue(self, planned: PlannedBatch) -> Batch:
        model = self._model
        start = model.from_ticks(planned.start)
        batch = Batch([], is_planned=True, planned_setup=planned.setup)
        for number, option in planned.members:
            operation = self._floor.flow.operations[number]
            self._add_member(batch, operation, option)
            operation.plan_times(start if self._keeps_times else 0, model.from_ticks(planned.end))
            operation.expected_start = start
        if not model.plant.setups_pause:
            # In an earlier open period, the setup would only be lost.
            batch.setup_not_before, _ = model.machines[batch.option.machine].hours.window(start)
        if self._keeps_times and planned.setup.time and planned.setup_start is not None:
            batch.setup_not_before = model.from_ticks(planned.setup_start)
        return batch

    def _add_member(self, batch: Batch, operation: LiveOperation, option: Option) -> None:
        batch.members.append(operation)
        operation.assign(option)
        operation.batch = batch
        self._floor.machines[option.machine].enqueue(operation)

    def _add_place_turn(self, operation: LiveOperation) -> None:
        stage = self._model.plant.machines[operation.option.machine].stage
        buffer = operation.buffer or self._floor.flow.buffers.get(stage)
        if buffer and not operation.taken_on:
            operation.buffer = buffer
            buffer.turns.add(operation)

    # Orders that are in no plan.

    def add_order(self, order: LiveOrder) -> None:
        """Give an order the last turns, lot after lot. The orders that it waits for go first."""
        feeders = (feeder for operation in order.operations for feeder in operation.feeders)
        for feeder in feeders:
            if feeder.order is not order and feeder.needs_machine:
                self.add_order(feeder.order)
        lots: dict[int | None, list[LiveOperation]] = {}
        for operation in order.operations:
            if operation.needs_machine:
                lots.setdefault(operation.definition.lot, []).append(operation)
        for operations in lots.values():
            choices = {operation: self._ranked_options(operation) for operation in operations}
            self._add_passage(find_passage(self._model.plant, choices))

    def _ranked_options(self, operation: LiveOperation) -> list[Option]:
        """Return its options, the soonest to end first, and note that end as its planned one."""
        feeders_ready = (
            feeder.planned_end + feeder.option.lag * self._model.tick
            for feeder in operation.feeders
            if feeder.ready is None
        )
        now = self._floor.context.now
        arrival = max(now, operation.order.release, operation.fixed_start, *feeders_ready)
        options = operation.definition.options
        ends = expected_ends(self._floor, operation, options, arrival)
        operation.plan_times(0, min(ends))
        return [options[index] for index in sorted(range(len(options)), key=ends.__getitem__)]

    def _add_passage(self, passage: Passage) -> None:
        context = self._floor.context
        for operation, option in passage.route:
            machine = self._floor.machines[option.machine]
            backlog = Backlog(self._floor, machine, context.now)
            backlog.add_queue([queued for queued in machine.queue if queued.waiting][-1:])
            batch = Batch([], planned_setup=backlog.setup_for(operation, option))
            self._add_member(batch, operation, option)
            if batch.planned_setup.time and batch.planned_setup.crew:
                context.add_crew_turn(batch.planned_setup.crew, batch, events.SETUP)
            if option.crew:
                context.add_crew_turn(option.crew, batch, events.PROCESSING)
            if option.tool:
                self._desk.tools[option.tool].turns.add(batch)
            self._fill_up(machine)
            machine.wake()
        for operation in passage.places:
            self._add_place_turn(operation)

    def arrived(self, operation: LiveOperation) -> None:
        """Tell the operation's machine, and let it join a batch if it is in no plan."""
        machine = self._floor.machines[operation.option.machine]
        if operation.batch and not operation.batch.is_planned:
            self._fill_up(machine)
        if machine.activity is None:
            machine.wake()

    def _fill_up(self, machine: LiveMachine) -> None:
        """Join neighbours in a batch machine's queue that are in no plan, have arrived, and fit.

        Only neighbours may join, or a later order could keep the machine from an earlier one.
        """
        definition = machine.model.machine
        if definition.batch_capacity is None:
            return
        batches = dict.fromkeys(operation.batch for operation in machine.queue if operation.waiting)
        last = None
        for batch in batches:
            if batch is None or not self._may_be_joined(batch):
                last = None
            elif last and fit_together(definition, _options([*last.waiting, *batch.waiting])):
                self._floor.context.forgo_turns(batch)
                for member in batch.waiting:
                    last.members.append(member)
                    member.batch = last
            else:
                last = batch

    def _may_be_joined(self, batch: Batch) -> bool:
        """Return whether a batch is free to grow, or to become part of another."""
        now = self._floor.context.now
        is_bound = any(member.taken_on or member.not_before > now for member in batch.waiting)
        return not batch.is_planned and batch.has_arrived and not is_bound

    # Maximum waits.

    def held_until(self, batch: Batch, start: int) -> int:
        """Return when a batch should start, so that its successors can take it in time."""
        held_until = start
        for member in batch.waiting:
            if member.option.max_wait is not None:
                chain = WaitChain(
                    self._floor, self._outlook, member, batch.option_of(member), start
                )
                held_until = max(held_until, chain.start)
        if held_until == start or not self._patience.allows_hold(batch.members[0]):
            return start
        self._holding_back[self._floor.machines[batch.option.machine]] = None
        return held_until

    def review_holds(self) -> None:
        """Let the machines that hold work back look again, since they may have waited enough."""
        for machine in self._holding_back:
            machine.wake()
        self._holding_back.clear()

    def _options_of(self, operation: LiveOperation) -> Sequence[Option]:
        """Return the one option that the plan gives an operation, with its batch's time."""
        return [operation.batch.option_of(operation) if operation.batch else operation.option]

    def _openings(self, operation: LiveOperation, machine: int) -> list[Opening]:
        """Return an operation's one place in the queue of its machine."""
        live = self._floor.machines[machine]
        backlog = Backlog(self._floor, live, self._floor.flow.last_progress)
        backlog.add_queue(takewhile(lambda queued: queued.batch is not operation.batch, live.queue))
        return [Opening(backlog)]


def _options(operations: Sequence[LiveOperation]) -> list[Option]:
    return [operation.option for operation in operations]
