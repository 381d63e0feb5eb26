"""Variants of a plant or a policy, run on the same luck and compared in pairs."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from optimizer import display
from optimizer.errors import InputError
from optimizer.plan import Plan
from twin.analysis.statistics import Interval, paired_interval
from twin.analysis.tally import HIGHER_IS_BETTER
from twin.plant import Plant
from twin.policies.policy import parse_policy
from twin.policies.rules import Rule
from twin.results import FIRST_COME_NOTE, Simulation, frame
from twin.running.campaign import Campaign, Variant
from twin.simulation import Planning, ProgressCallback, Sampling, require_runnable

if TYPE_CHECKING:
    from pandas import DataFrame

PLAN_SEEDS = 5
"""How many plans are made of each plant by default, where the plants differ."""
NO_CLEAR_DIFFERENCE = "no clear difference"

_ROUNDING_ERROR = 1e-9


class Difference(NamedTuple):
    """A variant's mean, and how far it lies above the baseline's, with a 95% interval."""

    mean: float
    difference: float
    ci95: Interval


@dataclass(frozen=True)
class Contrast:
    """One variant against the baseline.

    Attributes:
        variant: Its plant and its policy.
        simulation: Its own results.
        measures: For each measure, its mean and its difference from the baseline's.
        verdict: `better`, `worse`, `no clear difference` or `baseline`, by the measure that
            the comparison goes by.
        gain: By how much it beats the baseline in that measure. A loss is negative.
    """

    variant: Variant
    simulation: Simulation
    measures: dict[str, Difference]
    verdict: str
    gain: float

    @property
    def name(self) -> str:
        """The variant's name."""
        return self.variant.name

    @property
    def gain_per_cost(self) -> float | None:
        """The gain divided by the cost that a study gives the variant, or None without one."""
        return self.gain / self.variant.cost if self.variant.cost else None


