"""The twin's engines against bare SimPy and each other, and the cost of a replan.

The plant has 100 orders, 4 stages and 16 machines, with setups, noise and failures.
"""

import multiprocessing
import random
import subprocess
import sys
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from statistics import median

import shoptwin
from benchmarks.common import TOOLS, peak_megabytes, print_table
from optimizer.model.problem import Problem
from optimizer.replanning import ReplanRules, revise
from twin.policies.observation import observe, order_book
from twin.policies.policy import MARGIN, parse_policy, usual_iterations
from twin.simulation import Planning, set_up

ROUNDS = 5


def plant_of(orders: int) -> shoptwin.Plant:
    draw, builder = random.Random(0), shoptwin.Builder()
    for stage in range(4):
        for number in range(4):
            builder.add_machine(f"M{stage}{number}", f"S{stage}")
        for order in range(orders):
            builder.add_step(f"P{order}", stage, f"S{stage}", draw.randint(20, 80))
    for order in range(orders):
        builder.add_order(f"O{order}", f"P{order}", due=300 + 19 * order)
    builder.add_setup("*", "(start), *", "*", 25)
    builder.add_variability("*", "processing", "lognormal(1, 0.2)")
    builder.add_failure("*", "exponential(1000)", "exponential(60)")
    return builder.build()


def timed(action: Callable[[], object]) -> float:
    began = time.perf_counter()
    action()
    return time.perf_counter() - began


def peak_memory_of_100_000() -> float:
    shoptwin.simulate(plant_of(100), iterations=100, replications=100_000).to_dict()
    return peak_megabytes()


def replan_seconds(orders: int, horizon: float | None) -> float:
    """Time all of one replan in the twin: observing, cutting the problem, searching, checking."""
    plant = plant_of(orders)
    plan = shoptwin.solve(plant, iterations=20_000).plan
    floor = set_up(plant, plan, parse_policy("follow", plant), Planning(), 0, "simpy").floor(1)
    floor.run_until(floor.model.grains(100))

    def planner(problem: Problem, warm_start: shoptwin.Plan) -> shoptwin.Result:
        return shoptwin.solve(
            problem,
            iterations=usual_iterations(len(problem.operations)),
            threads=1,
            warm_start=warm_start,
        )

    rules = ReplanRules(horizon=horizon, change_price=1, margin=MARGIN)
    return median(
        timed(lambda: revise(order_book(floor), plan, observe(floor), rules, planner))
        for _ in range(ROUNDS)
    )


def main() -> None:
    plant = plant_of(100)
    plan = shoptwin.solve(plant, iterations=20_000).plan

    def each_run(engine: str, count: int, workers: int) -> float:
        return (
            shoptwin.simulate(
                plant, plan, engine=engine, replications=count, workers=workers
            ).seconds
            / count
        )

    def bare() -> float:
        return float(
            subprocess.run(
                [sys.executable, TOOLS / "bare_simpy.py"], stdout=subprocess.PIPE, check=True
            ).stdout
        )

    def study(workers: int) -> float:
        return timed(
            lambda: shoptwin.compare(
                plant, ("dispatch:fifo", "dispatch:edd"), replications=40, workers=workers
            )
        )

    each_run("simpy", 200, 2)  # Starts the worker processes, which later runs reuse.
    rounds = [
        (
            bare(),
            each_run("simpy", 200, 1),
            each_run("simpy", 400, 2),
            each_run("fast", 20_000, 1),
            each_run("fast", 40_000, 2),
            study(1),
            study(2),
        )
        for _ in range(ROUNDS)
    ]

    def ratio(slower: int, faster: int) -> str:
        return f"{median(each[slower] / each[faster] for each in rounds):.2f}"

    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        memory = pool.submit(peak_memory_of_100_000).result()
    warm = median(
        timed(lambda: shoptwin.solve(plant, iterations=0, warm_start=plan)) for _ in range(ROUNDS)
    )
    rows = [
        (
            "One replication: bare SimPy, our SimPy, replay",
            ", ".join(f"{1000 * median(each[i] for each in rounds):.3g} ms" for i in (0, 1, 3)),
        ),
        ("Our SimPy engine's time over bare SimPy's", ratio(1, 0)),
        ("Replay's speed over our SimPy engine's, one core", ratio(1, 3)),
        ("Replay's speed on 2 workers over 1", ratio(3, 4)),
        ("SimPy engine's speed on 2 workers over 1, in `simulate`", ratio(1, 2)),
        ("The same in a comparison, as a study runs it", ratio(5, 6)),
        ("Peak memory of 100,000 replications", f"{memory:.0f} MB"),
        ("A warm start with no iterations", f"{1000 * warm:.0f} ms"),
        ("A replan of 100 open orders", f"{replan_seconds(100, None):.3f} s"),
        *(
            (
                f"A replan with a horizon of 600 min, of {n:,} open orders",
                f"{replan_seconds(n, 600):.3f} s",
            )
            for n in (100, 1000)
        ),
    ]
    print_table(("Measure", "Result"), rows)


if __name__ == "__main__":
    main()
