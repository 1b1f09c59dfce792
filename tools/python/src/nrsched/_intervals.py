"""Confidence intervals of a mean, from Student's t distribution."""

import functools
import math
import statistics
from collections.abc import Iterable


def _probability_within(angle: float, freedom: int) -> float:
    """P(|T| < sqrt(freedom) tan(angle)), which for whole degrees of freedom is a finite series."""
    odd = freedom % 2
    cosine = math.cos(angle)
    term = cosine if odd else 1.0
    total = 0.0
    for power in range(odd, freedom - 1, 2):
        total += term
        term *= cosine**2 * (power + 1) / (power + 2)
    series = math.sin(angle) * total
    return (angle + series) * 2 / math.pi if odd else series


@functools.cache
def t_quantile(confidence: float, freedom: int) -> float:
    """The t for which P(|T| < t) is the confidence."""
    low, high = 0.0, math.pi / 2
    for _ in range(60):
        middle = (low + high) / 2
        if _probability_within(middle, freedom) < confidence:
            low = middle
        else:
            high = middle
    return math.sqrt(freedom) * math.tan(low)


def interval(samples: Iterable[float], confidence: float) -> dict[str, float]:
    """Of the samples that are numbers. One sample has no interval."""
    values = [value for value in samples if not math.isnan(value)]
    n = len(values)
    mean = statistics.mean(values) if n else math.nan
    deviation = statistics.stdev(values) if n > 1 else math.nan
    half = t_quantile(confidence, n - 1) * deviation / math.sqrt(n) if n > 1 else math.nan
    return {"mean": mean, "ci_low": mean - half, "ci_high": mean + half, "std": deviation, "n": n}
