"""Short names for what compiled code looks up in a shop's flat arrays."""

from optimizer.compiled.flat_problem import Shop
from optimizer.compiled.jit import inline


@inline
def operations_of(shop: Shop, order: int) -> range:
    return range(shop.orders[order].first_operation, shop.orders[order].end_operation)


@inline
def options_of(shop: Shop, number: int) -> range:
    return range(shop.operations[number].first_option, shop.operations[number].end_option)


@inline
def predecessor_links(shop: Shop, number: int) -> range:
    """Return places in `shop.links`. Code that allocates nothing cannot return a slice."""
    return range(shop.operations[number].first_predecessor, shop.operations[number].end_predecessor)


@inline
def successor_links(shop: Shop, number: int) -> range:
    return range(shop.operations[number].first_successor, shop.operations[number].end_successor)
