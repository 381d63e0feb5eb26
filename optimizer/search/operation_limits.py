"""The least that each operation's times can be in any plan: the raw material of the bounds."""

import numpy as np

from optimizer.compiled.flat_problem import NEEDS_ORDER, NO_LIMIT, FlatProblem
from optimizer.compiled.jit import inline, kernel
from optimizer.compiled.lookups import fastest_time, options_of, predecessor_links, successor_links
from optimizer.compiled.records import Ints, Record, Records, zeros
from optimizer.compiled.timing import (
    FeederTimes,
    arrival_and_earliest_end,
    earliest,
    needs_order,
    setup_before,
    setup_time,
)
from optimizer.model.clock import FOREVER


class OperationLimits(FeederTimes):
    """Each is the least over the operation's options, in ticks, with every machine to itself."""

    begin: int  # When the order is there and its machine is free.
    setup: int  # Its setup.
    work: int  # Its processing with its setup.
    hidden_setup: int  # The most of that setup that can be done before `begin`.
    tail: int  # The time from its end to the makespan.
    span: int  # The time from its order's first start to its end.
    span_ready: int  # The time from its order's first start until its successors may start.


class LeastSetup(Record):
    """The least setup before an operation of one setup class, after any other on the machine."""

    option: int  # One option of the class.
    users: int  # How many options are of the class. With one, it cannot follow itself.
    time: int  # The least setup time.
    needs_order: bool  # Whether every setup that it can get waits for the order.


def operation_limits(flat: FlatProblem, sequence: Ints) -> Records[OperationLimits]:
    """Return the limits. `sequence` lists all operations, each after its feeders."""
    _, samples, users = np.unique(
        flat.options["setup_class"], return_index=True, return_counts=True
    )
    classes = zeros(LeastSetup, len(samples))
    classes["option"] = samples
    classes["users"] = users
    classes["needs_order"] = True
    by_machine = np.zeros(0, np.int64)
    machine_starts = np.zeros(1, np.int64)
    if flat.settings[0].attributes:
        classes["time"] = FOREVER
        machines = flat.options["machine"][samples]
        by_machine = np.argsort(machines, kind="stable")
        machine_starts = np.searchsorted(machines[by_machine], range(len(flat.machines) + 1))
    limits = zeros(OperationLimits, len(flat.operations))
    _find_limits(flat, sequence, classes, by_machine, machine_starts, limits)
    return limits


@kernel
def _find_limits(
    flat: FlatProblem,
    sequence: Ints,
    classes: Records[LeastSetup],
    by_machine: Ints,
    machine_starts: Ints,
    limits: Records[OperationLimits],
) -> None:
    for machine in range(len(machine_starts) - 1):
        own_classes = by_machine[machine_starts[machine] : machine_starts[machine + 1]]
        _find_least_setups(flat, classes, own_classes)
    for number in sequence:
        _find_head(flat, classes, limits, number)
        _find_span(flat, limits, number)
    for number in sequence[::-1]:
        _find_tail(flat, limits, number)


@inline
def _find_least_setups(flat: FlatProblem, classes: Records[LeastSetup], own_classes: Ints) -> None:
    for new in own_classes:
        least = classes[new]
        for old in own_classes:
            if least.time and (old != new or least.users > 1):
                previous_class = flat.options[classes[old].option].setup_class
                setup = setup_before(flat, previous_class, flat.options[least.option])
                least.time = min(least.time, setup_time(setup))
                least.needs_order = least.needs_order and needs_order(setup)


@inline
def _find_head(
    flat: FlatProblem, classes: Records[LeastSetup], limits: Records[OperationLimits], number: int
) -> None:
    own = limits[number]
    fixed_start = flat.operations[number].fixed_start
    arrival, earliest_end = arrival_and_earliest_end(flat, limits, number)
    own.end = NO_LIMIT
    own.ready = NO_LIMIT
    own.setup = NO_LIMIT
    own.work = NO_LIMIT
    own.begin = NO_LIMIT
    for index in options_of(flat, number):
        option = flat.options[index]
        machine = flat.machines[option.machine]
        least = classes[option.setup_class // max(1, flat.settings[0].attributes)]
        setup = min(least.time, setup_time(option.first_setup))
        packed = setup
        if setup > 0 and least.needs_order and needs_order(option.first_setup):
            packed += NEEDS_ORDER
        else:
            own.hidden_setup = max(own.hidden_setup, setup)
        free = machine.available_from
        _, end, ready, _ = earliest(
            flat, machine.first_window, option, packed, free, arrival, fixed_start, earliest_end
        )
        own.end = min(own.end, end)
        own.ready = min(own.ready, ready)
        own.setup = min(own.setup, setup)
        own.work = min(own.work, option.time + setup)
        own.begin = min(own.begin, max(arrival, free))


@inline
def _find_span(flat: FlatProblem, limits: Records[OperationLimits], number: int) -> None:
    start = 0
    feeders_end = 0
    if not flat.operations[number].opens_order:
        for link in predecessor_links(flat, number):
            start = max(start, limits[flat.links[link]].span_ready)
            feeders_end = max(feeders_end, limits[flat.links[link]].span)
    own = limits[number]
    own.span = NO_LIMIT
    own.span_ready = NO_LIMIT
    for index in options_of(flat, number):
        option = flat.options[index]
        own.span = min(own.span, max(feeders_end, start + option.time))
        own.span_ready = min(own.span_ready, start + option.handover + option.lag)


@inline
def _find_tail(flat: FlatProblem, limits: Records[OperationLimits], number: int) -> None:
    # The least time from the operation's end until a successor may start.
    gap = FOREVER
    for index in options_of(flat, number):
        option = flat.options[index]
        has_stops = flat.windows[flat.machines[option.machine].first_window].closes < FOREVER
        if has_stops and option.handover < option.time:
            gap = -FOREVER  # A stop can stretch an overlap without limit.
        else:
            gap = min(gap, option.handover + option.lag - option.time)
    own = limits[number]
    if flat.operations[number].closes_order:
        own.tail = max(0, gap)
    for link in successor_links(flat, number):
        successor = limits[flat.links[link]]
        after_arrival = successor.work - successor.hidden_setup
        least_time = max(fastest_time(flat, flat.links[link]), after_arrival)
        own.tail = max(own.tail, max(0, gap + least_time) + successor.tail)
