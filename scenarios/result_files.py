"""The files that the commands write their results to."""

import filecmp
from collections.abc import Iterable, Mapping, Sequence
from itertools import count
from pathlib import Path
from typing import Any

from optimizer.plan import Plan
from scenarios.files.output import Output, as_csv
from scenarios.files.writing import encode, write_files
from scenarios.plan_files import plan_bytes, plan_table, plan_tables
from scenarios.times import as_cell
from twin.comparison import Comparison
from twin.floor.events import Event
from twin.plant import Plant
from twin.real_floor import Forecast, Move, Replan
from twin.results import Simulation


def _dated(
    columns: Sequence[str], rows: Iterable[Sequence[Any]], instants: Sequence[str], plant: Plant
) -> Output:
    """Return a table with these columns as dates, where the plant has a start."""
    dated = [name in instants for name in columns]
    cells = [
        [
            as_cell(cell, plant.clock) if is_time else cell
            for cell, is_time in zip(row, dated, strict=True)
        ]
        for row in rows
    ]
    return Output(columns, cells)


def _replications(simulation: Simulation) -> Iterable[tuple[Any, ...]]:
    return zip(
        range(1, simulation.count + 1),
        *(values.tolist() for values in simulation.samples.values()),
        strict=True,
    )


def _write_folder(folder: Path, report: bytes, tables: Mapping[str, Output]) -> None:
    files = {folder / f"{name}.csv": as_csv(table) for name, table in tables.items()}
    write_files({folder / "report.html": report, **files})


def write_simulation(simulation: Simulation, report: bytes, folder: Path) -> None:
    plant, instants = simulation.plant, ("due", "mean_completion", "promise_p90")
    columns = ("order", "product", *instants, "on_time", "on_time_low", "on_time_high")
    orders = (
        [*map(row.get, columns[:6]), *(row["on_time_ci95"] or (None, None))]
        for row in simulation.order_rows
    )
    tables = {
        "replications": Output(("replication", *simulation.samples), _replications(simulation)),
        "executed": plan_table(simulation.executed(), plant),
        # Names of plant tables are avoided, in case the folder is the plant's own.
        "order_risks": _dated(columns, orders, instants, plant),
        "event_table": _dated(Event._fields, simulation.event_rows(), ("start", "end"), plant),
    }
    _write_folder(folder, report, tables)


def write_comparison(comparison: Comparison, report: bytes, folder: Path) -> None:
    names = comparison.variants[0].measures
    runs = (
        (each.name, *row) for each in comparison.variants for row in _replications(each.simulation)
    )
    tables = {
        "comparison": Output(comparison.COLUMNS, comparison.rows),
        "replications": Output(("variant", "replication", *names), runs),
    }
    _write_folder(folder, report, tables)


def write_replan(result: Replan, plant: Plant, path: Path) -> list[Path]:
    """Write the plan, its changes and its forecasts: in one file, or for CSV in three."""
    extra = {
        "changes": _dated(Move._fields, result.moves, ("old_start", "new_start"), plant),
        "forecasts": _dated(Forecast._fields, result.forecasts, Forecast._fields[1:4], plant),
    }
    if path.suffix.lower() in (".xlsx", ".json"):
        files = {path: encode(plan_tables(result.plan, plant, path, extra), path)}
    else:
        beside = {
            path.with_name(f"{path.stem}-{name}.csv"): as_csv(table)
            for name, table in extra.items()
        }
        files = {path: plan_bytes(result.plan, plant, path), **beside}
    write_files(files)
    return list(files)


def write_demo(source: Path, plant: Plant, plan: Plan, report: bytes, folder: Path) -> Path:
    """Write the report, the plan and a copy of the plant. Return where the copy is.

    A copy that the user has edited is left alone, and the fresh one goes beside it.
    """
    names = sorted(each.name for each in source.iterdir())
    places = (
        folder / (source.name if number == 1 else f"{source.name}-{number}") for number in count(1)
    )
    copy = next(
        each
        for each in places
        if not each.exists() or filecmp.cmpfiles(source, each, names, shallow=False)[0] == names
    )
    files = {folder / "report.html": report, folder / "plan.csv": as_csv(plan_table(plan, plant))}
    write_files({**files, **{copy / name: (source / name).read_bytes() for name in names}})
    return copy


def write_front(
    plans: Sequence[Plan],
    measures: Sequence[Mapping[str, float]],
    plant: Plant,
    report: bytes,
    folder: Path,
) -> None:
    rows = [(number, *each.values()) for number, each in enumerate(measures, 1)]
    tables = {f"plan-{number}": plan_table(plan, plant) for number, plan in enumerate(plans, 1)}
    _write_folder(folder, report, {"front": Output(("plan", *measures[0]), rows), **tables})
