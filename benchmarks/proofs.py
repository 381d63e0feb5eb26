"""`auto` at 1 s against optima that CP-SAT proves, on plants that mix every feature.

The plants are the first 50 from seed 2000 on that are proved within the limit.
"""

from itertools import count

import shoptwin
from benchmarks.common import log, print_table
from optimizer.budget import Budget
from optimizer.methods import Request, find_method

PLANTS = 50
FIRST_SEED = 2000
PROOF_SECONDS = 10
SEARCH_SECONDS = 1
TOLERANCE = 1e-6


def raw_bound(plant: shoptwin.Plant) -> float:
    """Return the search's own lower bound. That of `solve` never exceeds the plan's objective."""
    request = Request(plant.known_at_start(), Budget(iterations=0), 1, 0, None, lambda *_: None)
    return find_method("auto").run(request).lower_bound


def main() -> None:
    sizes: list[int] = []
    reached = 0
    valid = 0
    unproved = 0
    for seed in count(FIRST_SEED):
        plant = shoptwin.read_plant(shoptwin.generate("mixed", 4 + seed % 4, seed))
        exact = shoptwin.solve(plant, method="cp-sat", time_limit=PROOF_SECONDS)
        if exact.status != "optimal":
            unproved += 1
            continue
        found = shoptwin.solve(plant, time_limit=SEARCH_SECONDS, seed=1)
        if abs(found.objective - exact.objective) < TOLERANCE:
            reached += 1
        if raw_bound(plant) <= exact.objective + TOLERANCE:
            valid += 1
        sizes.append(len(plant.operations))
        log(seed, plant.objective, exact.objective, found.objective)
        if len(sizes) == PLANTS:
            break
    row = {
        "Plants": len(sizes),
        "Operations": f"{min(sizes)} to {max(sizes)}",
        "Optimum reached": reached,
        "Bounds valid": valid,
        "Passed over as unproved": unproved,
    }
    print_table(list(row), [list(row.values())])


if __name__ == "__main__":
    main()
