import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import robustgamma_core as rg
from robustgamma_core.analysis.blame import most_to_blame
from robustgamma_core.analysis.checking import check_records
from robustgamma_core.rainfall.checks.beside import beside
from robustgamma_core.rainfall.seasons import Season
from robustgamma_core.rainfall.series import Series
from robustgamma_core.sources.from_pandas import as_dataset
from scripts.verify_check import MONTHS, found_rates
from tests.rainfall.checks.made_up import monthly
from tests.rainfall.made_up import steady, yearly


@pytest.mark.parametrize(
    ("step", "changed", "amount", "season", "expected"),
    [
        ("month", "1995-08", 900, "Jun-Sep", ("1995-08", "August 1995", 900, 100)),
        ("month", "1996-02", 0, "Oct-Mar", ("1996-02", "February 1996", 0, 100)),
        ("day", "1995-08-14", 900, "15 Jun-30 Sep", ("1995-08-14", "14 August 1995", 900, 3100)),
        ("day", "1995-06", 150, "15 Jun-30 Sep", ("1995-06", "June 1995", 16 * 150, 1600)),
        ("hour", "1995-07", 0, "Jan-Dec", ("1995-07", "July 1995", 0, 74400)),
    ],
)
def test_the_month_or_day_behind_a_total(step, changed, amount, season, expected):
    series = steady(step, "1990", "1999-12-31", 100)
    series.amounts.loc[changed:changed] = amount
    assert most_to_blame(series, 1995, Season.parse(season)) == expected


def test_a_year_or_an_undated_value_is_its_own_cause():
    assert most_to_blame(yearly([5, 70, 6]), 1952, Season()) == ("1952", "1952", 70, 6)
    undated = Series("list", "undated", pd.Series([5.0, 70, 6], [1, 2, 3]))
    assert most_to_blame(undated, 2, Season()) == ("2", "value 2", 70, 6)


def test_checking_again_after_an_edit_gives_what_a_fresh_check_does():
    data = pd.concat([monthly(3), monthly(2, seed=1).add_prefix("far ")], axis=1)
    data.loc["1975-07-01", ["A", "B"]] = [1200, 1100]
    before = check_records(dataset := as_dataset(data))
    edited = rg.apply_edits(dataset, [rg.Edit("B", "1975-07", 110)])
    after = check_records(edited, before)
    pd.testing.assert_frame_equal(after.table(), rg.check(edited))
    assert (len(before.suspects), len(after.suspects)) == (0, 1)
    assert after.by_name["far A"] is before.by_name["far A"]


@pytest.mark.filterwarnings("error")
@given(
    st.lists(st.sampled_from(["h", "D", "MS", "YS", None]), min_size=1, max_size=3),
    st.lists(st.sampled_from([0, 0, 0.1, 5, 60, 7000, 1e12, -1, np.nan, np.inf]), min_size=1, max_size=5),
    st.sampled_from([1, 9, 250]),
    st.booleans(),
)
def test_any_mixture_of_series_can_be_checked_and_shown(frequencies, amounts, length, varied):
    random, data = np.random.default_rng(0), []
    for number, frequency in enumerate(frequencies):
        index = pd.date_range("1800-03-01", periods=length, freq=frequency) if frequency else range(1, length + 1)
        values = random.choice(np.array(amounts, float), length) * (random.gamma(5, 0.2, length) if varied else 1)
        step = {"h": "hour", "D": "day", "MS": "month", "YS": "year", None: "undated"}[frequency]
        data.append(Series(str(number), step, pd.Series(values, index)))
    checked = check_records(data)
    assert not checked.table().evidence.str.contains("nan").any()
    for one in checked:
        assert (one.most_doubtful is None) == (one.series.amounts.count() == 0)
        assert one.most_doubtful is None or beside(one.profile, one.neighbours, one.most_doubtful).within.any()


@pytest.fixture(scope="module")
def india(outside):
    return rg.read(outside / "data" / "imd_subdivisions_1901_2017.csv")


def test_indias_known_faults_and_real_extremes(india):
    table = rg.check(india)
    kinds = table.set_index(["series", "date"]).kind
    assert (kinds == "suspect").sum() <= 25
    assert kinds["Naga Mani Mizo Tripura", "1969-08"] == "suspect"
    assert kinds["Lakshadweep", "1901-07"] == kinds["Lakshadweep", "1901-08"] == "suspect"
    assert kinds["East Rajasthan", "2002-07"] == kinds["Punjab", "1955-10"] == "supported"
    assert kinds["Arunachal Pradesh", "1965"] == "step"


@pytest.mark.slow
@pytest.mark.parametrize(("plant", "least"), [("Wet month ×10", 0.9), ("Wet month ÷10", 0.5), ("Wet month zero", 0.9)])
def test_errors_planted_in_india_are_found(india, plant, least):
    _, found, _ = found_rates(india.series, MONTHS[plant], rounds=4)
    assert found >= least


def test_a_month_copied_in_a_real_record(outside):
    data = rg.read(outside / "uploads" / "Barisal_workbook.xlsx")
    amounts = data.series[0].amounts
    assert amounts["2019-10"].tolist() == amounts["2018-10"].tolist()
    assert rg.check(data).date.tolist() == ["2019-10"]
