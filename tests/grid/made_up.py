"""Small made-up grids, and the single-series results that they must equal."""

import numpy as np
import pandas as pd
import xarray as xr

import robustgamma_core as rg
from robustgamma_core.analysis import COLUMNS
from robustgamma_core.rainfall.series import Series

NUMBERS = [name for name in COLUMNS if name not in ("series", "note")]
ERA5 = {"units": "m", "long_name": "Total precipitation", "GRIB_paramId": 228}
FREQUENCIES = {"hour": "h", "day": "D", "month": "MS", "year": "YS"}


def rain_grid(step="month", years=12, shape=(2, 3), seed=0):
    """Millimetres in each step, from 1991 on."""
    times = pd.date_range("1991", str(1991 + years), freq=FREQUENCIES[step], inclusive="left")
    rng = np.random.default_rng(seed)
    values = rng.gamma(2.0, {"hour": 0.3, "day": 4.0, "month": 50.0, "year": 400.0}[step], (len(times), *shape))
    if step in ("hour", "day"):
        values *= rng.random(values.shape) < 0.3
    coordinates = {"time": times, "lat": 10.0 + np.arange(shape[0]), "lon": 70.0 + np.arange(shape[1])}
    return xr.DataArray(values, coordinates, name="rain", attrs={"units": "mm"})


def saved(grid, path, **options):
    grid.to_netcdf(path, **options)
    return path


def sums_from(rain, starts, months=None):
    """From each start to the next, or over so many months."""
    firsts, values = rain.indexes["time"].get_indexer(pd.DatetimeIndex(starts)), rain.to_numpy()
    sums = (
        [values[first : first + months].sum(axis=0) for first in firsts] if months else np.add.reduceat(values, firsts)
    )
    return rain[firsts].copy(data=sums)


def with_bounds(rain, ends):
    return rain.to_dataset().assign(time_bnds=(("time", "two"), np.stack([rain.indexes["time"], ends], axis=1)))


def as_series(rain, step):
    columns = rain.to_numpy().astype(float).reshape(rain.shape[0], -1).T
    index = pd.DatetimeIndex(rain["time"].to_numpy())
    return [Series(str(number), step, pd.Series(column, index)) for number, column in enumerate(columns)]


def one_by_one(rain, step, settings):
    return rg.analyse_all(as_series(rain, step), settings)


def assert_equals_single_series(found, rain, step, settings, rtol=1e-7):
    expected = rg.results_table(one_by_one(rain, step, settings))
    assert expected["shape"].notna().any()
    found = found.compute()
    for name in expected.columns.drop(["series", "note"]):
        np.testing.assert_allclose(found[name].to_numpy().ravel(), expected[name], rtol, 1e-9, err_msg=name)


def meanings(results, name):
    """Each cell's status as a word, or its cautions as a set of words, by the file's own attributes."""
    variable = results[name]
    words = variable.attrs["flag_meanings"].split()
    if name == "status":
        named = dict(zip(variable.attrs["flag_values"], words, strict=True))
        return [named[value] for value in variable.to_numpy().ravel()]
    masks = list(zip(variable.attrs["flag_masks"], words, strict=True))
    return [{word for mask, word in masks if value & mask} for value in variable.to_numpy().ravel()]


def mean_total(source, season="Jan-Dec", **options):
    """For each cell. The maximum-likelihood fit has exactly the mean of the totals."""
    results = rg.analyse_grid(source, rg.Settings(alpha=0, season=season), **options)
    results = results[["shape", "rate"]].compute(scheduler="synchronous")
    return (results["shape"] / results["rate"]).to_numpy()


def mean_of(rain, months=range(1, 13)):
    chosen = rain[rain.indexes["time"].month.isin(months)]
    return chosen.to_numpy().sum(axis=0) / chosen.indexes["time"].year.nunique()
