"""A time coordinate in any CF calendar, as whole seconds since 1970 in that calendar."""

import re
from collections.abc import Mapping
from typing import Any, NamedTuple

import cftime
import numpy as np
import xarray as xr

from robustgamma_core.errors import InputError
from robustgamma_core.estimation.arrays import Integers

DAY = 86400
_EPOCH = "seconds since 1970-01-01"
_ALIASES = {"gregorian": "standard", "365_day": "noleap", "366_day": "all_leap", "360": "360_day", "365": "noleap"}


class Times(NamedTuple):
    calendar: str
    stamps: Integers
    bounds: Integers | None  # (steps, 2), the start first


def time_coordinate(dataset: xr.Dataset, rain: xr.DataArray) -> xr.DataArray | None:
    """The longest run of dates along one of the rain's dimensions."""
    along = [dataset[name] for name, one in dataset.variables.items() if one.ndim == 1 and one.dims[0] in rain.dims]
    dated = [one for one in along if one.size and _holds_dates(one)]
    return max(dated, key=lambda one: (one.size, one.name in rain.dims), default=None)


def read_times(dataset: xr.Dataset, time: xr.DataArray) -> Times:
    if "climatology" in time.attrs or "climatology" in time.encoding:
        raise InputError("The grid holds averages over many years; a fit needs each year's own values.")
    first = time.to_numpy()[0]
    calendar = first.calendar if isinstance(first, cftime.datetime) else time.attrs.get("calendar", "standard")
    calendar = "proleptic_gregorian" if time.dtype.kind == "M" else str(calendar).strip().lower()
    calendar = _ALIASES.get(calendar, calendar)
    # xarray drops the link to the bounds in many operations, but keeps the variable.
    names = (time.attrs.get("bounds"), time.encoding.get("bounds"), f"{time.name}_bnds", f"{time.name}_bounds")
    edges = next((dataset[name] for name in names if name in dataset.variables), None)
    try:
        stamps = _seconds(time.to_numpy(), time.attrs, calendar)
        if edges is None or edges.shape not in ((time.size, 2), (2, time.size)):
            return Times(calendar, stamps, None)
        pairs = edges.transpose(*time.dims, ...).to_numpy()
        bounds = np.sort(_seconds(pairs, time.attrs | edges.attrs, calendar), axis=1)
    except (ValueError, TypeError, OverflowError) as error:
        raise InputError(
            f"The dates in {time.name} cannot be read ({str(error).rstrip('.')}); give it CF units and a CF calendar."
        ) from None
    return Times(calendar, stamps, bounds if (bounds[:, 1] > bounds[:, 0]).all() else None)


def month_starts(first_year: int, years: int, calendar: str) -> Integers:
    """The first second of each month of these years, and of the month after them."""
    months = range(12 * first_year, 12 * (first_year + years) + 1)
    starts = [
        cftime.datetime(month // 12, month % 12 + 1, 1, calendar=calendar, has_year_zero=True) for month in months
    ]
    return np.asarray(cftime.date2num(starts, _EPOCH, calendar, has_year_zero=True), dtype=np.intp)


def date_of(seconds: int, calendar: str) -> cftime.datetime:
    return cftime.num2date(int(seconds), _EPOCH, calendar)


def _holds_dates(variable: xr.DataArray) -> bool:
    if variable.dtype.kind == "O":
        return isinstance(variable.to_numpy()[0], cftime.datetime)
    bare_years = str(variable.name).lower() == "year" and variable.name in variable.dims
    return variable.dtype.kind == "M" or bare_years or " since " in str(variable.attrs.get("units", "")).lower()


def _seconds(values: np.ndarray, attributes: Mapping[Any, Any], calendar: str) -> Integers:
    if values.dtype.kind == "M":
        seconds = (values.astype("datetime64[s]") - np.datetime64("1970-01-01")) / np.timedelta64(1, "s")
    elif values.dtype.kind == "O":
        seconds = np.asarray(cftime.date2num(values, _EPOCH, calendar), dtype=float)
    else:
        units = str(attributes.get("units", ""))
        seconds = _counted(values.astype(float), units if " since " in units.lower() else "years since 0-1", calendar)
    if not np.isfinite(seconds).all():
        raise ValueError("some are missing")
    if not -1970 * 366 * DAY < seconds.min() <= seconds.max() < 8000 * 366 * DAY:
        raise ValueError("some lie outside the years 1 to 9999")
    # Down, so that 23:59:59.9 stays in its day.
    return np.floor(seconds).astype(np.intp)


def _counted(counts: np.ndarray, units: str, calendar: str) -> np.ndarray:
    whole = re.match(r"\s*(month|year)s? since (\d+)-?(\d*)", units.lower())
    if not whole:
        origin, next_one = cftime.num2date([0, 1], units, calendar)
        elapsed = np.round(counts * (next_one - origin).total_seconds(), 3)
        return float(cftime.date2num(origin.replace(microsecond=0), _EPOCH, calendar)) + elapsed
    # Those who count in months or years mean the calendar's, whatever their length.
    months = 12 * int(whole[2]) + int(whole[3] or 1) - 1 + counts * (12 if whole[1] == "year" else 1)
    if not 12 <= months.min() <= months.max() < 12 * 9999:
        raise ValueError("some are missing or lie outside the years 1 to 9999")
    first_year = int(months.min() // 12)
    starts = month_starts(first_year, int(months.max() // 12) - first_year + 1, calendar)
    return np.interp(months - 12 * first_year, np.arange(len(starts)), starts)
