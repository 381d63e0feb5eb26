"""Short names for what compiled code looks up in a flat problem. `number` is an operation's."""

from optimizer.compiled.flat_problem import NONE, FlatProblem
from optimizer.compiled.jit import inline


@inline
def operations_of(flat: FlatProblem, order: int) -> range:
    return range(flat.orders[order].first_operation, flat.orders[order].end_operation)


@inline
def options_of(flat: FlatProblem, number: int) -> range:
    return range(flat.operations[number].first_option, flat.operations[number].end_option)


@inline
def option_on(flat: FlatProblem, number: int, machine: int) -> int:
    """Return the operation's option on a machine, or NONE."""
    for option in options_of(flat, number):
        if flat.options[option].machine == machine:
            return option
    return NONE


@inline
def fastest_time(flat: FlatProblem, number: int) -> int:
    return flat.options[flat.operations[number].first_option].time


@inline
def predecessor_links(flat: FlatProblem, number: int) -> range:
    """Return places in `flat.links`. Code that allocates nothing cannot return a slice."""
    return range(flat.operations[number].first_predecessor, flat.operations[number].end_predecessor)


@inline
def successor_links(flat: FlatProblem, number: int) -> range:
    """Return places in `flat.links`."""
    return range(flat.operations[number].first_successor, flat.operations[number].end_successor)
