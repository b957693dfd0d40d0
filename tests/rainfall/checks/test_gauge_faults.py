"""Faults of a gauge or its observer that last for weeks or years, and sound records that look a little like them."""

import numpy as np
import pandas as pd
import pytest

import robustgamma_core as rg
from tests.rainfall.checks.made_up import daily, findings, monthly, places


def cautions(data):
    return {note.code: note for note in rg.check(data).attrs["notes"] if note.level == "caution"}


@pytest.mark.parametrize(
    ("first", "last", "factor"), [("1970", "1973", 0.55), ("1996", "2000", 0.5), ("1951", "1953", 1.9)]
)
def test_a_few_years_of_another_catch(first, last, factor):
    data = monthly()
    data.loc[first:last, "A"] *= factor
    (found,) = [one for one in findings(data) if one.check == "changed_catch"]
    start, end = map(pd.Period, found.date.split("/"))
    assert abs((start - pd.Period(f"{first}-01")).n) <= 5
    assert abs((end - pd.Period(f"{last}-12")).n) <= 5
    assert found.factor == pytest.approx(factor, rel=0.1)
    assert not findings(data, name="B")


def test_a_typing_error_does_not_cut_a_change_of_catch_short():
    data = monthly()
    data.loc["1970":"1974", "A"] *= 0.5
    data.loc["1971-07-01", "A"] *= 30
    (found,) = [one for one in findings(data) if one.check == "changed_catch"]
    assert found.date[:7] <= "1970-06"


def test_dry_years_that_the_neighbours_share_and_a_lasting_step_are_no_short_change():
    shared, stepped = monthly(), monthly()
    shared.loc["1970":"1973"] *= 0.6
    stepped.loc["1975":, "A"] *= 0.6
    assert not findings(shared)
    assert "changed_catch" not in [found.check for found in findings(stepped)]


@pytest.mark.parametrize("gauges", [1, 5])
@pytest.mark.parametrize("factors", [(1, 0.6, 1), (1, 1.5, 2.2)], ids=["there and back", "two rises"])
def test_two_steps(gauges, factors):
    data = monthly(gauges, 60)
    data["A"] *= np.repeat(factors, 240)
    assert [int(step.date) for step in findings(data, "step")] == pytest.approx([1971, 1991], abs=1)


@pytest.mark.parametrize("factors", [(1, 0.6, 1), (1, 1.5, 2.2), (1, 0.65, 0.42)])
def test_two_steps_in_thirty_years(factors):
    data = monthly(1, 30)
    data["A"] *= np.repeat(factors, 120)
    assert [int(step.date) for step in findings(data, "step")] == pytest.approx([1961, 1971], abs=1)


@pytest.mark.parametrize("factors", [(1, 1), (1, 1.6)])
def test_a_second_step_is_seldom_found_where_there_is_none(factors):
    random = np.random.default_rng(0)
    totals = random.gamma(25, 40, (30, 300)) * np.repeat(factors, 15)[:, None]
    table = rg.check(pd.DataFrame(totals, range(1951, 1981)))
    steps = table[table.kind == "step"].series.value_counts()
    assert (steps > 1).sum() <= 6


@pytest.mark.parametrize(("days", "word"), [(1, "late"), (-1, "early")])
def test_years_dated_a_day_out(days, word):
    data = daily()
    data.loc["1980":"1982", "A"] = data.A.shift(days)
    assert places(data) == [("1980-01/1982-12", "dated_a_day_out")]
    assert f"one day {word}" in findings(data)[0].evidence
    assert not findings(data, name="B")


def test_a_year_from_july_dated_a_day_out():
    data = daily()
    data.loc["1980-07":"1981-06", "A"] = data.A.shift(1)
    ((date, check),) = places(data)
    assert check == "dated_a_day_out"
    assert date in ("1980-07/1981-06", "1980-01/1980-12")


def test_a_gauge_that_is_always_read_a_day_later_is_sound():
    data = daily()
    data["A"] = data.A.shift(1)
    assert not findings(data)


