"""The record check's bits in a grid's cautions."""

import numpy as np
import pytest

import robustgamma_core as rg
from tests.grid.made_up import meanings, rain_grid


@pytest.fixture(scope="module")
def rain():
    """Sound; a rainless year; one from July to June; a step; and a desert with rainless years."""
    rain = rain_grid(years=40, shape=(1, 5))
    rain[:] = np.random.default_rng(0).gamma(4, 25, rain.shape)
    rain[120:132, 0, 1] = 0
    rain[126:138, 0, 2] = 0
    rain[240:, 0, 3] *= 1.5
    rain[:, 0, 4] *= 0.02 * (np.arange(480) // 12 % 5 > 0)
    return rain


def bits(results):
    return [cautions & {"suspect_value", "change_of_level"} for cautions in meanings(results, "cautions")]


def test_fits(rain):
    expected = [set(), {"suspect_value"}, {"suspect_value"}, {"change_of_level"}, set()]
    assert bits(rg.analyse_grid(rain, rg.Settings(alpha=0)).compute()) == expected
    assert bits(rg.analyse_grid(rain, rg.Settings(alpha=0, season="Aug-Nov")).compute()) == expected
    assert not any(bits(rg.analyse_grid(rain, rg.Settings(alpha=0, skip_check=True)).compute()))


def test_the_index_outside_the_baseline_cautions_only_its_own_months(rain):
    first = int(rain.time.dt.year[0])
    whole, later = (rg.spi_grid(rain, 3, baseline).compute() for baseline in (None, (first + 15, first + 39)))
    assert bits(whole.isel(time=-1)) == [set(), {"suspect_value"}, {"suspect_value"}, {"change_of_level"}, set()]
    doubted = [month for month in range(110, 145) if bits(later.isel(time=month))[1]]
    assert doubted == list(range(120, 134))


def test_rainless_years_in_most_of_the_record(rain):
    emptied = rain.copy()
    emptied[:300, 0, 0] = 0
    assert "suspect_value" in bits(rg.analyse_grid(emptied, rg.Settings(alpha=0)).compute())[0]
    assert "suspect_value" in bits(rg.spi_grid(emptied, 3).compute().isel(time=-1))[0]
