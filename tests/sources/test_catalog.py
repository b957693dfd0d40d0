import pandas as pd
import pytest

from robustgamma_core.errors import InputError
from robustgamma_core.sources.catalog import BUILT_IN, load


def test_australia_has_14_regions_of_122_years():
    dataset = load("australia")
    assert dataset.name == "australia_regions_annual.csv"
    assert [(series.step, series.amounts.count()) for series in dataset] == [("year", 122)] * 14
    assert load("australia") is dataset


def test_seattle_is_in_millimetres(outside):
    noaa_tenths = pd.read_csv(outside / "uploads" / "noaa_cdo_Seattle2014.csv")["PRCP"]
    assert load("seattle")["Seattle"].amounts["2014"].to_numpy() == pytest.approx(noaa_tenths / 10)


def test_champion_has_every_day_of_37_years():
    series = load("champion")["Champion"]
    assert series.step == "day"
    assert series.amounts.dropna().index.equals(pd.date_range("1982-01-01", "2018-12-31"))
    assert not load("champion").notes


@pytest.mark.parametrize("key", ["india", "india-1901"])
def test_india_appears_as_soon_as_its_table_does(key, outside, monkeypatch):
    assert BUILT_IN[key].path is None
    with pytest.raises(InputError, match="robustgamma data"):
        load(key)
    monkeypatch.setenv("ROBUSTGAMMA_DATA", str(outside / "data"))
    assert len(load(key)) == 36


def test_an_unknown_key_lists_the_choices():
    with pytest.raises(InputError, match="australia, seattle"):
        load("../secrets")
