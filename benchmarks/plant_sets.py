"""Plan quality on public plants with crews, buffers, waits and batches, beside PyJobShop.

python -m benchmarks.plant_sets [SET ...] [--seed N] [--seconds S] [--first N] [--peer-workers ...]

It needs the public data and the tool that converts and judges it, which do not ship: see
docs/benchmarks.md.
"""

import argparse
import csv
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path
from statistics import mean
from typing import NamedTuple

import shoptwin
from benchmarks.common import DATA, TOOLS, log, print_table

FLOOR_SETS = ("operators", "workers", "blocking", "no-wait", "ovens", "fab")
OTHER_SETS = ("due-dates", "one-machine", "parallel")
SECONDS = 10
THREADS = 2

BEYOND_THE_PEER = {"ovens": "has no batches", "fab": "has no batches"}
"""Why PyJobShop cannot state a set's rules."""

FLOW_SHOPS = ("blocking", "no-wait")
"""Here all machines have one sequence. PyJobShop runs with and without being told so."""

SUMMED_SETS = ("due-dates", "one-machine")
"""A tardiness can be 0 or close to it, so these sets report the ratio of the sums."""

HEADINGS = ("Set", "Instances", "Time", "Shoptwin", "PyJobShop", "Note")


class Instance(NamedTuple):
    """A public instance, and the objective that results are divided by."""

    set_name: str
    path: Path
    reference: float


class Settings(NamedTuple):
    """How a run is made.

    Attributes:
        seconds: The time limit for each instance and solver.
        seed: The seed of both searches.
        peer_workers: The numbers of workers to try PyJobShop with. Its best result counts.
        first: How many instances of each set to take, or None for all.
    """

    seconds: float
    seed: int
    peer_workers: Sequence[int]
    first: int | None


class Score(NamedTuple):
    """The judged objectives on one instance.

    Attributes:
        reference: The instance's reference.
        ours: Shoptwin's objective.
        peer: PyJobShop's objective, or None if it has no plan.
        total_cost: The part of Shoptwin's objective that is cost.
    """

    reference: float
    ours: float
    peer: float | None
    total_cost: float


def instances(set_name: str) -> list[Instance]:
    """Return a set's instances, or exit with advice if the public data is absent."""
    index = DATA / "plant_sets.csv"
    if not index.exists():
        sys.exit(f"There is no {index.name} in {DATA}. Set SHOPTWIN_DATA; see docs/benchmarks.md.")
    with index.open() as file:
        rows = [row for row in csv.DictReader(file) if row["set"] == set_name]
    return [Instance(set_name, DATA / row["file"], float(row["reference"])) for row in rows]


def plant_of(instance: Instance) -> shoptwin.Plant:
    """Return the instance as the outside tool writes it."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "plant.json"
        _run_tool(instance, path)
        return shoptwin.read_plant(path)


def judged(instance: Instance, plant: shoptwin.Plant, plan: shoptwin.Plan) -> float:
    """Return a plan's objective by the outside tool. An infeasible plan ends the benchmark."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "plan.csv"
        shoptwin.write_plan(plan, plant, path)
        return float(_run_tool(instance, path))


def _run_tool(instance: Instance, path: Path) -> str:
    tool = [sys.executable, str(TOOLS / "public_plants.py")]
    arguments = [instance.set_name, str(instance.path), str(path)]
    finished = subprocess.run([*tool, *arguments], capture_output=True, text=True, check=False)
    if finished.returncode:
        sys.exit(f"{instance.path.name}: {finished.stderr.strip()}")
    return finished.stdout


def peer_objective(instance: Instance, plant: shoptwin.Plant, settings: Settings) -> float | None:
    """Return PyJobShop's best judged objective, or None if it finds no plan."""
    from benchmarks.pyjobshop_peer import plan  # PyJobShop is an optional extra.

    forms = (False, True) if instance.set_name in FLOW_SHOPS else (False,)
    plans = [
        plan(plant, settings.seconds, workers, settings.seed, same_sequence=same_sequence)
        for workers in settings.peer_workers
        for same_sequence in forms
    ]
    return min((judged(instance, plant, found) for found in plans if found), default=None)


