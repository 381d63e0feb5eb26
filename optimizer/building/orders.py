"""Orders: from rows to operations, with precedence between orders."""

from collections.abc import Sequence

from optimizer.building.products import Product, sort_topologically
from optimizer.building.rows import OrderRow
from optimizer.errors import Faults
from optimizer.model.clock import Clock
from optimizer.model.entities import Order
from optimizer.model.names import Directory


def resolve_orders(
    rows: Sequence[OrderRow], products: Sequence[Product], clock: Clock, faults: Faults
) -> list[Order]:
    """Return the orders. `products` holds the product of each row."""
    names = Directory("order", ((row.name, index) for index, row in enumerate(rows)), faults)
    after = {
        index: sorted(set(names.find_all(row.after, row.place, "after")))
        for index, row in enumerate(rows)
    }
    known_at = [clock.ticks_up(row.known_at) for row in rows]
    places = [row.place for row in rows]
    for index in sort_topologically(after, [row.name for row in rows], places, faults):
        # An order cannot be planned before the orders that it waits for are known.
        known_at[index] = max([known_at[index], *(known_at[awaited] for awaited in after[index])])
    return [
        Order(
            name=row.name,
            product=product.name,
            operations=product.operations(row.name, row.quantity, row.release, known, clock),
            release=clock.ticks(row.release),
            due=None if row.due is None else clock.ticks(row.due),
            weight=row.weight,
            after=tuple(rows[awaited].name for awaited in after[index]),
            known_at=known,
            quantity=row.quantity,
        )
        for index, (row, product, known) in enumerate(zip(rows, products, known_at, strict=True))
    ]
