"""The options that several commands share, and the loading that goes with them."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from optimizer.errors import InputError
from shoptwin.cli.terminal import warn

if TYPE_CHECKING:
    from optimizer.model.state import ShopState
    from twin.plant import Plant

PLANT_HELP = "A workbook, a folder of CSV files, a JSON file, or the name of a bundled plant."
PlantPath = Annotated[str, Argument(metavar="PLANT", help=PLANT_HELP, show_default=False)]
Format = Annotated[
    str | None, Option(metavar="F", help="A benchmark format: ops, fjsp, fajsp, hfs or hffs.")
]
Objective = Annotated[
    str | None, Option(metavar="O", help="Such as 'total_tardiness + 0.1*makespan'.")
]
TimeLimit = Annotated[float | None, Option(metavar="S", help="Seconds of search for each plan.")]
Iterations = Annotated[
    int | None, Option(metavar="N", help="Search by iterations, for a repeatable result.")
]
ReplanIterations = Annotated[
    int | None, Option(metavar="N", help="Iterations for each replan in the twin.")
]
Threads = Annotated[int, Option(metavar="T", help="Threads for the search.")]
Seed = Annotated[int, Option(metavar="N", help="The seed of the search and of all random draws.")]
Replications = Annotated[
    int | None, Option(metavar="R", help="Runs of the twin. Default: 200, or 30 with replanning.")
]
PlanSeeds = Annotated[
    int | None, Option(metavar="N", help="Plan each variant from this many seeds.")
]
Workers = Annotated[int | None, Option(metavar="W", help="Cores to simulate on. Default: all.")]
Cluster = Annotated[
    str | None, Option(metavar="ADDRESS", help="Run on the Dask cluster at this address.")
]
Folder = Annotated[
    Path | None, Option("--out", metavar="DIR", help="A folder for the report and the tables.")
]
Actuals = Annotated[
    Path | None, Option(metavar="FILE", help="What has started on the floor. Needs --now.")
]
Now = Annotated[str | None, Option(metavar="T", help="The time now: a number, or a date and time.")]
Events = Annotated[
    Path | None, Option(metavar="FILE", help="Breakdowns, cancellations and new due dates so far.")
]
NewOrders = Annotated[
    Path | None, Option("--orders", metavar="FILE", help="More rows for the orders table.")
]
Json = Annotated[bool, Option("--json", help="Print one JSON object.")]


def load_plant(
    source: str,
    format: str | None = None,
    objective: str | None = None,
    new_orders: Path | None = None,
    quiet: bool = False,
) -> Plant:
    from scenarios.bundled import locate
    from scenarios.plant_files import read_plant

    plant = read_plant(locate(source), format, new_orders=new_orders).with_objective(objective)
    if not quiet:
        warn(plant.notes)
    return plant


def load_state(
    plant: Plant, actuals: Path | None, now: str | None, events: Path | None
) -> ShopState | None:
    if now is None:
        if actuals or events:
            raise InputError(
                "--actuals and --events need --now, the time at which they were taken."
            )
        return None
    from scenarios.actuals import read_state

    return read_state(plant, actuals, now, events)


def duration(text: str | None, plant: Plant, flag: str) -> float | None:
    from scenarios.files.schema import Kind
    from scenarios.plan_files import parse_time

    return None if text is None else parse_time(text, plant, flag, Kind.DURATION)


def prepare_folder(folder: Path | None) -> None:
    from scenarios.files.writing import require_writable

    if folder is not None:
        require_writable(folder, folder=True)


def pairs(listed: list[str] | None, flag: str, example: str) -> dict[str, str]:
    if any("=" not in each for each in listed or ()):
        raise InputError(f"{flag}: write it with an equals sign, such as {example}.")
    return {
        name.strip().lower(): value
        for name, _, value in (each.partition("=") for each in listed or ())
    }
