"""What a problem is made of: machines, and orders whose operations have options.

Times are ticks. A field that states a rule needs a `Feature`, which `feature_detection` reports.
"""

import math
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from optimizer.model.calendar import Calendar
from optimizer.model.names import fold
from optimizer.model.setups import (
    NO_SETUP,
    START,
    Setup,
    SetupAttributes,
    SetupRules,
    setup_between,
)
from optimizer.plan import OperationKey, step_name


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
        crew: The folded name of the crew that must be there during processing, or None.
        crew_size: How many of its members. A fraction is one who tends several machines.
        tool: The folded name of the tool that it holds from its setup's start to its end, or None.
        pauses: Whether its processing may be broken by closed hours.
        max_wait: The most ticks of clock time from its end to the start of a successor in its
            order, or None.
        load: The room that it takes in a batch.
        max_time: On a batch machine, the most ticks of clock time from its start to its end.
    """

    machine: int
    time: int
    handover: int
    lag: int
    setup_attributes: SetupAttributes
    crew: str | None = None
    crew_size: float = 1.0
    tool: str | None = None
    pauses: bool = True
    max_wait: int | None = None
    load: float = 1.0
    max_time: int | None = None


class Operation(NamedTuple):
    """One step of one order.

    Attributes:
        order: The order's name.
        step: The step's name.
        options: The ways to run it, one for each eligible machine and crew.
        after: The positions, within the order, of the operations that feed it.
        release: The earliest tick at which it may start.
        fixed_start: The tick at which it must start, if it is pinned to one.
        earliest_end: In a replan, the end of the begun work that feeds it.
        unpinned: For a pinned operation, which has one option, those that it had before.
        lot: Its lot's number from 1, or None if the order is not split.
        latest_start: In a replan, the tick at which the maximum wait after begun work runs out.
            A later start is a last resort.
        lies_on: In a replan, the machines on which finished or begun work for it still lies. Each
            is blocked until the operation has a buffer place or is taken on.
        stored_in: In a replan, the stage in whose buffer it has a place until it is taken on.
    """

    order: str
    step: str
    options: tuple[Option, ...]
    after: tuple[int, ...] = ()
    release: int = 0
    fixed_start: int | None = None
    earliest_end: int = 0
    unpinned: tuple[Option, ...] = ()
    lot: int | None = None
    latest_start: int | None = None
    lies_on: tuple[int, ...] = ()
    stored_in: str | None = None

    @property
    def key(self) -> OperationKey:
        return self.order, step_name(self.step, self.lot)

    @property
    def label(self) -> str:
        return f"order {self.order} step {step_name(self.step, self.lot)}"

    def option_on(self, machine: int, crew: str | None = None) -> Option | None:
        """Return the option on a machine, or None if there is none.

        Args:
            machine: The machine's number.
            crew: A crew's name, or "" for no crew. With None, the first option there is returned.
        """
        wanted = fold(crew) if crew else None
        for option in self.options:
            if option.machine == machine and (crew is None or option.crew == wanted):
                return option
        return None

    def option_as_run(self, machine: int, crew: str | None = None) -> Option:
        """Return the option on a machine that it ran on, even where the floor improvised that."""
        there = [option for option in (*self.options, *self.unpinned) if option.machine == machine]
        if not there:
            return self.options[0]._replace(machine=machine)
        wanted = fold(crew) if crew else None
        stated = (option for option in there if crew is not None and option.crew == wanted)
        return next(stated, there[0])


def lot_count(quantity: float, lot_size: float | None) -> int:
    """Return the number of lots in an order."""
    if lot_size is None:
        return 1
    # Without the rounding, 2.1 / 0.3 comes out a hair above 7 and begins an eighth lot.
    return max(1, math.ceil(round(quantity / lot_size, 9)))


def lot_quantities(quantity: float, lot_size: float | None) -> list[float]:
    """Return the units in each lot of an order. The last lot has what is left over."""
    full_lots = lot_count(quantity, lot_size) - 1
    if lot_size is None or not full_lots:
        return [quantity]
    return [*[lot_size] * full_lots, round(quantity - full_lots * lot_size, 9)]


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
        lot_size: The units in each of its lots but the last, or None if it is not split.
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
    lot_size: float | None = None

    def quantity_of(self, lot: int | None) -> float:
        """Return the units in a lot, by its number from 1, or in the whole order for None."""
        if lot is None or self.lot_size is None:
            return self.quantity
        left = round(self.quantity - (lot - 1) * self.lot_size, 9)
        return max(0.0, min(self.lot_size, left))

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
    """A machine, which runs one operation or one batch at a time unless it is `unlimited`.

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
        batch_capacity: The most load in one batch, or None if it is no batch machine.
        cost_rate: The cost of each time unit of processing. A batch counts once.
    """

    name: str
    stage: str
    calendar: Calendar = field(default_factory=Calendar)
    available_from: int = 0
    setups: tuple[SetupRules, ...] = ()
    initial_attributes: SetupAttributes = (START,)
    prepared_for: OperationKey | None = None
    unlimited: bool = False
    batch_capacity: float | None = None
    cost_rate: float = 0.0

    def batch_kind(self, option: Option) -> tuple[object, ...]:
        """Return what the members of a batch have in common, as they share a setup and a run."""
        values = option.setup_attributes
        with_setups = (values[rules.attribute] for rules in self.setups)
        crew_size = option.crew_size if option.crew else 0
        return values[0], *with_setups, option.crew, crew_size, option.tool

    def setup(
        self, previous: SetupAttributes | None, operation: Operation, option: Option
    ) -> Setup:
        """Return the setup for an operation. `previous` is None for the machine's first."""
        if previous is None:
            if self.prepared_for == operation.key:
                return NO_SETUP
            previous = self.initial_attributes
        return setup_between(self.setups, previous, option.setup_attributes)
