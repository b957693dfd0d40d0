import numpy as np
import pandas as pd

import robustgamma_core as rg
from robustgamma_core.rainfall.series import Series


def gamma(shape, n, seed=0, scale=100):
    return np.random.default_rng(seed).gamma(shape, scale, n)


def result_of(values, **settings):
    """Annual totals from 1951."""
    index = pd.date_range("1951-01-01", periods=len(values), freq="YS")
    return rg.analyse(Series("gauge", "year", pd.Series(values, index, dtype=float)), rg.Settings(**settings))


def undated(values):
    return Series("gauge", "undated", pd.Series(values, np.arange(1, len(values) + 1), dtype=float))


# Most of the values tie, so the objective has no minimum at α = 1, though the likelihood has.
TIED = [5.0] * 30 + [3.0, 4.0, 6.0, 8.0]
