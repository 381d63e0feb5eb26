"""The plant that a back-test simulates: what was left of the open orders, and the later ones."""

from dataclasses import replace

import numpy as np

from scenarios.calibration.history import PastOperation, PastOrder
from scenarios.calibration.log import WORK
from scenarios.calibration.model import FittedPlant
from scenarios.calibration.routings import FittedStep, Routing
from scenarios.plant_files import read_plant
from twin.plant import Plant

_NEGLIGIBLE_SHARE = 0.1
"""A step with no more than this left counts as done."""


def plant_at(fitted: FittedPlant, later: list[PastOrder], cut: float) -> tuple[Plant, int]:
    """Return the plant with its open and `later` orders, and how many are open at the cut.

    Each open order gets a product of its own, whose routing holds only its remaining steps.
    """
    usual = fitted.usual_routing("")
    routings = []
    for product in dict.fromkeys(order.product for order in later):
        routings += fitted.routings.get(product, replace(usual, product=product)).rows()
    later_rows = [fitted.order_row(order) for order in later]
    open_rows = []
    for order in fitted.orders:
        if order.complete:
            continue
        steps, ready = _what_is_left(order, _whole_route(fitted.routings[order.product], usual))
        if not steps:
            continue
        rest = Routing(f"rest of {order.name}", steps)
        # The family keeps the real product's setups.
        routings += [{**row, "family": order.product} for row in rest.rows()]
        release = fitted.time_cell(max(cut, ready))
        open_rows.append({**fitted.order_row(order), "product": rest.product, "release": release})
    return read_plant(fitted.tables(routings, later_rows + open_rows)), len(open_rows)


def _whole_route(routing: Routing, usual: Routing) -> list[FittedStep]:
    """Return a product's steps. If no order of it was seen to its end, it goes on as most do."""
    steps = routing.steps
    if any(operation.order.complete for step in steps for operation in step.operations):
        return steps
    reached = _last_position(usual.steps, {step.name for step in steps})
    return steps + (usual.steps if reached is None else usual.steps[reached + 1 :])


def _what_is_left(order: PastOrder, steps: list[FittedStep]) -> tuple[list[FittedStep], float]:
    """Return the order's remaining steps, and when the first of them can start."""
    begun = {operation.step: operation for operation in order.operations}
    reached = _last_position(steps, set(begun))
    if reached is None:
        return steps, order.end
    step = steps[reached]
    following = steps[reached + 1 :]
    operation = begun[step.name]
    share_left = 1 - _share_done(operation, step)
    if share_left <= _NEGLIGIBLE_SHARE:
        return following, order.end + step.lag
    lines = step.lines
    if operation.machine in lines:
        lines = {operation.machine: lines[operation.machine]}  # It ends where it began.
    return [replace(step, share=share_left, lines=lines), *following], order.end


def _last_position(steps: list[FittedStep], names: set[str]) -> int | None:
    positions = (position for position, step in enumerate(steps) if step.name in names)
    return max(positions, default=None)


def _share_done(operation: PastOperation, step: FittedStep) -> float:
    """Go by the reported quantity, or else by the time worked."""
    quantity = operation.order.quantity
    if operation.done:
        return operation.done / quantity
    expected = float(np.mean([line.at(quantity) for line in step.lines.values()]))
    return operation.minutes(WORK) / (expected or 1)
