"""Intervals, and quantiles of draws that may be infinite."""

from statistics import NormalDist
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike


class Interval(NamedTuple):
    """The two ends of an interval. An unbounded end is infinite."""

    low: float
    high: float

    @property
    def length(self) -> float:
        return np.inf if np.isinf(self.high) or np.isinf(self.low) else self.high - self.low

    def covers(self, value: float) -> bool:
        return bool(self.low <= value <= self.high)


def tails(level: float) -> np.ndarray:
    """The probabilities at the two ends of a central interval."""
    return np.array([(1 - level) / 2, (1 + level) / 2])


def sorted_quantiles(ordered: np.ndarray, probabilities: ArrayLike) -> np.ndarray:
    """Quantiles along the sorted last axis, which may hold infinities.

    Draw number i of B stands at i / (B + 1), which makes a Monte Carlo test exact.
    """
    count = ordered.shape[-1]
    position = np.clip(np.asarray(probabilities) * (count + 1) - 1, 0, count - 1)
    below = ordered[..., np.floor(position).astype(int)]
    above = ordered[..., np.ceil(position).astype(int)]
    with np.errstate(invalid="ignore"):
        between = below + (position % 1) * (above - below)
    return np.where((below == above) | np.isinf(below), below, between)


def quantiles(draws: np.ndarray, probabilities: ArrayLike) -> np.ndarray:
    return sorted_quantiles(np.sort(draws), probabilities)


def percentile_interval(draws: np.ndarray, level: float) -> Interval:
    return Interval(*quantiles(draws, tails(level)).tolist())


def normal_interval(estimate: float, se: float, level: float) -> Interval:
    reach = NormalDist().inv_cdf((1 + level) / 2) * se
    return Interval(estimate - reach, estimate + reach)
