"""Time the exact ARMA(1,1) fit to the changes of 150 observations, beside statsmodels'."""

import time
import warnings
from collections.abc import Callable
from functools import partial

import numpy as np
from statsmodels.tsa.arima.model import ARIMA

from meanrev.core.arma import PEAKS, fit_arma
from meanrev.studies.kpss import Design

N = 150
# The walk down from theta = 1 is short for the first design and long for the second.
DESIGNS = {"AR(1), alpha = 0.9": Design(N, alpha=0.9), "walk plus noise": Design(N, q=1.0)}


def statsmodels_fit(changes: np.ndarray) -> object:
    with warnings.catch_warnings(action="ignore"):
        return ARIMA(changes, order=(1, 0, 1), trend="n").fit(cov_type="none")


def milliseconds(fit: Callable[[np.ndarray], object], samples: np.ndarray) -> float:
    fit(samples[0])  # compiles, or loads from the cache
    start = time.process_time()
    for changes in samples:
        fit(changes)
    return 1000 * (time.process_time() - start) / len(samples)


def main() -> None:
    rng = np.random.default_rng(1)
    samples = [np.diff(design.draw(500, rng)) for design in DESIGNS.values()]
    print(f"CPU milliseconds a fit, n = {N}")
    print(" " * 12 + "".join(f"{name:>20}" for name in DESIGNS))
    fits = [(peak, partial(fit_arma, peak=peak), 500) for peak in PEAKS]
    for name, fit, count in [*fits, ("statsmodels", statsmodels_fit, 20)]:
        times = (milliseconds(fit, changes[:count]) for changes in samples)
        print(f"{name:<12}" + "".join(f"{each:>20.3f}" for each in times))


if __name__ == "__main__":
    main()
