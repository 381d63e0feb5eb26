"""The arguments and flags that several commands share, each with its help."""

import os
from pathlib import Path
from typing import Annotated

from typer import Argument, Context, Option

PLANT_HELP = "A workbook, a folder of CSV files, a JSON file, or the name of a bundled plant."
POLICY_HELP = "follow, timetable, dispatch:RULE, reactive, periodic:8h or hybrid:8h."
SEED_HELP = "The seed of the search and of all random draws."
NOW_HELP = "The time now: a number, or a date and time."

PlantPath = Annotated[str, Argument(metavar="PLANT", help=PLANT_HELP, show_default=False)]
Format = Annotated[
    str | None, Option(metavar="F", help="A benchmark format: ops, fjsp, fajsp, hfs or hffs.")
]
Objective = Annotated[
    str | None, Option(metavar="O", help="Such as 'total_tardiness + 0.1*makespan'.")
]
PlanToRun = Annotated[
    Path | None, Option("--plan", metavar="PLAN", help="The plan to run. Default: plan first.")
]
SearchSeconds = Annotated[float | None, Option(metavar="S", help="Seconds of search. Default: 10.")]
TimeLimit = Annotated[float | None, Option(metavar="S", help="Seconds of search for each plan.")]
Iterations = Annotated[
    int | None, Option(metavar="N", help="Search by iterations, for a repeatable result.")
]
ReplanIterations = Annotated[
    int | None, Option(metavar="N", help="Iterations for each replan in the twin.")
]
Threads = Annotated[int, Option(metavar="T", help="Threads for the search.")]
Seed = Annotated[int, Option(metavar="N", help=SEED_HELP)]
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
Now = Annotated[str | None, Option(metavar="T", help=NOW_HELP)]
Events = Annotated[
    Path | None, Option(metavar="FILE", help="Breakdowns, cancellations and new due dates so far.")
]
NewOrders = Annotated[
    Path | None, Option("--orders", metavar="FILE", help="More rows for the orders table.")
]
Json = Annotated[bool, Option("--json", help="Print one JSON object.")]


def _mark_csv_files(context: Context, wanted: bool) -> bool:
    """Set the environment variable that the CSV writer reads, until the command ends."""
    if wanted:
        from scenarios.files.output import BOM_VARIABLE

        before = os.environ.get(BOM_VARIABLE, "")
        os.environ[BOM_VARIABLE] = "1"
        context.call_on_close(lambda: os.environ.update({BOM_VARIABLE: before}))
    return wanted


Bom = Annotated[
    bool,
    Option(
        "--bom",
        callback=_mark_csv_files,
        help="Begin CSV files with a byte-order mark, for Excel. Or set SHOPTWIN_CSV_BOM=1.",
    ),
]
