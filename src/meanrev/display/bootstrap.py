"""Figures for resampling, and for the chapter on the bootstrap."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from meanrev.display.style import SKY, axes, legend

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
