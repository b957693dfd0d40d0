import numpy as np
import pandas as pd
import pytest

import robustgamma_core as rg
from robustgamma_core.rainfall.series import Series


@pytest.mark.parametrize(("step", "frequency"), [("month", "MS"), ("day", "D")])
def test_a_record_of_only_the_monsoon_is_told_to_check_the_season(step, frequency):
    dates = pd.date_range("2001-01-01", "2003-12-31", freq=frequency)
    dates = dates[dates.month.isin([6, 7, 8, 9])]
    series = Series("Monsoon", step, pd.Series(np.random.default_rng(0).gamma(2, 5, len(dates)), dates))
    (whole_year,) = rg.analyse_all([series], rg.Settings())
    (monsoon,) = rg.analyse_all([series], rg.Settings(season="Jun-Sep"))
    assert whole_year.problem.code == monsoon.problem.code == "too_few_wet_values"
    assert "whole season" in whole_year.problem
    assert "whole season" not in monsoon.problem
