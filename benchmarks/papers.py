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
FIRST_SEED = 1001
REFERENCE_MARGIN = 0.2
WARM_UP_SECONDS = 0.05
"""A first, brief run loads a method's kernels, so that the timed one does not."""


@cache
def instance(kind: str, seed: int) -> shoptwin.Plant:
    return shoptwin.read_plant(shoptwin.generate(GENERATORS.get(kind, kind), ORDERS[kind], seed))


def objective(kind: str, method: str, seed: int, seconds: float) -> float:
    plant = instance(kind, seed)
    shoptwin.solve(plant, method=method, time_limit=WARM_UP_SECONDS, threads=1)
    return shoptwin.solve(plant, method=method, time_limit=seconds, threads=1, seed=seed).objective


def front(method: str, seed: int, seconds: float) -> list[tuple[float, float]]:
    plant = instance("jungwattanakit", seed)
    for limit in (WARM_UP_SECONDS, seconds):
        found = shoptwin.solve_pareto(
            plant, FRONT_MEASURES, method=method, time_limit=limit, threads=1, seed=seed
        )
    return found.points


def rank_methods(pool: Executor, kind: str, seeds: range, seconds: float) -> tuple[object, ...]:
    """Return the table's row for one paper's kind of instance."""
    published = [
        name for name, method in METHODS.items() if method.paper == kind and not method.finds_fronts
    ]
    names = ["auto", *published]
    futures = [
        [pool.submit(objective, kind, name, seed, seconds) for seed in seeds] for name in names
    ]
    # A row for each method, and a column for each instance.
    objectives = np.array([[future.result() for future in row] for row in futures])
    log(kind, dict(zip(names, objectives.tolist(), strict=True)))
    percent_over_best = 100 * (objectives / objectives.min(axis=0) - 1)
    excess = dict(zip(names, percent_over_best.mean(axis=1), strict=True))
    ranking = ", ".join(
        f"{name.removeprefix(kind + '-')} {excess[name]:.1f}"
        for name in sorted(names, key=excess.__getitem__)
    )
    auto_leads = (objectives[0] <= objectives[1:].min(axis=0)).sum()
    return kind, ORDERS[kind], f"{auto_leads} of {len(seeds)}", ranking


def front_shares(pool: Executor, seed: int, seconds: float) -> list[float]:
    """Return each front's hypervolume over their union's, up to a point past their worst."""
    futures = [pool.submit(front, method, seed, seconds) for method in FRONT_METHODS]
    fronts = [future.result() for future in futures]
    union = [point for points in fronts for point in points]
    reference = (np.max(union, axis=0) + REFERENCE_MARGIN * np.ptp(union, axis=0) + 1).tolist()
    return [hypervolume(points, reference) / hypervolume(union, reference) for points in fronts]


def main() -> None:
    kinds = [*ORDERS, "fronts"]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("kinds", nargs="*", default=kinds, help=", ".join(kinds))
    parser.add_argument("--seconds", type=float, default=2)
    parser.add_argument("--seeds", type=int, default=5)
    parser.add_argument("--at-once", type=int, default=2, help="runs side by side, each on a core")
    arguments = parser.parse_args()
    seeds = range(FIRST_SEED, FIRST_SEED + arguments.seeds)
    seconds = arguments.seconds
    with ProcessPoolExecutor(arguments.at_once, multiprocessing.get_context("spawn")) as pool:
        rows = (
            rank_methods(pool, kind, seeds, seconds) for kind in arguments.kinds if kind != "fronts"
        )
        print_table(("Kind", "Orders", "auto best or tied", "Excess over the best found, %"), rows)
        if "fronts" in arguments.kinds:
            by_method = zip(*(front_shares(pool, seed, seconds) for seed in seeds), strict=True)
            print_table(FRONT_METHODS, [[f"{mean(shares):.3f}" for shares in by_method]])


if __name__ == "__main__":
    main()
