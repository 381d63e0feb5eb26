"""Replanning against `follow` and dispatching rules, and robust plans against ordinary ones.

python -m benchmarks.policies [--replications R] [--seed N] [--out DIR]

Levels scale each bundled plant's failure rates by 0.5, 1 and 2. All policies meet the same
disruptions. The rule is the best of the seven on those very replications, which favours it.
The low and the high level get a quarter of the replications, to keep the run to half an hour.
"""

import argparse
from collections.abc import Iterator
from pathlib import Path
from statistics import mean
from typing import NamedTuple

import numpy as np

import shoptwin
from benchmarks.common import log, print_table
from dashboards.text.formats import format_interval, format_number
from optimizer.model.measures import Floats
from optimizer.replanning import mean_operation_time, with_margins
from scenarios.bundled import NAMES
from scenarios.studies.machine_edits import scale_failures
from twin.analysis.statistics import paired_interval
from twin.comparison import Contrast
from twin.policies.policy import MARGIN
from twin.policies.rules import RULES

PLANTS = [name for name in NAMES if name != "foundry"]
"""The bundled plants that the compiled engine can simulate."""
LEVELS = {"low": 0.5, "middle": 1.0, "high": 2.0}
REPLANNING = ("reactive", "periodic:8h", "hybrid:8h")
PLAN_ITERATIONS = 300_000
PRICE_IN_OPERATION_TIMES = 0.025
"""The price of one change, as a share of the plant's mean operation time."""


def objective(variant: Contrast) -> float:
    """Return the mean objective."""
    return variant.measures["objective"].mean


def changes(variant: Contrast) -> float:
    """Return the mean number of shifted starts and changed machines in a run."""
    return variant.measures["start_shifts"].mean + variant.measures["machine_changes"].mean


def saved_shares(variant: Contrast, rival: Contrast) -> Floats:
    """Return each replication's saving, as a share of the rival's mean objective."""
    saved = rival.simulation.samples["objective"] - variant.simulation.samples["objective"]
    return saved / objective(rival)


def in_percent(shares: Floats) -> str:
    """Return the mean share and its 95% interval."""
    low, high = paired_interval(shares)
    return f"{shares.mean():.0%} ({100 * low:.0f} to {100 * high:.0f})"


class Cell(NamedTuple):
    """One plant at one level. `priced` is `reactive` with the price on change."""

    plant: str
    level: str
    follow: Contrast
    rule: Contrast
    replanners: list[Contrast]
    priced: Contrast | None

    @property
    def rival(self) -> Contrast:
        """The better of the two policies that do not replan."""
        return min(self.follow, self.rule, key=objective)


def run_cells(replications: int, seed: int, out: Path | None) -> Iterator[Cell]:
    """Run each bundled plant at each level. All its policies start from one plan."""
    for name in PLANTS:
        plant = shoptwin.bundled_plant(name)
        cautious = with_margins(plant, 0, MARGIN)
        plan = shoptwin.solve(cautious, iterations=PLAN_ITERATIONS, seed=seed).plan
        price = PRICE_IN_OPERATION_TIMES * mean_operation_time(plant)
        for level, factor in LEVELS.items():
            policies = ["follow", *(f"dispatch:{rule}" for rule in RULES), *REPLANNING]
            if level == "middle":
                policies.append(f"reactive,change_price={price:.2g}")
            stressed = scale_failures(plant, {"*": factor})
            count = replications if level == "middle" else max(2, replications // 4)
            comparison = shoptwin.compare(
                stressed, policies, plan=plan, replications=count, seed=seed
            )
            if out:
                shoptwin.write_report(comparison, out / f"{name}-{level}.html")
            follow, *others = comparison.variants
            rule = min(others[: len(RULES)], key=objective)
            replanners = others[len(RULES) :]
            priced = replanners.pop() if level == "middle" else None
            cell = Cell(name, level, follow, rule, replanners, priced)
            log(*cost_row(cell))
            yield cell


def cost_row(cell: Cell) -> tuple[str, ...]:
    rule = f"{format_number(objective(cell.rule))} ({cell.rule.name.removeprefix('dispatch:')})"
    savings = (in_percent(saved_shares(variant, cell.rival)) for variant in cell.replanners)
    return cell.plant, cell.level, format_number(objective(cell.follow)), rule, *savings


def cost_rows(cells: list[Cell]) -> Iterator[tuple[str, ...]]:
    yield from map(cost_row, cells)
    for level in LEVELS:
        shares = [
            [saved_shares(variant, cell.rival) for variant in cell.replanners]
            for cell in cells
            if cell.level == level
        ]
        yield "Mean", level, "", "", *map(in_percent, np.mean(shares, axis=0))


def stability_rows(cells: list[Cell]) -> Iterator[tuple[str, ...]]:
    """Yield what `reactive` saves and changes on each plant, without and with a price on change."""
    all_saved = []
    all_counts = []
    for cell in cells:
        if cell.priced:
            pair = (cell.replanners[REPLANNING.index("reactive")], cell.priced)
            saved = np.array([saved_shares(variant, cell.rival) for variant in pair])
            counts = np.array([changes(variant) for variant in pair])
            all_saved.append(saved)
            all_counts.append(counts)
            _, _, price = cell.priced.name.partition("=")
            yield stability_row(cell.plant, price, saved, counts)
    yield stability_row("Mean", "", np.mean(all_saved, axis=0), np.mean(all_counts, axis=0))


def stability_row(name: str, price: str, saved: Floats, counts: Floats) -> tuple[str, ...]:
    """`saved` and `counts` each hold the figures without the price, and then those with it."""
    saved_free, saved_priced = saved.mean(axis=1)
    gain_kept = f"{saved_priced / saved_free:.0%}" if saved_free > 0 else ""
    changes_free, changes_priced = counts
    return (
        name,
        price,
        *map(in_percent, saved),
        gain_kept,
        f"{changes_free:,.0f}",
        f"{changes_priced:,.0f}",
        f"{changes_priced / changes_free:.0%}",
    )


def robust_rows(seed: int) -> Iterator[tuple[object, ...]]:
    """Yield each bundled plant's ordinary and robust plan, on paper and by their P90."""
    savings = []
    for name in PLANTS:
        result = shoptwin.solve_robust(shoptwin.bundled_plant(name), "p90", seed=seed)
        savings.append(1 - result.value / result.ordinary_value)
        on_paper = f"{format_number(result.ordinary.objective)}, {format_number(result.objective)}"
        yield (
            name,
            on_paper,
            format_number(result.ordinary_value),
            format_number(result.value),
            format_interval(result.ci95, signed=True),
            f"{savings[-1]:.0%}",
        )
    yield "Mean", "", "", "", "", f"{mean(savings):.0%}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--replications", type=int, default=80, help="at the middle level")
    parser.add_argument("--seed", type=int, default=100)
    parser.add_argument("--out", type=Path, help="a folder for a report on each plant and level")
    arguments = parser.parse_args()
    cells = list(run_cells(arguments.replications, arguments.seed, arguments.out))
    print_table(("Plant", "Level", "follow", "Best rule", *REPLANNING), cost_rows(cells))
    gains = ("Saved", "Saved with the price", "Gain kept")
    counts = ("Changes", "Changes with the price", "Changes left")
    print_table(("Plant", "Price", *gains, *counts), stability_rows(cells))
    headings = (
        "Plant",
        "On paper: ordinary, robust",
        "P90, ordinary",
        "P90, robust",
        "95% interval of the difference",
        "Saved",
    )
    print_table(headings, robust_rows(arguments.seed))


if __name__ == "__main__":
    main()
