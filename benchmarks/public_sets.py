"""Plan quality on the public sets, beside PyJobShop at the same time limit.

python -m benchmarks.public_sets [SET ...] [--seed N] [--peer-workers N ...]

It needs the public data and the referee, which do not ship: see docs/benchmarks.md.
"""

import argparse
from collections.abc import Sequence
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
"""The time limit for each instance, by set."""

PEER_WORKERS = {"job-shop": 8, "flow-line": 2, "assembly": 2}
"""CP-SAT's workers for each set whose rules PyJobShop shares.

On 2 cores these did best among 2, 4, 8 and 16 workers, and 2 that use only large neighbourhood
search.
"""

HEADINGS = ("Set", "Instances", "Time", "Shoptwin", "PyJobShop", "Below the best published value")


def peer_ratio(
    instance: Instance, plant: shoptwin.Plant, worker_counts: Sequence[int]
) -> float | None:
    """Return PyJobShop's best makespan over the reference, or None if it finds no plan."""
    from benchmarks.pyjobshop_peer import makespan  # PyJobShop is an optional extra.

    seconds = SECONDS[instance.set_name]
    pooled = instance.format == "hfs"
    makespans = [makespan(plant, seconds, workers, pooled=pooled) for workers in worker_counts]
    return min((found / instance.reference for found in makespans if found), default=None)


def peer_cell(ratios: Sequence[float | None]) -> str:
    """Return PyJobShop's mean ratio, and the number of instances on which it found no plan."""
    solved = [ratio for ratio in ratios if ratio is not None]
    cell = f"{mean(solved):.3f}" if solved else ""
    if len(solved) < len(ratios):
        cell += f", no plan for {len(ratios) - len(solved)}"
    return cell


def run_set(name: str, seed: int, peer_workers: Sequence[int] | None) -> tuple[object, ...]:
    """Solve a set's instances, and return its row of the table.

    Args:
        name: The set's name.
        seed: The seed of Shoptwin's search.
        peer_workers: The numbers of workers to try PyJobShop with. None means the set's own, and
            an empty list leaves PyJobShop out.
    """
    if name not in PEER_WORKERS:
        peer_workers = []
    elif peer_workers is None:
        peer_workers = [PEER_WORKERS[name]]
    our_ratios = []
    peer_ratios = []
    records = []
    for instance in instances(name):
        plant = shoptwin.read_plant(instance.path, instance.format)
        plan = shoptwin.solve(plant, time_limit=SECONDS[name], seed=seed).plan
        makespan = judged_makespan(instance, plant, plan)
        our_ratios.append(makespan / instance.reference)
        if instance.best_published and makespan < instance.best_published:
            records.append(f"{instance.path.stem} {makespan:g} ({instance.best_published:g})")
        if peer_workers:
            peer_ratios.append(peer_ratio(instance, plant, peer_workers))
        log(instance.path.stem, makespan, f"{our_ratios[-1]:.4f}", *peer_ratios[-1:])
    return (
        name,
        len(our_ratios),
        f"{SECONDS[name]} s",
        f"{mean(our_ratios):.4f}",
        peer_cell(peer_ratios),
        ", ".join(records),
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sets", nargs="*", default=list(SECONDS), help=", ".join(SECONDS))
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument(
        "--peer-workers", type=int, nargs="*", help="in place of the set's own; none leaves it out"
    )
    arguments = parser.parse_args()
    rows = (run_set(name, arguments.seed, arguments.peer_workers) for name in arguments.sets)
    print_table(HEADINGS, rows)


if __name__ == "__main__":
    main()
