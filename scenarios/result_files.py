"""The files that the commands write their results to.

Each writer returns where its files went, which is elsewhere if one was open in another program.
"""

import filecmp
from collections.abc import Collection, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from optimizer.plan import Plan
from scenarios.files.keeping import write_result
from scenarios.files.overwriting import table_files
from scenarios.files.writing import Output, as_csv, encode
from scenarios.plan_files import plan_bytes, plan_table, plan_tables
from scenarios.times import as_cell
from twin.comparison import Comparison
from twin.floor.events import EVENT_COLUMNS
from twin.plant import Plant
from twin.real_floor import Forecast, Move, Replan
from twin.results import Simulation

# What each command writes into its folder.
REPORT = "report.html"
SIMULATION_FILES = (
    REPORT, "replications.csv", "executed.csv", "order_risks.csv", "event_table.csv",
)  # fmt: skip
COMPARISON_FILES = (REPORT, "comparison.csv", "replications.csv")
DEMO_FILES = (REPORT, "plan.csv")

# The columns that hold instants, in each kind of table.
_ORDER_INSTANTS = ("due", "mean_completion", "promise_p90")
_EVENT_INSTANTS = ("start", "end")
_MOVE_INSTANTS = ("old_start", "new_start")
_FORECAST_INSTANTS = ("due", "completion_without", "completion_with")


def write_solution(plan: Plan, plant: Plant, path: Path) -> Path:
    """Write a plan, in the format of the path's ending."""
    return write_result({path: plan_bytes(plan, plant, path)}, path)


def write_simulation(simulation: Simulation, report: bytes, folder: Path) -> Path:
    """Write the report, each replication's measures, the orders' risks, and the first run."""
    plant = simulation.plant
    events = Output(EVENT_COLUMNS, [event.cells for event in simulation.event_rows()])
    tables = {
        "replications": Output(("replication", *simulation.samples), _replications(simulation)),
        "executed": plan_table(simulation.executed(), plant),
        # Names of plant tables are avoided, in case the folder is the plant's own.
        "order_risks": _dated(_order_risks(simulation), _ORDER_INSTANTS, plant),
        "event_table": _dated(events, _EVENT_INSTANTS, plant),
    }
    return _write_folder(folder, report, tables)


def write_comparison(comparison: Comparison, report: bytes, folder: Path) -> Path:
    """Write the report, the paired differences, and the measures of every replication."""
    measures = comparison.variants[0].measures
    replications = (
        (variant.name, *row)
        for variant in comparison.variants
        for row in _replications(variant.simulation)
    )
    tables = {
        "comparison": Output(comparison.COLUMNS, comparison.rows),
        "replications": Output(("variant", "replication", *measures), replications),
    }
    return _write_folder(folder, report, tables)


def replan_files(path: Path) -> list[Path]:
    """Return the files of a replan: one, or as CSV the plan, its changes and its forecasts."""
    if path.suffix.lower() in (".xlsx", ".json"):
        return [path]
    return [path, *(path.with_name(f"{path.stem}-{name}.csv") for name in ("changes", "forecasts"))]


def write_replan(result: Replan, plant: Plant, path: Path) -> list[Path]:
    """Write the plan, its changes and its forecasts, and return the files: one, or three as CSV."""
    extra = {
        "changes": _dated(Output(Move._fields, result.moves), _MOVE_INSTANTS, plant),
        "forecasts": _dated(Output(Forecast._fields, result.forecasts), _FORECAST_INSTANTS, plant),
    }
    paths = replan_files(path)
    if len(paths) == 1:
        contents = [encode(plan_tables(result.plan, plant, path, extra), path)]
    else:
        contents = [plan_bytes(result.plan, plant, path), *map(as_csv, extra.values())]
    return replan_files(write_result(dict(zip(paths, contents, strict=True)), path))


def write_demo(
    source: Path, plant: Plant, plan: Plan, report: bytes, folder: Path
) -> tuple[Path, Path]:
    """Write the report, the plan and a copy of the plant's folder.

    A copy that the user has edited is left alone, and the fresh one goes beside it.

    Returns:
        The report's file, and the copy's folder.
    """
    names = sorted(file.name for file in source.iterdir())
    copy = folder / source.name
    number = 1
    while copy.exists() and not _has_same_files(copy, source, names):
        number += 1
        copy = folder / f"{source.name}-{number}"
    if not copy.exists():
        write_result({copy / name: (source / name).read_bytes() for name in names}, copy)
    written = _write_folder(folder, report, {"plan": plan_table(plan, plant)})
    return written / REPORT, copy


def front_files(folder: Path) -> list[str]:
    """Return the names that a front may replace in a folder, however many plans it has."""
    return [REPORT, "front.csv", *(path.name for path in folder.glob("plan-[0-9]*.csv"))]


def write_front(
    plans: Sequence[Plan],
    measures: Sequence[Mapping[str, float]],
    plant: Plant,
    report: bytes,
    folder: Path,
) -> Path:
    """Write the report, each plan of a Pareto front, and a table of their `measures`."""
    rows = [(number, *measured.values()) for number, measured in enumerate(measures, 1)]
    tables = {"front": Output(("plan", *measures[0]), rows)}
    for number, plan in enumerate(plans, 1):
        tables[f"plan-{number}"] = plan_table(plan, plant)
    return _write_folder(folder, report, tables)


def _has_same_files(copy: Path, source: Path, names: list[str]) -> bool:
    same, _, _ = filecmp.cmpfiles(source, copy, names, shallow=False)
    return same == names and all(table.name in names for table in table_files(copy))


def _dated(table: Output, instants: Collection[str], plant: Plant) -> Output:
    """Return the table with the columns named in `instants` as dates, if the plant has a start."""
    indices = [index for index, column in enumerate(table.columns) if column in instants]
    rows = [list(row) for row in table.rows]
    for row in rows:
        for index in indices:
            row[index] = as_cell(row[index], plant.clock)
    return table._replace(rows=rows)


def _order_risks(simulation: Simulation) -> Output:
    columns: tuple[str, ...]
    columns = ("order", "product", *_ORDER_INSTANTS, "on_time", "on_time_low", "on_time_high")
    if any(order.get("customer") for order in simulation.order_rows):
        # It comes last, so that the other columns keep their positions.
        columns = (*columns, "customer")
    rows = []
    for order in simulation.order_rows:
        low, high = order["on_time_ci95"] or (None, None)
        rows.append({**order, "on_time_low": low, "on_time_high": high})
    return Output.of_rows(columns, rows)


def _replications(simulation: Simulation) -> Iterator[tuple[Any, ...]]:
    """Return each replication's number, followed by its measures."""
    numbers = range(1, simulation.count + 1)
    columns = [values.tolist() for values in simulation.samples.values()]
    return zip(numbers, *columns, strict=True)


def _write_folder(folder: Path, report: bytes, tables: Mapping[str, Output]) -> Path:
    files = {folder / f"{name}.csv": as_csv(table) for name, table in tables.items()}
    return write_result({folder / REPORT: report, **files}, folder)
