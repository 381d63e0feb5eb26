"""The one model: orders as graphs of operations, on machines with setups and calendars.

Times here are ticks. `optimizer.building.builder` makes valid problems from a planner's figures.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import chain
from operator import is_
from typing import NamedTuple, Self

from optimizer.errors import InputError
from optimizer.model.clock import Clock
from optimizer.model.entities import Machine, Operation, Option, Order
from optimizer.model.feature_detection import detect_features
from optimizer.model.features import FLOOR_ONLY, Feature, Features
from optimizer.model.names import fold, suggest
from optimizer.model.objective import Objective
from optimizer.model.resources import Crew, Reservation, Tool
from optimizer.plan import OperationKey, PlanRow


class Stability(NamedTuple):
    """What a replan pays for departing from the plan before it.

    Attributes:
        price: Added to the objective for each changed machine, and for each shifted start.
        tolerance: A start that moves by no more than this many ticks has not shifted.
        promised: Each operation's machine number and start tick in the plan before.
    """

    price: float
    tolerance: int
    promised: Mapping[OperationKey, tuple[int, int]]


@dataclass(frozen=True)
class ProblemBasics:
    """The first fields of a problem. They stand apart so that a plant can put its own next.

    Attributes:
        machines: The machines. Options refer to them by number.
        orders: The orders.
        objective: What a plan is to lower.
        clock: The time unit, the tick, and the date of time 0.
        setups_pause: Whether a stop may break a setup, or part it from its operation.
        name: The plant's name.
        earliest_makespan: In a replan, the tick at which the work under way ends.
        pins_may_slip: In a replan, a fixed start may be late as a last resort.
        stability: In a replan, the price on change.
    """

    machines: tuple[Machine, ...]
    orders: tuple[Order, ...]
    objective: Objective = field(default_factory=lambda: Objective(makespan=1))
    clock: Clock = field(default_factory=Clock)
    setups_pause: bool = True
    name: str = "plant"
    earliest_makespan: float = 0
    pins_may_slip: bool = False
    stability: Stability | None = None


@dataclass(frozen=True)
class Problem(ProblemBasics):
    """What is to be planned. Operations are numbered through the orders in turn.

    Attributes:
        crews: The crews, by their folded names.
        buffers: The places in front of each stage that has a limit, by the stage's name.
        tools: The tools.
        reservations: In a replan, what begun or frozen work holds of the crews and tools.
    """

    crews: Mapping[str, Crew] = field(default_factory=dict)
    buffers: Mapping[str, int] = field(default_factory=dict)
    tools: tuple[Tool, ...] = field(default=(), kw_only=True)
    reservations: tuple[Reservation, ...] = field(default=(), kw_only=True)

    @cached_property
    def features(self) -> Features:
        """All that a method or an engine must support in order to take this problem."""
        return frozenset(self._find_features())

    def _find_features(self) -> set[Feature]:
        found = detect_features(self.machines, self.orders)
        found.update(Feature(measure) for measure in self.objective.weights)
        if Feature.SETUPS in found and not self.setups_pause:
            found.add(Feature.UNBROKEN_SETUPS)
        if Feature.FIXED_STARTS in found and self.pins_may_slip:
            found.add(Feature.SOFT_FIXED_STARTS)
        if self.buffers:
            found.add(Feature.BUFFERS)
        if self.earliest_makespan or self.reservations:
            found.add(Feature.WORK_IN_PROGRESS)
        if self.stability:
            found.add(Feature.CHANGE_PRICE)
        return found

    @property
    def plan_features(self) -> Features:
        """The features that a plan on paper must respect."""
        return self.features - FLOOR_ONLY

    @cached_property
    def operations(self) -> tuple[Operation, ...]:
        """All operations, by number."""
        return tuple(operation for order in self.orders for operation in order.operations)

    @cached_property
    def operations_of(self) -> dict[str, range]:
        """The numbers of each order's operations."""
        ranges = {}
        first = 0
        for order in self.orders:
            ranges[order.name] = range(first, first + len(order.operations))
            first += len(order.operations)
        return ranges

    @cached_property
    def predecessors(self) -> tuple[tuple[int, ...], ...]:
        """For each operation, those before it in its order or in the orders that it waits for."""
        by_name = {order.name: order for order in self.orders}
        result: list[tuple[int, ...]] = []
        for order in self.orders:
            awaited = tuple(
                self.operations_of[name][position]
                for name in order.after
                for position in by_name[name].final_steps
            )
            own = self.operations_of[order.name]
            result.extend(
                tuple(own[position] for position in operation.after) or awaited
                for operation in order.operations
            )
        return tuple(result)

    @cached_property
    def successors(self) -> tuple[tuple[int, ...], ...]:
        """For each operation, those that it feeds."""
        result: list[list[int]] = [[] for _ in self.operations]
        for operation, predecessors in enumerate(self.predecessors):
            for predecessor in predecessors:
                result[predecessor].append(operation)
        return tuple(map(tuple, result))

    @cached_property
    def final_operations(self) -> frozenset[int]:
        """The numbers of the operations that feed nothing in their own order."""
        return frozenset(
            self.operations_of[order.name][position]
            for order in self.orders
            for position in order.final_steps
        )

    @cached_property
    def tools_by_name(self) -> dict[str, Tool]:
        """The tools, by their folded names."""
        return {fold(tool.name): tool for tool in self.tools}

    def plan_row(
        self, number: int, option: Option, setup_start: float, start: float, end: float
    ) -> PlanRow:
        """Return an operation's row of a plan, from its option and its times in ticks."""
        operation = self.operations[number]
        return PlanRow(
            order=operation.order,
            step=operation.step,
            machine=self.machines[option.machine].name,
            setup_start=self.clock.time(setup_start),
            start=self.clock.time(start),
            end=self.clock.time(end),
            crew=self.crews[option.crew].name if option.crew else "",
            lot=operation.lot,
        )

    def final_lag(self, number: int, machine: int, crew: str | None = None) -> int:
        """Return the ticks after an operation's end on a machine that count toward completion."""
        if number not in self.final_operations:
            return 0
        return self.operations[number].option_as_run(machine, crew).lag

    def in_sequence(self, preferred: Iterable[int]) -> list[int]:
        """Return all operations, each after its predecessors and otherwise in the order given.

        Operations that are not given come last, unless a given one needs them.
        """
        listed: dict[int, None] = {}
        for operation in chain(preferred, range(len(self.operations))):
            stack = [operation]
            while stack:
                feeders = self.predecessors[stack[-1]]
                missing = [feeder for feeder in feeders if feeder not in listed]
                if missing:
                    stack.extend(reversed(missing))
                else:
                    listed[stack.pop()] = None
        return list(listed)

    @cached_property
    def _operation_numbers(self) -> dict[OperationKey, int]:
        return {
            (fold(operation.order), fold(operation.key[1])): number
            for number, operation in enumerate(self.operations)
        }

    @cached_property
    def _machine_numbers(self) -> dict[str, int]:
        return {fold(machine.name): index for index, machine in enumerate(self.machines)}

    @cached_property
    def _orders_by_name(self) -> dict[str, Order]:
        return {fold(order.name): order for order in self.orders}

    def operation_number(self, order: str, step: str) -> int:
        """Return an operation's number, or raise InputError if there is no such operation."""
        number = self.find_operation(order, step)
        if number is None:
            raise InputError(f"{self.name} has no order {order} with a step {step}.")
        return number

    def machine_number(self, name: str) -> int:
        """Return a machine's number, or raise InputError if there is no such machine."""
        number = self.find_machine(name)
        if number is None:
            names = (machine.name for machine in self.machines)
            raise InputError(f"{self.name} has no machine '{name}'. {suggest(name, names)}")
        return number

    def find_order(self, name: str) -> Order | None:
        """Return the order of this name in any letter case, or None."""
        return self._orders_by_name.get(fold(name))

    def find_operation(self, order: str, step: str) -> int | None:
        """Return the number of the operation with this `key`, or None."""
        return self._operation_numbers.get((fold(order), fold(step)))

    def find_machine(self, name: str) -> int | None:
        """Return a machine's number, or None."""
        return self._machine_numbers.get(fold(name))

    def known_at_start(self, also: Iterable[str] = ()) -> Self:
        """Return the problem with only the orders known at time 0, and those named in `also`."""
        wanted = {fold(name) for name in also}
        kept = [order for order in self.orders if order.known_at <= 0 or fold(order.name) in wanted]
        return self.with_orders(kept)

    def with_orders(self, orders: Iterable[Order]) -> Self:
        """Return the problem with these orders, which no longer wait for any that are gone."""
        kept = tuple(orders)
        if len(kept) == len(self.orders) and all(map(is_, kept, self.orders)):
            return self
        names = {order.name for order in kept}
        linked = (
            order
            if names.issuperset(order.after)
            else replace(order, after=tuple(name for name in order.after if name in names))
            for order in kept
        )
        return replace(self, orders=tuple(linked))

    def with_awaited(self, names: Iterable[str]) -> set[str]:
        """Return these orders' names, and those of all that they wait for."""
        after = {order.name: order.after for order in self.orders}
        found = set()
        pending = [name for name in names if name in after]
        while pending:
            name = pending.pop()
            if name not in found:
                found.add(name)
                pending.extend(after[name])
        return found

    def with_objective(self, objective: str | None) -> Self:
        """Return the problem with another objective, or itself for None."""
        if objective is None:
            return self
        try:
            return replace(self, objective=Objective.parse(objective))
        except ValueError as error:
            raise InputError(f"objective: {error}") from None

    def __repr__(self) -> str:
        return (
            f"<{type(self).__name__} {self.name!r}: {len(self.machines)} machines, "
            f"{len(self.orders)} orders, {len(self.operations)} operations>"
        )
