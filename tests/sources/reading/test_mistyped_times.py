"""One mistyped time costs its own row. It must not change how the other rows are read."""

import pandas as pd
import pytest

from robustgamma_core.errors import InputError
from tests.sources.reading.files import assert_same, codes, dataset, note, only, record, text_of

# No hour is dry, because a dry row without a time is left out with no note.
HOURS = record("2021-03-01", 24 * 20, "h", seed=1) + 1
MISTYPED_ROW = 58


def mistyped(header, rows, column, text):
    rows = [list(row) for row in rows]
    rows[MISTYPED_ROW][column] = text
    return text_of([header, *rows])


def without_that_row(header, rows):
    return text_of([header, *rows[:MISTYPED_ROW], *rows[MISTYPED_ROW + 1 :]])


def hourly_rows(first_hour):
    return [(f"{time:%F}", time.hour + first_hour, amount) for time, amount in HOURS.items()]


def numbered_rows(per_year):
    amounts = iter(record("2001-01-01", 4 * per_year, "MS"))
    return [(year, number, next(amounts)) for year in range(2001, 2005) for number in range(1, per_year + 1)]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("text", ["111", "9999", "1e999"])
@pytest.mark.parametrize("first_hour", [0, 1])
def test_one_large_hour_does_not_turn_the_other_hours_into_minutes(first_hour, text):
    found = dataset(mistyped(("date", "hour", "rain"), hourly_rows(first_hour), 1, text))
    assert_same(*found, HOURS.drop(HOURS.index[MISTYPED_ROW]))
    assert "unreal_dates" in codes(found)


