"""Results as text, CSV, JSON and LaTeX. In each, a user's name for something stays text."""

import json
import math
import re
import unicodedata
from collections.abc import Collection, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd


def _greek(letter: str) -> str:
    return unicodedata.name(letter).split()[-1]


_CONTROL = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]")
_STARTS_FORMULA = re.compile(r"^(?=[-+=@\t\r])")
_NUMERIC = re.compile(r"[-\[]*[\d∞–]")
_LATEX = {
    **{mark: "\\" + mark for mark in "#$%&_{}"},
    "\\": r"\textbackslash{}", "^": r"\textasciicircum{}", "~": r"\textasciitilde{}",
    "<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}", "\N{NO-BREAK SPACE}": "~",
    "∞": r"$\infty$", "−": "$-$", "≤": r"$\le$", "≥": r"$\ge$", "≠": r"$\ne$", "≈": r"$\approx$",
    "–": "--", "—": "---", "′": "$'$", "λ": r"$\lambda$", "Λ": r"$\Lambda$",
    **{mark: f"$\\{_greek(mark).lower()}$" for mark in "αβγδεζηθικμνξπρστυφχψω"},
    **{mark: f"$\\{_greek(mark).title()}$" for mark in "ΓΔΘΞΠΣΦΨΩ"},
    **{mark: f"$_{digit}$" for digit, mark in enumerate("₀₁₂₃₄₅₆₇₈₉")},
}  # fmt: skip


def printable(text: str) -> str:
    """Without the characters that a terminal would take as commands."""
    return _CONTROL.sub("?", text)


def as_text(shown: pd.DataFrame) -> str:
    """A frame of strings in aligned columns, with numbers to the right."""
    rows, right = _rows(shown)
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    line = "  ".join(
        f"{{:{'>' if numeric else '<'}{width}}}"
        for numeric, width in zip(right, widths, strict=True)
    )
    return "\n".join(line.format(*row).rstrip() for row in rows)


def as_csv(frame: pd.DataFrame, names: Collection[str] = ()) -> str:
    """In the columns `names`, an apostrophe keeps a spreadsheet from running text as a formula."""
    guarded = {
        column: [_STARTS_FORMULA.sub("'", text) for text in frame[column]]
        for column in names
        if column in frame
    }
    return frame.assign(**guarded).to_csv(index=False, lineterminator="\n")


def as_json(document: Mapping[str, Any]) -> str:
    """Strict JSON, which has no number for an infinity: it is "Infinity" or "-Infinity"."""
    return json.dumps(_strict(document), indent=2, allow_nan=False)


def _strict(value: Any) -> Any:
    if isinstance(value, Mapping):
        return {key: _strict(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_strict(item) for item in value]
    value = value.item() if isinstance(value, np.generic) else value
    if isinstance(value, float) and not math.isfinite(value):
        return None if math.isnan(value) else "Infinity" if value > 0 else "-Infinity"
    return value


def as_latex(shown: pd.DataFrame, caption: str, notes: Sequence[str], *, long: bool = False) -> str:
    """A frame of strings as a booktabs table. A `long` one may run over several pages."""
    rows, right = _rows(shown)
    # After the end of a row, LaTeX would take a bracket or a star for an option.
    head, *body = (
        "{}" * row[0].startswith(("[", "*")) + " & ".join(map(escape_latex, row)) + r" \\"
        for row in rows
    )
    columns = "{" + "".join("r" if numeric else "l" for numeric in right) + "}"
    title, top = rf"\caption{{{escape_latex(caption)}}}", [r"\toprule", head, r"\midrule"]
    footer = [r"\par\smallskip{\footnotesize\raggedright", *map(escape_latex, notes), r"\par}"]
    if long:
        lines = [
            r"% Needs \usepackage{booktabs,longtable}",
            r"\begin{longtable}" + columns, title + r" \\", *top, r"\endhead", *body,
            r"\bottomrule", r"\end{longtable}", *(footer if notes else []),
        ]  # fmt: skip
    else:
        lines = [
            r"% Needs \usepackage{booktabs}",
            r"\begin{table}", r"\centering\small", title, r"\begin{tabular}" + columns, *top, *body,
            r"\bottomrule", r"\end{tabular}", *footer, r"\end{table}",
        ]  # fmt: skip
    return "\n".join(lines)


def escape_latex(text: str) -> str:
    r"""Make text stand for itself in LaTeX.

    Examples
    --------
    >>> print(escape_latex("R&D_1, 5% [-0.3, ∞]"))
    R\&D\_1, 5\% [$-$0.3, $\infty$]
    """
    text = re.sub(r"(?<![\w-])-(?=[\d∞])", "−", printable(text.replace("\n", " ")))
    return "".join(_LATEX.get(mark, mark) for mark in text)


def _rows(shown: pd.DataFrame) -> tuple[list[list[str]], list[bool]]:
    """The header and the rows, each led by its label, and which columns hold numbers."""
    body = [[str(cell) for cell in row] for row in shown.itertuples(name=None)]
    right = [any(map(_NUMERIC.match, column)) for column in zip(*body, strict=True)]
    return [[shown.index.name or "", *map(str, shown.columns)], *body], [False, *right[1:]]
