"""pandas objects as series: millimetres, indexed by date, period or year. Nothing else is guessed."""

import datetime
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
import pandas as pd

from robustgamma_core.errors import InputError
from robustgamma_core.rainfall.series import Dataset, Series, Step

_TIME_NAMES = {"year", "month", "day", "date", "time", "datetime"}
_PERIODS: dict[str, Step] = {"h": "hour", "D": "day", "M": "month", "Y": "year"}


def as_dataset(data: Any) -> Dataset:
    if isinstance(data, Dataset):
        return data
    series = tuple(each_series(data))
    if len({one.name for one in series}) < len(series):
        raise InputError("Two series have the same name; give each its own.")
    return Dataset("data", series)


def each_series(data: Any) -> Iterator[Series]:
    """From a data set, one series, a DataFrame with a column for each, or any iterable of series."""
    if isinstance(data, pd.DataFrame):
        for name in data.columns:
            if str(name).strip().lower() in _TIME_NAMES:
                raise InputError(f"The column {name!r} is not rain; make it the index, with `set_index({name!r})`.")
        return (as_series(column) for _, column in data.items())
    if type(data).__module__.startswith("xarray"):
        raise InputError("Pass a grid to `rg.analyse_grid` or `rg.spi_grid`, or one place's `.to_series()` here.")
    if isinstance(data, str | bytes) or not isinstance(data, Iterable | Series):
        raise InputError("Pass a data set from `rg.read`, a DataFrame, or a list of series.")
    return map(as_series, [data] if isinstance(data, Series | pd.Series) else data)


def as_series(given: Any) -> Series:
    if isinstance(given, Series):
        return given
    if not isinstance(given, pd.Series):
        raise InputError(
            f"A series is one of `rg.read`'s or a pandas Series, not a {type(given).__name__}; use `rg.analyse_all` "
            "for several, and `rg.fit` for plain values."
        )
    name = "rain" if given.name is None else str(given.name)
    try:
        if given.dtype.kind in "bcmM":
            raise TypeError
        amounts = pd.to_numeric(given).to_numpy(float, na_value=np.nan)
    except (TypeError, ValueError):
        raise InputError(
            f"{name!r} holds something other than numbers; pass millimetres, with NaN for missing."
        ) from None
    step, index = _timeline(given.index, name)
    if index.has_duplicates:
        raise InputError(f"{name!r} has two values for {given.index[index.duplicated()][0]}; keep one for each {step}.")
    return Series(name, step, pd.Series(amounts, index).sort_index())


def _timeline(index: pd.Index, name: str) -> tuple[Step, pd.Index]:
    if isinstance(index, pd.MultiIndex) or index.hasnans:
        raise InputError(f"Every value of {name!r} needs one date, period or year as its index.")
    if isinstance(index, pd.PeriodIndex):
        if (step := _PERIODS.get(index.freqstr.partition("-")[0])) is None:
            raise _other_step(name)
        return step, _starts(index.to_timestamp().to_numpy(), step)
    if not len(index) or index.equals(pd.RangeIndex(len(index))) or index.equals(pd.RangeIndex(1, len(index) + 1)):
        return "undated", pd.RangeIndex(1, len(index) + 1)
    numbers = np.asarray(pd.to_numeric(index, errors="coerce"), dtype=float)
    if not isinstance(index, pd.DatetimeIndex) and (numbers % 1 == 0).all():
        if numbers.min() < 1000 or numbers.max() > 9999:
            raise InputError(f"The index of {name!r} is not years; for undated values, use `reset_index(drop=True)`.")
        return "year", _starts((numbers.astype(int) - 1970).astype("datetime64[Y]"), "year")
    try:
        times = _local(
            pd.DatetimeIndex(pd.to_datetime(index if index.dtype.kind == "M" else index.astype(str), format="ISO8601"))
        )
    except ValueError:
        raise InputError(f"The index of {name!r} is not dates, periods or years; use `pd.to_datetime` on it.") from None
    step = _step_of(np.unique(times), name)
    return step, _starts(times, step)


def _local(index: pd.DatetimeIndex) -> np.ndarray:
    """Hours are put in standard time, in which none is repeated or skipped."""
    if index.tz is not None and len(np.unique(index.hour)) > 2:
        first = index[0].to_pydatetime()
        index = index.tz_convert(datetime.timezone(first.utcoffset() - (first.dst() or datetime.timedelta())))
    return np.asarray(index.tz_localize(None).to_numpy())


def _step_of(times: np.ndarray, name: str) -> Step:
    hours = np.diff(times) / np.timedelta64(1, "h")
    least = hours.min(initial=np.inf)
    if least == 1:
        return "hour"
    if 23 <= least <= 25:
        return "day"
    if 28 * 24 - 1 <= least <= 31 * 24 + 1:
        return "month"
    if 365 * 24 - 1 <= least < np.inf:
        return "year"
    raise _other_step(name)


def _starts(times: np.ndarray, step: Step) -> pd.DatetimeIndex:
    unit = next(unit for unit, meant in _PERIODS.items() if meant == step)
    return pd.DatetimeIndex(times.astype(f"datetime64[{unit}]").astype("datetime64[s]"))


def _other_step(name: str) -> InputError:
    return InputError(
        f"The values of {name!r} are not an hour, a day, a month or a year apart; sum them to one of those, or give "
        "the days between them as 0 or NaN."
    )