@pytest.mark.parametrize("rounding", [1, 0])
def test_heavy_days_entered_twice(rounding):
    rain = daily(1).A.round(rounding)
    assert not findings(rain)
    heavy = np.flatnonzero((rain >= 30) & (rain.index.year // 2 == 990))
    rain.iloc[heavy + 1] = rain.iloc[heavy].to_numpy()
    (found,) = findings(rain)
    assert (found.check, found.date[:4], found.date[11:15]) == ("heavy_day_twice", "1980", "1981")


@pytest.mark.parametrize("others", [0, np.nan])
@pytest.mark.parametrize(("first", "last"), [("1980-07", "1980-07"), ("1980-01", "1981-12"), ("1971-01", "1990-12")])
@pytest.mark.parametrize("day", ["is_month_start", "is_month_end"])
def test_a_months_total_on_one_day(first, last, day, others):
    rain = daily(1).A
    part = rain[first:last]
    rain[first:last] = part.groupby(part.index.to_period("M")).transform("sum").where(getattr(part.index, day), others)
    assert places(rain) == [(first if first == last else f"{first}/{last}", "month_on_one_day")]


@pytest.mark.parametrize("written", [0, np.nan])
def test_a_weekday_that_was_skipped_for_some_years(written):
    rain = daily(1, 40).A
    saturdays = np.flatnonzero(rain.index.day_of_week == 5)[500:760]
    rain.iloc[saturdays + 1] += rain.iloc[saturdays].to_numpy()
    rain.iloc[saturdays] = written
    assert "Saturdays" in cautions(rain)["skips_a_weekday"]


def test_blank_weekends_are_no_change_of_catch():
    data = daily(5, 30)
    saturdays = np.flatnonzero(data.index.day_of_week == 5)[500:760]
    rain = data.A.to_numpy().copy()
    rain[saturdays + 2] += rain[saturdays] + rain[saturdays + 1]
    rain[[*saturdays, *(saturdays + 1)]] = np.nan
    data["A"] = rain
    assert "skips_a_weekday" in cautions(data)
    assert "changed_catch" not in [found.check for found in findings(data)]


def test_scattered_gaps_are_no_habit():
    rain = daily(1).A
    assert not cautions(rain.mask(np.random.default_rng(0).random(len(rain)) < 0.05))


@pytest.mark.parametrize(("mean", "spread"), [(11, 1), (28, 3), (80, 8)])
def test_a_month_of_another_element(mean, spread):
    rain = daily(1).A
    rain["1980-01"] = np.random.default_rng(0).normal(mean, spread, 31).round(1)
    (found,) = findings(rain)
    assert (found.check, found.date[:7]) in {("another_element", "1979-12"), ("another_element", "1980-01")}


def test_the_whole_of_another_element_is_listed_though_its_last_weeks_are_less_steady():
    rain = daily(1).A
    rain["1980-03-31":"1980-06-01"] = [0, *np.resize([14, 15, 13], 40), *np.resize([9, 14, 10], 21), 0]
    assert places(rain) == [("1980-04-01/1980-05-31", "another_element")]


def test_a_year_of_another_element_is_not_called_another_unit():
    rain = daily(1).A / 4
    rain["1980"] = np.random.default_rng(0).normal(16, 2, 366).round(1)
    assert [found.check for found in findings(rain)] == ["another_element"]


def test_a_record_that_is_steady_throughout_is_no_other_element():
    days = pd.date_range("1971", "1980-12-31")
    assert not findings(pd.Series(np.random.default_rng(0).gamma(12, 0.5, len(days)), days, name="A"))


def test_impossible_hours_hide_no_other_false_hour():
    random, hours = np.random.default_rng(0), pd.date_range("2001", periods=4000, freq="h")
    rain = pd.Series((random.exponential(2, 4000) * (random.random(4000) < 0.08)).round(1), hours, name="A")
    rain.iloc[1000:1006], rain["2001-05-04 05:00"] = 400 + np.arange(6), 70
    assert ("2001-05-04T05:00", "unusual_downpour") in places(rain)


def test_an_impossible_month_hides_no_longer_fault():
    data = monthly()
    data.loc["1970":"1974", "A"] *= 0.5
    data.loc["1972-07-01", "A"] = 99999
    assert {found.check for found in findings(data)} >= {"changed_catch", "beyond_world_record"}


def test_several_floods_in_a_dry_month_do_not_hide_each_other():
    rain = monthly(1, 11).A
    rain[rain.index.month == 1] = [892, 0, 2, 607, 4, 35, 0, 414, 1, 60, 3]
    assert [date for date, _ in places(rain)] == ["1951-01", "1954-01", "1958-01"]


def test_a_satellite_products_dry_months_may_repeat():
    rain = monthly(1, 40).A
    for month, amount in zip((11, 12, 1, 2, 3, 4), (4.2, 3.1, 3.7, 4.9, 3.3, 4.4), strict=True):
        rain[(rain.index.month == month) & (rain.index.year % 7 > 0)] = amount
    assert not {found.check for found in findings(rain)} & {"same_every_year", "copied_year", "run_of_one_amount"}


def test_a_storm_after_unlisted_dry_days_is_supported_by_a_neighbour():
    data = daily(3)
    data.loc["1980-01-01":"1980-01-19"] = 0
    data.loc["1980-01-20"] = [95, 88, 70]
    listed = data.mask((data == 0) & (data.index.day != 28)[:, None])
    assert not findings(listed)
    assert ("1980-01-20", "total_after_gap") in places(listed, "supported")


@pytest.mark.parametrize(("factor", "unit"), [(10, "tenths"), (1 / 25.4, "inches")])
def test_one_gauge_in_another_unit_is_doubted_by_the_reader_and_by_its_fit(factor, unit, tmp_path):
    data = monthly().rename_axis("date")
    data["C"] = (data.C * factor).round(2)
    data.to_csv(tmp_path / "gauges.csv")
    read = rg.read(tmp_path / "gauges.csv")
    (note,) = [note for note in read.notes if note.code == "doubtful_unit"]
    assert "C may be in another unit" in note
    assert unit in note
    doubted = [result.name for result in rg.analyse_all(read) if "out_of_scale" in [one.code for one in result.notes]]
    assert doubted == ["C"]


@pytest.mark.parametrize(
    ("factors", "doubted"),
    [
        ([10, 1], ["A"]),
        ([1, 1 / 25.4], ["B"]),
        ([1 / 25.4, 1 / 25.4, 1], ["A", "B"]),
        ([100 / 25.4, 1, 1, 1], ["A"]),
        ([2.5, 1, 1, 1], []),
    ],
)
def test_the_gauge_that_is_doubted_is_the_one_in_another_unit(factors, doubted):
    data = monthly(len(factors), 30)
    data = (data.add(data.mean(axis=1), axis=0) / 2 * factors).round(2)
    notes = [note for note in rg.check(data).attrs["notes"] if note.code == "out_of_scale"]
    assert [place.series for note in notes for place in note.doubted] == doubted