@pytest.mark.parametrize("minutes", [10, 30, 60])
def test_hours_written_like_930_are_read(minutes):
    amounts = record("2021-03-01", 3 * 60 // minutes, f"{minutes}min")
    rows = [(f"{time:%F}", 100 * time.hour + time.minute, amount) for time, amount in amounts.items()]
    assert_same(only(text_of([("date", "hour", "rain"), *rows])), amounts.resample("h").sum())


def test_one_hour_0_does_not_move_the_hours_that_run_from_1_to_24():
    found = dataset(mistyped(("date", "hour", "rain"), hourly_rows(1), 1, "0"))
    # Hour 0 is also hour 24 of the day before, which now has two amounts.
    assert_same(*found, HOURS.drop(HOURS.index[[47, MISTYPED_ROW]]))
    assert "conflicts" in codes(found)


@pytest.mark.parametrize("text", ["x", "-1", "111"])
def test_a_mistyped_minute_does_not_move_its_rain_to_another_hour(text):
    header = ("date", "hour", "minute", "rain")
    amounts = record("2021-03-01", 6 * 48, "10min") + 1
    rows = [(f"{time:%F}", time.hour, time.minute, amount) for time, amount in amounts.items()]
    found = dataset(mistyped(header, rows, 2, text))
    assert_same(*found, amounts.resample("h").sum().drop(pd.Timestamp("2021-03-01 09:00")))
    assert "unreal_dates" in codes(found)


@pytest.mark.parametrize(
    ("heading", "per_year", "text"),
    [("pentad", 73, "74"), ("pentad", 73, "999"), ("pentad", 72, "73"), ("dekad", 36, "73")],
)
def test_one_number_does_not_change_how_many_periods_a_year_has(heading, per_year, text):
    header, rows = ("year", heading, "rain"), numbered_rows(per_year)
    found = dataset(mistyped(header, rows, 1, text))
    assert_same(*found, only(without_that_row(header, rows)).amounts)
    assert "unreal_dates" in codes(found)


def test_one_73_does_not_change_pentads_that_are_counted_within_months():
    header = ("year", "month", "pentad", "rain")
    rows = [(year, (number - 1) // 6 + 1, (number - 1) % 6 + 1, amount) for year, number, amount in numbered_rows(72)]
    assert_same(only(mistyped(header, rows, 2, "73")), only(without_that_row(header, rows)).amounts)


# In a year of 73 pentads, these are June to September.
MONSOON_PENTADS = [("year", "pentad", "rain"), *(row for row in numbered_rows(73) if 31 <= row[1] <= 55)]


def test_pentads_that_stop_before_the_end_of_the_year_get_a_caution():
    assert "pentads_a_year" in codes(dataset(text_of(MONSOON_PENTADS)), "caution")


@pytest.mark.parametrize("per_year", [72, 73])
def test_whole_years_show_how_many_pentads_a_year_has(per_year):
    assert "pentads_a_year" not in codes(dataset(text_of([("year", "pentad", "rain"), *numbered_rows(per_year)])))


def test_an_empty_pentad_73_settles_the_dates():
    found = dataset(text_of([*MONSOON_PENTADS, (2004, 73, "")]))
    (series,) = found
    assert series.amounts["2001"].index[[0, -1]].tolist() == [pd.Timestamp("2001-06-04"), pd.Timestamp("2001-10-02")]
    assert "pentads_a_year" not in codes(found)


def years_of_73_pentads_with_months(first_month):
    rows = [("year", "month", "pentad", "rain")]
    for year, number, amount in numbered_rows(73):
        middle = pd.Timestamp(2001, first_month, 1) + pd.Timedelta(days=5 * number - 3)
        rows.append((year + middle.year - 2001, middle.month, number, amount))
    return rows


@pytest.mark.parametrize("first_month", [2, 7, 10])
def test_73_pentads_that_do_not_start_in_january_are_refused(first_month):
    with pytest.raises(InputError, match="pentad 1 starts on 1 January"):
        dataset(text_of(years_of_73_pentads_with_months(first_month)), water_year="calendar")


def test_73_pentads_keep_their_dates_beside_months_with_a_typing_error():
    header, *rows = years_of_73_pentads_with_months(1)
    expected = only(text_of([("year", "pentad", "rain"), *numbered_rows(73)]))
    assert_same(only(mistyped(header, rows, 1, "3")), expected.amounts)


def rows_with_months(per_month, counted_from):
    """`counted_from` is the month in which the numbers start, or None if they start again in each month."""
    rows = []
    for year, number, amount in numbered_rows(12 * per_month):
        months_before, periods_before = divmod(number - 1, per_month)
        counted = 0 if counted_from is None else (months_before + 1 - counted_from) % 12
        rows.append((year, months_before + 1, per_month * counted + periods_before + 1, amount))
    return rows


@pytest.mark.parametrize("counted_from", [1, 10])
@pytest.mark.parametrize(("heading", "per_month"), [("dekad", 3), ("pentad", 6)])
def test_numbers_beside_months_may_run_through_a_year_or_a_water_year(heading, per_month, counted_from):
    header = ("year", "month", heading, "rain")
    found = dataset(text_of([header, *rows_with_months(per_month, counted_from)]))
    assert_same(*found, only(text_of([header, *rows_with_months(per_month, None)])).amounts)
    assert codes(found).isdisjoint({"unreal_dates", "pentads_a_year"})


@pytest.mark.parametrize("counted_from", [None, 1, 10])
@pytest.mark.parametrize(("heading", "per_month"), [("dekad", 3), ("pentad", 6)])
def test_a_number_that_does_not_belong_to_its_month_leaves_its_row_out(heading, per_month, counted_from):
    header, rows = ("year", "month", heading, "rain"), rows_with_months(per_month, counted_from)
    found = dataset(mistyped(header, rows, 2, "13"))
    assert_same(*found, only(without_that_row(header, rows)).amounts)
    assert "unreal_dates" in codes(found)
    assert "conflicts" not in codes(found)


def test_two_totals_of_several_days_with_one_date_are_both_missing():
    header, rows = ("year", "pentad", "rain"), numbered_rows(73)
    text = mistyped(header, rows, 1, "44")
    others = [row for row in rows if row[:2] not in ((2001, 44), rows[MISTYPED_ROW][:2])]
    expected = only(text_of([header, *others]))
    assert_same(only(text), expected.amounts)
    pd.testing.assert_series_equal(only(text).accumulated, expected.accumulated)
    assert "2001-08-08" in note("conflicts", text)


def test_a_total_of_several_days_that_is_repeated_counts_once():
    header, rows = ("year", "pentad", "rain"), numbered_rows(73)
    found = dataset(text_of([header, *rows, rows[10]]))
    assert_same(*found, only(text_of([header, *rows])).amounts)
    assert "repeats" in codes(found)


def test_pentads_of_two_stations_without_names_are_refused():
    rows = numbered_rows(73)
    second = [(year, number, amount + 1) for year, number, amount in rows]
    with pytest.raises(InputError, match="several times"):
        dataset(text_of([("year", "pentad", "rain"), *rows, *second]))
