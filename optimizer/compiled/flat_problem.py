"""A problem as the flat arrays that compiled code reads. `flattening` makes them.

Times are ticks. Records point into other arrays by a `first_` index and an `end_` index, which
lies one past the last.
"""

from typing import Final, NamedTuple

import numpy as np

from optimizer.compiled.records import Ints, Record, Records
from optimizer.model.clock import FOREVER

NONE: Final = -1
"""No operation, option, machine or time."""

NEEDS_ORDER: Final = 1 << 48
"""Added to the time of a setup that is not anticipatory, which gives a *packed setup*.

A sum of packed setups is again one, so the attributes' setups add up with no branch.
"""

# Work that fits into no shift comes to lie at FOREVER, and may be followed by more such work.
# These stand-ins for infinity lie beyond that, in the order that comparisons need.
NOT_STARTED: Final = 4 * FOREVER
"""The first start of an order that has no begun work."""
NO_LIMIT: Final = 512 * FOREVER
"""A deadline that does not bind."""
END_OF_TIME: Final = 1024 * FOREVER
"""When each calendar's last window closes, so that even `NO_LIMIT` lies in a window."""


class Settings(Record):
    """The objective's prices, each per tick unless it is a count, and the plant's switches."""

    makespan: float
    total_tardiness: float
    max_tardiness: float
    tardy_orders: float  # Per late order.
    total_earliness: float
    total_flow_time: float
    total_time_in_shop: float
    total_setup: float
    total_cost: float  # Per unit of cost.
    change_price: float  # Per changed machine, and per shifted start.
    earliest_makespan: int  # The end of the work that is under way.
    attributes: int  # How many attributes setups depend on, with the family; 0 without setups.
    shift_tolerance: int  # A start that moves by no more than this has not shifted.
    makespan_by_orders: bool  # Whether the last operations on the machines may not show it.
    setups_pause: bool  # Whether a stop may break a setup, or part it from its operation.


class FlatOrder(Record):
    first_operation: int  # Its operations, in `operations`.
    end_operation: int
    release: float  # From when its flow time counts.
    due: float  # 0 unless `has_due`.
    margin: float  # The longest delay that the search prices.
    weight: float  # How much it counts in a sum over orders.
    started: float  # The first start of its begun work, or NOT_STARTED.
    earliest_completion: int  # When its begun work ends, with any final lag, or 0.
    has_due: bool  # Whether it has a due date.


class FlatOperation(Record):
    first_predecessor: int  # The operations that feed it, in `links`.
    end_predecessor: int
    first_successor: int  # The operations that it feeds, in `links`.
    end_successor: int
    release: int  # Its earliest start.
    fixed_start: int  # NONE unless it is pinned to a time.
    earliest_end: int  # The end of the begun work that feeds it, or 0.
    first_option: int  # Its options, fastest first, in `options`.
    end_option: int
    order: int  # Its order's number.
    promised_machine: int  # Its machine in the plan before a replan, or NONE.
    promised_start: int  # Its start in that plan.
    opens_order: bool  # Whether nothing in its own order feeds it.
    closes_order: bool  # Whether it feeds nothing in its own order.


class FlatOption(Record):
    machine: int  # The machine's number.
    setup_class: int  # The first of its entries in `setup_classes`.
    time: int  # The processing time, in open ticks.
    handover: int  # The part of `time` after which the lag begins.
    lag: int  # The clock time from the handover until successors may start.
    unlimited: bool  # Whether the machine is, so that it waits for no other operation there.
    first_setup: int  # Its packed setup if it is the first on the machine.


class FlatMachine(Record):
    available_from: int  # When it is free.
    first_window: int  # The start of its calendar, in `windows`.


class OpenWindow(Record):
    """A span in which a calendar is open."""

    opens: int  # Its first instant.
    closes: int  # The first instant after it.
    worked: int  # The calendar's open time before it.


class SetupClassEntry(Record):
    """One attribute of a *setup class*: a machine with the attributes of an operation on it."""

    value: int  # A number for the attribute's value. Equal values have equal numbers.
    column: int  # Added to the previous class's `row`, it gives the place in `setups`.
    row: int  # Where the setups from this value begin, in `setups`.
    same: int  # The packed setup from this value to itself.


class FlatProblem(NamedTuple):
    """The arrays. Searches share them between threads, and never write to them."""

    settings: Records[Settings]
    orders: Records[FlatOrder]
    operations: Records[FlatOperation]
    links: Ints  # Numbers of operations: all lists of predecessors, then all of successors.
    options: Records[FlatOption]
    machines: Records[FlatMachine]
    windows: Records[OpenWindow]
    setup_classes: Records[SetupClassEntry]
    setups: Ints  # Packed setups: each machine's matrix for each attribute, row by row.

    @property
    def rewards_waiting(self) -> bool:
        """Whether starting later than possible can lower the objective."""
        settings = self.settings[0]
        return bool(settings.total_earliness or settings.total_time_in_shop)


def option_counts(flat: FlatProblem) -> Ints:
    """Return how many options each operation has."""
    return np.asarray(flat.operations["end_option"] - flat.operations["first_option"])


def fastest_times(flat: FlatProblem) -> Ints:
    """Return each operation's processing time on its fastest machine."""
    return np.asarray(flat.options["time"][flat.operations["first_option"]])
