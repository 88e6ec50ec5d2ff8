"""How long does a shock last? Measures of persistence, with intervals that can be trusted."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from meanrev import datasets as datasets
    from meanrev.core.errors import DataWarning as DataWarning
    from meanrev.core.errors import InputError as InputError
    from meanrev.datasets.reader import read_table as read_table
    from meanrev.methods.adf import adf_bootstrap as adf_bootstrap
    from meanrev.methods.compare import compare as compare
    from meanrev.methods.grid_bootstrap import grid_bootstrap as grid_bootstrap
    from meanrev.methods.hdr import hdr as hdr
    from meanrev.methods.hdr_half_life import hdr_half_life as hdr_half_life
    from meanrev.methods.kpss import kpss_bootstrap as kpss_bootstrap
    from meanrev.methods.least_squares import fit_ar as fit_ar
    from meanrev.methods.long_run import long_run_panel as long_run_panel
    from meanrev.methods.long_run import long_run_response as long_run_response
    from meanrev.methods.long_run import long_run_rolling as long_run_rolling
    from meanrev.methods.median_unbiased import median_unbiased as median_unbiased
    from meanrev.methods.percentile import percentile_bootstrap as percentile_bootstrap
    from meanrev.methods.resampling import resample as resample
    from meanrev.methods.rossi import rossi_half_life as rossi_half_life
    from meanrev.methods.roy_fuller import roy_fuller as roy_fuller
    from meanrev.methods.subsampling import subsample_ar as subsample_ar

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
__all__ = sorted([*_HOME_OF, "datasets"])


def __getattr__(name: str) -> Any:
    if name == "datasets":
        return import_module("meanrev.datasets")
    if name not in _HOME_OF:
        raise AttributeError(f"module 'meanrev' has no attribute {name!r}")
    return getattr(import_module(f"meanrev.{_HOME_OF[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
