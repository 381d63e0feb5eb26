"""The orders' way through the floor: release, arrival, start, handover and end."""

from collections.abc import Iterable, Sequence
from functools import partial

from optimizer.model.entities import Order
from twin.floor import events
from twin.floor.agenda import Phase
from twin.floor.buffers import Buffer
from twin.floor.context import Context
from twin.floor.controller import Controller
from twin.floor.machines import LiveMachine
from twin.floor.orders import LiveOperation, LiveOrder
from twin.model.randomness import LAG
from twin.plant import ScriptedEvent


class OrderFlow:
    """Keeps the orders' state. Stations report their work to it, and it tells the controller.

    Attributes:
        orders: The plant's orders, and then those that have arrived at random.
        operations: Their operations, in the same order.
        started: The operations that have started, in the order in which they did.
        open_operations: How many operations have neither ended nor been dropped.
        buffers: The finite buffers, by stage.
        due_changes: The due dates that scripted events have changed so far, by order.
        last_progress: When an operation last arrived, started or ended.
    """

    def __init__(
        self, context: Context, machines: Sequence[LiveMachine], controller: Controller
    ) -> None:
        plant = context.model.plant
        self.orders: list[LiveOrder] = []
        self.operations: list[LiveOperation] = []
        self.started: list[LiveOperation] = []
        self.open_operations = 0
        self.buffers = {
            stage: Buffer[LiveOperation](stage, size) for stage, size in plant.buffers.items()
        }
        self.due_changes: dict[str, int] = {}
        self.last_progress = context.now
        self._context = context
        self._model = context.model
        self._machines = machines
        self._controller = controller
        self._add_listed_orders()

    # New orders.

    def add_order(self, definition: Order, draw_keys: Sequence[int]) -> LiveOrder:
        """Add an order, with a key for each operation's draws. It waits for `announce`."""
        model = self._model
        due = None if definition.due is None else model.from_ticks(definition.due)
        order = LiveOrder(len(self.orders), definition, model.from_ticks(definition.release), due)
        for step, draw_key in zip(definition.operations, draw_keys, strict=True):
            fixed_start = (step.fixed_start or 0) * model.tick
            option = step.options[0]
            operation = LiveOperation(
                len(self.operations), step, order, draw_key, fixed_start, option, fixed_start
            )
            for position in step.after:
                _link(order.operations[position], operation)
            order.operations.append(operation)
            self.operations.append(operation)
        order.open_operations = len(order.operations)
        self.open_operations += len(order.operations)
        self.orders.append(order)
        return order

    def announce(self, order: LiveOrder, known_at: int, released_from: int = 0) -> None:
        """Tell the controller of an order when it becomes known, and release its operations.

        Args:
            order: An order that was just added.
            known_at: When the controller is told.
            released_from: The time from which the operations' releases count.
        """
        now = self._context.now
        agenda = self._context.agenda
        if known_at > now:
            agenda.call(known_at, Phase.WORK_ENDS, partial(self._make_known, order))
        else:
            self._make_known(order)
        for operation in order.operations:
            release = released_from + operation.definition.release * self._model.tick
            if release > now:
                agenda.call(release, Phase.WORK_ENDS, partial(self._supply, operation, None))
            else:
                self._supply(operation, None)

    def _add_listed_orders(self) -> None:
        plant = self._model.plant
        draw_keys = self._model.operation_keys
        for definition in plant.orders:
            numbers = plant.operations_of[definition.name]
            self.add_order(definition, draw_keys[numbers.start : numbers.stop])
        # The first steps of an order are fed by the last steps of those that it waits for.
        for operation, feeders in zip(self.operations, plant.predecessors, strict=True):
            if not operation.definition.after:
                for number in feeders:
                    _link(self.operations[number], operation)

    def _make_known(self, order: LiveOrder) -> None:
        order.known = True
        if not order.cancelled:
            self._controller.order_known(order)

    # What stations report.

    def start(self, operation: LiveOperation) -> None:
        """An operation's processing begins."""
        now = self._context.now
        self.last_progress = now
        self.started.append(operation)
        operation.start = now
        operation.take_on()

    def hand_over(self, operation: LiveOperation) -> None:
        """Start the lag after which the operation's successors may begin."""
        context = self._context
        now = context.now
        option = operation.option
        machine = self._model.machines[option.machine]
        operation.handed_over = now
        operation.expected_end = now
        if option.handover < option.time:
            rest = machine.expected_work((option.time - option.handover) * self._model.tick)
            hours = self._model.hours_with(option.machine, option.crew)
            operation.expected_end = hours.finish(now, rest) if option.pauses else now + rest
        lag = option.lag * self._model.tick
        if lag:
            lag = context.draw_length(machine.lag, operation.draw_key, LAG, lag)
        operation.lag_ends = now + lag
        if lag:
            context.record(events.LAG, None, operation, now, now + lag)
            context.agenda.call(now + lag, Phase.WORK_ENDS, partial(self._make_ready, operation))
        else:
            self._make_ready(operation)

    def finish(self, operation: LiveOperation) -> None:
        """An operation ends."""
        now = self._context.now
        self.last_progress = now
        self._close(operation)
        if operation.handed_over is None:
            self.hand_over(operation)
        else:
            # Successors that overlap it may be waiting for its end.
            for successor in operation.successors:
                self._machines[successor.option.machine].wake()
        order = operation.order
        if not order.open_operations and not order.cancelled:
            # A final lag needs no machine, so the run need not go on until it is over.
            completion = max(now, *(step.lag_ends for step in order.operations))
            order.completion = completion
            self._context.record(events.COMPLETE, None, operation, completion, completion)
        self._controller.finished(operation)

    def request_places(self, operation: LiveOperation, machine: LiveMachine) -> list[LiveOperation]:
        """Ask for buffer places for a finished operation's successors, and return those that asked.

        Only successors in the same order need one. The machine is woken when they get it.
        """
        return [
            successor
            for successor in operation.successors
            if successor.order is operation.order and self._request_place(successor, machine)
        ]

    def request_places_anew(self) -> None:
        """Ask for places for all the work that lies on machines, and has no request open."""
        for machine in self._machines:
            for operation in machine.holds:
                self._request_place(operation, machine)

    def _request_place(self, operation: LiveOperation, machine: LiveMachine) -> bool:
        """Ask for a place for an operation whose work lies on a machine. Return if it needs one."""
        stage = self._model.plant.machines[operation.option.machine].stage
        buffer = operation.buffer or self.buffers.get(stage)
        if buffer is None or operation.taken_on:
            return False
        operation.buffer = buffer
        buffer.request(operation, machine.wake)
        return True

    def _close(self, operation: LiveOperation) -> None:
        operation.end = self._context.now
        operation.order.open_operations -= 1
        self.open_operations -= 1

    def _make_ready(self, operation: LiveOperation) -> None:
        operation.ready = self._context.now
        for successor in operation.successors:
            self._supply(successor, operation)

    def _supply(self, operation: LiveOperation, feeder: LiveOperation | None) -> None:
        """Give an operation one thing that it waits for: a feeder, or for None its release."""
        operation.awaited -= 1
        if not operation.awaited and not operation.dropped:
            operation.arrival = self._context.now
            operation.last_feeder = feeder
            self.last_progress = self._context.now
            self._controller.arrived(operation)

    # Scripted news of orders.

    def schedule_news(self, scripted: Iterable[ScriptedEvent]) -> None:
        """Schedule the cancellations and the new due dates. `Outages` has the breakdowns."""
        by_name = {order.definition.name: order for order in self.orders}
        for event in scripted:
            if event.event != "breakdown":
                play = partial(self._play, event, by_name.get(event.target))
                self._context.agenda.call(self._model.grains(event.time), Phase.DISRUPTIONS, play)

    def _play(self, event: ScriptedEvent, order: LiveOrder | None) -> None:
        # A run that resumes from a state no longer has the orders that were cancelled before.
        if order is None or not order.open_operations or order.cancelled:
            return
        if event.event == "due":
            order.due = self._model.grains(event.value)
            self.due_changes[event.target] = order.due
        else:
            self._cancel(order)
        if order.known:
            self._controller.disrupted()

    def _cancel(self, order: LiveOrder) -> None:
        """Drop the operations that have not started. Those that have run to their end."""
        now = self._context.now
        order.cancelled = True
        self._context.record(events.CANCEL, None, order.operations[0], now, now)
        dropped = [operation for operation in order.operations if operation.start is None]
        for operation in dropped:
            operation.dropped = True
            self._close(operation)
            operation.take_on()
            self._controller.dropped(operation)
        # Orders that waited for this one are free to go.
        for operation in dropped:
            self._make_ready(operation)
        for machine in self._machines:
            machine.wake()


def _link(feeder: LiveOperation, successor: LiveOperation) -> None:
    feeder.successors.append(successor)
    successor.feeders.append(feeder)
    successor.awaited += 1
