"""The speed of this checkout over that of another, on the same seeded work in the same run.

    python -m benchmarks.paired OTHER_CHECKOUT

Each checkout runs in a process of its own, and the two take turns, so both meet the same noise.
The cases use public names only, so any release can be the peer.
"""

import gc
import os
import statistics
import subprocess
import sys
import time
from collections.abc import Callable
from functools import cache, partial
from pathlib import Path
from random import Random

import shoptwin

ROUNDS = 11


@cache
def generated(kind: str, orders: int) -> shoptwin.Plant:
    return shoptwin.read_plant(shoptwin.generate(kind, orders, 1))


@cache
def plain_shop(orders: int, stages: int, is_line: bool) -> shoptwin.Plant:
    """Return a job shop, or a line with three equal machines a stage. Both are synthetic."""
    draw = Random(1)
    builder = shoptwin.Builder()
    for stage in range(stages):
        for machine in range(3 if is_line else 1):
            builder.add_machine(f"M{stage}-{machine}", f"S{stage}")
    for order in map(str, range(orders)):
        builder.add_order(order, order)
        route = range(stages) if is_line else draw.sample(range(stages), stages)
        for step, stage in enumerate(route):
            builder.add_step(order, step, f"S{stage}", draw.randint(1, 99))
    return builder.build()


@cache
def planned(name: str) -> tuple[shoptwin.Plant, shoptwin.Plan]:
    plant = shoptwin.bundled_plant(name)
    return plant, shoptwin.solve(plant, iterations=500).plan


def search(plant: Callable[[], shoptwin.Plant], iterations: int) -> object:
    return shoptwin.solve(plant(), iterations=iterations, threads=1).objective


def simulate(policy: str, engine: str, replications: int) -> object:
    simulation = shoptwin.simulate(
        *planned("furniture"), policy=policy, engine=engine, replications=replications, workers=1
    )
    return simulation.samples["objective"].sum()


CASES: dict[str, Callable[[], object]] = {
    "Annealing, print shop": partial(search, partial(generated, "lunardi", 20), 100_000),
    "Annealing, due dates": partial(search, lambda: planned("textile")[0], 100_000),
    "Annealing, idle time": partial(search, partial(generated, "witsen", 100), 30_000),
    "Tabu search": partial(search, partial(plain_shop, 15, 15, False), 100_000),
    "Flow line": partial(search, partial(plain_shop, 40, 10, True), 100_000),
    "SimPy, follow": partial(simulate, "follow", "simpy", 200),
    "SimPy, dispatching": partial(simulate, "dispatch:atcs", "simpy", 100),
    "SimPy, replanning": partial(simulate, "reactive", "simpy", 1),
    "Compiled replay": partial(simulate, "follow", "fast", 15_000),
}


def serve() -> None:
    """Run each case that standard input names, and print its CPU seconds and its result."""
    for line in sys.stdin:
        gc.collect()  # Or one case would pay for the garbage of those before it.
        began = time.process_time()
        result = CASES[line.strip()]()
        print(time.process_time() - began, result, flush=True)


def start_worker(checkout: Path) -> "subprocess.Popen[str]":
    return subprocess.Popen(
        [sys.executable, __file__, "--serve"],
        env={**os.environ, "PYTHONPATH": str(checkout.resolve())},
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        text=True,
    )


def ask(worker: "subprocess.Popen[str]", case: str) -> tuple[float, str]:
    assert worker.stdin
    assert worker.stdout
    print(case, file=worker.stdin, flush=True)
    seconds, result = worker.stdout.readline().split()
    return float(seconds), result


def main(other: Path) -> None:
    print("| Case | Time over the peer's: median | Quartiles | Same result |")
    print("| --- | --- | --- | --- |")
    with start_worker(Path(__file__).parents[1]) as ours, start_worker(other) as peer:
        for case in CASES:
            # The first call loads the kernels, and is not timed.
            same = "yes" if ask(ours, case)[1] == ask(peer, case)[1] else "no"
            ratios = [ask(ours, case)[0] / ask(peer, case)[0] for _ in range(ROUNDS)]
            low, median, high = statistics.quantiles(ratios, n=4)
            print(f"| {case} | {median:.2f} | {low:.2f} to {high:.2f} | {same} |", flush=True)


if __name__ == "__main__":
    if sys.argv[1:] == ["--serve"]:
        serve()
    elif len(sys.argv) == 2:
        main(Path(sys.argv[1]))
    else:
        sys.exit(__doc__)
