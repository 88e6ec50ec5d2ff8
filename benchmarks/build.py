"""Time and peak memory of building the book from nothing: `python benchmarks/build.py full`."""

import contextlib
import os
import shutil
import sys
import tempfile
import time
from pathlib import Path

import psutil

ROOT = Path(__file__).resolve().parent.parent


def build(profile: str, environment: dict[str, str]) -> str:
    started, peak = time.perf_counter(), 0
    command = [sys.executable, "-m", "meanrev", "book", "--profile", profile]
    process = psutil.Popen(command, cwd=ROOT, env=os.environ | environment)
    while process.poll() is None:
        with contextlib.suppress(psutil.NoSuchProcess):
            family = [process, *process.children(recursive=True)]
            peak = max(peak, *(member.memory_info().rss for member in family))
        time.sleep(1)
    if process.returncode:
        sys.exit(process.returncode)
    return f"{time.perf_counter() - started:.0f} s, largest process {peak / 1e6:.0f} MB"


def main() -> None:
    profile = sys.argv[1] if len(sys.argv) > 1 else "quick"
    shutil.rmtree(ROOT / "_build", ignore_errors=True)
    with tempfile.TemporaryDirectory() as cache:
        # An empty cache for numba too, so that the time includes compiling.
        environment = {"MEANREV_CACHE": cache, "NUMBA_CACHE_DIR": cache}
        cold, again = build(profile, environment), build(profile, environment)
    print(f"{profile}, from nothing: {cold}\n{profile}, with no code changed: {again}")


if __name__ == "__main__":
    main()
