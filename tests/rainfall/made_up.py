import numpy as np
import pandas as pd

from robustgamma_core.rainfall.series import Series

_FREQUENCIES = {"hour": "h", "day": "D", "month": "MS", "year": "YS"}


def steady(step, first, last, amount, *, missing=()):
    amounts = pd.Series(float(amount), pd.date_range(first, last, freq=_FREQUENCIES[step]))
    amounts[pd.DatetimeIndex(missing)] = np.nan
    return Series("gauge", step, amounts)


def yearly(values, name="gauge", first=1951):
    return Series(name, "year", pd.Series(values, pd.date_range(str(first), periods=len(values), freq="YS"), float))
