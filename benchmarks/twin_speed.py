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
from typing import NamedTuple

import shoptwin
from benchmarks.common import TOOLS, peak_megabytes, print_table
from optimizer.model.problem import Problem
from optimizer.replanning import ReplanRules, revise
from twin.policies.observation import observe, order_book
from twin.policies.policy import MARGIN, parse_policy, usual_iterations
from twin.simulation import Planning, set_up

ROUNDS = 5
STAGES = 4
MACHINES_PER_STAGE = 4
PLAN_ITERATIONS = 20_000
HORIZON_MINUTES = 600
REPLAN_AT_MINUTE = 100


class Round(NamedTuple):
    """Seconds, measured one after the other so that their ratios share the machine's load."""

    bare_simpy: float  # These five are for one replication.
    simpy: float
    simpy_on_two: float
    replay: float
    replay_on_two: float
    comparison: float  # These two are for a whole comparison.
    comparison_on_two: float


def plant_of(orders: int) -> shoptwin.Plant:
    """Return a flow line with this many orders, each of a product of its own."""
    draw = random.Random(0)
    builder = shoptwin.Builder()
    for stage in range(STAGES):
        for number in range(MACHINES_PER_STAGE):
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
    """Return the seconds that an action takes."""
    began = time.perf_counter()
    action()
    return time.perf_counter() - began


def peak_memory_of_100_000() -> float:
    """Return the megabytes that so many replications take. It needs a process of its own."""
    shoptwin.simulate(plant_of(100), iterations=100, replications=100_000).to_dict()
    return peak_megabytes()


def replan_seconds(orders: int, horizon: float | None) -> float:
    """Time all of one replan in the twin: observing, cutting the problem, searching, checking."""
    plant = plant_of(orders)
    plan = shoptwin.solve(plant, iterations=PLAN_ITERATIONS).plan
    floor = set_up(plant, plan, parse_policy("follow", plant), Planning(), 0, "simpy").floor(1)
    floor.run_until(floor.model.grains(REPLAN_AT_MINUTE))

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


def bare_simpy_seconds() -> float:
    """Return the time of one replication of the same plant in a minimal SimPy model."""
    return float(subprocess.check_output([sys.executable, TOOLS / "bare_simpy.py"]))


def measure_rounds(plant: shoptwin.Plant, plan: shoptwin.Plan) -> list[Round]:
    def replication_seconds(engine: str, count: int, workers: int) -> float:
        run = shoptwin.simulate(plant, plan, engine=engine, replications=count, workers=workers)
        return run.seconds / count

    def comparison_seconds(workers: int) -> float:
        policies = ("dispatch:fifo", "dispatch:edd")
        return timed(lambda: shoptwin.compare(plant, policies, replications=40, workers=workers))

    # This starts the worker processes, which later runs reuse.
    replication_seconds("simpy", 200, workers=2)
    return [
        Round(
            bare_simpy=bare_simpy_seconds(),
            simpy=replication_seconds("simpy", 200, workers=1),
            simpy_on_two=replication_seconds("simpy", 400, workers=2),
            replay=replication_seconds("fast", 20_000, workers=1),
            replay_on_two=replication_seconds("fast", 40_000, workers=2),
            comparison=comparison_seconds(workers=1),
            comparison_on_two=comparison_seconds(workers=2),
        )
        for _ in range(ROUNDS)
    ]


def engine_rows(rounds: list[Round]) -> list[tuple[str, str]]:
    """A ratio is the median of the rounds' ratios, so it can differ from that of the medians."""

    def milliseconds(field: str) -> str:
        return f"{1000 * median(getattr(measured, field) for measured in rounds):.3g} ms"

    def ratio(slower: str, faster: str) -> str:
        ratios = (getattr(measured, slower) / getattr(measured, faster) for measured in rounds)
        return f"{median(ratios):.2f}"

    times = ", ".join(map(milliseconds, ("bare_simpy", "simpy", "replay")))
    return [
        ("One replication: bare SimPy, our SimPy, replay", times),
        ("Our SimPy engine's time over bare SimPy's", ratio("simpy", "bare_simpy")),
        ("Replay's speed over our SimPy engine's, one core", ratio("simpy", "replay")),
        ("Replay's speed on 2 workers over 1", ratio("replay", "replay_on_two")),
        ("SimPy engine's speed on 2 workers over 1, in `simulate`", ratio("simpy", "simpy_on_two")),
        ("The same in a comparison, as a study runs it", ratio("comparison", "comparison_on_two")),
    ]


def main() -> None:
    plant = plant_of(100)
    plan = shoptwin.solve(plant, iterations=PLAN_ITERATIONS).plan
    rows = engine_rows(measure_rounds(plant, plan))

    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        memory = pool.submit(peak_memory_of_100_000).result()
    rows.append(("Peak memory of 100,000 replications", f"{memory:.0f} MB"))

    warm_start = median(
        timed(lambda: shoptwin.solve(plant, iterations=0, warm_start=plan)) for _ in range(ROUNDS)
    )
    rows.append(("A warm start with no iterations", f"{1000 * warm_start:.0f} ms"))
    rows.append(("A replan of 100 open orders", f"{replan_seconds(100, None):.3f} s"))
    for orders in (100, 1000):
        label = f"A replan with a horizon of {HORIZON_MINUTES} min, of {orders:,} open orders"
        rows.append((label, f"{replan_seconds(orders, HORIZON_MINUTES):.3f} s"))
    print_table(("Measure", "Result"), rows)


if __name__ == "__main__":
    main()
