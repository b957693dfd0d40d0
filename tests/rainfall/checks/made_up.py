"""Sound made-up gauges that share their weather, for tests to spoil."""

import numpy as np
import pandas as pd
from scipy import stats

from robustgamma_core.analysis.checking import check_records
from robustgamma_core.sources.from_pandas import as_dataset

MONSOON = np.array([20, 20, 30, 50, 90, 200, 320, 300, 200, 90, 40, 20])


def _alike(steps, gauges, seed):
    random = np.random.default_rng(seed)
    return stats.norm.cdf(0.9 * random.normal(size=(steps, 1)) + 0.436 * random.normal(size=(steps, gauges)))


def monthly(gauges=5, years=50, seed=0):
    dates = pd.date_range("1951", periods=12 * years, freq="MS")
    means = MONSOON[dates.month - 1, None]
    shapes = 1 + means / 30
    amounts = stats.gamma.ppf(_alike(len(dates), gauges, seed), shapes) * means / shapes
    return pd.DataFrame(amounts.round(1), dates, _names(gauges))


def daily(gauges=4, years=20, seed=0):
    dates = pd.date_range("1971", f"{1970 + years}-12-31")
    wet = (0.2 + MONSOON[dates.month - 1, None] / 600).clip(max=0.7)
    amounts = -10 * np.log(np.minimum((1 - _alike(len(dates), gauges, seed)) / wet, 1))
    return pd.DataFrame(np.abs(amounts).round(1), dates, _names(gauges))


def _names(count):
    return ["A", "B", "C", "D", "E", *(f"G{number}" for number in range(count))][:count]


def findings(data, kind="suspect", name="A"):
    return [found for found in check_records(as_dataset(data)).by_name[name].findings if found.kind == kind]


def places(data, kind="suspect", name="A"):
    return [(found.date, found.check) for found in findings(data, kind, name)]
