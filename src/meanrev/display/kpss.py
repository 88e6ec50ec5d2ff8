"""Figures for the bootstrap tests, and for the KPSS chapter."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from meanrev.display.style import (
    BLUE,
    COLOURS,
    GREY,
    MARKERS,
    RED,
    SKY,
    axes,
    legend,
    panels,
    title,
)

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


def plot_null(
    draws: np.ndarray,
    statistic: float,
    critical_values: Mapping[str, float],
    label: str,
    ax: Axes | None = None,
) -> Axes:
    """A test's bootstrap distribution, with the observed statistic and two critical values."""
    ax = axes(ax)
    ax.hist(draws, bins=40, density=True, color=SKY, alpha=0.5)
    ax.axvline(statistic, color="black", label="Observed")
    lines = zip(critical_values.items(), (BLUE, RED), ("--", ":"), strict=True)
    for (name, value), colour, style in lines:
        ax.axvline(value, color=colour, linestyle=style, label=name)
    ax.set(xlabel=label, ylabel="Density under the null")
    legend(ax, ncols=3, loc="lower left", bbox_to_anchor=(0, 1))
    return ax


def plot_profile(profile: pd.DataFrame, thetas: Mapping[str, float]) -> Figure:
    """The columns `gain` and `alpha` against theta, with a mark at each fit's theta."""
    figure, pair = panels(1, 2, height=3.1)
    labels = {"gain": r"Log likelihood, less that at $\theta = 1$", "alpha": r"Best $\alpha$"}
    for ax, (column, label) in zip(pair, labels.items(), strict=True):
        ax.plot(profile[column], color="black", linewidth=1.2)
        for (name, theta), colour, marker in zip(thetas.items(), COLOURS, MARKERS, strict=False):
            height = np.interp(theta, profile.index, profile[column])
            ax.plot(theta, height, marker, color=colour, ms=9, mfc="none", mew=1.6, label=name)
        ax.set(xlabel=r"$\theta$", ylabel=label)
    legend(pair[1])
    return figure


def plot_size_and_power(pairs: Mapping[str, pd.DataFrame], nominal: float) -> Figure:
    """A panel for each frame of `size, size_se, power, power_se`, with a test in each row."""
    figure, grid = panels(1, len(pairs), height=3.7, sharex=True, sharey=True, squeeze=False)
    for ax, (heading, tests) in zip(grid[0], pairs.items(), strict=True):
        ax.axvline(nominal, color=GREY, linestyle="--", linewidth=1)
        for (name, test), marker in zip(tests.iterrows(), MARKERS, strict=False):
            ax.errorbar(
                test["size"], test["power"], 2 * test["power_se"], 2 * test["size_se"], marker,
                ms=6, lw=0.9, label=name, **({"color": "black"} if name == "printed" else {}),
            )  # fmt: skip
        ax.set(xlabel="Size", xlim=(0, 0.85), ylim=(0, 1))
        title(ax, heading)
    grid[0, 0].set_ylabel("Power")
    legend(grid[0, -1], ncols=2, loc="lower right")
    return figure
