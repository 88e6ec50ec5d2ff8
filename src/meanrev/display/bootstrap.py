"""Figures for resampling, and for the chapter on the bootstrap."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from meanrev.display.plots import plain_log_axis, plot_series
from meanrev.display.style import GREY, MARKERS, SKY, axes, legend, panels, title

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def plot_against_normal(ratios: np.ndarray, label: str, ax: Axes | None = None) -> Axes:
    """A histogram of t ratios, under the normal density that is meant to describe them.

    Rare extremes are off the page, but count towards the heights.
    """
    ax = axes(ax)
    low, high = np.quantile(ratios, [0.005, 0.995])
    edges = np.linspace(min(low, -4), max(high, 4), int(np.clip(2 * ratios.size**0.5, 15, 70)))
    weights = np.full(ratios.size, 1 / (ratios.size * (edges[1] - edges[0])))
    ax.hist(ratios, edges.tolist(), weights=weights, color=SKY, alpha=0.7, label=label)
    points = np.linspace(edges[0], edges[-1], 400)
    normal = np.exp(-(points**2) / 2) / np.sqrt(2 * np.pi)
    ax.plot(points, normal, color="black", linewidth=1.2, label="Standard normal")
    ax.set(xlabel="$t$ ratio", ylabel="Density")
    legend(ax, ncols=2, loc="lower left", bbox_to_anchor=(0, 1))
    return ax


def plot_paths(paths: Mapping[str, np.ndarray], index: pd.Index) -> None:
    """Four series on one scale, a panel each."""
    _, grid = panels(2, 2, height=3.8, sharex=True, sharey=True)
    for ax, (name, path) in zip(grid.flat, paths.items(), strict=True):
        title(plot_series(pd.Series(path, index), ax=ax), name)


def plot_rates(
    cells: pd.DataFrame, x_label: str, y_label: str, nominal: float, ax: Axes | None = None
) -> Axes:
    """A line for each column of cells whose rows are numbers, with bars of two standard errors."""
    ax = axes(ax)
    ax.axhline(nominal, color=GREY, linestyle="--", linewidth=1)
    for (name, line), marker in zip(cells.groupby("column", sort=False), MARKERS, strict=False):
        x = line["row"].astype(float)
        ax.errorbar(x, line["ours"], 2 * line["mc_se"], marker=marker, ms=4.5, lw=1.2, label=name)
    plain_log_axis(ax)
    ax.set_xticks(cells["row"].astype(float).unique())
    ax.set(xlabel=x_label, ylabel=y_label)
    legend(ax, ncols=3, loc="lower left", bbox_to_anchor=(0, 1))
    return ax
