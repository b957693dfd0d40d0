"""Agencies' own rules for units, stamps and what was not observed."""

import numpy as np
import pandas as pd
import pytest

from robustgamma_core.errors import InputError
from robustgamma_core.sources.reading import AmbiguousFileError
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
    record,
)

HOURS = record("2001-01-01", 24 * 20, "h")
HOUR = pd.Timedelta(hours=1)


def dly(flag_of):
    months = TWO_YEARS.groupby(TWO_YEARS.index.to_period("M"))
    days = {month: "".join(f"{10 * v:5.0f}{flag_of(d, v) or ' '} 6" for d, v in one.items()) for month, one in months}
    return "".join(f"USC00999999{month.strftime('%Y%m')}PRCP{text}\n" for month, text in days.items())


def ghcn(header, row):
    return lambda flag_of: lines(header, lambda d, v: row.format(d=d, v=round(10 * v), m=flag_of(d, v)), TWO_YEARS)


@pytest.mark.parametrize(
    "write",
    [
        dly,
        ghcn("", "USC00999999,{d:%Y%m%d},PRCP,{v},{m},,6,"),
        ghcn("STATION,DATE,PRCP,PRCP_ATTRIBUTES", 'USC00999999,{d:%F},{v},"{m},,6"'),
        ghcn("STATION,DATE,PRCP,Measurement Flag,Quality Flag", "GHCND:USC00999999,{d:%Y%m%d},{v},{m},"),
    ],
)
def test_presumed_zeros_are_missing_unless_the_user_calls_them_dry(write):
    presumed = (TWO_YEARS == 0) & (TWO_YEARS.index.month == 7)
    text = write(lambda d, v: "P" if presumed[d] else "T" if v == 0 else "")
    found = dataset(text, unit="0.1mm")
    assert_same(found.series[0], TWO_YEARS[~presumed])
    (note,) = (note for note in found.notes if note.code == "not_observed")
    assert f"{presumed.sum()} days" in note
    assert_same(only(text, unit="0.1mm", **note.remedies[0].changes), TWO_YEARS)


def test_whole_numbers_from_ghcn_are_offered_as_tenths():
    text = lines("STATION,DATE,PRCP", lambda d, v: f"USC00999999,{d:%F},{10 * v:5.0f}")
    (note,) = dataset(text).notes
    assert (note.code, note.level) == ("doubtful_unit", "caution")
    assert_same(only(text, **note.remedies[0].changes), DAILY)


@pytest.mark.parametrize(
    ("write", "code"),
    [
        (lambda hundredths: f"{hundredths / 100:.2f}", "999.99"),
        (lambda hundredths: f"{hundredths * 0.254:.2f}", "25399.75"),
        (lambda hundredths: f"{hundredths:.0f}", "99999"),
    ],
)
def test_noaas_hours_in_each_unit_end_at_their_stamp_and_a_marked_span_is_not_dry(write, code):
    hundredths = (HOURS * 3).round().mask(HOURS < 6, 0)
    hundredths.iloc[[0, -1]], hundredths.iloc[100:130] = 1, np.nan
    listed = hundredths[(hundredths > 0) | np.isin(np.arange(len(HOURS)), [100, 129])]
    text = lines(
        "STATION,DATE,HPCP", lambda d, v: f"COOP:1,{d + HOUR:%Y%m%d %H:%M},{write(v) if v > 0 else code}", listed
    )
    found = only(text, dry="blank").amounts
    pd.testing.assert_series_equal(
        found, 0.254 * hundredths.dropna(), check_index_type=False, check_freq=False, atol=0.006
    )


def era5(amounts, heading="tp"):
    return lines(f"valid_time,{heading}", lambda d, v: f"{d + HOUR},{v / 1000:.4f}", amounts)


def test_era5s_hours_end_at_their_stamp():
    assert_same(only(era5(HOURS)), HOURS)


