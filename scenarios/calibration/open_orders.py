"""The plant as it stood at the cut."""

from dataclasses import replace

import numpy as np

from scenarios.calibration.history import PastOrder
from scenarios.calibration.log import WORK
from scenarios.calibration.model import FittedPlant
from scenarios.calibration.routings import Routing
from scenarios.plant_files import read_plant
from scenarios.times import as_cell
from twin.plant import Plant


def plant_at(fitted: FittedPlant, new: list[PastOrder], cut: float) -> tuple[Plant, int]:
    """Return the plant with its open and later orders, and how many are open."""
    usual, products = fitted.usual_routing(""), dict.fromkeys(order.product for order in new)
    routings = [
        row
        for name in products
        for row in fitted.routings.get(name, replace(usual, product=name)).rows()
    ]
    orders = [fitted.order_row(order) for order in new]
    for order in (each for each in fitted.orders if not each.complete):
        rest, release = _what_is_left(order, fitted.routings[order.product], usual)
        if rest.steps:
            routings += [{**row, "family": order.product} for row in rest.rows()]
            orders.append(
                {
                    **fitted.order_row(order),
                    "product": rest.product,
                    "release": as_cell(max(cut, release) // 1, fitted.log.clock),
                }
            )
    return read_plant(fitted.tables(routings, orders)), len(orders) - len(new)


def _what_is_left(order: PastOrder, routing: Routing, usual: Routing) -> tuple[Routing, float]:
    """Return the order's remaining steps, and when the first of them can start."""
    own = {each.step: each for each in order.operations}
    steps = list(routing.steps)
    if not any(each.order.complete for step in steps for each in step.operations):
        # No order of this product has been seen to its end, so it goes on as most do.
        known = [
            index
            for index, step in enumerate(usual.steps)
            if step.name in {each.name for each in steps}
        ]
        steps += usual.steps[max(known, default=-1) + 1 :]
    reached = max((index for index, step in enumerate(steps) if step.name in own), default=-1)
    rest, release = steps[reached + 1 :], order.end + (steps[reached].lag if reached >= 0 else 0)
    if reached >= 0:
        step, operation = steps[reached], own[steps[reached].name]
        expected = np.mean([line.at(order.quantity) for line in step.lines.values()])
        left = 1 - (
            operation.done / order.quantity
            if operation.done
            else operation.minutes(WORK) / (expected or 1)
        )
        if left > 0.1:
            lines = {
                name: line for name, line in step.lines.items() if name == operation.machine
            } or step.lines
            rest, release = [replace(step, share=float(left), lines=lines), *rest], order.end
    return Routing(f"rest of {order.name}", rest), release
