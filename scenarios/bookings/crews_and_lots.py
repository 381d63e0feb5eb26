"""Reads the cells `crew` and `lot` of a plan or of actuals.

An export often has columns of these names that mean something else, such as the lot of a material.
So each counts only where the plant gives it a meaning.
"""

from optimizer.model.entities import Order, lot_count
from optimizer.model.features import Feature
from optimizer.model.names import fold
from scenarios.files.tables import Row, Table
from scenarios.review.wording import as_notes
from twin.plant import Plant

_MOST_DIGITS = 9


def steps_need_crews(plant: Plant) -> bool:
    """Return whether any order, listed or random, needs a crew for its processing."""
    arriving = (step for stream in plant.arrivals for step in stream.product.steps)
    return Feature.PROCESSING_CREWS in plant.features or any(
        route.needs.crew for step in arriving for _, route in step.ways()
    )


def has_foreign_crews(plant: Plant, table: Table) -> bool:
    """Return whether the column `crew` is filled, although no step needs a crew."""
    return any("crew" in row for row in table.rows) and not steps_need_crews(plant)


def crew_name(plant: Plant, typed: str) -> str:
    """Return a crew's name as the plant spells it, or as typed if there is no such crew."""
    crew = plant.crews.get(fold(typed))
    return crew.name if crew else typed


def lot_in(row: Row, order: Order | None) -> int | None:
    """Return a row's lot, which is None unless its order is split, or raise ValueError.

    `order` is None for one that the plant does not list, such as a random arrival.
    """
    typed = row.get("lot", "")
    number = int(typed) if typed.isdecimal() and len(typed) <= _MOST_DIGITS else None
    if order is None:
        return number
    if order.lot_size is None:
        return None
    count = lot_count(order.quantity, order.lot_size)
    if number is None or not 1 <= number <= count:
        found = f", not '{typed}'" if typed else ""
        raise ValueError(f"order {order.name} is in lots. Write one from 1 to {count}{found}.")
    return number


def ignored_cell_notes(plant: Plant, table: Table) -> list[str]:
    """Return a note on the first crew, and on the first lot, that means nothing in this plant."""
    crews = []
    if has_foreign_crews(plant, table):
        text = "no step needs a crew, so this column is ignored."
        crews = [(place, "crew", text) for place, row in table if "crew" in row]
    lots = []
    for place, row in table:
        order = plant.find_order(row["order"]) if row.get("lot", "1") != "1" else None
        if order and order.lot_size is None:
            text = "this is ignored here and for any other order that no lot_size splits."
            lots.append((place, "lot", text))
    return as_notes([*crews[:1], *lots[:1]])
