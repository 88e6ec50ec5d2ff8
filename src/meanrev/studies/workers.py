"""Where trials run: on this machine's cores, or on a Dask cluster."""

import os
from collections.abc import Iterator
from contextlib import contextmanager

import joblib

from meanrev.core.errors import InputError

_CONNECT_SECONDS = 10


@contextmanager
def workers() -> Iterator[joblib.Parallel]:
    """A pool chosen by MEANREV_SCHEDULER, or else MEANREV_JOBS. It yields results in order."""
    address, jobs = os.environ.get("MEANREV_SCHEDULER"), os.environ.get("MEANREV_JOBS") or "-1"
    if not address:
        if not (jobs == "-1" or (jobs.isdigit() and int(jobs) > 0)):
            raise InputError(
                f"The number of jobs must be 1 or more, or -1 for all cores; got {jobs}."
            )
        yield joblib.Parallel(int(jobs), return_as="generator", batch_size=1, max_nbytes=None)
        return
    try:
        from distributed import Client
    except ImportError as error:
        raise InputError(
            'A scheduler needs Dask. In a clone of the project, run: pip install ".[dask]"'
        ) from error
    try:
        client = Client(address, timeout=_CONNECT_SECONDS)
    except (OSError, ValueError) as error:
        raise InputError(
            f"No Dask scheduler answered at {address}. Start one with `dask scheduler`, "
            "and give the address that it prints."
        ) from error
    with client, joblib.parallel_config(backend="dask", wait_for_workers_timeout=60):
        yield joblib.Parallel(-1, return_as="generator", batch_size=1, pre_dispatch="all")
