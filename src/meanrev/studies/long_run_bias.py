"""The two bias formulas of the long-run response, each against simulation."""

import numpy as np
import pandas as pd

from meanrev.core.analytic_bias import analytic_bias
from meanrev.core.ardl import Fits, Model
from meanrev.core.shocks import Gaussian
from meanrev.methods.long_run import bootstrap
from meanrev.studies.summaries import mean

# Lags, then a constant and sin t. The restricted model holds the response to sin t at its value.
_MODELS = {
    "One lag": ((0.7, 1.0, 0.5), False),
    "Two lags": ((0.5, 0.2, 1.0, 0.5), False),
    "Two lags, restricted": ((0.5, 0.2, 1.0, 0.5), True),
}
_COLUMNS = ["row", "column", "ours", "mc_se"]


def _simulate(name: str, n: int, count: int, seed: int) -> tuple[Model, np.ndarray, Fits]:
    """A model that starts from zero, its true coefficients, and fits to `count` of its paths."""
    values, is_restricted = _MODELS[name]
    truth, p = np.array(values), len(values) - 2
    regressors = np.column_stack([np.ones(n), np.sin(np.arange(1, n + 1))])
    response = truth[-1] / (1 - truth[:p].sum())
    restriction = np.array([[*[response] * p, 0, 1]]), np.array([response])
    model = Model.of(np.zeros(p + n), p, regressors, restriction if is_restricted else None)
    coefficients = np.linalg.solve(model.to_original, truth)
    return model, coefficients, model.refit(coefficients, Gaussian(), count, seed)


def coefficient_bias(n: int, count: int, seed: int) -> pd.DataFrame:
    """Cells with the bias in the sum of the lags and in the constant, by formula and simulated."""
    rows = []
    for name in _MODELS:
        model, truth, fits = _simulate(name, n, count, seed)
        formula = model.to_original @ analytic_bias(model, truth[None], np.ones(1))[0]
        errors = (fits.coefficients - truth) @ model.to_original.T
        p = model.order
        for label, part in (("α", slice(p)), ("Constant", slice(p, p + 1))):
            rows.append((name, f"{label}, formula", formula[part].sum(), 0.0))
            rows.append((name, f"{label}, simulated", *mean(errors[:, part].sum(axis=1))))
    return pd.DataFrame(rows, columns=_COLUMNS)


def response_bias(sizes: tuple[int, ...], count: int, seed: int) -> pd.DataFrame:
    """Cells with the mean error in the long-run response to sin t, in the one-lag model."""
    rows = []
    for n in sizes:
        model, truth, fits = _simulate("One lag", n, count, seed)
        sums, corrected = model.to_original[[0, 2]], bootstrap.correct_analytically(model, fits)
        estimates = {
            "Least squares": bootstrap.responses(fits.coefficients, sums),
            "Direct": bootstrap.direct_responses(corrected, sums, "standard"),
            "Direct, printed sign": bootstrap.direct_responses(corrected, sums, "published"),
        }
        response = bootstrap.responses(truth[None], sums).item()
        rows += [(name, f"n={n}", *mean(each[:, 0] - response)) for name, each in estimates.items()]
    return pd.DataFrame(rows, columns=_COLUMNS)
