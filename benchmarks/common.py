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
TOOLS = Path(os.environ.get("SHOPTWIN_TOOLS", DATA.parent / "tools"))


class Instance(NamedTuple):
    set: str
    format: str
    path: Path
    reference: float
    best_published: float | None


def instances(set_name: str) -> list[Instance]:
    if not (DATA / "reference.csv").exists():
        sys.exit(f"There is no reference.csv in {DATA}. Set SHOPTWIN_DATA; see docs/benchmarks.md.")
    with (DATA / "reference.csv").open() as file:
        rows = [row for row in csv.DictReader(file) if row["set"] == set_name]
    return [
        Instance(
            set_name,
            row["format"],
            DATA / row["file"],
            float(row["reference"]),
            float(row["best_published"] or 0) or None,
        )
        for row in rows
    ]


def judged_makespan(instance: Instance, plant: shoptwin.Plant, plan: shoptwin.Plan) -> float:
    """Return the makespan by the outside referee, or by our checker for a format that it lacks."""
    if instance.format == "fajsp":
        verdict = shoptwin.check(plant, plan)
        if not verdict.feasible:
            sys.exit(f"{instance.path.name}: {verdict.violations[0]}")
        return verdict.objective
    with tempfile.TemporaryDirectory() as folder:
        shoptwin.write_plan(plan, plant, Path(folder) / "plan.csv")
        command = [
            sys.executable,
            TOOLS / "referee.py",
            instance.format,
            instance.path,
            Path(folder) / "plan.csv",
        ]
        return float(
            subprocess.run(list(map(str, command)), stdout=subprocess.PIPE, check=True).stdout
        )


def peak_megabytes() -> float:
    per_megabyte = 1e6 if sys.platform == "darwin" else 1e3
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / per_megabyte


def print_table(headings: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    print(f"\n| {' | '.join(headings)} |\n|{' --- |' * len(headings)}")
    for row in rows:
        print(f"| {' | '.join(map(str, row))} |", flush=True)
    print(f"\n{os.cpu_count()} cores, {platform.machine()}, Python {platform.python_version()}")


def log(*parts: object) -> None:
    print(*parts, file=sys.stderr, flush=True)
