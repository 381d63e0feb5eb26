"""Fits distributions to samples, such as how real processing times vary around the fitted ones."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from itertools import chain
from typing import NamedTuple

import numpy as np
from scipy import stats

from optimizer.model.names import ANY
from scenarios.calibration.log import WORK
from scenarios.calibration.routings import Routing, amount
from twin.model.distributions import Distribution, constant

POOLED = ANY
"""Stands for the machine in a fit to all machines' samples."""
_ENOUGH_FOR_A_FACTOR = 30
_FAMILIES = {"lognormal": stats.lognorm, "gamma": stats.gamma, "weibull": stats.weibull_min}
_CONSTANT_VARIATION = 0.005
"""Samples with a smaller coefficient of variation count as constant."""
_LARGEST_VARIATION = 20
_WEIBULL_SHAPES = (0.1, 1000)


class Fit(NamedTuple):
    """A distribution, with what a Q-Q plot of it needs.

    Attributes:
        what: `processing` or `setup` for a factor on planned times, or `repair` for minutes.
        machine: The machine's name, or `*` for all together.
        distribution: The fitted distribution.
        samples: The samples, from the least to the most.
        quantiles: The distribution's quantile at each sample's rank.
    """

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
    count = len(samples)
    mean = mean or float(f"{samples.mean():.4g}")
    if count < 2 or samples.std() < _CONSTANT_VARIATION * samples.mean():
        return Fit(what, machine, constant(mean), samples.tolist(), [mean] * count)
    fitted = {name: family(*family.fit(samples, floc=0)) for name, family in _FAMILIES.items()}
    kind = max(fitted, key=lambda name: fitted[name].logpdf(samples).sum())
    best = fitted[kind]
    # The tables give a Weibull distribution by its shape, and the others by their variation.
    if kind == "weibull":
        shape, _location, _scale = best.args
        parameter = np.clip(shape, *_WEIBULL_SHAPES)
    else:
        parameter = min(best.std() / best.mean(), _LARGEST_VARIATION)
    distribution = Distribution(kind, (mean, float(f"{parameter:.3g}")))
    ranks = (np.arange(count) + 0.5) / count
    quantiles = best.ppf(ranks) * mean / best.mean()
    return Fit(what, machine, distribution, samples.tolist(), quantiles.tolist())


def fit_or_pool(
    what: str, by_machine: Mapping[str, list[float]], enough: int, mean: float | None = None
) -> list[Fit]:
    """Return a fit for each machine with `enough` samples, and one to all samples for the rest."""
    fits = [
        fit_distribution(what, machine, values, mean)
        for machine, values in sorted(by_machine.items())
        if len(values) >= enough
    ]
    pooled = list(chain.from_iterable(by_machine.values()))
    if pooled:
        fits.append(fit_distribution(what, POOLED, pooled, mean))
    return fits


def fit_factors(what: str, ratios: Mapping[str, list[float]]) -> list[Fit]:
    """Fit real over planned times, by machine. The planned time is the mean, so theirs is 1."""
    return fit_or_pool(what, ratios, _ENOUGH_FOR_A_FACTOR, mean=1.0)


def fit_processing(routings: Sequence[Routing]) -> list[Fit]:
    """Return the factors on processing times."""
    # A line through one or two points leaves no scatter to learn from.
    steps = (step for routing in routings for step in routing.steps if not step.pooled)
    ratios = defaultdict(list)
    for step in steps:
        for operation in step.operations:
            line = step.lines.get(operation.machine)
            planned = line.at(amount(operation)) if line else 0
            if planned and operation.minutes(WORK):
                ratios[operation.machine].append(operation.minutes(WORK) / planned)
    return fit_factors("processing", ratios)
