"""A saved layout decides: no other cell can change how a cell is read."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from robustgamma_core.sources.reading.layout_file import layout_data, layout_text, load_layout
from tests.sources.reading.files import (
    DAILY,
    MONTHLY,
    TWO_YEARS,
    assert_same,
    by_year,
    codes,
    dataset,
    lines,
    only,
    reading,
    record,
    workbook,
)

HARD_AMOUNTS = [0, 0.1, 45, 99, 99.9, 400, 888, 999.9, 5000, 9999, 32700, -1, -99, np.nan]
FORMS = {
    "days": (record("2001-01-01", 60, "D"), lambda rain: lines("Date,Rain", "{d:%F},{v}", rain)),
    "numbered days": (record("2001-01-01", 60, "D"), lambda rain: lines("Date,RR", "{d:%Y%m%d},{v}", rain)),
    "hours": (record("2001-01-01", 60, "h"), lambda rain: lines("Time,Rain", "{d:%F %H:%M},{v}", rain)),
    "months across": (MONTHLY, lambda rain: by_year("Year,J,F,M,A,M,J,J,A,S,O,N,D", amounts=rain)),
    "a list": (record("2001-01-01", 20, "MS"), lambda rain: lines("Rain", "{v}", rain)),
    "NOAA": (record("2001-01-01", 60, "D"), lambda rain: lines("STATION,DATE,PRCP", "USC00999999,{d:%F},{v:g}", rain)),
}


def saved_layout(*contents, **options):
    return json.loads(layout_text(reading(*contents, **options).layout))


def differing(before, after):
    both = pd.concat([before.amounts, after.amounts], axis=1, sort=True).to_numpy()
    return np.count_nonzero(~np.isclose(*both.T, equal_nan=True))


@settings(max_examples=100)
@given(st.sampled_from(list(FORMS)), st.data())
def test_changing_one_amount_changes_only_that_value(form, data):
    rain, write = FORMS[form][0].copy(), FORMS[form][1]
    places, amounts = st.integers(0, len(rain) - 1), st.sampled_from(HARD_AMOUNTS)
    for amount in data.draw(st.lists(amounts, max_size=3)):
        rain.iloc[data.draw(st.lists(places, min_size=1, max_size=6))] = amount
    layout, before = saved_layout(write(rain)), only(write(rain))
    assert differing(before, only(write(rain), layout=layout)) == 0
    rain.iloc[place := data.draw(places)] = data.draw(amounts)
    after = only(write(rain), layout=layout)
    changed = place + 1 if after.step == "undated" else rain.index[place]
    pd.testing.assert_series_equal(*(one.amounts.drop(changed, errors="ignore") for one in (before, after)))


@settings(max_examples=50)
@given(st.integers(200, 360), st.sampled_from([0, 0.3, 0.7, 1.4, 10, None]), st.sampled_from(["year", "record"]))
def test_changing_one_running_total_changes_only_its_step_and_the_next(place, factor, period):
    """A total a little above the next one is the exception: it cannot be told from rain that then evaporated."""
    totals = TWO_YEARS.groupby(TWO_YEARS.index.year).cumsum().round(1)
    layout = saved_layout(lines("Date,Rain (mm)", "{d:%F},{v}", totals), running_total=period)
    before = only(lines("Date,Rain (mm)", "{d:%F},{v}", totals), layout=layout)
    totals.iloc[place] = totals.iloc[[place - 1, place + 1]].mean() if factor is None else factor * totals.iloc[place]
    after = only(lines("Date,Rain (mm)", "{d:%F},{v:.2f}", totals), layout=layout)
    changed = totals.index[place : place + 2]
    pd.testing.assert_series_equal(*(one.amounts.drop(changed, errors="ignore") for one in (before, after)))
    assert after.amounts.reindex(changed).sum() <= before.amounts[changed].sum() + 1e-9


def test_a_code_stays_a_code_and_an_amount_an_amount():
    light, write = (DAILY / 3).round(1), lambda rain: lines("Date,Rain", "{d:%F},{v}", rain)
    light.iloc[5] = 99
    heavy = light.mask(light.index == light.index[9], 45)
    assert light.index[5] not in only(write(heavy), layout=saved_layout(write(light))).amounts
    found = dataset(write(light), layout=saved_layout(write(heavy)))
    assert found.series[0].amounts.iloc[5] == 99
    assert "possible_code" in codes(found, "caution")


def test_a_code_beyond_a_days_rain_is_missing_in_next_years_file_too():
    layout = saved_layout(lines("Date,Rain", "{d:%F},{v}"))
    coded = lines("Date,Rain", lambda d, v: f"{d:%F},{999.9 if d.day == 3 else v}")
    assert_same(only(coded, layout=layout), DAILY[DAILY.index.day != 3])


def test_a_number_may_be_a_code_in_one_series_and_rain_in_another():
    def row(date, amount):
        return f"{date:%Y-%m},{999.9 if date.month == 7 and date.year == 1991 else amount}"

    text = lines("Date,Plain,Hill", lambda d, v: f"{row(d, v)},{row(d, round(9 * v, 1)).split(',')[1]}", MONTHLY)
    for found in (dataset(text), dataset(text, layout=saved_layout(text))):
        assert [series.amounts.get("1991-07-01") for series in found] == [None, 999.9]


def test_sheets_that_are_read_differently_keep_their_own_choices():
    def sheet(year, mark):
        return [["Date", "Rain"], *([f"{d:%F}", v or mark] for d, v in TWO_YEARS[str(year)].items())]

    book = workbook(a2003=sheet(2003, -1), a2004=sheet(2004, 0))
    assert_same(only(book, layout=saved_layout(book)), TWO_YEARS)


@pytest.mark.parametrize(
    ("spelling", "amounts", "few"),
    [
        ("{d:%Y%m}", MONTHLY, slice(3, 4)),
        ("{d:%m.%Y}", MONTHLY, slice(0, 3)),
        ("{d:%Y.%m}", MONTHLY, slice(9, 10)),
        ("{d:%Y%j}", TWO_YEARS, slice(10, 13)),
        ("{d:%d%m%y}", TWO_YEARS, slice(0, 3)),
        ("{d:%b-%y}", record("2001-01-01", 48, "MS"), slice(0, None, 12)),
    ],
)
def test_a_few_dates_are_read_as_the_layouts_many_were(spelling, amounts, few):
    layout = saved_layout(lines("Date,Rain", spelling + ",{v}", amounts))
    assert_same(only(lines("Date,Rain", spelling + ",{v}", amounts[few]), layout=layout), amounts[few])


def test_two_digit_years_keep_their_century():
    early, late = record("1901-01-01", 900, "MS"), record("1905-01-01", 36, "MS")
    layout = saved_layout(lines("Year,Month,Rain", "{d:%y},{d.month},{v}", early))
    found = dataset(lines("Year,Month,Rain", "{d:%y},{d.month},{v}", late), layout=layout)
    assert_same(found.series[0], late)
    assert "layout_differs" in codes(found, "caution")


def test_swapped_days_are_in_the_layout():
    damaged = lines("Date,Rain", lambda d, v: f"{d:%Y-%d-%m},{v}" if d.day <= 12 else f"{d:%d/%m/%Y},{v}", TWO_YEARS)
    sound = lines("Date,Rain", "{d:%d/%m/%Y},{v}", TWO_YEARS)
    layout = saved_layout(damaged)
    assert layout["tables"][0]["swapped_days"]
    for text in (damaged, sound):
        assert_same(only(text, layout=layout), TWO_YEARS)
    assert "layout_differs" in codes(dataset(damaged, layout=saved_layout(sound)), "caution")


def test_a_layout_of_version_1_still_guesses_codes_and_keeps_its_stamps():
    hours = record("2001-01-01", 72, "h")
    text = lines("valid_time,tp", lambda d, v: f"{d},{9999 if d.hour == 5 else v / 1000:.4f}", hours)
    table = layout_data(reading(text, unit="m").layout)["tables"][0]
    old = {name: table[name] for name in ("cut", "rows", "columns", "step", "unit")}
    assert_same(only(text, layout={"robustgamma_layout": 1, "tables": [old]}), hours[hours.index.hour != 5])


def coded_book():
    """Two-digit years, times at the end of each day, and a code that is rain at the wetter gauge."""
    rain = (DAILY / 3).round(1).mask(DAILY.index == "2000-01-15", 99)
    wetter = (9 * DAILY).round(1).mask(DAILY.index == "2000-01-15", 99)
    rows = lines("Date,Plain,Hill", lambda d, v: f"{d + pd.Timedelta(days=1):%d%m%y},{v},{wetter[d]}", rain)
    return rows, rain[rain != 99], wetter


def test_the_stored_layout_of_version_2_reads_its_file():
    """The fixture never changes."""
    text, *expected = coded_book()
    layout = load_layout(Path(__file__).parents[2] / "compatibility" / "layout_v2.json")
    for series, amounts in zip(dataset(text, layout=layout), expected, strict=True):
        assert_same(series, amounts)
