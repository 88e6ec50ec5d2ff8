"""Figures for the chapters on breaks and on the grid bootstrap."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import pandas as pd

from meanrev.display.plots import plain_log_axis, plot_series
from meanrev.display.style import BLUE, GREY, MARKERS, RED, axes, legend, panels, title

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def plot_regimes(series: pd.Series, years: Sequence[int], label: str) -> Axes:
    """An annual series with its overall mean, and its mean between breaks."""
    ax = plot_series(series, label)
    ax.axhline(series.mean(), color=GREY, linestyle="--", linewidth=1)
    regime = sum(series.index.year >= year for year in years)
    for _, part in series.groupby(regime):
        ends = part.index[[0, -1]].to_timestamp()
        ax.plot(ends, [part.mean()] * 2, color=RED, linewidth=2)
    return ax


def plot_two_biases(biases: pd.DataFrame) -> None:
    """Median bias against alpha, from the columns `label, modelled, alpha, bias`."""
    curves = biases.pivot(index="alpha", columns=["label", "modelled"], values="bias").loc[0.5:]
    _, pair = panels(1, 2, sharey=True)
    for ax, size in zip(pair, ("1σ", "3σ"), strict=True):
        ax.axhline(0, color="black", linewidth=0.8)
        ax.plot(curves[size, False], color=RED, label="Break ignored")
        ax.plot(curves["No break", True], ":", color=GREY, label="No break at all")
        ax.plot(curves[size, True], "--", color=BLUE, label="Break modelled")
        ax.set_xlabel(r"True $\alpha$")
        title(ax, f"A break of {size}")
    pair[0].set_ylabel(r"Median of $\hat\alpha - \alpha$")
    legend(pair[0])


def plot_span(shares: pd.DataFrame) -> Axes:
    """The share of bounded intervals, from the columns `years, per_year, ours, mc_se`."""
    ax = axes()
    names = {1: "Annual", 4: "Quarterly", 12: "Monthly"}
    for i, (per_year, line) in enumerate(shares.groupby("per_year")):
        ax.errorbar(
            line["years"] * 1.02 ** (i - 1), line["ours"], 2 * line["mc_se"],
            marker=MARKERS[i], markersize=5, linewidth=1.2, label=names[per_year],
        )  # fmt: skip
    plain_log_axis(ax)
    ax.set_xticks(sorted(set(shares["years"])))
    ax.set(xlabel="Years of data", ylabel="Share of intervals bounded", ylim=(0, 1.05))
    legend(ax)
    return ax
