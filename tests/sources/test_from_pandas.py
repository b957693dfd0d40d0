import numpy as np
import pandas as pd
import pytest

import robustgamma_core as rg
from robustgamma_core.sources.from_pandas import as_series

YEARS = np.arange(1991, 2003)
SUMMER = pd.date_range("2001-03-24", "2001-11-01", freq="h", tz="Europe/Berlin")


@pytest.mark.parametrize(
    ("index", "step", "first"),
    [
        (YEARS, "year", "1991-01-01"),
        (YEARS.astype(str), "year", "1991-01-01"),
        (YEARS[::-1].astype(float), "year", "1991-01-01"),
        (pd.date_range("1991", periods=12, freq="YE"), "year", "1991-01-01"),
        (pd.period_range("1991", periods=12, freq="Y"), "year", "1991-01-01"),
        (pd.period_range("1991-06", periods=12, freq="M"), "month", "1991-06-01"),
        (pd.date_range("1991-06", periods=12, freq="ME"), "month", "1991-06-01"),
        (pd.date_range("1991-06-02 08:30", periods=12), "day", "1991-06-02"),
        (pd.date_range("1991-06-02", periods=12).date, "day", "1991-06-02"),
        (pd.date_range("1991-06-02", periods=12).strftime("%Y-%m-%d"), "day", "1991-06-02"),
        (pd.date_range("2001-03-20", periods=300, tz="Europe/Berlin"), "day", "2001-03-20"),
        (SUMMER, "hour", "2001-03-24"),
    ],
)
def test_the_index_gives_the_step_and_each_steps_start(index, step, first):
    series = as_series(pd.Series(1.0, index, name="Gauge"))
    assert (series.name, series.step, series.amounts.index[0]) == ("Gauge", step, pd.Timestamp(first))
    assert series.amounts.sum() == len(index) and series.amounts.index.is_unique


@pytest.mark.parametrize(
    ("given", "words"),
    [
        (pd.Series(1.0, pd.date_range("1991", periods=9, freq="W")), "not an hour, a day"),
        (pd.Series(1.0, pd.date_range("1991", periods=9, freq="QS")), "not an hour, a day"),
        (pd.Series(1.0, pd.date_range("1991", periods=9, freq="7h")), "not an hour, a day"),
        (pd.Series(1.0, pd.period_range("1991", periods=9, freq="Q")), "not an hour, a day"),
        (pd.Series(1.0, [1991, 1992, 1992]), "two values for 1992"),
        (pd.Series(1.0, [3, 7, 9]), "not years"),
        (pd.Series(1.0, ["01/02/1991", "02/02/1991"]), "not dates"),
        (pd.Series(["1", "trace"]), "other than numbers"),
        (pd.DataFrame({"Year": YEARS, "rain": 1.0}), "set_index"),
        ("rain.csv", "rg.read"),
        (type("DataArray", (), {"__module__": "xarray.core.dataarray"})(), "rg.spi_grid"),
        ([[1.0, 2.0]], "rg.fit"),
    ],
)
def test_what_could_be_misread_is_refused(given, words):
    with pytest.raises(rg.InputError, match=words):
        rg.analyse_all(given)


def test_a_frame_gives_what_its_file_gives(tmp_path):
    days = pd.date_range("1981", "1995-12-31", name="date")
    frame = pd.DataFrame(np.random.default_rng(0).gamma(0.3, 9, (len(days), 2)).round(1), days, ["Hill", "Coast"])
    frame.iloc[200, 0] = np.nan
    frame.to_csv(tmp_path / "rain.csv")
    settings = rg.Settings(season="15 Jun-30 Sep", alpha=0.1)
    tables = [rg.results_table(rg.analyse_all(data, settings)) for data in (frame, rg.read(tmp_path / "rain.csv"))]
    pd.testing.assert_frame_equal(*tables)
    assert tables[0]["n"].tolist() == [14, 15]


def test_a_plain_series_is_undated():
    assert rg.analyse(pd.Series([12, 25, 31, 44, 58, 63, 79, 95, None], dtype="Int64")).totals.noun == "value"
