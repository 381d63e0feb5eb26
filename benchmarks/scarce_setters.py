"""The mattress week with a scarce crew of setters: how soon there is a plan, and how it improves.

python -m benchmarks.scarce_setters

Each week runs in a process of its own, so that its peak memory is its own.
"""

import multiprocessing
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import shoptwin
from benchmarks.common import peak_megabytes, print_table
from optimizer.search.auto import replay_sequences
from scenarios.files.reading import tables_from_rows
from scenarios.plant_files import outputs_of, write_tables

ORDERS = 1300
SEEDS = (2, 3)
SETTERS = 15
"""For all 140 machines. The setups of a plan that ignores them would take them about two weeks."""
SECONDS = (10, 30)
HEADINGS = (
    "Seed",
    "Reading CSV",
    "First plan",
    "Peak memory",
    "Ignoring the crew",
    "First objective",
    *(f"At {seconds} s" for seconds in SECONDS),
)


def write_weeks(seed: int, folder: Path) -> None:
    """Write a week as CSV files, once without the setters and once with them."""
    tables = shoptwin.generate("witsen", ORDERS, seed)
    write_tables(outputs_of(tables_from_rows(tables)), folder / "free")
    tables["crews"] = [{"crew": "Setters", "size": SETTERS}]
    tables["setups"] = [{**row, "crew": "Setters"} for row in tables["setups"]]
    write_tables(outputs_of(tables_from_rows(tables)), folder / "scarce")


def measure(seed: int, folder: Path) -> list[object]:
    """Read and plan the week in a folder, and return its row of the table."""
    shoptwin.solve(shoptwin.bundled_plant("foundry"), iterations=0)  # Loads the kernels.
    began = time.perf_counter()
    plant = shoptwin.read_plant(folder / "scarce")
    reading_seconds = time.perf_counter() - began
    began = time.perf_counter()
    first = shoptwin.solve(plant, time_limit=0)
    first_seconds = time.perf_counter() - began
    objectives = [shoptwin.solve(plant, time_limit=seconds).objective for seconds in SECONDS]
    megabytes = peak_megabytes()
    # The baseline is a plan made without the crew, put off until the setters can do it.
    blind = shoptwin.solve(shoptwin.read_plant(folder / "free"), time_limit=SECONDS[0]).plan
    baseline = shoptwin.check(plant, replay_sequences(plant, blind)).objective
    return [
        seed,
        f"{reading_seconds:.1f} s",
        f"{first_seconds:.1f} s",
        f"{megabytes:,.0f} MB",
        *(f"{objective:,.0f}" for objective in (baseline, first.objective, *objectives)),
    ]


def run_week(seed: int) -> list[object]:
    """Generate a week in one fresh process, and measure it in another."""
    spawn = multiprocessing.get_context("spawn")
    with (
        tempfile.TemporaryDirectory() as folder,
        ProcessPoolExecutor(1, spawn, max_tasks_per_child=1) as pool,
    ):
        pool.submit(write_weeks, seed, Path(folder)).result()
        return pool.submit(measure, seed, Path(folder)).result()


def main() -> None:
    print_table(HEADINGS, map(run_week, SEEDS))


if __name__ == "__main__":
    main()
