"""The exchange-rate panels as designs: one country's unbroken series at a time."""

import numpy as np
import pandas as pd

from meanrev import datasets


def longest_run(series: pd.Series) -> pd.Series:
    """The longest stretch without a missing value. Tables that use it state each sample."""
    present = series.notna()
    runs = (~present).cumsum()[present]
    return series[present][runs == runs.value_counts().idxmax()]


def by_country(panel: pd.DataFrame) -> dict[str, pd.Series]:
    return {str(country): longest_run(series) for country, series in panel.items()}


def floating_rates(*, bundled: bool = False) -> pd.DataFrame:
    """The half-life paper's countries and months if fetched, or else the bundled quarters."""
    if bundled or not datasets.available("monthly"):
        return datasets.quarterly_rates()
    return datasets.monthly_rates().loc[:"1997-04"]


def long_rates(*, bundled: bool = False) -> pd.DataFrame:
    """Annual rates from 1870 if fetched, or else the bundled ones from 1950."""
    if bundled or not datasets.available("century"):
        return datasets.annual_rates()
    return datasets.century_rates()


def melt(values: dict[str, float]) -> list[dict[str, str | float]]:
    """One table row's values as rows of a trial, for `tabulate`."""
    return [{"column": column, "value": np.float64(value)} for column, value in values.items()]
