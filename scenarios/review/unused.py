"""Rows and cells that have no effect."""

import re
from collections.abc import Iterator
from datetime import timedelta

from optimizer.errors import Place
from optimizer.model.features import Feature
from optimizer.model.names import ANY, fold, split_list
from scenarios.files.reading import PlantTables
from scenarios.files.tables import Table
from scenarios.review.wording import Finding
from twin.plant import Plant


def idle_machines(tables: PlantTables) -> Iterator[Finding]:
    """Yield the machines that no routing names, by their own name or their stage's."""
    cells = {row["machine"] for row in tables.rows("routings")}
    named = {fold(name) for cell in cells for name in (cell, *split_list(cell))}
    if ANY in named:
        return
    # A routing may also name one of a row's several machines, such as `Press 2`.
    numbered = {re.sub(r" \d+$", "", name) for name in named}
    for place, row in tables.tables.get("machines", Table()):
        names = named | numbered if "count" in row else named
        if fold(row["machine"]) not in names and fold(row.get("stage", "")) not in named:
            stage = f" or its stage '{row['stage']}'" if "stage" in row else ""
            yield place, None, f"no routing names '{row['machine']}'{stage}, so it stays idle."


def unused_calendars(tables: PlantTables) -> Iterator[Finding]:
    users = [*tables.rows("machines"), *tables.rows("crews")]
    seen = {fold(row["calendar"]) for row in users if "calendar" in row}
    for place, row in tables.tables.get("shifts", Table()):
        if fold(row["calendar"]) not in seen:
            seen.add(fold(row["calendar"]))
            text = (
                f"no machine or crew has the calendar '{row['calendar']}', so its hours have no "
                "effect. A machine without a calendar is always open."
            )
            yield place, "calendar", text


def unused_crews(tables: PlantTables) -> Iterator[Finding]:
    if not tables.rows("crews"):
        return
    work = [*tables.rows("routings"), *tables.rows("setups"), *tables.rows("failures")]
    used = {fold(row["crew"]) for row in work if "crew" in row}
    for place, row in tables.tables["crews"]:
        if fold(row["crew"]) not in used:
            text = f"no step, setup or failure names '{row['crew']}', so it has no effect."
            yield place, None, text


def unused_tools(tables: PlantTables) -> Iterator[Finding]:
    if not tables.rows("tools"):
        return
    used = {fold(row["tool"]) for row in tables.rows("routings") if "tool" in row}
    for place, row in tables.tables["tools"]:
        if fold(row["tool"]) not in used:
            yield place, None, f"no step names '{row['tool']}', so it has no effect."


def unused_buffers(tables: PlantTables, plant: Plant) -> Iterator[Finding]:
    """Yield the buffers in front of a stage that does only first steps."""
    if not tables.rows("buffers") or plant.arrivals:
        return
    fed = {
        fold(plant.machines[option.machine].stage)
        for operation in plant.operations
        for option in operation.options
        if operation.after
    }
    for place, row in tables.tables["buffers"]:
        if fold(row["stage"]) not in fed:
            text = (
                f"no order comes to '{row['stage']}' from an earlier step, so this has no effect."
            )
            yield place, None, text


def unused_variability(tables: PlantTables, plant: Plant) -> Iterator[Finding]:
    needs = {"setup": Feature.SETUPS, "lag": Feature.LAGS}
    for place, row in tables.tables.get("variability", Table()):
        what = fold(row["what"])
        if what in needs and needs[what] not in plant.features and not plant.arrivals:
            yield place, "what", f"the plant has no {what}s, so this has no effect."


def after_final_steps(tables: PlantTables, plant: Plant) -> Iterator[Finding]:
    """Yield the lags, overlaps and waits of steps that nothing follows, where they do not count."""
    final = {
        (fold(order.product), fold(order.operations[position].step))
        for order in plant.orders
        for position in order.final_steps
    }
    for place, row in tables.tables.get("routings", Table()):
        if "lag" not in row and "overlap" not in row and "max_wait" not in row:
            continue
        if (fold(row["product"]), fold(row["step"])) not in final:
            continue
        lag = row.get("lag", 0)
        length = lag.total_seconds() if isinstance(lag, timedelta) else lag
        no_step = f"no step follows '{row['step']}', so this has no effect."
        if row.get("overlap", 1) != 1:
            yield place, "overlap", no_step
        if "max_wait" in row:
            yield place, "max_wait", f"{no_step} It belongs on the step before the wait."
        if length < 0:
            yield place, "lag", no_step
        elif length > 0 and tables.version == 1:
            advice = "To count it toward the order's completion, set format_version to 2."
            yield place, "lag", f"{no_step} {advice}"


def repeated_orders(tables: PlantTables) -> Iterator[Finding]:
    """Yield the orders that are listed again, with the same cells. Other cells are an error."""
    first: dict[str, Place] = {}
    for place, row in tables.tables.get("orders", Table()):
        earlier = first.setdefault(fold(row["order"]), place)
        if earlier is not place:
            text = f"'{row['order']}' is in row {earlier.row} too, and is made only once."
            yield place, "order", text
