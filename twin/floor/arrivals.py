"""Random new orders."""

import math
from dataclasses import replace

from optimizer.model.entities import Order, lot_count
from twin.floor.agenda import Phase
from twin.floor.context import Context
from twin.floor.flow import OrderFlow
from twin.model import randomness
from twin.model.distributions import Distribution
from twin.plant import Arrivals


class OrderStream:
    """The orders of one product. The nth has the same time, size and due date under every policy.

    Attributes:
        active: Whether another order is still to come.
    """

    def __init__(self, context: Context, flow: OrderFlow, arrivals: Arrivals) -> None:
        self.active = True
        self._context = context
        self._model = context.model
        self._flow = flow
        self._arrivals = arrivals
        self._draw_key = randomness.name_key(arrivals.product.name)
        self._count = 0
        self._await_next()

    def _await_next(self) -> None:
        self._count += 1
        time = self._context.now + self._draw(self._arrivals.time_between, randomness.ARRIVAL)
        self.active = time <= self._model.grains(self._arrivals.until)
        if self.active:
            self._context.agenda.call(time, Phase.DISRUPTIONS, self._arrive)

    def _arrive(self) -> None:
        now = self._context.now
        definition = self._draw_order()
        draw_keys = [randomness.name_key(*operation.key) for operation in definition.operations]
        order = self._flow.add_order(definition, draw_keys)
        # The floor releases the steps at the exact time; the planner can only use whole ticks.
        shifted = tuple(
            operation._replace(release=operation.release + math.ceil(definition.release))
            for operation in definition.operations
        )
        order.definition = replace(definition, operations=shifted)
        self._flow.announce(order, known_at=now, released_from=now)
        self._await_next()

    def _draw_order(self) -> Order:
        """Return the order that arrives now, with its operations' releases counted from now."""
        arrivals = self._arrivals
        model = self._model
        name = f"{arrivals.product.name} #{self._count}"
        while name in model.plant.operations_of:
            name += "'"
        quantity = arrivals.quantity.mean
        if arrivals.quantity.kind != "constant":
            quantity = model.time(self._draw(arrivals.quantity, randomness.QUANTITY))
        release = self._context.now / model.tick
        due = None
        if arrivals.due_in:
            due = release + self._draw(arrivals.due_in, randomness.DUE) / model.tick
        lot_size = arrivals.product.lot_size
        return Order(
            name=name,
            product=arrivals.product.name,
            operations=arrivals.product.operations(name, quantity, 0, 0, model.plant.clock),
            release=release,
            due=due,
            known_at=math.floor(release),
            quantity=quantity,
            lot_size=lot_size if lot_count(quantity, lot_size) > 1 else None,
        )

    def _draw(self, distribution: Distribution, purpose: int) -> int:
        place = self._model.places[distribution]
        return self._context.draw_time(place, self._draw_key, purpose, self._count)
