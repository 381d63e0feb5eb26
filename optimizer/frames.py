"""A plan as a pandas frame.

A problem is built on plans, so the little that a frame needs of one is stated here as protocols.
"""

from collections.abc import Mapping, Sequence
from datetime import UTC
from typing import Any, Protocol, runtime_checkable

import pandas

from optimizer.errors import InputError
from optimizer.model.clock import Clock
from optimizer.plan_columns import MachineList, RowFacts, extra_columns


class OrderFacts(Protocol):
    """What a frame shows of an `Order`. Its due date is in ticks."""

    @property
    def product(self) -> str: ...
    @property
    def customer(self) -> str | None: ...
    @property
    def due(self) -> float | None: ...
    def quantity_of(self, lot: int | None) -> float: ...


@runtime_checkable
class OrderBook(MachineList, Protocol):
    """What a frame needs of a plant."""

    @property
    def clock(self) -> Clock: ...
    def find_order(self, name: str) -> OrderFacts | None: ...


def plan_frame(
    columns: Mapping[str, Sequence[Any]], rows: Sequence[RowFacts], plant: OrderBook
) -> pandas.DataFrame:
    """Return what `Plan.to_frame` describes, from the plan's six columns and its rows."""
    if not isinstance(plant, OrderBook):
        raise InputError(f"plant: give the plant that the plan is for, not {type(plant).__name__}.")
    clock = plant.clock
    frame = pandas.DataFrame(dict(columns))
    for column in ("setup_start", "start", "end"):
        frame[column] = _times(columns[column], clock)
    for column, values in extra_columns(rows, plant).items():
        frame[column] = values if column == "crew" else pandas.Series(values, dtype="Int64")
    # An order that arrived at random in a simulation is not among the plant's.
    orders = [plant.find_order(name) for name in columns["order"]]
    frame["product"] = [order.product if order else None for order in orders]
    frame["quantity"] = pandas.Series(
        [order and order.quantity_of(row.lot) for order, row in zip(orders, rows, strict=True)],
        dtype=float,
    )
    frame["customer"] = [order.customer if order else None for order in orders]
    frame["due"] = _times([_due(order, clock) for order in orders], clock)
    return frame


def _due(order: OrderFacts | None, clock: Clock) -> float | None:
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
