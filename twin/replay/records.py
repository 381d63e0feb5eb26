"""The arrays of the compiled replay. Times are grains, unless a field says otherwise.

The `FlatProblem` beside them holds the orders' links, the options and the setups, in ticks.
A *place* is one in the table of distributions.
"""

from typing import NamedTuple

from optimizer.compiled.flat_problem import OpenWindow
from optimizer.compiled.records import Ints, Record, Records
from optimizer.compiled.timing import FeederTimes
from optimizer.model.measures import Floats
from twin.model.randomness import DistributionTable


class ReplaySettings(Record):
    """The time scales, and the plant's switches."""

    per_unit: float  # The grains in one time unit.
    tick: int  # The grains in one tick.
    begins: int  # When a run begins.
    known_until: int  # How far the calendars are unrolled. A run that gets there must stop.
    setups_pause: bool  # Whether a stop may break a setup, or part it from its operation.


class ReplayMachine(Record):
    """What is fixed about a machine."""

    draw_key: int  # What the draws of its failures and repairs are keyed by.
    available_from: int  # When it is free.
    processing: int  # The place of the factor on processing times.
    setup: int  # The place of the factor on setup times.
    lag: int  # The place of the factor on lags.
    time_between: int  # The place of the time between failures.
    repair: int  # The place of the repair time.
    first_window: int  # The start of its calendar, in `windows`.
    first_breakdown: int  # The start of its scripted outages, in `breakdowns`.
    processing_mean: float  # The mean of the factor on processing times.
    fails: bool  # Whether it has random failures.
    on_busy_time: bool  # Whether the time between them counts only setups and processing.
    restarts: bool  # Whether an outage undoes the processing so far.


class Breakdown(Record):
    """A scripted outage. Each machine's list ends with one at NEVER."""

    start: int  # When the machine goes down.
    end: int  # When it is up again.


class ReplayOrder(Record):
    """What is fixed about an order."""

    started: int  # The first start of its work before the run, or NEVER.
    earliest_completion: int  # The last end of that work, or 0.
    cancelled: int  # When it is cancelled, or NEVER.
    first_change: int  # Its new due dates, in `due_changes`.
    end_change: int  # One past the last of them.
    due: float  # Its first due date, or NaN.


class DueChange(Record):
    """A scripted change of a due date."""

    time: int  # When it becomes known.
    due: int  # The new due date.


class ReplayOperation(Record):
    """What is fixed about an operation."""

    draw_key: int  # What its draws are keyed by.
    not_before: int  # Its fixed start or, under `timetable`, its planned start.


class ReplayModel(NamedTuple):
    """What no replication changes. Threads share it."""

    settings: Records[ReplaySettings]
    machines: Records[ReplayMachine]
    windows: Records[OpenWindow]
    breakdowns: Records[Breakdown]
    orders: Records[ReplayOrder]
    due_changes: Records[DueChange]
    operations: Records[ReplayOperation]
    table: DistributionTable


class MachineState(Record):
    """How far a machine has got. Each has a clock of its own."""

    free: int  # When it is through with its operations so far.
    last_work: int  # The end of its last setup or operation.
    setup_class: int  # What it is set up for, or NONE before its first operation.
    window: int  # The open window that it was last seen in, in `windows`.
    working: int  # Its processing time so far.
    setup: int  # Its setup time so far.
    down: int  # Its open time that was lost to outages, before the latest.
    down_since: int  # The start of the latest outage, or of the latest run of overlapping ones.
    down_until: int  # The end of that.
    failures: int  # How many random failures it has had.
    busy_time_left: int  # The work until it fails, if it fails by busy time, or NEVER.
    next_failure: int  # When it fails, if it fails by the calendar, or NEVER.
    next_breakdown: int  # Its next scripted outage, in `breakdowns`.
    next_outage: int  # The sooner of `next_failure` and the start of `next_breakdown`.
    interrupted: bool  # Whether an outage has begun since its last stretch of work began.


class OperationTimes(FeederTimes):
    """An operation's times in a run. A dropped one ends, and is ready, at the cancellation."""

    start: int  # When its processing begins, or NEVER if it is dropped.
    expected_end: int  # Its end as expected at the handover, for overlapping successors.


class ReplayState(NamedTuple):
    """The state of the replication in hand. Each thread has its own."""

    machines: Records[MachineState]
    saved_machine: Records[MachineState]  # Room for one, to undo a look ahead.
    operations: Records[OperationTimes]
    stream: Ints  # One number: the key that all of this replication's draws share.


class ReplayResults(NamedTuple):
    """Each array has a row for each replication."""

    first_start: Floats  # By order.
    completion: Floats  # By order. NaN for a cancelled one.
    due: Floats  # By order, as it stood at the completion. NaN where there is none.
    horizon: Ints  # When the last work ended.
    working: Ints  # By machine: its processing time.
    setup: Ints  # By machine: its setup time.
    down: Ints  # By machine: its open time that was lost to outages.
    open_time: Ints  # By machine: its open time up to the horizon.
