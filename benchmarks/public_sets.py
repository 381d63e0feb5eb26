"""Plan quality on the public sets, beside PyJobShop at the same time limit.

python -m benchmarks.public_sets [SET ...] [--seed N] [--peer-workers N ...]
"""

import argparse
from statistics import mean

import shoptwin
from benchmarks.common import Instance, instances, judged_makespan, log, print_table

SECONDS = {
    "print-small": 1,
    "print-medium": 10,
    "print-large": 30,
    "job-shop": 10,
    "flow-line": 10,
    "setup-line": 10,
    "assembly": 10,
}


def peer_ratio(instance: Instance, plant: shoptwin.Plant, workers: list[int]) -> float | None:
    """Return PyJobShop's best ratio over these numbers of workers, or None for no plan."""
    from benchmarks.pyjobshop_peer import makespan

    found = [
        makespan(plant, SECONDS[instance.set], each, instance.format == "hfs") for each in workers
    ]
    return min((each / instance.reference for each in found if each), default=None)


def run_set(name: str, seed: int, peer_workers: list[int] | None) -> tuple[object, ...]:
    from benchmarks.pyjobshop_peer import WORKERS

    ours, theirs, records = [], [], []
    for instance in instances(name):
        plant = shoptwin.read_plant(instance.path, instance.format)
        plan = shoptwin.solve(plant, time_limit=SECONDS[name], seed=seed).plan
        value = judged_makespan(instance, plant, plan)
        ours.append(value / instance.reference)
        if instance.best_published and value < instance.best_published:
            records.append(f"{instance.path.stem} {value:g} ({instance.best_published:g})")
        if name in WORKERS and peer_workers != []:
            theirs.append(peer_ratio(instance, plant, peer_workers or [WORKERS[name]]))
        log(instance.path.stem, value, f"{ours[-1]:.4f}", *theirs[-1:])
    solved = [each for each in theirs if each]
    peer = f"{mean(solved):.3f}" if solved else ""
    peer += f", no plan for {len(theirs) - len(solved)}" if len(solved) < len(theirs) else ""
    return name, len(ours), f"{SECONDS[name]} s", f"{mean(ours):.4f}", peer, ", ".join(records)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sets", nargs="*", default=list(SECONDS), help=", ".join(SECONDS))
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument(
        "--peer-workers", type=int, nargs="*", help="in place of the set's own; none leaves it out"
    )
    arguments = parser.parse_args()
    rows = (run_set(name, arguments.seed, arguments.peer_workers) for name in arguments.sets)
    print_table(
        ("Set", "Instances", "Time", "Shoptwin", "PyJobShop", "Below the best published value"),
        rows,
    )


if __name__ == "__main__":
    main()
