"""Dates and quantities that are possible, but hardly meant."""

from collections.abc import Iterator
from datetime import date, datetime, time, timedelta

from optimizer.model.calendar import DAY_SECONDS
from scenarios.files.reading import PlantTables
from scenarios.files.schema import PLANT_TABLES, Kind
from scenarios.files.tables import Table
from scenarios.review.wording import Finding
from twin.plant import Plant

_YEAR_SECONDS = 365.25 * DAY_SECONDS
_MOST_YEARS = 2
_MAY_LIE_FAR = {("shifts", "until"), ("downtime", "until")}


def far_dates(tables: PlantTables, plant: Plant) -> Iterator[Finding]:
    """Yield the times that lie years from the start, as a wrong year or day order makes them."""
    if plant.clock.start is None:
        return
    for name, columns in PLANT_TABLES.items():
        for column in columns:
            if column.kind in (Kind.INSTANT, Kind.DUE) and (name, column.name) not in _MAY_LIE_FAR:
                yield from _far_in_column(tables.tables.get(name, Table()), column.name, plant)


def _far_in_column(table: Table, column: str, plant: Plant) -> Iterator[Finding]:
    clock = plant.clock
    for place, row in table:
        if column not in row:
            continue
        value = row[column]
        if isinstance(value, date):
            moment = value if isinstance(value, datetime) else datetime.combine(value, time())
            seconds = clock.time_of(moment) * clock.unit_seconds
            shown = f"{moment.day} {moment:%b} {moment.year}"
        elif isinstance(value, timedelta):
            seconds = value.total_seconds()
            shown = f"{value.days:,} days"
        else:
            seconds = value * clock.unit_seconds
            shown = f"{value:,.15g} {clock.unit}"
        years = abs(seconds) / _YEAR_SECONDS
        if years > _MOST_YEARS:
            side = "after" if seconds > 0 else "before"
            yield place, column, f"{shown} is {years:,.0f} years {side} the start. Is that meant?"


def odd_orders(tables: PlantTables, plant: Plant) -> Iterator[Finding]:
    """Yield the orders for nothing, and those that are due before they may start."""
    at = plant.clock.describe
    for place, row in tables.tables.get("orders", Table()):
        order = plant.find_order(row["order"])
        if order is None:
            continue
        if order.quantity == 0:
            yield place, "quantity", "it is 0, but the order still gets its setups and fixed times."
        if order.due is not None and order.due < order.release and order.release > 0:
            release = at(plant.clock.time(order.release))
            yield place, "due", f"it is before the order's release at {release}."
