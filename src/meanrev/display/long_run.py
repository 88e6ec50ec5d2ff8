"""Figures of long-run responses."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

from meanrev.core.density import Density
from meanrev.core.interval import Interval
from meanrev.display.plots import plot_density
from meanrev.display.style import BLUE, GREEN, ORANGE, axes, legend, literal
from meanrev.display.text import percent

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes


def plot_response_density(
    density: Density,
    levels: Sequence[float],
    others: Mapping[str, Interval],
    label: str,
    ax: Axes | None = None,
) -> Axes:
    """A density and its regions, with other intervals as bars beneath it."""
    ax = plot_density(density, levels, literal(label), ax)
    top = ax.get_ylim()[1]
    bars = zip(others.items(), (GREEN, ORANGE), ("-", "--"), strict=False)
    for row, ((name, ends), colour, style) in enumerate(bars, 1):
        ax.plot(ends, [-0.05 * row * top] * 2, style, color=colour, linewidth=2.5, label=name)
    # A percentile interval can be so long that showing all of it would hide the density.
    low, high = density.region(max(levels))[1]
    span, ends_shown = high - low, [end for interval in others.values() for end in interval]
    left = max(min(low, *ends_shown), low - 1.5 * span) - 0.1 * span
    right = min(max(high, *ends_shown), high + 1.5 * span) + 0.1 * span
    ax.set_yticks([tick for tick in ax.get_yticks() if 0 <= tick <= top])
    ax.set(xlim=(left, right), ylim=(-0.05 * (len(others) + 1) * top, top))
    legend(ax, loc="upper right" if density.mode < (left + right) / 2 else "upper left")
    return ax


def plot_windows(bands: Mapping[float, pd.DataFrame], label: str, ax: Axes | None = None) -> Axes:
    """Rolling estimates in a band for each level. Frames hold `estimate`, `low` and `high`."""
    ax = axes(ax)
    for rank, (level, frame) in enumerate(sorted(bands.items(), reverse=True), 1):
        ax.fill_between(
            frame.index, frame["low"], frame["high"], color=BLUE, alpha=0.15 * rank, linewidth=0,
            label=f"{percent(level)} interval",
        )  # fmt: skip
    ax.plot(frame.index, frame["estimate"], "o-", color="black", ms=3, lw=1, label="Least squares")
    ax.set(xlabel="Last period of the window", ylabel=literal(label))
    ax.margins(x=0.01)
    legend(ax, ncols=len(bands) + 1, loc="lower left", bbox_to_anchor=(0, 1))
    return ax
