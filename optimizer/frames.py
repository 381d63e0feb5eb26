"""A plan as a pandas frame."""

from collections.abc import Sequence
from datetime import UTC

import pandas

from optimizer.errors import InputError
from optimizer.model.clock import Clock
from optimizer.model.entities import Order
from optimizer.model.problem import Problem
from optimizer.plan import Plan, PlanRow


def plan_frame(plan: Plan, plant: Problem) -> pandas.DataFrame:
    """Return what `Plan.to_frame` describes."""
    if not isinstance(plant, Problem):
        raise InputError(f"plant: give the plant that the plan is for, not {type(plant).__name__}.")
    clock = plant.clock
    frame = pandas.DataFrame(list(plan), columns=list(PlanRow._fields))
    for column in ("setup_start", "start", "end"):
        frame[column] = _times([getattr(row, column) for row in plan], clock)
    # An order that arrived at random in a simulation is not among the plant's.
    orders = [plant.find_order(row.order) for row in plan]
    frame["product"] = [order.product if order else None for order in orders]
    frame["quantity"] = pandas.Series(
        [order.quantity if order else None for order in orders], dtype=float
    )
    frame["customer"] = [order.customer if order else None for order in orders]
    frame["due"] = _times([_due(order, clock) for order in orders], clock)
    return frame


def _due(order: Order | None, clock: Clock) -> float | None:
    return None if order is None or order.due is None else clock.time(order.due)


def _times(times: Sequence[float | None], clock: Clock) -> pandas.Series:
    """Return a column of timestamps, or of numbers if the plant has no start."""
    if clock.start is None:
        return pandas.Series(times, dtype=float)
    moments = [None if time is None else clock.moment(time).astimezone(UTC) for time in times]
    in_utc = pandas.DatetimeIndex(moments, dtype="datetime64[us, UTC]")
    # A plant that names no zone is kept in UTC, and its user expects dates without a zone.
    zone = None if clock.start.tzinfo == UTC else clock.start.tzinfo
    return pandas.Series(in_utc.tz_convert(zone))
