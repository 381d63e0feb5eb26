"""`auto` at 1 s against optima that CP-SAT proves, on plants with crews, tools, ovens and buffers.

python -m benchmarks.floor_proofs [--first-seed N] [--count N]

The plants are the first from that seed on whose optimum is proved within the limit.
"""

import argparse
import math
from itertools import count
from typing import NamedTuple

import shoptwin
from benchmarks.common import log, print_table
from benchmarks.proofs import PLANTS, PROOF_SECONDS, SEARCH_SECONDS, TOLERANCE, raw_bound

FIRST_SEED = 3000
ORDERS = 4


class Comparison(NamedTuple):
    """One plant whose optimum is proved.

    Attributes:
        seed: The seed that it is generated from.
        operations: How many operations it has.
        optimum: The objective that CP-SAT proves.
        found: The objective of `auto`, which is infinite if it finds no plan.
    """

    seed: int
    operations: int
    optimum: float
    found: float

    @property
    def is_met(self) -> bool:
        return self.found < self.optimum + TOLERANCE


def compare(seed: int) -> Comparison | None:
    """Return both objectives for a seed's plant, or None if CP-SAT proves no optimum.

    Raises:
        AssertionError: If `auto`'s bound lies above the optimum, or its plan below.
    """
    plant = shoptwin.read_plant(shoptwin.generate("mixed-floor", ORDERS, seed))
    try:
        exact = shoptwin.solve(plant, method="cp-sat", time_limit=PROOF_SECONDS)
    except shoptwin.InfeasibleError as error:
        log(seed, error)
        return None
    if exact.status != "optimal":
        log(seed, plant.objective, "is not proved")
        return None
    try:
        found = shoptwin.solve(plant, time_limit=SEARCH_SECONDS, seed=1).objective
    except shoptwin.InfeasibleError:
        found = math.inf
    log(seed, plant.objective, exact.objective, found)
    bound = raw_bound(plant)
    optimum = f"the optimum {exact.objective} of seed {seed}"
    assert bound <= exact.objective + TOLERANCE, f"the bound {bound} lies above {optimum}"
    assert found >= exact.objective - TOLERANCE, f"a plan of {found} beats {optimum}"
    return Comparison(seed, len(plant.operations), exact.objective, found)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--first-seed", type=int, default=FIRST_SEED)
    parser.add_argument("--count", type=int, default=PLANTS, help="of plants that are proved")
    arguments = parser.parse_args()
    if arguments.count < 1:
        parser.error("--count must be 1 or more.")
    proved: list[Comparison] = []
    passed_over = 0
    for seed in count(arguments.first_seed):
        if comparison := compare(seed):
            proved.append(comparison)
        else:
            passed_over += 1
        if len(proved) == arguments.count:
            break
    sizes = [plant.operations for plant in proved]
    misses = [plant for plant in proved if not plant.is_met]
    row = {
        "Plants": len(proved),
        "Operations": f"{min(sizes)} to {max(sizes)}",
        "Optimum reached": len(proved) - len(misses),
        "Passed over, with no proved optimum": passed_over,
    }
    print_table(list(row), [list(row.values())])
    if misses:
        rows = [(plant.seed, f"{plant.optimum:g}", f"{plant.found:g}") for plant in misses]
        print_table(("Seed that misses", "Optimum", "auto"), rows)


if __name__ == "__main__":
    main()
