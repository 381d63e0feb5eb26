"""The floor's rules as the arrays that compiled code reads. `tabulating` makes them.

Times are ticks. Crew sizes, loads and costs are whole millionths. Crews and then tools are numbered
together, as *resources*.
"""

from typing import NamedTuple

from optimizer.compiled.flat_problem import FlatProblem, OpenWindow, SetupClassEntry
from optimizer.compiled.records import Ints, Record, Records


class FloorOption(Record):
    """What an option needs besides its machine. It stands at the same place as its `FlatOption`."""

    crew: int  # The resource that must be there during processing, or NONE.
    crew_size: int  # How much of it.
    tool: int  # The resource that is held from the setup's start to the end, or NONE.
    calendar: int  # The number of the joint hours of its machine and its crew.
    max_wait: int  # The longest time from its end to a successor's start, or NONE.
    max_time: int  # The longest time from its batch's start to its end, or NO_LIMIT.
    load: int  # The room that it takes in a batch.
    batch_kind: int  # Options with the same number may share a batch. NONE on other machines.
    first_setup_crew: int  # The crew of its setup if it is the first on the machine, or NONE.
    first_setup_cost: int  # The cost of that setup.
    pauses: bool  # Whether closed hours may break its processing.


class FloorMachine(Record):
    batch_capacity: int  # 0 unless it is a batch machine.
    cost_rate: float  # The cost of a tick of processing, in whole units.
    first_place: int  # The places of the buffer in front of it, in the decoder's `places`.
    end_place: int
    first_lying: int  # The operations whose feeders' work lies on it at the outset, in `lying`.
    end_lying: int
    first_calendar: int  # Its joint hours with no crew and then with each, in `joint_calendars`.
    prepared_for: int  # The operation that it is already set up for, or NONE.
    has_buffer: bool  # Whether the room in front of it is limited.


class FloorOperation(Record):
    latest_start: int  # When the maximum wait after begun work runs out, or NO_LIMIT.
    place: int  # The buffer place that it holds at the outset, or NONE.
    buffer_varies: bool  # Whether its options differ in the buffer in front of them.


class Resource(Record):
    capacity: int
    first_step: int  # Where its profile begins, in the decoder's `steps`.


class Reserved(Record):
    """What work that cannot be moved holds of one resource."""

    resource: int
    amount: int
    calendar: int  # It is held only in these hours.
    start: int
    end: int


class FloorFacts(Record):
    steps: int  # The room that all profiles need together.
    places: int  # How many buffer places there are.
    has_waits: bool  # Whether any option has a maximum wait.
    has_buffers: bool
    buffers_vary: bool  # Whether any operation has `buffer_varies`.
    has_setup_crews: bool
    has_setup_costs: bool


class Floor(NamedTuple):
    """The arrays. Searches share them between threads, and never write to them."""

    flat: FlatProblem
    facts: Records[FloorFacts]
    options: Records[FloorOption]
    machines: Records[FloorMachine]
    operations: Records[FloorOperation]
    resources: Records[Resource]
    reserved: Records[Reserved]
    lying: Ints
    windows: Records[OpenWindow]
    calendars: Ints  # Each calendar's first window. Calendar 0 is always open.
    joint_calendars: Ints
    # These two pairs are laid out like `flat.setup_classes` and `flat.setups`.
    crew_classes: Records[SetupClassEntry]
    setup_crews: Ints  # One more than the crew's number, or 0.
    cost_classes: Records[SetupClassEntry]
    setup_costs: Ints
