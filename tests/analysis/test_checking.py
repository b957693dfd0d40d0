import pandas as pd
import pytest

from robustgamma_core.analysis.checking import most_to_blame
from robustgamma_core.rainfall.seasons import Season
from robustgamma_core.rainfall.series import Series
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
