"""How long does a shock last? Measures of persistence, with intervals that can be trusted."""

from importlib import import_module
from typing import Any

__version__ = "1.0.0"

# Names load on first use, so that `meanrev --help` does not wait for numba and pandas.
_HOMES = {
    "core.errors": ("DataWarning", "InputError"),
    "datasets.reader": ("read_table",),
    "methods.least_squares": ("fit_ar",),
    "methods.roy_fuller": ("roy_fuller",),
    "methods.percentile": ("percentile_bootstrap",),
    "methods.hdr": ("hdr",),
    "methods.hdr_half_life": ("hdr_half_life",),
    "methods.median_unbiased": ("median_unbiased",),
    "methods.grid_bootstrap": ("grid_bootstrap",),
    "methods.rossi": ("rossi_half_life",),
    "methods.compare": ("compare",),
    "methods.long_run": ("long_run_response", "long_run_panel", "long_run_rolling"),
    "methods.kpss": ("kpss_bootstrap",),
    "methods.adf": ("adf_bootstrap",),
    "methods.resampling": ("resample",),
    "methods.subsampling": ("subsample_ar",),
}
_HOME_OF = {name: home for home, names in _HOMES.items() for name in names}


def __getattr__(name: str) -> Any:
    if name == "datasets":
        return import_module("meanrev.datasets")
    if name not in _HOME_OF:
        raise AttributeError(f"module 'meanrev' has no attribute {name!r}")
    return getattr(import_module(f"meanrev.{_HOME_OF[name]}"), name)
