"""Each agency's format, made up from its specification. The faults' own files are read in test_files.py."""

import numpy as np
import pandas as pd
import pytest

import robustgamma_core as rg
from robustgamma_core.errors import InputError
from robustgamma_core.sources.reading.account import Fate
from tests.sources.reading.files import MONTHLY, TWO_YEARS, assert_same, by_month, codes, dataset, lines, only, reading

LAST, EARLIER = pd.Timestamp("2003-07-01"), ["2003-06-29", "2003-06-30"]
GATHERED = TWO_YEARS.mask(TWO_YEARS.index == LAST, 50.0).mask(TWO_YEARS.index.isin(pd.to_datetime(EARLIER)))
SINGLE = GATHERED.mask(GATHERED.index == LAST)
SITE = "*WEATHER DATA : 1990 Mill\n\n@ INSI      LAT     LONG  ELEV\n  MILL   18.500   73.800   560\n"


def spelt(value, scale=1, blank=""):
    return blank if value == "" or np.isnan(value) else f"{value * scale:.0f}" if scale > 1 else value


def dly(element, values, scale=10, flag=lambda year, month, day: " "):
    return "".join(
        f"IN000000001{year}{month:02}{element}"
        + "".join(f"{spelt(v, scale, '-9999'):>5} {flag(year, month, day)}S" for day, v in enumerate(days, 1))
        + "\n"
        for year, month, *days in by_month(values)
    )


def on_the_last(value):
    return pd.Series(np.where(TWO_YEARS.index == LAST, value, np.nan), TWO_YEARS.index)["2003-07"]


def clicom(element, values):
    def pair(day, value):
        return f"{value},{'A' * (day == (2003, 7, 1))}" if spelt(value) != "" else "-99999,M"

    rows = ((y, m, ",".join(pair((y, m, d), v) for d, v in enumerate(days, 1))) for y, m, *days in by_month(values))
    return "".join(f"101,ST01,{element},,{year}-{month:02},{pairs}\n" for year, month, pairs in rows)


WITH_A_TOTAL = {
    "GHCN .dly": dly("TMAX", TWO_YEARS)
    + dly("PRCP", SINGLE)
    + dly("MDPR", on_the_last(50))
    + dly("DAPR", on_the_last(0.3)),
    "GHCN by station": lines("", lambda d, v: f"IN000000001,{d:%Y%m%d},PRCP,{spelt(v, 10)},,,S,", SINGLE.dropna())
    + "IN000000001,20030701,DAPR,3,,,S,\nIN000000001,20030701,MDPR,500,,,S,\nIN000000001,20030701,TMAX,310,,,S,\n",
    "GHCN in columns": lines(
        "STATION,DATE,DAPR,DAPR_ATTRIBUTES,MDPR,MDPR_ATTRIBUTES,PRCP,PRCP_ATTRIBUTES",
        lambda d, v: f"IN000000001,{d:%F}," + ('3,",,S",500,",,S",,' if d == LAST else f',,,,{spelt(v, 10)},"H,,S"'),
        SINGLE,
    ),
    "Bureau of Meteorology": lines(
        "Product code,Bureau of Meteorology station number,Year,Month,Day,Rainfall amount (millimetres),"
        "Period over which rainfall was measured (days),Quality",
        lambda d, v: f"IDCJAC0009,099999,{d:%Y,%m,%d},{spelt(v)},{3 if d == LAST else 1 if v > 0 else ''},Y",
        GATHERED,
    ),
    "CLICOM": clicom("002", TWO_YEARS + 20) + clicom("005", GATHERED),
}


@pytest.mark.parametrize("name", WITH_A_TOTAL)
def test_a_multi_day_total_counts_only_toward_a_window_that_holds_all_its_days(name):
    found = reading(WITH_A_TOTAL[name])
    (series,) = found.dataset
    assert_same(series, GATHERED)
    assert series.accumulated.to_dict() == {LAST: 3}
    assert dataset(WITH_A_TOTAL[name], layout=found.layout).fingerprint == found.dataset.fingerprint
    whole, cut = (rg.analyse(series, rg.Settings(season=season)).totals.values for season in ("Jun-Sep", "Jul"))
    assert list(whole) == pytest.approx([GATHERED[f"{year}-06" : f"{year}-09"].sum() for year in (2003, 2004)])
    assert list(cut) == pytest.approx([GATHERED["2004-07"].sum()])


