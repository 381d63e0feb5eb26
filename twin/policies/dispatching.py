"""`dispatch:RULE`: no plan, only queues in the order of a rule."""

import math
from functools import partial

from twin.floor.agenda import Phase
from twin.floor.controller import Controller
from twin.floor.floor import Floor
from twin.floor.machines import LiveMachine
from twin.floor.orders import LiveOperation, LiveOrder
from twin.policies.estimates import soonest_option
from twin.policies.rules import Candidate, Rule


class Dispatcher(Controller):
    """An operation that arrives joins the queue of the machine with its earliest expected end.

    With `shared_queue` it joins the queues of all its machines, and the first free one takes it.
    """

    def __init__(self, floor: Floor, rule: Rule, shared_queue: bool) -> None:
        super().__init__(floor.context)
        self._floor = floor
        self._rule = rule
        self._shared_queue = shared_queue
        self._running = floor.model.plant.running
        self._arrived: list[LiveOperation] = []
        # The ticks from each operation's end to the end of its order, if nothing has to wait.
        self._tails: dict[LiveOperation, float] = {}

    def order_known(self, order: LiveOrder) -> None:
        """Work out the order's tails, with each operation's mean time over its options."""
        from_start: dict[LiveOperation, float] = {}
        for operation in reversed(order.operations):
            options = operation.definition.options
            later = [from_start[step] for step in operation.successors if step.order is order]
            until_ready = sum(option.handover + option.lag for option in options) / len(options)
            time = sum(option.time for option in options) / len(options)
            from_start[operation] = max(time, until_ready + max(later, default=0.0))
            self._tails[operation] = from_start[operation] - time

    def arrived(self, operation: LiveOperation) -> None:
        if operation.not_before > self.context.now:
            # Or a machine would take it, and stand idle until its fixed start.
            arrive = partial(self.arrived, operation)
            self.context.agenda.call(operation.not_before, Phase.WORK_ENDS, arrive)
        else:
            self._arrived.append(operation)
            self.decide_soon()

    def decide(self) -> None:
        """Queue what has arrived: first the work that was running when the run began."""
        arrived = sorted(self._arrived, key=self._rank_on_arrival)
        self._arrived.clear()
        for operation in arrived:
            self._enqueue(operation)

    def choose(self, machine: LiveMachine) -> LiveOperation | None:
        queue = [operation for operation in machine.queue if operation.needs_machine]
        is_preparing = machine.operation is not None and machine.operation.waiting
        if len(queue) < len(machine.queue) and not is_preparing:
            # The rest was dropped, or taken by another machine.
            machine.replace_queue(queue)
        if not queue:
            return None
        if len(queue) == 1 or queue[0].definition.key in self._running:
            return queue[0]
        ranks = map(self._rule, self._candidates(machine, queue))
        _, first = min((rank, position) for position, rank in enumerate(ranks))
        return queue[first]

    def take(self, machine: LiveMachine) -> LiveOperation | None:
        operation = self.choose(machine)
        if operation is not None:
            operation.assign(operation.option_on(machine.number))
        return operation

    def still_wants(self, machine: LiveMachine, operation: LiveOperation) -> bool:
        return not operation.dropped

    def _rank_on_arrival(self, operation: LiveOperation) -> tuple[bool, int]:
        return operation.definition.key not in self._running, operation.number

    def _enqueue(self, operation: LiveOperation) -> None:
        options = operation.definition.options
        if not self._shared_queue and len(options) > 1:
            soonest, _ = soonest_option(self._floor, operation, self.context.now)
            options = (soonest,)
        operation.route(options[0])
        for option in options:
            machine = self._floor.machines[option.machine]
            machine.enqueue(operation)
            if machine.activity is None:
                machine.wake()

    def _candidates(self, machine: LiveMachine, queue: list[LiveOperation]) -> list[Candidate]:
        """Return the queue as a rule sees it."""
        model = self.context.model
        clock = model.plant.clock
        options = [operation.option_on(machine.number) for operation in queue]
        setups = [setup.time for setup in map(machine.setup_for, queue, options)]
        now = model.time(self.context.now)
        mean_time = clock.time(sum(option.time for option in options) / len(queue))
        mean_setup = clock.time(sum(setups) / len(queue))
        return [
            Candidate(
                now=now,
                machine=machine.name,
                order=operation.definition.order,
                product=operation.order.definition.product,
                step=operation.definition.step,
                arrival=model.time(operation.arrival or 0),
                time=clock.time(option.time),
                setup=clock.time(setup),
                due=math.inf if operation.order.due is None else model.time(operation.order.due),
                weight=operation.order.definition.weight,
                remaining_work=clock.time(option.time + self._tails[operation]),
                mean_time=mean_time,
                mean_setup=mean_setup,
            )
            for operation, option, setup in zip(queue, options, setups, strict=True)
        ]
