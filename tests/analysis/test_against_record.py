"""Expected figures for IMD's table are those of the method's trial, which used SciPy's binomial test."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import robustgamma_core as rg
from robustgamma_core.analysis.against_record import disagrees
from robustgamma_core.sources.from_pandas import as_dataset

NORTH_EAST = "Naga Mani Mizo Tripura"
MONSOON = rg.Settings(season="Jun-Sep")


@pytest.fixture(scope="module")
def india(outside):
    return rg.read(outside / "data" / "imd_subdivisions_1901_2017.csv")


def yearly(values, first=1901):
    return pd.Series(values, range(first, first + len(values)))


def codes(result):
    return {note.code: note for note in result.notes}


def test_three_of_indias_monsoons_disagree_with_their_fits_and_three_totals_are_gross_errors(india):
    results = rg.analyse_all(india, MONSOON)
    doubted = {result.name for result in results if "disagrees_with_record" in codes(result)}
    assert doubted == {NORTH_EAST, "Arunachal Pradesh", "East Uttar Pradesh"}
    errors = [(result.name, year) for result in results for year in result.totals.years[result.gross_errors]]
    assert errors == [(NORTH_EAST, 1969), (NORTH_EAST, 1970), ("Tamil Nadu", 2002)]
    assert sum(not result.notes for result in results) >= 20


@pytest.mark.parametrize(
    ("name", "changes", "code"),
    [
        (NORTH_EAST, {}, "disagrees_with_record"),
        (NORTH_EAST, {"detrend": True}, "disagrees_with_record"),
        (NORTH_EAST, {}, "gross_errors"),
        ("Arunachal Pradesh", {}, "disagrees_with_record"),
        ("West Uttar Pradesh", {"alpha": "wj"}, "disagrees_with_record"),
        ("East Rajasthan", {"alpha": "wj"}, "dry_end"),
    ],
)
def test_every_remedy_settles_its_note(india, name, changes, code):
    settings = MONSOON.changed(**changes)
    remedies = codes(rg.analyse(india[name], settings))[code].remedies
    assert remedies
    for remedy in remedies:
        assert code not in codes(rg.analyse(india[name], settings.changed(**remedy.changes))), remedy


def test_a_detrended_amount_names_its_year_and_the_reference_year_moves_it(india):
    middle = rg.analyse(india[NORTH_EAST], MONSOON.changed(detrend=True))
    held = middle.hold(0.7)
    assert (round(held.amount.value), held.reached_lately, held.of_lately) == (1445, 13, 30)
    assert "only 13 of the last 30 years" in middle.row()["note"] and "describe 1959" in middle.row()["note"]
    latest = rg.analyse(india[NORTH_EAST], MONSOON.changed(detrend=True, reference_year=2017))
    assert round(latest.row()["R70"]) == 1262 and "describe 2017" in latest.row()["note"]


@pytest.mark.slow
def test_intervals_for_the_last_year_allow_for_the_error_of_the_trend():
    rng, level = np.random.default_rng(1), 1000 * np.exp(-0.004 * np.arange(60))
    records = pd.DataFrame(rng.gamma(25, 1 / 25, (60, 400)) * level[:, None], range(1951, 2011))
    truth = stats.gamma.isf(0.7, 25, scale=level[-1] / 25)
    results = rg.analyse_all(records, rg.Settings(alpha=0, detrend=True, reference_year=2010))
    amounts = [result.hold(0.7).amount for result in results]
    assert 0.91 < np.mean([amount.low <= truth <= amount.high for amount in amounts]) < 0.98


def test_a_reference_year_that_cannot_apply_says_so():
    series = yearly(np.random.default_rng(2).gamma(20, 40, 40), 1971)
    assert "reference_year_unused" in codes(rg.analyse(series, rg.Settings(reference_year=2010)))
    assert "trend_extended" in codes(rg.analyse(series, rg.Settings(detrend=True, reference_year=2030)))
    far = rg.analyse(series, rg.Settings(detrend=True, reference_year=201))
    assert far.fit is None and far.problem.code == "reference_year_too_far"


@pytest.mark.parametrize("chance", [0.3, 0.5, 0.7, 0.9])
def test_a_count_disagrees_when_twice_its_binomial_tail_is_under_the_level(chance):
    for reached in range(31):
        tail = min(stats.binom.cdf(reached, 30, chance), stats.binom.sf(reached - 1, 30, chance))
        assert disagrees(reached, 30, chance) == (2 * tail < 0.005)


@pytest.mark.slow
def test_sound_records_are_seldom_cautioned():
    records = pd.DataFrame(np.random.default_rng(3).gamma(15, 60, (80, 200)), range(1931, 2011))
    notes = [result.notes for result in rg.analyse_all(records)]
    assert np.mean([any(note.level != "info" for note in some) for some in notes]) < 0.08


def test_the_columns_count_the_record_less_what_was_set_aside():
    values = np.array([812, 640, 955, 1020, 701, 868, 779, 9030, 915, 734, 1104, 690])
    settings = rg.Settings(alpha=0, set_aside=True, chances=(0.7, 0.9), amounts=(800,))
    row, rest = rg.analyse(yearly(values), settings).row(), np.delete(values, 7)
    shape, _, scale = stats.gamma.fit(rest, floc=0)
    assert (row["n"], row["set_aside"]) == (12, 1) and "1908 (9,030 mm)" in row["note"]
    assert row["R90"] == pytest.approx(stats.gamma.isf(0.9, shape, scale=scale))
    assert row["chance_800"] == pytest.approx(stats.gamma.sf(800, shape, scale=scale))
    assert row["low_chance_800"] < row["chance_800"] < row["high_chance_800"]
    assert row["mle_R70"] == pytest.approx(rg.fit(values, 0).rainfall(0.7).value)
    for name in ("R30", "R50", "R70", "R90"):
        assert row[f"reached_{name}"] == np.mean(rest >= row[name])
    assert row["reached_800"] == 6 / 11
    assert list(row)[26:32] == ["note", "set_aside", "reached_R30", "reached_R50", "reached_R70", "R90"]


def test_three_wet_years_in_fifty_give_zeros():
    row = rg.analyse(yearly([0] * 47 + [3, 12, 40]), rg.Settings(chances=(0.05,))).row()
    assert [row[name] for name in ("R30", "R50", "R70", "mle_R70", "dry_probability")] == [0, 0, 0, 0, 0.94]
    assert np.isnan(row["R5"]) and "at least 8 wet" in row["note"]


def test_single_precision_noise_in_the_days_is_dry_in_totals_and_wet_days_alike():
    rng, days = np.random.default_rng(4), pd.date_range("1981", "2010-12-31")
    wet = (rng.random(len(days)) < 0.1) & ((days.month != 7) | (days.year % 3 > 0))
    clean = pd.Series(np.where(wet, rng.gamma(0.8, 9, len(days)).round(1), 0), days)
    noisy = clean.where(clean > 0, rng.uniform(-2e-6, 2e-6, len(days)))
    for settings in (rg.Settings(season="Jul", alpha=0), rg.Settings(wet_days_above=0, alpha=0)):
        found = rg.analyse(noisy, settings)
        assert found.row()["R50"] == pytest.approx(rg.analyse(clean, settings).row()["R50"])
        assert "noise_made_dry" in codes(found)


def test_detrended_wet_days_stay_above_their_threshold():
    rng, days = np.random.default_rng(5), pd.date_range("1981", "2000-12-31")
    rain = pd.Series(rng.gamma(0.6, 15, len(days)) * np.linspace(2, 0.5, len(days)), days)
    result = rg.analyse(rain, rg.Settings(wet_days_above=2.5, detrend=True, reference_year=2000, alpha=0))
    assert result.values.min() > 2.5 and result.hold(0.99).amount.value >= 2.5


def test_edited_totals_are_marked():
    values = pd.Series(np.random.default_rng(6).gamma(3, 30, 240), pd.period_range("1991-01", periods=240, freq="M"))

    data = rg.apply_edits(as_dataset(values), [rg.Edit("rain", "1999-07", 5), rg.Edit("rain", "2001-01", 5)])
    result = rg.analyse(data["rain"], MONSOON)
    assert result.totals.years[result.edited].tolist() == [1999] and "1999" in codes(result)["edited"]
