"""`meanrev fetch`."""

import argparse
import sys
from typing import Any

from meanrev.cli import arguments

_DESCRIPTION = """\
Download the four publishers' files from which the papers' own panels are built,
and check each by its hash. Their terms, which are printed, do not allow bundling.
Files that are already there and intact are left alone."""
_EXAMPLES = """\
  meanrev fetch                        into your cache folder
  MEANREV_DATA=~/data meanrev fetch    into a folder of your choice
"""


def add_parsers(subparsers: Any) -> None:
    parser = arguments.command(
        subparsers, "fetch", "download the data of the papers' own panels", _DESCRIPTION, _EXAMPLES
    )
    parser.set_defaults(run=_run)


def _run(args: argparse.Namespace) -> None:
    from meanrev.datasets import downloads

    paths = downloads.fetch(progress=sys.stderr.isatty())
    for file in downloads.FILES.values():
        print(f"meanrev: terms of {file.name}: {file.terms}", file=sys.stderr)
    print(*paths, sep="\n")
