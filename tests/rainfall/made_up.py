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


def showers(first, last, *, wettest=200, seed=0):
    """Daily rain with one wet season, whose middle is that day of the year."""
    days, rng = pd.date_range(f"{first}-01-01", f"{last}-12-31"), np.random.default_rng(seed)
    wet = 0.8 * np.cos(np.pi * (days.day_of_year.to_numpy() - wettest) / 365) ** 4
    return Series("gauge", "day", pd.Series(rng.gamma(0.8, 15, len(days)) * (rng.random(len(days)) < wet), days))


def in_parts(daily, starts):
    """As a file of totals that start on these days of each month is read."""
    days = daily.amounts.index
    parts = daily.amounts.groupby(np.cumsum(days.day.isin(starts)))
    ends = days[parts.size().cumsum() - 1]
    sums, lengths = (pd.Series(column.to_numpy(), ends) for column in (parts.sum(), parts.size()))
    months = daily.amounts.resample("MS").sum()
    return Series(daily.name, "month", months, parts=Series(daily.name, "day", sums, accumulated=lengths))
