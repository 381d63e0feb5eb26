"""Replanning against `follow` and dispatching rules, and robust plans against ordinary ones.

python -m benchmarks.policies [--replications R] [--seed N] [--out DIR]

Levels scale each bundled plant's failure rates by 0.5, 1 and 2. All policies meet the same
disruptions. The rule is the best of the seven on those very replications, which favours it.
"""

import argparse
from collections.abc import Iterator
from pathlib import Path
from statistics import mean

import shoptwin
from benchmarks.common import log, print_table
from dashboards.wording import figure, interval
from optimizer.replanning import mean_operation_time
from scenarios.bundled import NAMES
from scenarios.studies.machine_edits import scale_failures
from twin.comparison import Contrast
from twin.policies.rules import RULES
from twin.statistics import paired_interval

LEVELS = {"low": 0.5, "middle": 1.0, "high": 2.0}
REPLANNING = ("reactive", "periodic:8h", "hybrid:8h")
PLAN_ITERATIONS = 300_000
PRICE_IN_OPERATION_TIMES = 0.05


def objective(variant: Contrast) -> float:
    return variant.measures["objective"].mean


def changes(variant: Contrast) -> float:
    return variant.measures["start_shifts"].mean + variant.measures["machine_changes"].mean


def saving(variant: Contrast, rival: Contrast) -> str:
    """Return the share of the rival's objective that is saved, with its paired 95% interval."""
    saved = rival.simulation.samples["objective"] - variant.simulation.samples["objective"]
    low, high = (100 * each / objective(rival) for each in paired_interval(saved))
    return f"{saved.mean() / objective(rival):.0%} ({low:.0f} to {high:.0f})"


def compare_policies(replications: int, seed: int, out: Path | None) -> None:
    rows, stability = [], []
    for name in NAMES:
        plant = shoptwin.bundled_plant(name)
        plan = shoptwin.solve(plant, iterations=PLAN_ITERATIONS, seed=seed).plan
        priced = (
            f"reactive,change_price={PRICE_IN_OPERATION_TIMES * mean_operation_time(plant):.0f}"
        )
        for level, factor in LEVELS.items():
            policies = [
                "follow",
                *(f"dispatch:{rule}" for rule in RULES),
                *REPLANNING,
                *[priced] * (level == "middle"),
            ]
            comparison = shoptwin.compare(
                scale_failures(plant, {"*": factor}),
                policies,
                plan=plan,
                replications=replications,
                seed=seed,
            )
            follow, *others = comparison.variants
            rule, replanners = min(others[: len(RULES)], key=objective), others[len(RULES) :]
            rival = min(follow, rule, key=objective)
            rule_cell = f"{figure(objective(rule))} ({rule.name.partition(':')[2]})"
            rows.append(
                (
                    name,
                    level,
                    figure(objective(follow)),
                    rule_cell,
                    *(saving(each, rival) for each in replanners[:3]),
                )
            )
            log(*rows[-1])
            if level == "middle":
                free, careful = replanners[0], replanners[3]
                gains = [objective(rival) - objective(each) for each in (free, careful)]
                counts = (f"{changes(each):.0f}" for each in (free, careful))
                shares = (f"{gains[1] / gains[0]:.0%}", f"{changes(careful) / changes(free):.0%}")
                stability.append(
                    (
                        name,
                        priced.partition("=")[2],
                        f"{free.measures['replans'].mean:.0f}",
                        *counts,
                        *shares,
                    )
                )
                log(*stability[-1])
            if out:
                shoptwin.write_report(comparison, out / f"{name}-{level}.html")
    print_table(
        ("Plant", "Level", "follow", "Best rule", *(f"{each} saves" for each in REPLANNING)), rows
    )
    print_table(
        (
            "Plant",
            "Price",
            "Replans",
            "Changes, no price",
            "Changes, with it",
            "Gain kept",
            "Changes left",
        ),
        stability,
    )


def robust_rows(seed: int) -> Iterator[tuple[object, ...]]:
    savings = []
    for name in NAMES:
        result = shoptwin.solve_robust(shoptwin.bundled_plant(name), "p90", seed=seed)
        savings.append(1 - result.value / result.ordinary_value)
        on_paper = f"{figure(result.ordinary.objective)}, {figure(result.objective)}"
        yield (
            name,
            on_paper,
            figure(result.ordinary_value),
            figure(result.value),
            interval(result.ci95, True),
            f"{savings[-1]:.0%}",
        )
    yield "Mean", "", "", "", "", f"{mean(savings):.0%}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--replications", type=int, default=20)
    parser.add_argument("--seed", type=int, default=100)
    parser.add_argument("--out", type=Path, help="a folder for a report on each plant and level")
    arguments = parser.parse_args()
    compare_policies(arguments.replications, arguments.seed, arguments.out)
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
