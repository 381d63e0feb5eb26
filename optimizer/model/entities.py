"""What a problem is made of: machines, and orders whose operations have options.

Times are ticks. A field that states a rule needs a `Feature`, which `feature_detection` reports.
"""

from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from optimizer.model.calendar import Calendar
from optimizer.model.setups import (
    NO_SETUP,
    START,
    Setup,
    SetupAttributes,
    SetupRules,
    setup_between,
)
from optimizer.plan import OperationKey


class Option(NamedTuple):
    """One way to run an operation.

    Attributes:
        machine: The machine's number in the problem.
        time: The processing time, in open ticks of that machine.
        handover: The ticks of that work after which the lag begins. An overlap and a negative
            lag both come down to a `handover` below `time`.
        lag: The ticks of clock time from the handover until successors may start. A final step
            hands over at its end, and its order is complete only after the lag.
        setup_attributes: The family and attributes that its setups depend on.
    """

    machine: int
    time: int
    handover: int
    lag: int
    setup_attributes: SetupAttributes


class Operation(NamedTuple):
    """One step of one order.

    Attributes:
        order: The order's name.
        step: The step's name.
        options: The ways to run it, one for each eligible machine.
        after: The positions, within the order, of the operations that feed it.
        release: The earliest tick at which it may start.
        fixed_start: The tick at which it must start, if it is pinned to one.
        earliest_end: In a replan, the end of the begun work that feeds it.
        unpinned: For a pinned operation, which has one option, those that it had before.
    """

    order: str
    step: str
    options: tuple[Option, ...]
    after: tuple[int, ...] = ()
    release: int = 0
    fixed_start: int | None = None
    earliest_end: int = 0
    unpinned: tuple[Option, ...] = ()

    @property
    def key(self) -> OperationKey:
        return self.order, self.step

    @property
    def label(self) -> str:
        return f"order {self.order} step {self.step}"

    def option_on(self, machine: int) -> Option | None:
        """Return the option on the machine with this number, or None if it is not eligible."""
        return next((option for option in self.options if option.machine == machine), None)

    def option_as_run(self, machine: int) -> Option:
        """Return the option on a machine that it ran on, even where the floor improvised that."""
        for option in (*self.options, *self.unpinned):
            if option.machine == machine:
                return option
        return self.options[0]._replace(machine=machine)


@dataclass(frozen=True)
class Order:
    """A quantity of one product.

    Attributes:
        name: The order's name.
        product: The product's name.
        operations: Its operations, each listed after those that feed it.
        release: The tick from which its flow time counts. It need not be whole.
        due: The tick at which it is due, or None. It need not be whole.
        weight: How much it counts in a sum over orders.
        after: The names of the orders that must be complete before it starts.
        known_at: The tick at which the planner learns of it.
        started: In a replan, the first start of its begun work.
        earliest_completion: In a replan, when its begun work ends, with any final lag.
        quantity: The number of units, which the options' times already include.
        margin: The search prices a delay to the order that is uniform from 0 to this many ticks.
        customer: A name to show and filter by.
    """

    name: str
    product: str
    operations: tuple[Operation, ...]
    release: float = 0
    due: float | None = None
    weight: float = 1.0
    after: tuple[str, ...] = ()
    known_at: int = 0
    started: float | None = None
    earliest_completion: float = 0
    quantity: float = 1.0
    margin: float = 0
    customer: str | None = None

    @cached_property
    def final_steps(self) -> tuple[int, ...]:
        """Positions of the operations that have no successor in the order."""
        feeders = {position for operation in self.operations for position in operation.after}
        positions = range(len(self.operations))
        return tuple(position for position in positions if position not in feeders)

    @property
    def has_final_lag(self) -> bool:
        """Whether it may have to wait after its last work, as paint does to cure."""
        final = (self.operations[position] for position in self.final_steps)
        return any(option.lag for operation in final for option in operation.options)


@dataclass(frozen=True)
class Machine:
    """A machine, which runs one operation at a time unless it is `unlimited`.

    Attributes:
        name: The machine's name.
        stage: The name of its group of machines.
        calendar: Its open hours.
        available_from: The tick from which it is free.
        setups: Its setup rules, one set for the family and for each attribute that has any.
        initial_attributes: What it is set up for before its first operation.
        prepared_for: In a replan, the operation whose setup is already done on it.
        unlimited: Whether it runs any number of operations at once, each by its calendar, as an
            outside supplier does. It then has no setups.
    """

    name: str
    stage: str
    calendar: Calendar = field(default_factory=Calendar)
    available_from: int = 0
    setups: tuple[SetupRules, ...] = ()
    initial_attributes: SetupAttributes = (START,)
    prepared_for: OperationKey | None = None
    unlimited: bool = False

    def setup(
        self, previous: SetupAttributes | None, operation: Operation, option: Option
    ) -> Setup:
        """Return the setup for an operation. `previous` is None for the machine's first."""
        if previous is None:
            if self.prepared_for == operation.key:
                return NO_SETUP
            previous = self.initial_attributes
        return setup_between(self.setups, previous, option.setup_attributes)
