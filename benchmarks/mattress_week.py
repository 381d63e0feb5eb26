"""Witsen's mattress week, against a one-pass greedy followed by optimal timing.

Each case runs in a process of its own, so that its peak memory is its own.
"""

import multiprocessing
import tempfile
import time
from collections.abc import Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from itertools import groupby
from pathlib import Path
from typing import NamedTuple

import shoptwin
from benchmarks.common import peak_megabytes, print_table
from optimizer.model.entities import Operation, Option, Order
from optimizer.model.setups import SetupAttributes
from optimizer.search.auto import replay_sequences
from scenarios.files.reading import tables_from_rows
from scenarios.plant_files import outputs_of, write_tables


class Case(NamedTuple):
    """A week to generate. With 0 `search_seconds`, only the way to a first plan is measured."""

    orders: int
    seed: int
    search_seconds: float


CASES = (Case(1300, 1, 60), Case(1300, 2, 60), Case(1300, 3, 60), Case(13_000, 1, 0))
HEADINGS = (
    "Orders",
    "Seed",
    "Operations",
    "Reading CSV",
    "First plan",
    "Peak memory",
    "Greedy and timing",
    "auto at 60 s",
    "Saved",
)


class _Placement(NamedTuple):
    """A way to run one of some operations next. The fields are in the order that ranks them."""

    end: int
    setup_and_processing: int
    position: int
    option: Option


class _GreedyPlan:
    """A plan that grows at the ends of its machines' queues. A tick of the week is a time unit."""

    def __init__(self, plant: shoptwin.Plant) -> None:
        self._plant = plant
        self._free_at = [0 for _ in plant.machines]
        self._set_up_for: dict[int, SetupAttributes] = {}
        self.rows: list[shoptwin.PlanRow] = []

    def place_all(self, operations: Sequence[Operation], ready: int) -> int:
        """Place operations that may all start at `ready`, and return when the last one ends."""
        waiting = list(operations)
        last_end = ready
        while waiting:
            best = min(self._placements(waiting, ready))
            self._append(waiting.pop(best.position), best.option, best.end)
            last_end = max(last_end, best.end)
        return last_end

    def _placements(self, operations: Sequence[Operation], ready: int) -> Iterator[_Placement]:
        for position, operation in enumerate(operations):
            for option in operation.options:
                machine = self._plant.machines[option.machine]
                setup = machine.setup(self._set_up_for.get(option.machine), operation, option)
                start = max(ready, self._free_at[option.machine] + setup.time)
                yield _Placement(start + option.time, setup.time + option.time, position, option)

    def _append(self, operation: Operation, option: Option, end: int) -> None:
        self._free_at[option.machine] = end
        self._set_up_for[option.machine] = option.setup_attributes
        row = shoptwin.PlanRow(
            order=operation.order,
            step=operation.step,
            machine=self._plant.machines[option.machine].name,
            setup_start=None,
            start=end - option.time,
            end=end,
        )
        self.rows.append(row)


def _stages(order: Order) -> list[list[Operation]]:
    """Return an order's operations in groups that have the same predecessors."""
    groups = groupby(order.operations, key=lambda operation: operation.after)
    return [list(operations) for _, operations in groups]


def greedy(plant: shoptwin.Plant) -> shoptwin.Plan:
    """Plan stage by stage, putting each operation where it ends first.

    The first stage takes the orders by due date, and each later one as they arrive.
    """
    plan = _GreedyPlan(plant)
    stages = {order.name: _stages(order) for order in plant.orders}
    arrivals = dict.fromkeys(stages, 0)
    queue = [order.name for order in sorted(plant.orders, key=lambda order: order.due or 0)]
    stage_count = len(stages[queue[0]])
    for stage in range(stage_count):
        for name in queue:
            arrivals[name] = plan.place_all(stages[name][stage], ready=arrivals[name])
        queue.sort(key=lambda name: arrivals[name])
    return shoptwin.Plan(plan.rows)


def write_week(case: Case, folder: Path) -> None:
    """Write the case's plant as CSV files."""
    tables = tables_from_rows(shoptwin.generate("witsen", case.orders, case.seed))
    write_tables(outputs_of(tables), folder)


def measure(case: Case, folder: Path) -> list[object]:
    """Read and plan the week in a folder, and return its row of the table."""
    shoptwin.solve(shoptwin.bundled_plant("mattresses"), iterations=0)  # Loads the kernels.
    began = time.perf_counter()
    plant = shoptwin.read_plant(folder)
    reading_seconds = time.perf_counter() - began
    first = shoptwin.solve(plant, time_limit=0)
    best = shoptwin.solve(plant, time_limit=case.search_seconds) if case.search_seconds else None
    row: list[object] = [
        case.orders,
        case.seed,
        len(plant.operations),
        f"{reading_seconds:.1f} s",
        f"{first.seconds:.1f} s",
        f"{peak_megabytes():,.0f} MB",
    ]
    if best is None:
        return [*row, "", "", ""]
    timed_greedy = replay_sequences(plant, greedy(plant), optimal_idle_time=True)
    baseline = shoptwin.check(plant, timed_greedy).objective
    saved = 1 - best.objective / baseline
    return [*row, f"{baseline:,.0f}", f"{best.objective:,.0f}", f"{saved:.0%}"]


def run_case(case: Case) -> list[object]:
    """Generate a week in one fresh process, and measure it in another."""
    spawn = multiprocessing.get_context("spawn")
    with (
        tempfile.TemporaryDirectory() as folder,
        ProcessPoolExecutor(1, spawn, max_tasks_per_child=1) as pool,
    ):
        pool.submit(write_week, case, Path(folder)).result()
        return pool.submit(measure, case, Path(folder)).result()


def main() -> None:
    print_table(HEADINGS, map(run_case, CASES))


if __name__ == "__main__":
    main()