def score(instance: Instance, settings: Settings) -> Score:
    """Solve one instance with Shoptwin, and with PyJobShop unless that is left out."""
    plant = plant_of(instance)
    result = shoptwin.solve(plant, time_limit=settings.seconds, threads=THREADS, seed=settings.seed)
    ours = judged(instance, plant, result.plan)
    peer = peer_objective(instance, plant, settings) if settings.peer_workers else None
    log(instance.path.stem, f"reference {instance.reference:.0f}, ours {ours:.0f}, peer {peer}")
    return Score(instance.reference, ours, peer, result.measures["total_cost"])


def ratio(set_name: str, objectives: Sequence[float], references: Sequence[float]) -> float:
    """Return the mean of objective / reference, or for some sets the ratio of the sums."""
    if set_name in SUMMED_SETS and any(references):
        return sum(objectives) / sum(references)
    return mean(found / known for found, known in zip(objectives, references, strict=True))


def peer_cell(set_name: str, scores: Sequence[Score]) -> str:
    """Return PyJobShop's ratio, and the number of instances on which it found no plan."""
    objectives = [result.peer for result in scores if result.peer is not None]
    references = [result.reference for result in scores if result.peer is not None]
    parts = [f"{ratio(set_name, objectives, references):.3f}"] if objectives else []
    if len(objectives) < len(scores):
        parts.append(f"no plan for {len(scores) - len(objectives)}")
    return ", ".join(parts)


def cost_note(scores: Sequence[Score]) -> str:
    """Return the mean ratio of `total_cost`, which the price of late orders would hide.

    The references are not published in parts. So each is taken to have as many late orders as our
    plan. An instance is left out if that would leave the reference no cost.
    """
    ratios = []
    for result in scores:
        reference_cost = result.reference - (result.ours - result.total_cost)
        if reference_cost > 0:
            ratios.append(result.total_cost / reference_cost)
    if not ratios:
        return ""
    return f"total_cost {mean(ratios):.4f} on {len(ratios)}, if as many orders are late"


def run_set(name: str, settings: Settings) -> tuple[object, ...]:
    """Solve a set's instances, and return its row of the table."""
    if name in BEYOND_THE_PEER:
        settings = settings._replace(peer_workers=())
    scores = [score(instance, settings) for instance in instances(name)[: settings.first]]
    ours = ratio(name, [result.ours for result in scores], [result.reference for result in scores])
    peer = peer_cell(name, scores) if settings.peer_workers else BEYOND_THE_PEER.get(name, "")
    note = "the ratio of the sums" if name in SUMMED_SETS else ""
    if name == "ovens":
        note = cost_note(scores)
    return name, len(scores), f"{settings.seconds:g} s", f"{ours:.4f}", peer, note


def main() -> None:
    known_sets = (*FLOOR_SETS, *OTHER_SETS)
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sets", nargs="*", default=FLOOR_SETS, help=", ".join(known_sets))
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--seconds", type=float, default=SECONDS, help="for each instance")
    parser.add_argument(
        "--peer-workers",
        type=int,
        nargs="*",
        default=[THREADS],
        help="PyJobShop's best result with these counts; none leaves it out",
    )
    parser.add_argument("--first", type=int, help="take only so many instances of each set")
    arguments = parser.parse_args()
    if unknown := [name for name in arguments.sets if name not in known_sets]:
        parser.error(f"there is no set {unknown[0]}. The sets are {', '.join(known_sets)}.")
    settings = Settings(arguments.seconds, arguments.seed, arguments.peer_workers, arguments.first)
    print_table(HEADINGS, (run_set(name, settings) for name in arguments.sets))


if __name__ == "__main__":
    main()
