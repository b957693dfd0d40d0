"""Awkward files are put right by clicks alone, from the guess and from a reading that clicks have spoilt."""

import numpy as np
import pytest

from robustgamma_core.dashboard.data.cells import window
from robustgamma_core.dashboard.data.cells.choices import MENUS, Click, chosen
from robustgamma_core.errors import InputError
from robustgamma_core.sources.reading import ReadOptions, Upload, inspect_files
from robustgamma_core.sources.reading.account import Fate
from tests.sources.reading.files import DAILY, MONTHLY, YEARLY, assert_same, by_year, lines, record

TWO_YEARS = record("2003-01-01", 731, "D")


def column(choice, number, last=1):
    return Click("roles", choice, column=number, last=last)


def across(choice, number, **more):
    return Click("across", choice, column=number, **more)


def header(row):
    return Click("rows", "header", row)


def clicked(text, clicks):
    uploads = [Upload("gauge.csv", text.encode())]
    found = inspect_files(uploads)
    for click in clicks:
        found = inspect_files(uploads, ReadOptions(layout=chosen(found, found.sheets[0], click)))
    return found


def days_across(cell):
    months = TWO_YEARS.groupby([TWO_YEARS.index.year, TWO_YEARS.index.month])
    return "".join(
        f"{year},{month}," + ",".join(cell.format(v) for v in [*days, "", "", ""][:31]) + "\n"
        for (year, month), days in months
    )


def blocks(title):
    text = ""
    for year, days in TWO_YEARS.groupby(TWO_YEARS.index.year):
        table = days.groupby([days.index.day, days.index.month]).sum().unstack()
        text += title.format(year) + "\nx,a,b,c,d,e,f,g,h,i,j,k,l\n" + table.to_csv(header=False, lineterminator="\n")
    return text


FILES = {
    "the rain is not the column so named": (
        lines("When,Rain,Catch", "{d:%Y-%m-%d},7,{v}"),
        [header(1), column("date", 1), column("only rain", 3)],
        DAILY,
    ),
    "a date in three columns, in an odd order": (
        lines("p,q,r,s", "{d.month},{v},{d.year},{d.day}"),
        [header(1), column("month", 1), column("year", 3), column("day", 4), column("only rain", 2)],
        DAILY,
    ),
    "months in an unknown language, and a total": (
        by_year("Mwaka,Kw,Pi,Ta,Ne,To,Si,Sa,Na,Ti,Ku,Mo,Mb,Jumla", after=",{total}"),
        [header(1), column("year", 1), across("months", 2)],
        MONTHLY,
    ),
    "days across, each with a flag": (
        "y,m" + "".join(f",v{chr(97 + day % 26)}{day // 26 * 'z'},f" for day in range(31)) + "\n" + days_across("{},3"),
        [header(1), column("year", 1), column("month", 2), across("days", 3, stride=2)],
        TWO_YEARS,
    ),
    "a block for each year": (
        blocks("Gauge book for {}"),
        [header(2), column("day", 1), across("months", 2), Click("titles", "year", 1)],
        TWO_YEARS,
    ),
    "years across, unheaded": (
        "x," + ",".join(f"c{chr(97 + n)}" for n in range(4)) + "\n"
        + "".join(f"{m},{','.join(map(str, v))}\n" for m, v in MONTHLY.groupby(MONTHLY.index.month)),
        [header(1), column("month", 1), across("years", 2, first=1990)],
        MONTHLY,
    ),
    "variables stacked under codes": (
        lines("d,k,v", "{d:%Y-%m-%d},Q7,{v}\n{d:%Y-%m-%d},Q8,21.5"),
        [header(1), column("date", 1), column("only rain", 3), Click("filters", "variable", 2, 2)],
        DAILY,
    ),
    "a code for missing, and a stray row": (
        lines("Year,Rain", lambda d, v: f"{d.year},{777 if d.year == 1972 else v}", YEARLY) + "2001,24000\n",
        [header(1), column("year", 1), column("only rain", 2), Click("marks", "missing", 3, 2),
         Click("rows", "left out", 32)],
        YEARLY.drop("1972-01-01"),
    ),
}  # fmt: skip
SPOILING = [header(4), column("ignored", 1), column("only rain", 1), column("station", 2)]


@pytest.mark.parametrize("start", [[], SPOILING], ids=["guessed", "spoilt"])
@pytest.mark.parametrize("name", FILES)
def test_clicks_put_a_file_right(name, start):
    text, clicks, expected = FILES[name]
    found = clicked(text, [*start, *clicks])
    assert found.reading, found.error
    (series,) = found.reading.dataset
    assert_same(series, expected)


def test_any_click_gives_a_reading_or_a_sentence():
    rng = np.random.default_rng(0)
    offered = [(group, choice) for menu in MENUS.values() for group, choices in menu.items() for choice in choices]
    for text, _, _ in FILES.values():
        uploads = [Upload("gauge.csv", text.encode())]
        found = inspect_files(uploads)
        for place in rng.permutation(len(offered))[:15]:
            sheet = found.sheets[0]
            row, first, last = rng.integers(1, [6, sheet.shape[1] + 1, 4]).tolist()
            try:
                layout = chosen(found, sheet, Click(*offered[place], row, first, last))
            except InputError:
                continue
            found = inspect_files(uploads, ReadOptions(layout=layout))
            assert window.outcome(found, "")["text"]
            assert window.cells_in(found.sheets[0], window.View(""))["rows"]


def test_a_window_reaches_any_cell_and_keeps_the_header():
    wide = "Date," + ",".join(f"Gauge {n}" for n in range(100))
    text = lines(wide, lambda d, v: f"{d:%Y-%m-%d}" + f",{v}" * 99 + f",{-999 if d.year == 2004 else 1}", TWO_YEARS)
    found = clicked(text.rstrip(), [])
    assert window.first_of(found.sheets[0], Fate.MISSING) == (367, 101)
    shown = window.cells_in(found.sheets[0], window.View("", 732, 101))
    assert [row["number"] for row in shown["rows"]] == [1, *range(673, 733)]
    assert [one["number"] for one in shown["columns"]] == list(range(22, 102))
    assert (shown["rows"][-1]["texts"][-1], shown["rows"][-1]["fates"][-1]) == ("-999", Fate.MISSING)
    assert "366 as codes for a missing value" in [entry["count"] for entry in window.legend(found, found.sheets[0])]
