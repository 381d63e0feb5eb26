"""Summaries of replications, and the intervals around them."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from optimizer.model.measures import Floats

_NORMAL_975 = 1.959963984540054
_RESAMPLES = 1000

Interval = tuple[float, float]


class Summary(NamedTuple):
    """`ci95` is Student's interval for the mean, and `worst10` the mean of the worst tenth."""

    mean: float
    sd: float
    ci95: Interval
    p10: float
    p50: float
    p90: float
    worst10: float


def summarize(values: Floats, is_random: bool = True, higher_is_better: bool = False) -> Summary:
    """One replication of a random plant says nothing of the spread, so that is NaN."""
    mean, count = float(values.mean()), len(values)
    if values.min() == values.max():
        mean, sd = float(values[0]), math.nan if count == 1 and is_random else 0.0
    else:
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
    from scipy.special import stdtrit

    return float(stdtrit(degrees, 1 - 0.025 / comparisons))


def wilson(successes: int, count: int) -> Interval:
    """Return Wilson's 95% interval for a chance."""
    square = _NORMAL_975**2
    centre = (successes + square / 2) / (count + square)
    half = (
        _NORMAL_975
        * math.sqrt(successes * (count - successes) / count + square / 4)
        / (count + square)
    )
    return max(0.0, centre - half), min(1.0, centre + half)


def paired_interval(differences: Floats, plans: int = 1, comparisons: int = 1) -> Interval:
    """Return the 95% interval for a mean difference, where replication i ran plan i % `plans`.

    Replications of one plan share the search's luck, so the spread between the plans' means sets
    the width wherever it exceeds what the replications alone explain.
    """
    mean, count = float(differences.mean()), len(differences)
    if count == 1:
        return math.nan, math.nan
    half = student(count - 1, comparisons) * float(differences.std(ddof=1)) / math.sqrt(count)
    if 1 < plans <= count:
        means = np.array([differences[plan::plans].mean() for plan in range(plans)])
        half = max(
            half, student(plans - 1, comparisons) * float(means.std(ddof=1)) / math.sqrt(plans)
        )
    return mean - half, mean + half


def bootstrap_interval(
    values: Floats, baseline: Floats, statistic: Callable[[Floats], float]
) -> Interval:
    """Return the 95% percentile interval for a statistic's difference, resampling in pairs."""
    samples = np.random.default_rng(0).integers(len(values), size=(_RESAMPLES, len(values)))
    differences = [statistic(values[sample]) - statistic(baseline[sample]) for sample in samples]
    low, high = np.quantile(differences, (0.025, 0.975)).tolist()
    return low, high