class Comparison:
    """The results of `compare` or of `study`. Programs do not make one themselves.

    Every variant met the same disruptions as the baseline, so differences are taken replication by
    replication. For one measure, the intervals of all variants hold at once with 95% confidence.
    With several plans for each plant, they include the search's own luck.

    Attributes:
        variants: Each variant against the baseline, which comes first. Each has a `name`, a
            `verdict`, a `gain`, its `measures` and its own `simulation`.
        measure: The measure that the verdicts, the gains and the ranking go by.
        plan_seeds: How many plans were made of each plant.
        resumed: How many replications came from the archive of an earlier run of the study.
        COLUMNS: The columns of `table`.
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
            self._contrast(variant, simulation, baseline=simulations[0])
            for variant, simulation in zip(variants, simulations, strict=True)
        ]

    def __repr__(self) -> str:
        return f"<Comparison of {', '.join(contrast.name for contrast in self.variants)}>"

    def _repr_html_(self) -> str:
        baseline = self.variants[0]
        rows: list[tuple[object, ...]] = []
        for contrast in (baseline, *self.ranking):
            value = contrast.measures[self.measure]
            difference = (
                (None, None, None) if contrast is baseline else (value.difference, *value.ci95)
            )
            rows.append((contrast.name, contrast.verdict, value.mean, *difference))
        runs = display.counted(baseline.simulation.count, "replication")
        headings = ("variant", "verdict", "mean", "difference", "95% low", "95% high")
        return display.card(
            f"Comparison by {self.measure}, over {runs}",
            display.table(headings, rows),
            *map(display.paragraph, self.notes),
        )

    @property
    def ranking(self) -> list[Contrast]:
        """All but the baseline, best first."""
        return sorted(self.variants[1:], key=lambda contrast: -contrast.gain)

    @property
    def rows(self) -> list[tuple[Any, ...]]:
        """The rows of `table`."""
        return [
            (contrast.name, name, value.mean, value.difference, *value.ci95)
            for contrast in self.variants
            for name, value in contrast.measures.items()
        ]

    @property
    def table(self) -> DataFrame:
        """A row for each variant and measure.

        `difference` is the variant's mean less the baseline's, and `low` and `high` are the limits
        of its 95% interval.
        """
        return frame(self.rows, self.COLUMNS)

    @property
    def notes(self) -> list[str]:
        """What to keep in mind when reading these results."""
        plants = [contrast.simulation.plant for contrast in self.variants]
        notes = []
        if any(contrast.simulation.ignores_crews_and_buffers for contrast in self.variants):
            notes.append(FIRST_COME_NOTE)
        notes += [
            note for plant in plants[1:] for note in plant.notes if note not in plants[0].notes
        ]
        if self.measure == "objective" and len({plant.objective for plant in plants}) > 1:
            notes.append("The variants have different objectives, so compare their other measures.")
        return list(dict.fromkeys(notes))

    def to_dict(self) -> dict[str, Any]:
        """Return each variant's verdict and differences, as values that JSON can hold."""
        return {
            "measure": self.measure,
            "replications": self.variants[0].simulation.count,
            "plan_seeds": self.plan_seeds,
            "resumed": self.resumed,
            "variants": [
                {
                    "name": contrast.name,
                    "verdict": contrast.verdict,
                    "cost": contrast.variant.cost,
                    "gain_per_cost": contrast.gain_per_cost,
                    "bottleneck": contrast.simulation.bottleneck,
                    "measures": {
                        name: value._asdict() for name, value in contrast.measures.items()
                    },
                }
                for contrast in self.variants
            ],
        }

    def _contrast(self, variant: Variant, simulation: Simulation, baseline: Simulation) -> Contrast:
        measures = {
            name: self._difference(name, simulation, baseline) for name in simulation.samples
        }
        main = measures[self.measure]
        sign = 1 if self.measure in HIGHER_IS_BETTER else -1
        # Adding 0.0 turns a negative zero, which would be shown as -0, into a plain one.
        gain = sign * main.difference + 0.0
        low, high = main.ci95
        if simulation is baseline:
            verdict = "baseline"
        elif low > _ROUNDING_ERROR or high < -_ROUNDING_ERROR:
            verdict = "better" if gain > 0 else "worse"
        else:
            verdict = NO_CLEAR_DIFFERENCE
        return Contrast(variant, simulation, measures, verdict, gain)

    def _difference(self, measure: str, simulation: Simulation, baseline: Simulation) -> Difference:
        values = simulation.samples[measure]
        differences = values - baseline.samples[measure]
        difference = float(differences.mean())
        is_random = simulation.plant.is_random or baseline.plant.is_random
        if simulation is baseline or (len(values) == 1 and not is_random):
            interval = (difference, difference)
        else:
            interval = paired_interval(differences, self.plan_seeds, self._comparisons)
        return Difference(float(np.mean(values)), difference, interval)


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
    progress: ProgressCallback | None = None,
) -> Comparison:
    """Run every plant under every policy, all on the same random times and failures.

    The first plant under the first policy is the baseline. The policies of one plant start from
    the same plans.

    Args:
        plants: One plant, or several with the same time unit.
        policies: The policies, each as for `simulate`.
        plan: A plan to run in place of new ones. It can be given only for a single plant.
        replications: How many runs to make of each variant. The default is 200, or 30 if a policy
            replans, or one for each plan if nothing is random.
        plan_seeds: How many plans to make of each plant, so that a lucky search is not taken for a
            better plant. Replications take turns among them. The default is 5 where there are
            several plants, and else 1.
        workers: How many cores to use. The default is all, if the work is long enough to repay
            starting them. It does not change the results.
        cluster: The address of a Dask scheduler, to run on its workers in place of those cores.
        seed: The seed of the random draws and of the searches.
        time_limit: Seconds for each plan, and for each replan. By default a single plan gets 3
            seconds, each of several gets 1, and a replan some thousands of iterations.
        iterations: In place of a time limit, the iterations of each of those searches. This gives
            the same result every time.
        replan_iterations: The iterations of each replan, whatever the first plans get.
        progress: Called now and then with a text that says what is being done, and the share of
            that which is done.

    Returns:
        Each variant's results, and its differences from the baseline with their intervals.

    Raises:
        InputError: If an argument is out of range, a policy cannot be read, the plants' time units
            differ, or the cluster cannot be used.
        InfeasibleError: If the plan breaks the plant's rules, no plan is found, or some work can
            never be finished.
        DeadlockError: If machines come to wait for each other in a circle, in any variant.
    """
    plants = [plants] if isinstance(plants, Plant) else list(plants)
    policies = [policies] if isinstance(policies, str) else list(policies)
    if not plants or not policies:
        raise InputError("compare needs at least one plant and one policy.")
    if plan is not None:
        if len(plants) > 1:
            raise InputError(
                "plan: it can be given only for a single plant. Others are planned afresh."
            )
        require_runnable(plants[0], plan)
    if plan_seeds is None:
        plan_seeds = PLAN_SEEDS if len(plants) > 1 else 1
    variants = _variants(plants, policies, plan)
    planning = Planning(time_limit, iterations, replan_iterations)
    sampling = Sampling(replications, None, workers)
    campaign = Campaign(variants, planning, sampling, seed, plan_seeds, cluster)
    return Comparison(variants, campaign.run(progress), campaign.plan_seeds)


def _variants(
    plants: Sequence[Plant], policies: Sequence[str | Rule], plan: Plan | None
) -> list[Variant]:
    """Return every plant under every policy, each named by what sets it apart."""
    variants: list[Variant] = []
    for number, plant in enumerate(plants):
        for written in policies:
            policy = parse_policy(written, plant)
            if len(plants) == 1:
                name = policy.name
            elif len(policies) == 1:
                name = plant.name
            else:
                name = f"{plant.name}, {policy.name}"
            if any(variant.name == name for variant in variants):
                name = f"{name} ({len(variants) + 1})"
            variants.append(Variant(name, plant, policy, planning_key=str(number), plan=plan))
    return variants