@pytest.mark.parametrize("name", WITH_A_TOTAL)
def test_a_multi_day_total_is_kept_when_blanks_are_dry(name):
    found = reading(WITH_A_TOTAL[name], dry=("blank",))
    (series,) = found.dataset
    assert_same(series, GATHERED)
    assert series.accumulated.to_dict() == {LAST: 3}
    assert found.account == reading(WITH_A_TOTAL[name]).account


@pytest.mark.parametrize("options", [{}, {"dry": ("blank",)}])
@pytest.mark.parametrize(("total", "cautions"), [(15.0, set()), (50.0, {"multi_day_overlap"})])
def test_daily_values_replace_their_total_with_a_caution_if_it_differs(total, cautions, options):
    daily = GATHERED.fillna(5.0).mask(GATHERED.index == LAST, 5.0)
    text = dly("PRCP", daily) + dly("MDPR", on_the_last(total)) + dly("DAPR", on_the_last(0.3))
    found = dataset(text, **options)
    assert_same(*found, daily)
    assert codes(found, "caution") == cautions


def test_daily_values_replace_two_conflicting_totals_and_no_day_is_called_missing():
    daily = GATHERED.fillna(5.0).mask(GATHERED.index == LAST, 5.0)
    totals = [dly("MDPR", on_the_last(total)) + dly("DAPR", on_the_last(0.3)) for total in (40.0, 50.0)]
    found = reading(dly("PRCP", daily) + "".join(totals))
    assert_same(*found.dataset, daily)
    assert codes(found.dataset, "caution") == {"multi_day_overlap"}
    assert "in conflict" not in dict(found.missing)


@pytest.mark.parametrize("options", [{}, {"dry": ("blank",)}])
def test_two_different_totals_for_one_date_leave_all_their_days_missing(options):
    text = WITH_A_TOTAL["Bureau of Meteorology"] + "IDCJAC0009,099999,2003,07,01,70.0,3,Y\n"
    found = dataset(text, **options)
    (series,) = found
    assert_same(series, SINGLE)
    assert series.accumulated is None
    assert any(note.code == "conflicts" and "2003-07-01" in note for note in found.notes)


GSOD = "STATION,DATE,TEMP,PRCP,PRCP_ATTRIBUTES,FRSHTT"
INCHES = (TWO_YEARS / 25.4).round(2)
FLAGGED = {
    "GHCN .dly": (dly("PRCP", TWO_YEARS, flag=lambda *day: "X" if day == (2003, 7, 1) else " "), TWO_YEARS),
    "GHCN attributes": (
        lines(
            "STATION,DATE,PRCP,PRCP_ATTRIBUTES",
            lambda d, v: f'IN000000001,{d:%F},{v},"T,{"O" * (d == LAST)},S,0700"',
            TWO_YEARS,
        ),
        TWO_YEARS,
    ),
    "GHCN with a column for each flag": (
        lines(
            "STATION,DATE,PRCP,Measurement Flag,Quality Flag",
            lambda d, v: f"GHCND:IN000000001,{d:%Y%m%d},{v},T,{'G' * (d == LAST)}",
            TWO_YEARS,
        ),
        TWO_YEARS,
    ),
    "GSOD": (
        lines(GSOD, lambda d, v: f"4300399999,{d:%F},80.5,{v:.2f},{'I' if d == LAST else 'G'},010000", INCHES),
        INCHES * 25.4,
    ),
    "GSOD text": (
        lines(
            "STN--- WBAN YEARMODA TEMP PRCP FRSHTT",
            lambda d, v: f"430030 99999 {d:%Y%m%d} 80.5 {v:.2f}{'I' if d == LAST else 'G'} 010000",
            INCHES,
        ),
        INCHES * 25.4,
    ),
}


