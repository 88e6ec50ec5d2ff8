"""Summaries of trials, each with its Monte Carlo standard error."""

from collections.abc import Callable
from string import Formatter
from typing import NamedTuple

import numpy as np
import pandas as pd

from meanrev.core.interval import sorted_quantiles


class Estimate(NamedTuple):
    value: float
    se: float


Statistic = Callable[[np.ndarray], Estimate]


def rate(flags: np.ndarray) -> Estimate:
    """A share. One success and one failure are added to keep its error above zero at 0 and 1."""
    padded = (flags.sum() + 1) / (flags.size + 2)
    return Estimate(float(flags.mean()), float(np.sqrt(padded * (1 - padded) / flags.size)))


def mean(values: np.ndarray) -> Estimate:
    se = values.std(ddof=1) / np.sqrt(values.size) if values.size > 1 else np.nan
    return Estimate(float(values.mean()), float(se))


def over_repeats(values: np.ndarray) -> Estimate:
    """One analysis rerun with other random numbers: its mean, or its median if any is infinite."""
    if np.isinf(values).any():
        return median(values)
    return Estimate(float(values[0]), 0.0) if np.ptp(values) == 0 else mean(values)


def quantile(values: np.ndarray, probability: float) -> Estimate:
    """The error comes from the order statistics two standard errors to each side, where finite."""
    reach = 2 * np.sqrt(probability * (1 - probability) / values.size)
    below, value, above = sorted_quantiles(
        np.sort(values), [probability - reach, probability, probability + reach]
    )
    if not np.isfinite(value):
        return Estimate(float(value), np.nan)
    sides = [side for side in (value - below, above - value) if np.isfinite(side)]
    return Estimate(float(value), float(np.mean(sides) / 2) if sides else np.nan)


def median(values: np.ndarray) -> Estimate:
    return quantile(values, 0.5)


def iqr(values: np.ndarray) -> Estimate:
    lower, upper = quantile(values, 0.25), quantile(values, 0.75)
    if np.isinf(upper.value):
        return Estimate(np.inf, np.nan)
    # Sample quartiles have a correlation of one third.
    variance = lower.se**2 + upper.se**2 - 2 / 3 * lower.se * upper.se
    return Estimate(upper.value - lower.value, float(np.sqrt(variance)))


def summarise_by(
    trials: pd.DataFrame, by: list[str], value: str, statistic: Statistic
) -> pd.DataFrame:
    """The columns `by`, then `ours` and `mc_se`, with groups in their order of appearance."""
    rows = [
        (*key, *statistic(group.to_numpy(float)))
        for key, group in trials.groupby(by, sort=False)[value]
    ]
    return pd.DataFrame(rows, columns=[*by, "ours", "mc_se"])


def tabulate(
    trials: pd.DataFrame, value: str, statistic: Statistic, *, row: str, column: str
) -> pd.DataFrame:
    """Cells `row, column, ours, mc_se`. The labels are format strings, such as "n={n}"."""
    names = [name for _, name, _, _ in Formatter().parse(row + column) if name]
    summary = summarise_by(trials, list(dict.fromkeys(names)), value, statistic)
    records = summary.to_dict("records")
    return pd.DataFrame({
        "row": [row.format(**record) for record in records],
        "column": [column.format(**record) for record in records],
        "ours": summary["ours"],
        "mc_se": summary["mc_se"],
    })  # fmt: skip
