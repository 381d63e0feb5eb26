"""`follow` and `timetable`: each machine keeps to the plan's sequence."""

from collections.abc import Iterable
from typing import NamedTuple

from optimizer.model.entities import Option
from optimizer.model.problem import Problem
from optimizer.plan import Plan
from twin.floor.controller import Controller
from twin.floor.floor import Floor
from twin.floor.machines import LiveMachine
from twin.floor.orders import Batch, LiveOperation, LiveOrder
from twin.model.simulation_model import SimulationModel
from twin.policies.estimates import soonest_option
from twin.policies.turn_keeping import TurnKeeper
from twin.policies.turn_order import TurnOrder


class PlannedOperation(NamedTuple):
    """A plan's row in the twin's terms: the operation's number and option, and times in grains."""

    number: int
    option: Option
    start: int
    end: int


def planned_operations(
    problem: Problem, plan: Plan, model: SimulationModel
) -> list[PlannedOperation]:
    """Return the rows of a valid plan so that each comes after its predecessors."""
    planned: dict[int, PlannedOperation] = {}
    for row in plan:
        number = problem.operation_number(*row.key)
        option = problem.operations[number].option_on(problem.machine_number(row.machine))
        assert option is not None
        start = model.grains(row.start)
        end = model.grains(row.end)
        planned[number] = PlannedOperation(number, option, start, end)
    return [planned[number] for number in problem.in_sequence(planned) if number in planned]


class Follower(Controller):
    """Fills the queues from a plan, and never changes their order.

    Args:
        floor: The floor.
        planned: The plan. As a `TurnOrder`, it also hands out the crews, tools and buffer places.
        keeps_times: Whether no operation starts before its planned start.
    """

    def __init__(
        self, floor: Floor, planned: list[PlannedOperation] | TurnOrder, keeps_times: bool
    ) -> None:
        super().__init__(floor.context)
        self._floor = floor
        self._first_plan = planned
        self._keeps_times = keeps_times
        self._unplanned_orders: list[LiveOrder] = []
        self._turn_keeper: TurnKeeper | None = None
        self.makes_batches = isinstance(planned, TurnOrder)

    def begin(self) -> None:
        if isinstance(self._first_plan, TurnOrder):
            self._keep_turns(self._first_plan)
        else:
            self._enqueue(self._first_plan)
            self._floor.flow.request_places_anew()

    def choose(self, machine: LiveMachine) -> LiveOperation | None:
        return machine.first_in_queue()

    def still_wants(self, machine: LiveMachine, operation: LiveOperation) -> bool:
        return machine.first_in_queue() is operation

    def held_until(self, batch: Batch, start: int) -> int:
        if self._turn_keeper is None or batch.was_running:
            return start
        return self._turn_keeper.held_until(batch, start)

    def arrived(self, operation: LiveOperation) -> None:
        machine = self._floor.machines[operation.option.machine]
        if self._turn_keeper:
            self._turn_keeper.arrived(operation)
        elif machine.operation is operation or machine.unlimited:
            machine.wake()

    def finished(self, operation: LiveOperation) -> None:
        if self._turn_keeper:
            self._turn_keeper.review_holds()

    def repaired(self, machine: LiveMachine) -> None:
        if self._turn_keeper:
            self._turn_keeper.review_holds()

    def order_known(self, order: LiveOrder) -> None:
        if not all(operation.assigned for operation in order.operations):
            self._unplanned_orders.append(order)
            self.decide_soon()

    def decide(self) -> None:
        """Put orders that are not in the plan at the end of the queues where they end soonest."""
        while self._turn_keeper and self._unplanned_orders:
            self._turn_keeper.add_order(self._unplanned_orders.pop(0))
        stack = [operation for order in self._unplanned_orders for operation in order.operations]
        stack.reverse()
        self._unplanned_orders.clear()
        while stack:
            # Feeders go first, or a queue could wait for work that stands behind it.
            if feeders := [feeder for feeder in stack[-1].feeders if feeder.needs_machine]:
                stack.extend(feeders)
                continue
            operation = stack.pop()
            if operation.needs_machine:
                self._enqueue_unplanned(operation)

    def _keep_turns(self, order: TurnOrder) -> None:
        """From now on, follow a plan with its order of crews, tools and buffer places."""
        self._turn_keeper = self._turn_keeper or TurnKeeper(self._floor, self._keeps_times)
        self._turn_keeper.adopt(order)

    def _enqueue(self, planned: Iterable[PlannedOperation]) -> None:
        """Append the waiting ones of these operations to their machines' queues."""
        operations = self._floor.flow.operations
        machines = self._floor.machines
        for number, option, start, end in planned:
            operation = operations[number]
            if operation.waiting and not operation.was_running:
                operation.assign(option)
                operation.plan_times(start if self._keeps_times else 0, end)
                machines[option.machine].enqueue(operation)

    def _enqueue_unplanned(self, operation: LiveOperation) -> None:
        tick = self.context.model.tick
        feeders_ready = (
            feeder.planned_end + feeder.option.lag * tick
            for feeder in operation.feeders
            if feeder.ready is None
        )
        now = self.context.now
        arrival = max(now, operation.order.release, operation.not_before, *feeders_ready)
        option, end = soonest_option(self._floor, operation, arrival)
        self._enqueue([PlannedOperation(operation.number, option, start=0, end=end)])
        self._floor.machines[option.machine].wake()
