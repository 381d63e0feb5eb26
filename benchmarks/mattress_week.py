"""Witsen's mattress week, against a one-pass greedy followed by optimal timing.

Each case runs in a process of its own, so that its peak memory is its own.
"""

import multiprocessing
import tempfile
import time
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from itertools import groupby
from pathlib import Path

import shoptwin
from benchmarks.common import peak_megabytes, print_table
from optimizer.model.entities import Operation, Option
from optimizer.model.setups import SetupAttributes
from optimizer.search.auto import replay_sequences
from scenarios.files.reading import tables_from_rows
from scenarios.plant_files import outputs_of, write_tables


def greedy(plant: shoptwin.Plant) -> shoptwin.Plan:
    """Take orders by due date and then as they arrive, and put each task where it ends first."""
    free, setup_attributes, rows = [0] * len(plant.machines), dict[int, SetupAttributes](), []

    def choices(tasks: list[Operation], ready: int) -> Iterator[tuple[int, int, int, Option]]:
        for index, task in enumerate(tasks):
            for option in task.options:
                machine = option.machine
                setup = (
                    plant.machines[machine].setup(setup_attributes.get(machine), task, option).time
                )
                end = max(ready, free[machine] + setup) + option.time
                yield end, setup + option.time, index, option

    stages = {
        order.name: [list(tasks) for _, tasks in groupby(order.operations, lambda each: each.after)]
        for order in plant.orders
    }
    arrival = dict.fromkeys(stages, 0)
    queue = [order.name for order in sorted(plant.orders, key=lambda order: order.due or 0)]
    for stage in range(len(stages[queue[0]])):
        for name in queue:
            tasks, ready = stages[name][stage], arrival[name]
            while tasks:
                end, _, index, option = min(choices(tasks, ready))
                free[option.machine], setup_attributes[option.machine] = (
                    end,
                    option.setup_attributes,
                )
                arrival[name] = max(arrival[name], end)
                step, machine = tasks.pop(index).step, plant.machines[option.machine].name
                rows.append(shoptwin.PlanRow(name, step, machine, None, end - option.time, end))
        queue.sort(key=arrival.__getitem__)
    return shoptwin.Plan(rows)


def write_week(orders: int, seed: int, folder: Path) -> None:
    write_tables(outputs_of(tables_from_rows(shoptwin.generate("witsen", orders, seed))), folder)


def measure(folder: Path, seconds: float) -> tuple[object, ...]:
    shoptwin.solve(shoptwin.bundled_plant("mattresses"), iterations=0)  # Loads the kernels.
    began = time.perf_counter()
    plant = shoptwin.read_plant(folder)
    reading = time.perf_counter() - began
    first = shoptwin.solve(plant, time_limit=0)
    result = shoptwin.solve(plant, time_limit=seconds) if seconds else first
    peak = peak_megabytes()
    figures = (
        len(plant.operations),
        f"{reading:.1f} s",
        f"{first.seconds:.1f} s",
        f"{peak:,.0f} MB",
    )
    if not seconds:
        return (*figures, "", "", "")
    baseline = shoptwin.check(
        plant, replay_sequences(plant, greedy(plant), optimal_idle_time=True)
    ).objective
    return (
        *figures,
        f"{baseline:,.0f}",
        f"{result.objective:,.0f}",
        f"{1 - result.objective / baseline:.0%}",
    )


def case(orders: int, seed: int, seconds: float) -> tuple[object, ...]:
    spawn = multiprocessing.get_context("spawn")
    with (
        tempfile.TemporaryDirectory() as name,
        ProcessPoolExecutor(1, spawn, max_tasks_per_child=1) as pool,
    ):
        pool.submit(write_week, orders, seed, Path(name)).result()
        return (orders, seed, *pool.submit(measure, Path(name), seconds).result())


def main() -> None:
    headings = (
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
    print_table(
        headings,
        (case(*each) for each in ((1300, 1, 60), (1300, 2, 60), (1300, 3, 60), (13_000, 1, 0))),
    )


if __name__ == "__main__":
    main()
