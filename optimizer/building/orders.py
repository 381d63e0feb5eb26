"""Orders: from rows to operations, with precedence between orders."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from optimizer.building.products import Product
from optimizer.building.routings import sort_topologically
from optimizer.building.rows import HoldRow, OrderRow
from optimizer.errors import Faults, Place
from optimizer.model.clock import Clock
from optimizer.model.entities import Order, lot_count
from optimizer.model.names import Directory, fold

_MOST_OPERATIONS_IN_LOTS = 500_000


def steps_to_do(row: OrderRow, product: Product, faults: Faults) -> Product:
    """Return an order's product without the steps that feed those in its `at_step`."""
    if not row.at_step or not product.steps:
        return product
    numbered = ((step.name, position) for position, step in enumerate(product.steps))
    steps = Directory(f"step of product {product.name} called", numbered, faults)
    first = steps.find_all(row.at_step, row.place, "at_step")
    done = product.steps_before(first)
    for position in sorted(done.intersection(first)):
        message = (
            f"step {product.steps[position].name} feeds another step in this list. "
            "List only the first step still to do in each branch."
        )
        faults.add(row.place, "at_step", message)
    return product.without_steps(done)


def limit_lots(
    rows: Sequence[OrderRow], products: Iterable[Product], faults: Faults
) -> Sequence[OrderRow]:
    """Return the rows, or after a fault the same without lots, if they make too many operations."""
    steps = {fold(product.name): len(product.steps) for product in products}
    operations = {
        row.place: lot_count(row.quantity, row.lot_size) * steps.get(fold(row.product), 0)
        for row in rows
        if row.lot_size is not None
    }
    total = sum(operations.values())
    if total <= _MOST_OPERATIONS_IN_LOTS:
        return rows
    message = (
        f"the orders' lots come to {total:,} operations, and {_MOST_OPERATIONS_IN_LOTS:,} is the "
        "most. Choose larger lots, first of all here."
    )
    faults.add(max(operations, key=operations.__getitem__), "lot_size", message)
    return [row._replace(lot_size=None) for row in rows]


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
            customer=row.customer,
            lot_size=row.lot_size if lot_count(row.quantity, row.lot_size) > 1 else None,
        )
        for index, (row, product, known) in enumerate(zip(rows, products, known_at, strict=True))
    ]


class StepFinder:
    """Finds the operations that a row of another table names.

    Args:
        orders: The plant's orders.
        products: The products, with all their steps.
        faults: Where unknown names are recorded.
        notes: Gains a note for each row about a step that is already done.
    """

    def __init__(
        self, orders: Sequence[Order], products: Iterable[Product], faults: Faults, notes: list[str]
    ) -> None:
        self._orders = orders
        numbered = ((order.name, number) for number, order in enumerate(orders))
        self._numbers = Directory("order", numbered, faults)
        self._products = {product.name: product for product in products}
        self._faults = faults
        self._notes = notes

    def find(self, order: str, step: str, place: Place) -> tuple[int, list[int]] | None:
        """Return the order's number and its lots' positions, or None after a fault or a note."""
        number = self._numbers.find(order, place, "order")
        if number is None or self._orders[number].product not in self._products:
            return None
        found = self._orders[number]
        routing = ((known.name, known) for known in self._products[found.product].steps)
        steps = Directory(f"step of order {order} called", routing, self._faults)
        if steps.find(step, place, "step") is None:
            return None
        positions = [
            position
            for position, operation in enumerate(found.operations)
            if fold(operation.step) == fold(step)
        ]
        if positions:
            return number, positions
        self._notes.append(
            f"{place.describe()}: by its at_step, order {order} is past step {step}, "
            "so this row has no effect."
        )
        return None


def apply_holds(
    rows: Iterable[HoldRow], orders: list[Order], finder: StepFinder, clock: Clock
) -> None:
    """Put off the release of each held operation in `orders`. Of several holds, the last counts."""
    for row in rows:
        found = finder.find(row.order, row.step, row.place)
        if found is None:
            continue
        number, positions = found
        operations = list(orders[number].operations)
        for position in positions:
            release = max(operations[position].release, clock.ticks_up(row.until))
            operations[position] = operations[position]._replace(release=release)
        orders[number] = replace(orders[number], operations=tuple(operations))
