"""A listing, and the decoder's state: all that it has placed, and how to take that back."""

from typing import Final, NamedTuple

import numpy as np

from optimizer.compiled.flat_problem import NONE
from optimizer.compiled.records import Ints, Record, Records, zeros
from optimizer.compiled.timing import FeederTimes
from optimizer.search.listing.floor import Floor

MOST_STRETCHES: Final = 16
"""Work that pauses more often than this keeps its crew through the remaining pauses."""


class Choice(Record):
    """What a listing says of one operation, besides its turn."""

    option: int  # Its place in `flat.options`. With NONE, the decoder chooses.
    hold: int  # It starts no sooner than this.
    setup_hold: int  # Its setup begins no sooner than this.
    looks_ahead: int  # The decoder calls up work of its kind from so far down the list, once.
    joins: bool  # Whether it joins the batch of the operation before it in the list, if it can.
    flips_setup: bool  # Whether its setup is late. With a tool that is usual, and this flips it.


class Listing(NamedTuple):
    """All that defines a plan. The decoder mends the sequence and the choices where it must."""

    sequence: Ints
    choices: Records[Choice]  # By operation.

    def copy(self) -> "Listing":
        return Listing(self.sequence.copy(), self.choices.copy())


class Placement(FeederTimes):
    """An operation's times, and what the decoder has to remember of it."""

    setup_start: int
    start: int
    taken_on: int  # When its machine takes it out of the buffer.
    position: int  # Where its run begins in the list. NONE while it is not placed.
    place: int  # The buffer place that it has got, or NONE.
    stored_from: int  # When that place became free for it.
    held_until: int  # The earliest start from which its successors can take it in time.
    tries: int  # How often in a row its feeders have been held back for it.
    turn: int  # The latest `Progress.turn` in which it stood at the front of the list.


class MachineEnd(Record):
    """A machine after the runs that have been placed on it."""

    free: int  # When the last of them ends.
    setup_class: int  # That one's setup class, or NONE.
    run_first: int  # That one's positions in the list, or NONE.
    run_end: int


class Totals(Record):
    """The sums over all that is placed before a position, and the logs' lengths there."""

    objective: float  # The measures that are sums.
    guidance: float  # What the energy has besides the objective and the violations.
    max_tardiness: float
    broken: float  # The ticks by which rules are broken.
    slip: float  # The ticks by which fixed starts and latest starts are missed.
    makespan: int
    open_waits: int  # The links with a maximum wait from placed operations to unplaced ones.
    bookings: int
    place_changes: int


class ProfileStep(Record):
    """From `time` until the next step's, `used` of a resource is in use."""

    time: int
    used: int


class Profile(Record):
    end_step: int  # One past its last step.
    hint: int  # The step that was looked at last.


class Booking(Record):
    """An addition to a profile, with all that is needed to undo it."""

    resource: int
    amount: int
    first_step: int
    end_step: int
    split_first: bool  # Whether `first_step` was inserted for it.
    split_end: bool


class PlaceChange(Record):
    """A buffer place and an operation's hold on it, as they were before a change."""

    place: int
    free_from: int
    operation: int
    old_place: int


class Progress(Record):
    position: int  # How many operations are placed.
    touched: int  # The list and the choices are unchanged from this position on.
    bookings: int  # The length of the log of bookings.
    place_changes: int
    turn: int  # Counts up with each run placed.
    placements: int  # Counts all operations placed, as a measure of effort.


class Decoding(NamedTuple):
    """One thread's working arrays."""

    progress: Records[Progress]
    times: Records[Placement]  # By operation.
    machines: Records[MachineEnd]
    earlier_machines: Records[MachineEnd]  # By position: its machine before it was placed.
    totals: Records[Totals]  # By position.
    unplaced: Ints  # How many operations each order still has to place.
    windows: Ints  # A hint into each calendar.
    profiles: Records[Profile]
    steps: Records[ProfileStep]
    bookings: Records[Booking]
    places: Ints  # When each buffer place is free. NO_LIMIT while its holder is not placed.
    place_changes: Records[PlaceChange]


class Workspace(NamedTuple):
    """What annealing keeps besides the decoder's state."""

    current: Listing
    times: Records[Placement]  # Those of `current`.
    totals: Records[Totals]
    trial: Listing  # A copy of `current` that moves change.
    marks: Ints  # By operation. NONE except within a move.
    best: Listing
    best_times: Records[Placement]


def blank_workspace(floor: Floor) -> Workspace:
    count = len(floor.flat.operations)
    return Workspace(
        current=blank_listing(floor),
        times=zeros(Placement, count),
        totals=zeros(Totals, count + 1),
        trial=blank_listing(floor),
        marks=np.full(count, NONE, np.int64),
        best=blank_listing(floor),
        best_times=zeros(Placement, count),
    )


def blank_listing(floor: Floor) -> Listing:
    """Return the operations in the order of their numbers, each on its fastest option."""
    operations = floor.flat.operations
    choices = zeros(Choice, len(operations))
    choices["option"] = operations["first_option"]
    return Listing(np.arange(len(operations)), choices)


def blank_decoding(floor: Floor) -> Decoding:
    """Return room for the decoder, which `decoder.clear` makes ready."""
    count = len(floor.flat.operations)
    # An operation books its setup's crew, its own crew and its tool.
    bookings = (count + len(floor.reserved)) * (2 * MOST_STRETCHES + 1)
    return Decoding(
        progress=zeros(Progress),
        times=zeros(Placement, count),
        machines=zeros(MachineEnd, len(floor.machines)),
        earlier_machines=zeros(MachineEnd, count),
        totals=zeros(Totals, count + 1),
        unplaced=np.zeros(len(floor.flat.orders), np.int64),
        windows=floor.calendars.copy(),
        profiles=zeros(Profile, len(floor.resources)),
        steps=zeros(ProfileStep, floor.facts[0].steps),
        bookings=zeros(Booking, bookings if len(floor.resources) else 0),
        places=np.zeros(floor.facts[0].places, np.int64),
        # An operation takes a place once, and leaves it once.
        place_changes=zeros(PlaceChange, 2 * count),
    )
