"""Random new orders."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import TYPE_CHECKING

from optimizer.model.entities import Order
from twin.floor.agenda import Phase
from twin.model import randomness
from twin.plant import Arrivals

if TYPE_CHECKING:
    from twin.floor.floor import Floor


class OrderStream:
    """The `count`th order of a product has the same time, size and due date under every policy."""

    def __init__(self, floor: Floor, arrivals: Arrivals) -> None:
        self._floor = floor
        self._arrivals = arrivals
        self._key = randomness.name_key(arrivals.product.name)
        self._count = 0
        self.active = True
        self._await_next()

    def _draw(self, field: str, purpose: int) -> int:
        place = self._floor.layout.places[getattr(self._arrivals, field)]
        return self._floor.draw_time(place, self._key, purpose, self._count)

    def _await_next(self) -> None:
        floor = self._floor
        self._count += 1
        time = floor.now + self._draw("time_between", randomness.ARRIVAL)
        self.active = time <= floor.layout.grains(self._arrivals.until)
        if self.active:
            floor.agenda.call(time, Phase.DISRUPTIONS, self._arrive)

    def _arrive(self) -> None:
        floor, arrivals = self._floor, self._arrivals
        layout, product = floor.layout, arrivals.product
        name = f"{product.name} #{self._count}"
        while name in layout.plant.operations_of:
            name += "'"
        quantity = arrivals.quantity.mean
        if arrivals.quantity.kind != "constant":
            quantity = layout.time(self._draw("quantity", randomness.QUANTITY))
        release = floor.now / layout.tick
        due = None
        if arrivals.due_in:
            due = release + self._draw("due_in", randomness.DUE) / layout.tick
        operations = product.operations(name, quantity, 0, 0, layout.plant.clock)
        order = Order(
            name,
            product.name,
            operations,
            release,
            due,
            known_at=math.floor(release),
            quantity=quantity,
        )
        live = floor.add_order(order, [randomness.name_key(name, each.step) for each in operations])
        # The floor releases the steps at the exact time; the planner can only use whole ticks.
        shifted = (each._replace(release=each.release + math.ceil(release)) for each in operations)
        live.order = replace(order, operations=tuple(shifted))
        floor.announce(live, floor.now, floor.now)
        self._await_next()
