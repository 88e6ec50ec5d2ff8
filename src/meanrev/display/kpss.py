"""Figures for the bootstrap tests, and for the KPSS chapter."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING

import numpy as np

from meanrev.display.style import BLUE, RED, SKY, axes, legend

if TYPE_CHECKING:
    from matplotlib.axes import Axes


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
