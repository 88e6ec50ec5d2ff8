"""Lets `python -m meanrev` stand for the `meanrev` command."""

from meanrev.cli import main

if __name__ == "__main__":
    raise SystemExit(main())
