"""Each paper's methods and `auto` on that paper's kind of instance, at equal time on one thread.

python -m benchmarks.papers [KIND ...] [--seconds S] [--seeds N] [--at-once N]

Seed k draws the k-th instance and seeds every method on it. A figure is the mean excess over the
best objective that any method found for that instance.
"""

import argparse
import multiprocessing
from concurrent.futures import Executor, ProcessPoolExecutor
from functools import cache
from statistics import mean

import numpy as np

import shoptwin
from benchmarks.common import log, print_table
from optimizer.methods import METHODS
from optimizer.pareto import hypervolume

ORDERS = {"urlings": 50, "lunardi": 20, "gravdal": 60, "witsen": 30, "jungwattanakit": 30}
GENERATORS = {"witsen": "witsen-small"}
FRONT_METHODS = ("auto", "urlings-nsga2", "urlings-ripg")
FRONT_MEASURES = ("makespan", "total_tardiness")


@cache
def instance(kind: str, seed: int) -> shoptwin.Plant:
    return shoptwin.read_plant(shoptwin.generate(GENERATORS.get(kind, kind), ORDERS[kind], seed))


def objective(kind: str, method: str, seed: int, seconds: float) -> float:
    plant = instance(kind, seed)
    shoptwin.solve(plant, method=method, time_limit=0.02, threads=1)  # Loads its kernels.
    return shoptwin.solve(plant, method=method, time_limit=seconds, threads=1, seed=seed).objective


def front(method: str, seed: int, seconds: float) -> list[tuple[float, float]]:
    plant = instance("jungwattanakit", seed)
    for limit in (0.05, seconds):
        found = shoptwin.solve_pareto(
            plant, FRONT_MEASURES, method=method, time_limit=limit, threads=1, seed=seed
        )
    return found.points


def rank_methods(pool: Executor, kind: str, seeds: range, seconds: float) -> tuple[object, ...]:
    published = (
        name for name, each in METHODS.items() if each.paper == kind and not each.finds_fronts
    )
    runs = {
        method: [pool.submit(objective, kind, method, seed, seconds) for seed in seeds]
        for method in ("auto", *published)
    }
    values = np.array([[run.result() for run in each] for each in runs.values()])
    log(kind, dict(zip(runs, values.tolist(), strict=True)))
    excess = dict(zip(runs, (100 * (values / values.min(axis=0) - 1)).mean(axis=1), strict=True))
    ranking = (
        f"{name.removeprefix(kind + '-')} {excess[name]:.1f}"
        for name in sorted(runs, key=excess.__getitem__)
    )
    return (
        kind,
        ORDERS[kind],
        f"{(values[0] <= values[1:].min(axis=0)).sum()} of {len(seeds)}",
        ", ".join(ranking),
    )


def front_shares(pool: Executor, seed: int, seconds: float) -> list[float]:
    """Return each front's hypervolume over their union's, to a point 20% past their worst."""
    runs = [pool.submit(front, method, seed, seconds) for method in FRONT_METHODS]
    fronts = [run.result() for run in runs]
    union = [point for each in fronts for point in each]
    first, second = np.max(union, axis=0) + 0.2 * np.ptp(union, axis=0) + 1
    return [
        hypervolume(each, (first, second)) / hypervolume(union, (first, second)) for each in fronts
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "kinds", nargs="*", default=[*ORDERS, "fronts"], help=", ".join([*ORDERS, "fronts"])
    )
    parser.add_argument("--seconds", type=float, default=2)
    parser.add_argument("--seeds", type=int, default=5)
    parser.add_argument("--at-once", type=int, default=2, help="runs side by side, each on a core")
    arguments = parser.parse_args()
    seeds, seconds = range(1001, 1001 + arguments.seeds), arguments.seconds
    with ProcessPoolExecutor(arguments.at_once, multiprocessing.get_context("spawn")) as pool:
        rows = (
            rank_methods(pool, kind, seeds, seconds) for kind in arguments.kinds if kind != "fronts"
        )
        print_table(("Kind", "Orders", "auto best or tied", "Excess over the best found, %"), rows)
        if "fronts" in arguments.kinds:
            shares = zip(*(front_shares(pool, seed, seconds) for seed in seeds), strict=True)
            print_table(FRONT_METHODS, [[f"{mean(each):.3f}" for each in shares]])


if __name__ == "__main__":
    main()
