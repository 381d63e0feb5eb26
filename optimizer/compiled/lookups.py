"""Short names for what compiled code looks up in a shop's flat arrays."""

from optimizer.compiled.flat_problem import FlatProblem
from optimizer.compiled.jit import inline


@inline
def operations_of(flat: FlatProblem, order: int) -> range:
    return range(flat.orders[order].first_operation, flat.orders[order].end_operation)


@inline
def options_of(flat: FlatProblem, number: int) -> range:
    return range(flat.operations[number].first_option, flat.operations[number].end_option)


@inline
def predecessor_links(flat: FlatProblem, number: int) -> range:
    """Return places in `shop.links`. Code that allocates nothing cannot return a slice."""
    return range(flat.operations[number].first_predecessor, flat.operations[number].end_predecessor)


@inline
def successor_links(flat: FlatProblem, number: int) -> range:
    return range(flat.operations[number].first_successor, flat.operations[number].end_successor)
