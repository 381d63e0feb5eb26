"""Cells of the routings that have no effect where they stand, or that allow too much."""

from collections.abc import Iterator
from datetime import timedelta
from functools import cache
from itertools import pairwise

from optimizer.errors import Faults, Place
from optimizer.model.entities import Option
from optimizer.model.features import Feature
from optimizer.model.joint_hours import joint_hours
from optimizer.model.names import MachineNames, fold
from optimizer.model.working_time import WorkingTime
from scenarios.files.reading import PlantTables
from scenarios.files.tables import Row, Table
from scenarios.review.wording import Finding
from twin.plant import Plant

_FOR_BATCHES = ("load", "load_per_unit", "max_time")
_WEEKS_COMPARED = 4


def _early_handover(row: Row) -> str | None:
    """Return the column by which a row lets the next step start before its end, if any."""
    if row.get("overlap", 1) != 1:
        return "overlap"
    lag = row.get("lag", 0)
    return "lag" if (lag.total_seconds() if isinstance(lag, timedelta) else lag) < 0 else None


def batch_cells(tables: PlantTables, plant: Plant) -> Iterator[Finding]:
    """Yield the loads for machines that make no batches, and the overlaps for those that do."""
    names = MachineNames([(machine.name, machine.stage) for machine in plant.machines], Faults())

    @cache
    def makes_batches(cell: str) -> set[bool]:
        groups = names.groups(cell, Place("routings"))
        return {bool(plant.machines[number].batch_capacity) for group in groups for number in group}

    has_batches = Feature.BATCHES in plant.features
    for place, row in tables.tables.get("routings", Table()):
        if not row.keys().isdisjoint(_FOR_BATCHES) and makes_batches(row["machine"]) == {False}:
            first = next(column for column in _FOR_BATCHES if column in row)
            yield place, first, f"'{row['machine']}' has no batch_capacity, so this has no effect."
        early = _early_handover(row) if has_batches else None
        if early and makes_batches(row["machine"]) == {True}:
            yield place, early, "a batch ends as a whole, so this has no effect."


def idle_needs(tables: PlantTables) -> Iterator[Finding]:
    """Yield the crew sizes without a crew, and the crews and tools for work of no time."""
    for place, row in tables.tables.get("routings", Table()):
        if "crew_size" in row and "crew" not in row:
            yield place, "crew_size", "the row names no crew, so this has no effect."
        for column in ("crew", "tool"):
            if column in row and not any(map(row.get, ("time", "time_per_unit", "rate"))):
                yield place, column, "the step takes no time, so this has no effect."


def overtaking_steps(tables: PlantTables, plant: Plant) -> Iterator[Finding]:
    """Yield the overlaps after which the next step works on while its feeder is closed.

    Only their starts and their ends are tied, so it may use pieces that are not made yet.
    """
    if not {Feature.OVERLAPS, Feature.CALENDARS} <= plant.features:
        return
    overtakers = _overtakers(plant)
    for place, row in tables.tables.get("routings", Table()) if overtakers else ():
        column = _early_handover(row)
        overtaker = column and overtakers.pop((fold(row["product"]), fold(row["step"])), None)
        if overtaker:
            text = (
                f"step {overtaker} can work on while this step's machine or crew is off, and so "
                "get ahead of it. To pass pieces on exactly, give the orders a lot_size instead."
            )
            yield place, column, text


def _overtakers(plant: Plant) -> dict[tuple[str, str], str]:
    """Return, by the folded names of a product and a step, a step that can get ahead of it."""
    works_alone = cache(_works_alone)

    def can_overtake(option: Option, feeder: Option) -> bool:
        if feeder.handover == feeder.time or not feeder.pauses:
            return False
        own_hours = joint_hours(plant, option.machine, option.crew)
        return works_alone(own_hours, joint_hours(plant, feeder.machine, feeder.crew))

    found = {}
    # Orders of one product differ only in their times.
    for order in {order.product: order for order in plant.orders}.values():
        for operation in order.operations:
            for feeder in (order.operations[position] for position in operation.after):
                pairs = ((own, fed) for own in operation.options for fed in feeder.options)
                if any(can_overtake(*pair) for pair in pairs):
                    found[fold(order.product), fold(feeder.step)] = operation.step
    return found


def _works_alone(own: WorkingTime, other: WorkingTime) -> bool:
    """Return whether the first hours are open during a pause in the other's."""
    horizon = _WEEKS_COMPARED * other.calendar.week
    windows = other.calendar.windows(horizon)
    return any(
        closes < horizon and own.worked(min(reopens, horizon)) > own.worked(closes)
        for (_, closes), (reopens, _) in pairwise(windows)
    )
