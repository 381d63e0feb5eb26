"""Summaries of replications, and the intervals around them."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from optimizer.model.measures import Floats

_NORMAL_975 = 1.959963984540054
"""The 97.5th percentile of the standard normal distribution."""
_RESAMPLES = 1000

Interval = tuple[float, float]
"""The lower and the upper limit."""


class Summary(NamedTuple):
    """One measure over the replications."""

    mean: float
    sd: float  # The sample's standard deviation.
    ci95: Interval  # Student's 95% interval for the mean.
    p10: float
    p50: float
    p90: float
    worst10: float  # The mean of the worst tenth.

    @property
    def half_width(self) -> float:
        """How far `ci95` reaches to either side of the mean."""
        _, high = self.ci95
        return high - self.mean

    @property
    def shown_ci95(self) -> Interval:
        """`ci95` for people to read. No measure can be negative, so it is cut off at 0."""
        low, high = self.ci95
        return 0.0 if low < 0 else low, high


def summarize(values: Floats, is_random: bool = True, higher_is_better: bool = False) -> Summary:
    """Summarize a measure. One replication of a random plant has NaN for its spread."""
    count = len(values)
    if values.min() == values.max():
        # Adding up equal values would bring in rounding errors.
        mean = float(values[0])
        sd = math.nan if count == 1 and is_random else 0.0
    else:
        mean = float(values.mean())
        sd = float(values.std(ddof=1))
    half = student(count - 1) * sd / math.sqrt(count) if sd > 0 else sd
    p10, p50, p90 = np.quantile(values, (0.1, 0.5, 0.9)).tolist()
    worst = -tail_mean(-values) if higher_is_better else tail_mean(values)
    return Summary(mean, sd, (mean - half, mean + half), p10, p50, p90, worst)


def tail_mean(values: Floats) -> float:
    """Return the mean of the largest tenth."""
    return float(np.sort(values)[-math.ceil(len(values) / 10) :].mean())


def student(degrees: float, comparisons: int = 1) -> float:
    """Return the t factor of a 95% interval, widened by Bonferroni's rule for several at once."""
    # SciPy is slow to import, and a plant without randomness never needs it.
    from scipy.special import stdtrit

    return float(stdtrit(degrees, 1 - 0.025 / comparisons))


def wilson(successes: int, count: int) -> Interval:
    """Return Wilson's 95% interval for a chance."""
    square = _NORMAL_975**2
    centre = (successes + square / 2) / (count + square)
    deviation = math.sqrt(successes * (count - successes) / count + square / 4)
    half = _NORMAL_975 * deviation / (count + square)
    return max(0.0, centre - half), min(1.0, centre + half)


def paired_interval(differences: Floats, plans: int = 1, comparisons: int = 1) -> Interval:
    """Return the 95% interval for a mean difference, where replication i ran plan i % `plans`.

    Replications of one plan share the search's luck, so the spread between the plans' means sets
    the width wherever it exceeds what the replications alone explain.
    """
    if len(differences) == 1:
        return math.nan, math.nan
    half = _half_width(differences, comparisons)
    if 1 < plans <= len(differences):
        means = np.array([differences[plan::plans].mean() for plan in range(plans)])
        half = max(half, _half_width(means, comparisons))
    mean = float(differences.mean())
    return mean - half, mean + half


def _half_width(values: Floats, comparisons: int) -> float:
    count = len(values)
    return student(count - 1, comparisons) * float(values.std(ddof=1)) / math.sqrt(count)


def bootstrap_interval(
    values: Floats, baseline: Floats, statistic: Callable[[Floats], float]
) -> Interval:
    """Return the 95% percentile interval for a statistic's difference, resampling in pairs."""
    samples = np.random.default_rng(0).integers(len(values), size=(_RESAMPLES, len(values)))
    differences = [statistic(values[sample]) - statistic(baseline[sample]) for sample in samples]
    low, high = np.quantile(differences, (0.025, 0.975)).tolist()
    return low, high
