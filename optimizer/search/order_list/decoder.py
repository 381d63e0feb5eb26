"""Turns a priority list of orders into a plan, by appending each operation where it suits best."""

from typing import NamedTuple

import numpy as np

from optimizer.compiled.flat_problem import END_OF_TIME, NONE, FlatProblem
from optimizer.compiled.jit import inline, routine
from optimizer.compiled.lookups import options_of, predecessor_links
from optimizer.compiled.records import Ints, Record, Records, zeros
from optimizer.compiled.solution import Solution
from optimizer.compiled.timing import (
    FeederTimes,
    arrival_and_earliest_end,
    completion_by,
    earliest,
    setup_before,
    setup_time,
)
from optimizer.search.order_costs import order_cost, order_smoothing
from optimizer.search.order_list.groups import DecodingGroups
from optimizer.search.params import SearchParams


class MachineEnd(Record):
    """A machine after the operations that have been appended to it."""

    free: int  # When the last of them ends.
    setup_class: int  # That one's setup class, or NONE.
    window: int  # A hint into its calendar.


class Decoder(NamedTuple):
    """The decoder's working arrays."""

    machines: Records[MachineEnd]
    times: Records[FeederTimes]  # An operation that has not been placed ends at NONE.
    trial: Ints  # The priority list that is to be decoded.
    queue: Ints  # The orders, in the turn in which the present group takes them.
    arrivals: Ints  # When each order in `queue` left the group before.


def blank_decoder(flat: FlatProblem) -> Decoder:
    return Decoder(
        machines=zeros(MachineEnd, len(flat.machines)),
        times=zeros(FeederTimes, len(flat.operations)),
        trial=np.zeros(len(flat.orders), np.int64),
        queue=np.zeros(len(flat.orders), np.int64),
        arrivals=np.zeros(len(flat.orders), np.int64),
    )


@inline
def clear(flat: FlatProblem, decoder: Decoder) -> None:
    """Take all operations off the machines."""
    for index in range(len(flat.machines)):
        machine = decoder.machines[index]
        machine.free = flat.machines[index].available_from
        machine.setup_class = NONE
        machine.window = flat.machines[index].first_window
    for number in range(len(flat.operations)):
        decoder.times[number].end = NONE


@routine
def decode(
    flat: FlatProblem,
    groups: DecodingGroups,
    decoder: Decoder,
    params: SearchParams,
    solution: Solution,
) -> tuple[float, float, int]:
    """Place all operations by the trial list. Return the objective, the energy and the violation.

    They are infinite if the list has an order before one that it waits for.
    """
    clear(flat, decoder)
    for index in range(len(decoder.queue)):
        decoder.queue[index] = decoder.trial[index]
        decoder.arrivals[index] = 0
    placed = 0
    setups = 0
    violation = 0
    for number in groups.pinned:
        setup, start = place(flat, decoder, params, solution, number, placed)
        placed += 1
        setups += setup
        if flat.operations[number].fixed_start != NONE:
            violation += start - flat.operations[number].fixed_start
    for group in range(len(groups.bounds)):
        for index in range(len(decoder.queue)):
            order = decoder.queue[index]
            leaves = decoder.arrivals[index]
            for member in range(groups.bounds[group, order], groups.bounds[group, order + 1]):
                number = groups.members[member]
                if not _feeders_are_placed(flat, decoder, number):
                    return np.inf, np.inf, END_OF_TIME
                setup, _ = place(flat, decoder, params, solution, number, placed)
                placed += 1
                setups += setup
                leaves = max(leaves, decoder.times[number].ready)
            if group + 1 < len(groups.bounds):
                _queue_for_next_group(decoder, index, leaves)
    objective, smoothing = _cost(flat, decoder, params)
    objective += flat.settings[0].total_setup * setups
    return objective, objective + smoothing + params.violation_price * violation, violation


@inline
def _feeders_are_placed(flat: FlatProblem, decoder: Decoder, number: int) -> bool:
    placed = True
    for link in predecessor_links(flat, number):
        placed &= decoder.times[flat.links[link]].end != NONE
    return placed


@inline
def _queue_for_next_group(decoder: Decoder, index: int, arrival: int) -> None:
    """Sort the order at `index` in among those already served, by when it arrives."""
    order = decoder.queue[index]
    while index and decoder.arrivals[index - 1] > arrival:
        decoder.queue[index] = decoder.queue[index - 1]
        decoder.arrivals[index] = decoder.arrivals[index - 1]
        index -= 1
    decoder.queue[index] = order
    decoder.arrivals[index] = arrival


@inline
def place(
    flat: FlatProblem,
    decoder: Decoder,
    params: SearchParams,
    solution: Solution,
    number: int,
    position: int,
) -> tuple[int, int]:
    """Append an operation where it is done soonest, with a surcharge on the work that it takes.

    It goes into the solution at `position`. Return its setup time and its start.
    """
    times = decoder.times[number]
    fixed_start = flat.operations[number].fixed_start
    arrival, earliest_end = arrival_and_earliest_end(flat, decoder.times, number)
    lowest = np.inf
    chosen = 0
    chosen_setup = 0
    chosen_start = 0
    chosen_window = 0
    for index in options_of(flat, number):
        option = flat.options[index]
        machine = decoder.machines[option.machine]
        setup = setup_before(flat, machine.setup_class, option)
        start, end, ready, window = earliest(
            flat, machine.window, option, setup, machine.free, arrival, fixed_start, earliest_end
        )
        score = max(end, ready) + params.work_price * (option.time + setup_time(setup))
        if score < lowest:
            lowest = score
            chosen = index
            chosen_setup = setup_time(setup)
            chosen_start = start
            chosen_window = window
            times.end = end
            times.ready = ready
    machine = decoder.machines[flat.options[chosen].machine]
    if not flat.options[chosen].unlimited:
        machine.free = times.end
    machine.setup_class = flat.options[chosen].setup_class
    machine.window = chosen_window
    solution.sequence[position] = number
    solution.options[number] = chosen
    return chosen_setup, chosen_start


@inline
def _cost(flat: FlatProblem, decoder: Decoder, params: SearchParams) -> tuple[float, float]:
    """Return the objective without the setups, and the smoothing term.

    The time in the shop is left out, since without idle time it says little of a plan.
    """
    settings = flat.settings[0]
    cost = 0.0
    smoothing = 0.0
    worst = 0.0
    makespan = settings.earliest_makespan
    for index in range(len(flat.orders)):
        order = flat.orders[index]
        completion = completion_by(flat, decoder.times, index)
        makespan = max(makespan, completion)
        if order.has_due:
            worst = max(worst, completion - order.due)
        cost += order_cost(settings, order, completion, completion)
        smoothing += order_smoothing(settings, order, completion, params.typical_time)
    return cost + settings.makespan * makespan + settings.max_tardiness * worst, smoothing
