"""Values that a grid's makers filled in, and values that are not the rain of their step."""

import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose

import robustgamma_core as rg
from robustgamma_core.cli import main
from tests.grid.made_up import mean_of, mean_total, meanings, rain_grid, saved


def test_a_year_of_zeros_in_imds_files_is_missing(tmp_path):
    rng = np.random.default_rng(0)
    for year in range(2001, 2013):
        maps = np.full((365 + (year % 4 == 0), 33, 35), -999, "<f4")
        maps[:, 20, 26:30] = rng.gamma(0.8, 9, (len(maps), 1))
        maps[:, 20, 27] *= year > 2003
        maps[:, 20, 28] = 0
        maps[:334, 20, 29] = 0
        maps.tofile(tmp_path / f"{year}.grd")
    found = rg.analyse_grid(tmp_path / "*.grd", rg.Settings(season="Jun-Sep", alpha=0))
    cells = found.isel(lat=20, lon=slice(26, 30)).compute()
    assert cells["n"].to_numpy().tolist() == [12, 9, 0, 12]
    assert meanings(cells, "status") == ["fitted", "fitted", "no_data", "always_dry"]


def test_one_day_of_imds_real_time_data_is_refused_as_such(tmp_path):
    np.zeros((129, 135), "<f4").tofile(path := tmp_path / "rain_ind0.25_24_07_01.grd")
    with pytest.raises(rg.InputError, match="real-time"):
        rg.analyse_grid(path)


def filled_with_means():
    rain = rain_grid(years=20, shape=(1, 2))
    rain[:72, 0, 1] = np.tile(rain[:12, 0, 0], 6)
    stations = xr.full_like(rain, 8, "int32").drop_attrs()
    stations[:72, 0, 1] = 0
    return xr.Dataset({"pre": rain, "stn": stations})


def test_months_with_no_station_are_missing(tmp_path):
    cru = filled_with_means()
    expected = [[mean_of(cru["pre"])[0, 0], mean_of(cru["pre"][72:])[0, 1]]]
    for source in (cru, saved(cru, tmp_path / "cru.nc")):
        assert_allclose(mean_total(source), expected)
        assert "stn = 0" in rg.analyse_grid(source).attrs["comment"]


def test_without_station_counts_equal_years_and_cells_without_rain_are_suspect():
    rain = filled_with_means()["pre"]
    assert ["suspect_value" in one for one in meanings(rg.analyse_grid(rain).compute(), "cautions")] == [False, True]
    assert all(
        "suspect_value" in one for one in meanings(rg.analyse_grid(rain.copy(data=0 * rain)).compute(), "cautions")
    )


@pytest.mark.parametrize(
    ("step", "units", "cell_methods", "refusal"),
    [
        ("month", "mm/day", "time: mean within days time: maximum over days", "is a maximum"),
        ("month", "mm", "time: maximum within days time: sum over days", "is a maximum"),
        ("month", "mm", "area: time: standard_deviation", "is a standard deviation"),
        ("month", "mm", "time: sum within years time: mean over years", "over years"),
        ("day", "mm", "time: mean (interval: 1 hour)", "two ways"),
        ("day", "mm", "time: mean", None),
        ("day", "mm", "time: mean (interval: 1 day)", None),
        ("day", "mm", "area: maximum time: sum(interval: 24 hours)", None),
        ("day", "mm/day", "time: mean (interval: 15 minutes)", None),
        ("month", "mm", "area: mean time: sum within days time: sum over days", None),
    ],
)
def test_cell_methods_are_followed_or_refused(step, units, cell_methods, refusal):
    rain = rain_grid(step, years=8, shape=(1, 1)).assign_attrs(units=units, cell_methods=cell_methods)
    if refusal:
        with pytest.raises(rg.InputError, match=refusal):
            mean_total(rain)
    assert_allclose(mean_total(rain, unit="mm" if refusal else None), mean_of(rain))


def test_a_file_has_only_names_that_cf_allows(tmp_path):
    path, output = saved(rain_grid(), tmp_path / "rain.nc"), tmp_path / "out.nc"
    assert main(["grid", str(path), "--chances", "97.5", "--amounts", "600.5", "--output", str(output)]) == 0
    written = xr.load_dataset(output)
    assert all(name.isidentifier() for name in written.variables)
    assert_allclose(written["R97_5"], rg.analyse_grid(path, rg.Settings(chances=[0.975]))["R97.5"])