@pytest.mark.parametrize("heading", ["tp", "tp (m)", "total_precipitation"])
@pytest.mark.parametrize("hours", [3, 6, 12])
def test_a_sample_of_era5s_hours_is_not_summed_without_asking(hours, heading):
    sample = HOURS[hours - 1 :: hours]
    with pytest.raises(AmbiguousFileError) as question:
        dataset(era5(sample, heading))
    assert question.value.choices == ("m/h", "m")
    assert_same(only(era5(sample, heading), unit="m/h"), hours * sample.resample("D").sum())


def test_daily_means_of_era5s_hours_are_doubted():
    assert "doubtful_unit" in codes(dataset(lines("time,tp", lambda d, v: f"{d:%F},{v / 24000:.6f}")), "caution")


@pytest.mark.parametrize(
    "write", [era5, lambda totals: lines("Time,Rain (mm)", lambda d, v: f"{d + HOUR},{v:.1f}", totals)]
)
def test_a_total_whose_midnight_holds_the_day_before_is_counted_once(write):
    text = write(HOURS.groupby(HOURS.index.date).cumsum())
    (remedy,) = next(note.remedies for note in dataset(text).notes if note.code == "running_total")
    assert_same(only(text, **remedy.changes), HOURS)


def test_totals_that_start_again_at_another_time_are_refused():
    text = lines("Time,Rain (mm)", "{d},{v:.1f}", HOURS.groupby((HOURS.index - 9 * HOUR).date).cumsum())
    with pytest.raises(InputError, match="--running-total record"):
        dataset(text, running_total="day")


@pytest.mark.parametrize("period", ["year", "record"])
@pytest.mark.parametrize("days", [1, 4])
def test_a_counter_that_drops_out_is_not_reset(period, days):
    totals = TWO_YEARS.groupby(TWO_YEARS.index.year).cumsum()
    totals.iloc[250 : 250 + days] = 0
    found = dataset(lines("Date,Rain (mm)", "{d:%F},{v:.1f}", totals), running_total=period)
    expected = TWO_YEARS.drop(TWO_YEARS.index[250 : 251 + days])["2003-01-02":]
    pd.testing.assert_series_equal(found.series[0].amounts["2003-01-02":], expected, check_index_type=False)
    assert "faulty_totals" in codes(found, "caution")


@pytest.mark.parametrize("code", ["-99.99", "-999.9", "999", "-9.90"])
def test_psl_files_declare_their_missing_value(code):
    rain = MONTHLY.mask(MONTHLY.index >= "1993-09", float(code))
    text = " 1990 1993\n" + by_year("", " ", rain) + f" {code}\n Made up in 2024 from 12 gauges\n units: mm\n"
    assert_same(only(text), MONTHLY[:"1993-08"])


@pytest.mark.parametrize("title", ["Precipitation Input File pcp1.pcp", "Pcp", ""])
def test_swat_files_may_have_any_title(title):
    head = f"{title}\nLati    31.1 31.2\nLong   -97.1-97.2\nElev     200  210\n"
    for series in dataset(head + lines("", "{d:%Y%j}{v:05.1f}{v:05.1f}")):
        assert_same(series, DAILY)
    with pytest.raises(InputError, match="not rainfall"):
        dataset("Temperature" + head.removeprefix(title) + lines("", "{d:%Y%j}{v:05.1f}{v:05.1f}"))


@pytest.mark.parametrize("span", ["{0}-06/09", "{0}-06-01/{0}-09-30", "{0}-06-01/09-30", "{0}-6/{0}-9"])
def test_a_cpt_rate_covers_its_own_range(span):
    head = "xmlns:cpt=x\ncpt:field=prcp, cpt:row=T, cpt:units=mm/day\n\tA\tB\n"
    rows = "".join(f"{span.format(year)}\t2\t3\n" for year in range(1981, 1991))
    assert [series.amounts.unique().tolist() for series in dataset(head + rows)] == [[244], [366]]


def test_a_record_without_any_rain_or_with_equal_years_is_doubted():
    assert "not_observed" in codes(dataset(lines("Date,Rain", "{d:%F},0", TWO_YEARS)), "caution")
    filled = record("1961-01-01", 360, "MS")
    filled.iloc[:48] = np.tile(MONTHLY[:12], 4)
    assert "repeated_years" in codes(dataset(lines("Date,Rain", "{d:%Y-%m},{v}", filled)), "caution")