@pytest.mark.parametrize("name", FLAGGED)
def test_a_flagged_amount_is_missing_and_accounted_for(name):
    text, expected = FLAGGED[name]
    found = reading(text)
    assert_same(found.dataset.series[0], expected.drop(LAST))
    assert found.account.left_out[Fate.FLAGGED.reason] == 1
    assert any(note.code == "flagged_missing" for note in found.dataset.notes)


def test_gsod_days_with_no_report_are_dry_on_request():
    assert len(only(FLAGGED["GSOD"][0], dry="I").amounts) == len(TWO_YEARS)


@pytest.mark.parametrize(("heading", "date"), [("@DATE", "%y%j"), ("@  DATE", "%Y%j")])
def test_dssat_by_its_widths(heading, date):
    amounts = TWO_YEARS.set_axis(TWO_YEARS.index - pd.Timedelta(days=1461))
    text = SITE + lines(
        f"{heading}  SRAD  TMAX  RAIN  DEWP\n! checked",
        lambda d, v: f"{d:{date}}  11.1{'  21.0' if v else ' ' * 6}{v:6}",
        amounts,
    )
    series = only(text)
    assert_same(series, amounts)
    assert (series.latitude, series.longitude) == (18.5, 73.8)


def test_iitm_regions_in_tenths():
    tenths = (MONTHLY * 100).round()
    rows = [
        f"{year} " + "".join(f"{v:5.0f}" for v in row) + "  123 4567" for year, row in tenths.groupby(tenths.index.year)
    ]
    found = dataset(
        "".join(
            f"  4 {name} RAINFALL (1990-1993)\n" + "".join(f"{name}{row}\n" for row in rows)
            for name in ("ALLIN", "NWIND")
        )
    )
    assert found.names == ["ALLIN", "NWIND"]
    assert_same(found["NWIND"], tenths / 10)


def cpt(times, tags="cpt:field=prcp, cpt:row=T, cpt:units=mm/day, cpt:missing=-1"):
    rows = "".join(f"{time}\t2.0\t-1\n" for time in times)
    return f"xmlns:cpt=http://iri.columbia.edu/CPT/v10/\n{tags}\n\tA\tB\ncpt:X\t75.0\t76.0\ncpt:Y\t20.0\t21.0\n{rows}"


@pytest.mark.parametrize(
    ("times", "days"),
    [
        (["2003-06/09", "2004-06/09", "2005-06/09"], [122] * 3),
        (["2002-12/2003-02", "2003-12/2004-02", "2004-12/2005-02"], [90, 91, 90]),
        (["2003-02", "2004-02", "2005-02"], [28, 29, 28]),
    ],
)
def test_a_cpt_rate_covers_its_own_days(times, days):
    series = only(cpt(times))
    assert (series.amounts.tolist(), series.latitude, series.longitude) == ([2 * count for count in days], 20, 75)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (cpt(["2003-06/08", "2003-07/09"]), "several seasons"),
        (cpt(["2003"], "cpt:field=tmax, cpt:row=T"), "not rainfall"),
        (cpt(["20.5"], "cpt:field=prcp, cpt:row=Y"), "is a grid"),
        (clicom("002", TWO_YEARS), "no element 005"),
    ],
    ids=["seasons", "temperature", "grid", "element"],
)
def test_what_a_format_cannot_give_is_refused(text, cause):
    with pytest.raises(InputError, match=cause):
        dataset(text)


def test_pagasa_traces_are_dry():
    header = "YEAR,MONTH,DAY,RAINFALL,TMAX,TMIN,WIND_SPEED,WIND_DIRECTION"
    text = lines(header, lambda d, v: f"{d:%Y,%m,%d},{-1 if d == LAST else v},31,24,2,90", TWO_YEARS)
    assert_same(only(text), TWO_YEARS.mask(TWO_YEARS.index == LAST, 0))
