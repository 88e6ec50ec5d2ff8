"""The one plot style. It is set on each figure, so matplotlib's global state is left alone."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

# Okabe and Ito's palette, which stays distinct under the common kinds of colour blindness.
BLUE, RED, GREEN, ORANGE, PURPLE, SKY, BLACK = COLOURS = (
    "#0072B2", "#D55E00", "#009E73", "#E69F00", "#CC79A7", "#56B4E9", "#000000",
)  # fmt: skip
GREY = "#6B6B6B"
MARKERS = "os^DvPX"
WIDTH = 7.2


def panels(
    rows: int = 1, columns: int = 1, *, height: float = 3.4, **options: Any
) -> tuple[Figure, Any]:
    """A figure as wide as the page, and its axes. `options` go to `pyplot.subplots`."""
    import matplotlib.pyplot as plt

    figure, grid = plt.subplots(
        rows, columns, figsize=(WIDTH, height), dpi=150, layout="constrained", facecolor="white",
        **options,
    )  # fmt: skip
    for ax in figure.axes:
        ax.set_prop_cycle(color=COLOURS)
        ax.spines[["top", "right"]].set_visible(False)
        ax.spines[["left", "bottom"]].set_color(GREY)
        ax.tick_params(color=GREY, labelsize=9)
        ax.grid(color="#E8E8E8", linewidth=0.6)
        ax.set_axisbelow(True)
    return figure, grid


def axes(ax: Axes | None = None, *, height: float = 3.4) -> Axes:
    """The caller's axes, or new ones in the book's style."""
    return panels(height=height)[1] if ax is None else ax


def legend(ax: Axes, **options: Any) -> None:
    ax.legend(frameon=False, fontsize=9, **options)


def title(ax: Axes, text: str) -> None:
    ax.set_title(text, fontsize=10, loc="left")


def literal(name: object) -> str:
    """A user's name for something, kept from being read as a formula."""
    return str(name).replace("$", r"\$")
