"""Variants of a plant or a policy, run on the same luck and compared in pairs."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from optimizer.errors import InputError
from optimizer.plan import Plan
from twin.analysis.statistics import Interval, paired_interval
from twin.analysis.tally import HIGHER_IS_BETTER
from twin.plant import Plant
from twin.policies.policy import parse_policy
from twin.policies.rules import Rule
from twin.results import Simulation, frame
from twin.running.campaign import Campaign, Variant
from twin.simulation import Planning, Report, Sampling, require_runnable

if TYPE_CHECKING:
    from pandas import DataFrame

PLAN_SEEDS = 5
NO_CLEAR_DIFFERENCE = "no clear difference"


class Difference(NamedTuple):
    """A variant's mean, and how far it lies above the baseline's, with a 95% interval."""

    mean: float
    difference: float
    ci95: Interval


@dataclass(frozen=True)
class Contrast:
    """One variant against the baseline. `verdict` and `gain` are for the comparison's measure."""

    variant: Variant
    simulation: Simulation
    measures: dict[str, Difference]
    verdict: str
    gain: float

    @property
    def name(self) -> str:
        return self.variant.name

    @property
    def gain_per_cost(self) -> float | None:
        return self.gain / self.variant.cost if self.variant.cost else None


class Comparison:
    """The results of `compare` or of a study. `variants` has the baseline first.

    The intervals hold all at once with 95% confidence, and include the search's own luck.
    `resumed` counts the replications that came from an earlier run's archive.
    """

    COLUMNS = ("variant", "measure", "mean", "difference", "low", "high")

    def __init__(
        self,
        variants: Sequence[Variant],
        simulations: Sequence[Simulation],
        plan_seeds: int,
        measure: str = "objective",
    ) -> None:
        self.measure = measure
        self.plan_seeds = plan_seeds
        self.resumed = 0
        self._comparisons = max(1, len(variants) - 1)
        self.variants = [
            self._contrast(*pair, simulations[0])
            for pair in zip(variants, simulations, strict=True)
        ]

    def __repr__(self) -> str:
        return f"<Comparison of {', '.join(each.name for each in self.variants)}>"

    @property
    def ranking(self) -> list[Contrast]:
        """All but the baseline, best first."""
        return sorted(self.variants[1:], key=lambda each: -each.gain)

    @property
    def rows(self) -> list[tuple[Any, ...]]:
        return [
            (each.name, name, value.mean, value.difference, *value.ci95)
            for each in self.variants
            for name, value in each.measures.items()
        ]

    @property
    def table(self) -> DataFrame:
        """A row for each variant and measure."""
        return frame(self.rows, self.COLUMNS)

    @property
    def notes(self) -> list[str]:
        """What to keep in mind when reading these results."""
        plants = [each.simulation.plant for each in self.variants]
        notes = [note for plant in plants for note in plant.unplanned_features]
        notes += [
            note for plant in plants[1:] for note in plant.notes if note not in plants[0].notes
        ]
        if self.measure == "objective" and len({plant.objective for plant in plants}) > 1:
            notes.append("The variants have different objectives, so compare their other measures.")
        return list(dict.fromkeys(notes))

    def to_dict(self) -> dict[str, Any]:
        """Return what `compare --json` and `study --json` print."""
        return {
            "measure": self.measure,
            "replications": self.variants[0].simulation.count,
            "plan_seeds": self.plan_seeds,
            "resumed": self.resumed,
            "variants": [
                {
                    "name": each.name,
                    "verdict": each.verdict,
                    "cost": each.variant.cost,
                    "gain_per_cost": each.gain_per_cost,
                    "bottleneck": each.simulation.bottleneck,
                    "measures": {name: value._asdict() for name, value in each.measures.items()},
                }
                for each in self.variants
            ],
        }

    def _contrast(self, variant: Variant, simulation: Simulation, baseline: Simulation) -> Contrast:
        measures = {}
        is_random = simulation.plant.is_random or baseline.plant.is_random
        for name, values in simulation.samples.items():
            differences = values - baseline.samples[name]
            mean = float(differences.mean())
            exact = simulation is baseline or (len(values) == 1 and not is_random)
            interval = mean, mean
            if not exact:
                interval = paired_interval(differences, self.plan_seeds, self._comparisons)
            measures[name] = Difference(float(np.mean(values)), mean, interval)
        sign = 1 if self.measure in HIGHER_IS_BETTER else -1
        main = measures[self.measure]
        gain, clear = sign * main.difference + 0.0, main.ci95[0] > 1e-9 or main.ci95[1] < -1e-9
        verdict = ("better" if gain > 0 else "worse") if clear else NO_CLEAR_DIFFERENCE
        return Contrast(
            variant, simulation, measures, "baseline" if simulation is baseline else verdict, gain
        )


def compare(
    plants: Plant | Sequence[Plant],
    policies: Sequence[str | Rule] = ("follow",),
    *,
    plan: Plan | None = None,
    replications: int | None = None,
    plan_seeds: int | None = None,
    workers: int | None = None,
    cluster: str | None = None,
    seed: int = 0,
    time_limit: float | None = None,
    iterations: int | None = None,
    replan_iterations: int | None = None,
    progress: Report | None = None,
) -> Comparison:
    """Run every plant under every policy. The first plant under the first policy is the baseline.

    Each plant is planned afresh from `plan_seeds` seeds: 5 where plants differ, and else 1, since
    the policies then share their plan. A single plant may be given its `plan` instead.
    """
    listed = [plants] if isinstance(plants, Plant) else list(plants)
    chosen = [policies] if isinstance(policies, str) else list(policies)
    if not listed or not chosen:
        raise InputError("compare needs at least one plant and one policy.")
    if plan is not None:
        if len(listed) > 1:
            raise InputError(
                "plan: it can be given only for a single plant. Others are planned afresh."
            )
        require_runnable(listed[0], plan)
    variants: list[Variant] = []
    for number, plant in enumerate(listed):
        for policy in (parse_policy(each, plant) for each in chosen):
            if len(listed) == 1:
                name = policy.name
            else:
                name = f"{plant.name}, {policy.name}" if len(chosen) > 1 else plant.name
            if any(each.name == name for each in variants):
                name = f"{name} ({len(variants) + 1})"
            variants.append(Variant(name, plant, policy, planning_key=str(number), plan=plan))
    seeds = (PLAN_SEEDS if len(listed) > 1 else 1) if plan_seeds is None else plan_seeds
    planning = Planning(time_limit, iterations, replan_iterations)
    campaign = Campaign(
        variants, planning, Sampling(replications, None, workers), seed, seeds, cluster
    )
    return Comparison(variants, campaign.run(progress), campaign.plan_seeds)
