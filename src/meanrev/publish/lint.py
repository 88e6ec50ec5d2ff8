"""Run ruff on the code cells of pages: `python -m meanrev.publish.lint [--fix] PAGE...`."""

import argparse
import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path

import nbformat

from meanrev.publish.pages import code_cells, read_page

# A parameters cell comes before the imports, and a semicolon hides a plot's return value.
_EXCUSED = "E402,E703"
# Longer lines would scroll in the page.
_FORMAT = ["format", "--line-length", "88"]


def main(argv: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("pages", nargs="+", type=Path)
    parser.add_argument("--fix", action="store_true", help="format the cells in place first")
    args = parser.parse_args(argv)
    pages = [path for path in args.pages if code_cells(read_page(path))]
    for path in pages if args.fix else ():
        _fix(path)
    return 0 if all([_passes(path) for path in pages]) else 1


def _passes(path: Path) -> bool:
    notebook = nbformat.writes(read_page(path))
    runs = [
        _ruff(path, notebook, "check", "--extend-ignore", _EXCUSED),
        _ruff(path, notebook, *_FORMAT, "--diff"),
    ]
    for run in runs:
        if run.returncode:
            print((run.stdout + run.stderr).replace(f"{path.stem}.ipynb", path.name))
    return not any(run.returncode for run in runs)


def _fix(path: Path) -> None:
    """Put ruff's version of each cell into the text, and leave all else as it is."""
    before = read_page(path)
    notebook = nbformat.writes(before)
    for command in (["check", "--select", "I", "--fix-only"], _FORMAT):
        notebook = _ruff(path, notebook, *command).stdout or notebook
    lines = path.read_text(encoding="utf-8").splitlines(keepends=True)
    cells = zip(
        before.metadata.source_map, before.cells, nbformat.reads(notebook, 4).cells, strict=True
    )
    for line, old, new in reversed(list(cells)):
        if old.source != new.source:
            rest = "".join(lines[line:]).replace(old.source, new.source, 1)
            lines[line:] = rest.splitlines(keepends=True)
    path.write_text("".join(lines), encoding="utf-8")


def _ruff(path: Path, notebook: str, *command: str) -> subprocess.CompletedProcess[str]:
    name = str(path.with_suffix(".ipynb"))
    return subprocess.run(
        [sys.executable, "-m", "ruff", *command, "--quiet", "--stdin-filename", name],
        input=notebook,
        capture_output=True,
        encoding="utf-8",
    )


if __name__ == "__main__":
    raise SystemExit(main())
