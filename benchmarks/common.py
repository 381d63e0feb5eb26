"""What the benchmarks share: the public data, the referee, and Markdown output."""

import csv
import os
import platform
import resource
import subprocess
import sys
import tempfile
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import NamedTuple

import shoptwin

DATA = Path(os.environ.get("SHOPTWIN_DATA", Path(__file__).parents[2] / "shared" / "data"))
"""The folder of public instances. They do not ship; docs/benchmarks.md says where they are."""
TOOLS = Path(os.environ.get("SHOPTWIN_TOOLS", DATA.parent / "tools"))
"""The folder of the referee and of the bare SimPy model, which do not ship either."""


class Instance(NamedTuple):
    """A public instance, as reference.csv lists it.

    Attributes:
        set_name: The set that it belongs to, such as `job-shop`.
        format: The file's format, as `read_plant` takes it.
        path: The file.
        reference: The makespan that results are divided by.
        best_published: The lowest makespan in the literature, or None if there is no valid one.
    """

    set_name: str
    format: str
    path: Path
    reference: float
    best_published: float | None


def instances(set_name: str) -> list[Instance]:
    """Return a set's instances, or exit with advice if the public data is absent."""
    index = DATA / "reference.csv"
    if not index.exists():
        sys.exit(f"There is no reference.csv in {DATA}. Set SHOPTWIN_DATA; see docs/benchmarks.md.")
    with index.open() as file:
        rows = [row for row in csv.DictReader(file) if row["set"] == set_name]
    return [
        Instance(
            set_name=set_name,
            format=row["format"],
            path=DATA / row["file"],
            reference=float(row["reference"]),
            best_published=float(row["best_published"]) if row["best_published"] else None,
        )
        for row in rows
    ]


def judged_makespan(instance: Instance, plant: shoptwin.Plant, plan: shoptwin.Plan) -> float:
    """Return the makespan by the outside referee, or by our checker for a format that it lacks.

    An infeasible plan ends the benchmark.
    """
    if instance.format == "fajsp":
        verdict = shoptwin.check(plant, plan)
        if not verdict.feasible:
            sys.exit(f"{instance.path.name}: {verdict.violations[0]}")
        return verdict.objective
    with tempfile.TemporaryDirectory() as folder:
        plan_path = Path(folder) / "plan.csv"
        shoptwin.write_plan(plan, plant, plan_path)
        referee = [sys.executable, str(TOOLS / "referee.py")]
        arguments = [instance.format, str(instance.path), str(plan_path)]
        return float(subprocess.check_output([*referee, *arguments]))


def peak_megabytes() -> float:
    """Return the most memory that this process has held so far."""
    # macOS counts in bytes, and Linux in kilobytes.
    per_megabyte = 1e6 if sys.platform == "darwin" else 1e3
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / per_megabyte


def print_table(headings: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Print a Markdown table, each row as soon as it comes, and then what it was measured on."""
    print()
    _print_row(headings)
    _print_row(["---" for _ in headings])
    for row in rows:
        _print_row(row)
    print(f"\n{os.cpu_count()} cores, {platform.machine()}, Python {platform.python_version()}")


def _print_row(cells: Iterable[object]) -> None:
    print(f"| {' | '.join(map(str, cells))} |", flush=True)


def log(*parts: object) -> None:
    """Print progress to standard error, so that standard output holds only the tables."""
    print(*parts, file=sys.stderr, flush=True)
