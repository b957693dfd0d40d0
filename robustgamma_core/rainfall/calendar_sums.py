"""Sums over days, months and seasons that keep count of what is missing. Time is the last axis of any array."""

from typing import NamedTuple

import numpy as np

from robustgamma_core.estimation.arrays import Floats, Integers
from robustgamma_core.rainfall.seasons import Season
from robustgamma_core.rainfall.series import Series


class Monthly(NamedTuple):
    """Whole calendar years from January of `first_year`: what was recorded, and the days that were not."""

    first_year: int
    sums: Floats
    missing_days: Integers
    days: Integers  # in each month, on the time axis alone


class Seasonal(NamedTuple):
    years: Integers
    totals: Floats  # NaN where too much is missing
    missing_days: Integers
    days: Integers


def month_lengths(first_year: int, years: int) -> Integers:
    starts = np.datetime64("1970-01") + np.arange(12 * years + 1) + 12 * (first_year - 1970)
    return np.diff(starts.astype("datetime64[D]")).astype(np.intp)


def daily_amounts(series: Series) -> tuple[np.ndarray, Floats, np.ndarray]:
    """The days with any record, their amounts, and whether each is whole: a day of hours needs all 24."""
    recorded = series.amounts.dropna()
    days, position = np.unique(recorded.index.to_numpy().astype("datetime64[D]"), return_inverse=True)
    whole = np.bincount(position, minlength=len(days)) >= (24 if series.step == "hour" else 1)
    return days, np.bincount(position, recorded.to_numpy(float), len(days)).astype(float), whole


def monthly_sums(series: Series) -> Monthly:
    """For an hourly, daily or monthly series with at least one value. A spare year stands at each end."""
    dates, amounts, whole = daily_amounts(series)
    months = dates.astype("datetime64[M]").astype(np.intp) + 12 * 1970
    first_year = int(months[0] // 12) - 1
    days = month_lengths(first_year, int(months[-1] // 12) - first_year + 2)
    position = months - 12 * first_year
    recorded = np.bincount(position[whole], minlength=len(days))
    missing = np.where(recorded, 0, days) if series.step == "month" else days - recorded
    return Monthly(first_year, np.bincount(position, amounts, len(days)).astype(float), missing, days)


def season_totals(monthly: Monthly, season: Season, allowed_missing_days: int = 0) -> Seasonal:
    """Every season that lies within the months given. One with nothing recorded is missing, whatever is allowed."""
    starts = np.arange(season.first - 1, len(monthly.days) - season.length + 1, 12)
    months = starts[:, None] + np.arange(season.length)
    missing, days = monthly.missing_days[..., months].sum(axis=-1), monthly.days[months].sum(axis=-1)
    usable = (missing <= allowed_missing_days) & (missing < days)
    totals = np.where(usable, monthly.sums[..., months].sum(axis=-1), np.nan)
    return Seasonal(monthly.first_year + starts // 12, totals, missing, days)
