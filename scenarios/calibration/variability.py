"""Setups, variability and failures. Machines with few samples are pooled."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from scipy import stats

from scenarios.calibration.log import WORK
from scenarios.calibration.routings import Routing, amount
from twin.model.distributions import Distribution, constant

Rows = list[dict[str, Any]]
POOLED = "*"
ENOUGH_FOR_A_FIT = 30


class Fit(NamedTuple):
    """A distribution with its samples, and its quantiles at their ranks for a Q-Q plot."""

    what: str
    machine: str
    distribution: Distribution
    samples: list[float]
    quantiles: list[float]


def fit_distribution(
    what: str, machine: str, values: Sequence[float], mean: float | None = None
) -> Fit:
    """Choose the likeliest of three families. The mean is the sample's, unless one is given."""
    samples = np.sort(values)
    mean = mean or float(f"{samples.mean():.4g}")
    if len(samples) < 2 or samples.std() < 0.005 * samples.mean():
        return Fit(what, machine, constant(mean), samples.tolist(), [mean] * len(samples))
    families = {"lognormal": stats.lognorm, "gamma": stats.gamma, "weibull": stats.weibull_min}
    fitted = {name: family(*family.fit(samples, floc=0)) for name, family in families.items()}
    kind = max(fitted, key=lambda name: fitted[name].logpdf(samples).sum())
    best = fitted[kind]
    shape = float(
        np.clip(best.args[0], 0.1, 1000) if kind == "weibull" else min(best.std() / best.mean(), 20)
    )
    quantiles = best.ppf((np.arange(len(samples)) + 0.5) / len(samples)) * mean / best.mean()
    distribution = Distribution(kind, (mean, float(f"{shape:.3g}")))
    return Fit(what, machine, distribution, samples.tolist(), quantiles.tolist())


def fit_or_pool(
    what: str, by_machine: Mapping[str, list[float]], enough: int, mean: float | None = None
) -> Iterator[Fit]:
    for machine, values in sorted(by_machine.items()):
        if len(values) >= enough:
            yield fit_distribution(what, machine, values, mean)
    if by_machine:
        yield fit_distribution(
            what, POOLED, [each for values in by_machine.values() for each in values], mean
        )


def fit_processing(routings: Sequence[Routing]) -> list[Fit]:
    ratios = defaultdict(list)
    # A line through one or two points leaves no scatter to learn from.
    for step in (step for routing in routings for step in routing.steps if not step.pooled):
        for each in step.operations:
            planned = step.lines[each.machine].at(amount(each)) if each.machine in step.lines else 0
            if planned and each.minutes(WORK):
                ratios[each.machine].append(each.minutes(WORK) / planned)
    return list(fit_or_pool("processing", ratios, ENOUGH_FOR_A_FIT, 1.0))
