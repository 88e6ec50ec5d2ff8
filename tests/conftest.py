import os
import tempfile

import pytest

os.environ["MPLBACKEND"] = "Agg"
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # the test workers already fill the cores


@pytest.fixture(scope="session", autouse=True)
def own_cache():
    """Tests neither read nor fill the user's cache of results."""
    with tempfile.TemporaryDirectory() as folder, pytest.MonkeyPatch.context() as patch:
        patch.setenv("MEANREV_CACHE", folder)
        patch.setenv("MEANREV_JOBS", "1")
        yield
