"""Orders: from rows to operations, with precedence between orders and fixed operations."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

from optimizer.building.products import Product, sort_topologically
from optimizer.building.rows import FixedRow, OrderRow, distinct
from optimizer.errors import Faults, Place
from optimizer.model.clock import Clock
from optimizer.model.entities import Machine, Operation, Order
from optimizer.model.names import Directory
from optimizer.model.working_time import WorkingTime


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
        known_at[index] = max([known_at[index], *(known_at[each] for each in after[index])])
    return [
        Order(
            name=row.name,
            product=product.name,
            operations=product.operations(row.name, row.quantity, row.release, known, clock),
            release=clock.ticks(row.release),
            due=None if row.due is None else clock.ticks(row.due),
            weight=row.weight,
            after=tuple(rows[each].name for each in after[index]),
            known_at=known,
            quantity=row.quantity,
        )
        for index, (row, product, known) in enumerate(zip(rows, products, known_at, strict=True))
    ]


def apply_pins(
    rows: Sequence[FixedRow],
    orders: list[Order],
    machines: Sequence[Machine],
    clock: Clock,
    faults: Faults,
) -> None:
    """Narrow each fixed operation in `orders` to its machine and start."""
    if not rows:
        return
    order_names = Directory("order", ((each.name, i) for i, each in enumerate(orders)), faults)
    machine_names = Directory(
        "machine", ((each.name, i) for i, each in enumerate(machines)), faults
    )
    timed: dict[tuple[int, int], Place] = {}
    for row in distinct(rows, lambda row: f"order {row.order} step {row.step}", faults):
        index = order_names.find(row.order, row.place, "order")
        machine = machine_names.find(row.machine, row.place, "machine")
        if index is None or machine is None:
            continue
        operations = list(orders[index].operations)
        steps = ((operation.step, position) for position, operation in enumerate(operations))
        kind = f"step of order {row.order} called"
        position = Directory(kind, steps, faults).find(row.step, row.place, "step")
        if position is None:
            continue
        operation = operations[position]
        option = operation.option_on(machine)
        if option is None:
            eligible = ", ".join(machines[each.machine].name for each in operation.options)
            message = f"{operation.label} cannot run on {row.machine}. Use one of: {eligible}."
            faults.add(row.place, "machine", message)
            continue
        start = None if row.start is None else clock.ticks_up(row.start)
        operations[position] = operation._replace(
            options=(option,), fixed_start=start, unpinned=operation.options
        )
        orders[index] = replace(orders[index], operations=tuple(operations))
        if start is not None:
            timed[index, position] = row.place
    if not faults:
        _PinCheck(orders, machines, timed, clock, faults).run()


class _PinCheck:
    """Finds fixed starts that no plan can keep, whatever the other operations do."""

    def __init__(
        self,
        orders: Sequence[Order],
        machines: Sequence[Machine],
        places: dict[tuple[int, int], Place],
        clock: Clock,
        faults: Faults,
    ) -> None:
        self._orders = orders
        self._machines = machines
        self._places = places
        self._clock = clock
        self._faults = faults
        self._hours = [WorkingTime.of(machine.calendar) for machine in machines]

    def _at(self, ticks: int) -> str:
        return self._clock.describe(self._clock.time(ticks))

    def run(self) -> None:
        booked = []
        for (order, position), place in self._places.items():
            operation = self._orders[order].operations[position]
            option, start = operation.options[0], operation.fixed_start or 0
            machine, hours = self._machines[option.machine], self._hours[option.machine]
            if hours.next_open(max(start, machine.available_from)) != start:
                message = f"{machine.name} is not working at {self._at(start)}. Move the start."
                self._faults.add(place, "start", message)
            end = hours.finish(start, option.time)
            booked.append((option.machine, start, end, place, operation.label))
        for (machine_a, _, end, earlier, label), (machine_b, start, _, place, _) in pairwise(
            sorted(booked)
        ):
            if machine_a == machine_b and start < end:
                message = (
                    f"this clashes with row {earlier.row}, where {label} holds "
                    f"{self._machines[machine_a].name} until {self._at(end)}. Move one of them."
                )
                self._faults.add(place, "start", message)
        for order in {order for order, _ in self._places}:
            self._check_chain(order)

    def _check_chain(self, order: int) -> None:
        ready: list[tuple[int, str]] = []
        for position, operation in enumerate(self._orders[order].operations):
            start, cause = max(
                [(operation.release, "its release"), *(ready[p] for p in operation.after)]
            )
            if operation.fixed_start is not None:
                place = self._places[order, position]
                if operation.fixed_start < start:
                    message = (
                        f"{operation.label} cannot start before {self._at(start)}, "
                        f"because of {cause}. Move the start."
                    )
                    self._faults.add(place, "start", message)
                start, cause = operation.fixed_start, f"the start fixed in row {place.row}"
            elif cause == "its release":
                cause = "the steps before it"
            ready.append((self._soonest_handover(operation, start), cause))

    def _soonest_handover(self, operation: Operation, start: int) -> int:
        return min(
            self._hours[option.machine].finish(start, option.handover) + option.lag
            for option in operation.options
        )
