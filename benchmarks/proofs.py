"""`auto` at 1 s against optima that CP-SAT proves, on plants that mix every feature.

The plants are the first 50 from seed 2000 on that are proved within the limit.
"""

from itertools import count

import shoptwin
from benchmarks.common import log, print_table

PLANTS, PROOF_SECONDS = 50, 10


def main() -> None:
    reached = valid = proved = unproved = 0
    sizes = []
    for seed in count(2000):
        plant = shoptwin.read_plant(shoptwin.generate("mixed", 4 + seed % 4, seed))
        exact = shoptwin.solve(plant, method="cp-sat", time_limit=PROOF_SECONDS)
        if exact.status != "optimal":
            unproved += 1
            continue
        found = shoptwin.solve(plant, time_limit=1, seed=1)
        reached += abs(found.objective - exact.objective) < 1e-6
        valid += found.lower_bound <= exact.objective + 1e-6
        proved += 1
        sizes.append(len(plant.operations))
        log(seed, plant.objective, exact.objective, found.objective)
        if proved == PLANTS:
            break
    headings = (
        "Plants",
        "Operations",
        "Optimum reached",
        "Bounds valid",
        "Passed over as unproved",
    )
    print_table(headings, [(proved, f"{min(sizes)} to {max(sizes)}", reached, valid, unproved)])


if __name__ == "__main__":
    main()
