"""Any series in any form reads back the same, and no bytes raise anything but our own error."""

import contextlib
import csv
import io
import random

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from robustgamma_core.errors import InputError
from tests.sources.reading.files import MONTHS, assert_same, dataset, workbook
from tests.sources.reading.test_layouts import CASES

pytestmark = pytest.mark.slow

FREQUENCIES = {"hour": "h", "day": "D", "month": "MS", "year": "YS"}
SPELLINGS = {
    "hour": ["%Y-%m-%d %H:%M", "%Y-%m-%dT%H:%M:%S", "%Y%m%d%H"],
    "day": ["%Y-%m-%d", "%d/%m/%Y", "%m/%d/%Y", "%d.%m.%Y", "%Y%m%d", "%d-%b-%Y", "%b %d, %Y"],
    "month": ["%Y-%m", "%Y-%m-%d", "%b %Y", "%Y%m", "%m/%Y"],
    "year": ["%Y", "%Y-%m-%d"],
}
PARTS = {"Year": "%Y", "Month": "%m", "Day": "%d", "Hour": "%H"}


@st.composite
def records(draw):
    step = draw(st.sampled_from(list(FREQUENCIES)))
    start = pd.Timestamp(draw(st.integers(1850, 1980)), 1 if step == "year" else draw(st.integers(1, 12)), 1)
    index = pd.date_range(start, periods=draw(st.integers(32, 80)), freq=FREQUENCIES[step])
    rng = np.random.default_rng(draw(st.integers(0, 999)))
    names = ["Pune", "São Luís", "Bad Tölz"][: draw(st.integers(1, 3))]
    scale = {"hour": 1, "day": 5, "month": 150, "year": 700}[step]
    amounts = np.round(rng.gamma(2, scale, (len(index), len(names))), draw(st.integers(1, 2)))
    amounts[rng.random(amounts.shape) < draw(st.sampled_from([0, 0.4]))] = 0
    amounts[rng.random(amounts.shape) < draw(st.sampled_from([0, 0.2]))] = np.nan
    return step, pd.DataFrame(amounts, index, names)


def laid_out(draw, step, table):
    """Rows of text and floats, and whether they name the stations."""
    layout = draw(st.sampled_from(["across", "stacked", *["months"] * (step == "month")]))
    if layout == "months":
        order = draw(st.sampled_from([MONTHS, sorted(MONTHS), MONTHS[::-1]]))
        return [
            ["Station", "Year", *order],
            *(
                [name, str(year), *(table[name].get(pd.Timestamp(f"1 {month} {year}"), np.nan) for month in order)]
                for name in table
                for year in table.index.year.unique()
            ),
        ]
    times = {"Date": draw(st.sampled_from(SPELLINGS[step]))}
    if draw(st.booleans()):
        times = dict(list(PARTS.items())[: 4 - list(FREQUENCIES).index(step)])
    stamps = [[date.strftime(spelling) for spelling in times.values()] for date in table.index]
    if layout == "across":
        return [[*times, *table], *([*stamp, *row] for stamp, row in zip(stamps, table.to_numpy(), strict=True))]
    rows = ([name, *stamp, "21", value] for name in table for stamp, value in zip(stamps, table[name], strict=True))
    return [["Station", *times, "Tmax", "Rain"], *rows]


@settings(max_examples=150)
@given(records(), st.data())
def test_any_series_in_any_form_reads_back(record, data):
    step, table = record
    draw = data.draw
    header, *rows = laid_out(draw, step, table)
    case = draw(st.sampled_from([str, str.upper, str.lower]))
    header = [cell if cell in table else case(cell) for cell in header]
    rows = [
        *draw(st.sampled_from([[], [["Rainfall report 2024"], []]])),
        header,
        *rows[:: draw(st.sampled_from([1, -1]))],
    ]
    rows += draw(st.sampled_from([[], [[], ["Source: gauge book"]]]))
    separator, decimal = draw(st.sampled_from([",", ";", "\t", "|", " "])), draw(st.sampled_from(".,"))
    missing = draw(st.sampled_from(["NA", "-9999", "-99.9", "---", *[""] * (separator != " ")]))

    def spelled(cell, number):
        return cell if isinstance(cell, str) else missing if np.isnan(cell) else number(float(cell))

    if draw(st.integers(0, 14)) == 14:
        content = workbook(Rain=[[spelled(cell, float) for cell in row] for row in rows])
    else:
        writer = csv.writer(
            text := io.StringIO(), delimiter=separator, lineterminator=draw(st.sampled_from(["\n", "\r\n"]))
        )
        writer.writerows(
            [spelled(cell, lambda value: str(value).replace(".", decimal)) for cell in row] for row in rows
        )
        content = text.getvalue().encode(draw(st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"])))
    found = dataset(content)
    assert sorted(found.names) == sorted(table)
    for name in table:
        assert found[name].step == step
        assert_same(found[name], table[name])


def assert_sound_or_refused(content, **options):
    with contextlib.suppress(InputError):
        found = dataset(content, **options)
        assert len(set(found.names)) == len(found) > 0
        for series in found:
            assert np.isfinite(series.amounts).all()
            assert series.amounts.index.is_unique
            assert series.amounts.index.is_monotonic_increasing


PIECES = [*",;\t\n\n \"'.-/:#", "1", "12", "0", "1990", "2000-01-01", "13/01/99", "Jan", "Date", "Year", "Month",
          "Rain", "Station", "NA", "T", "24:00", "1e99", "-999", "²", "٣", "1,234", "mm/s", "lat", "19900101",
          "1990-91"]  # fmt: skip
OPTIONS = [{}] * 12 + [
    *({"step": step} for step in ("hour", "day", "month", "year", "undated")),
    *({"header_row": row} for row in (0, 1, 3)),
    {"column": "2"}, {"date_column": "2"}, {"series_column": "1"}, {"separator": "space"}, {"separator": "comma"},
    {"date_order": "year-first"}, {"unit": "mm/h"}, {"dry": "blank"}, {"missing": "0"}, {"encoding": "utf-16"},
]  # fmt: skip


@settings(max_examples=300)
@given(st.binary(max_size=300) | st.lists(st.sampled_from(PIECES), max_size=60).map("".join), st.sampled_from(OPTIONS))
def test_arbitrary_bytes_give_a_result_or_our_error(content, options):
    assert_sound_or_refused(content, **options)


def damaged(seed):
    rng = random.Random(seed)
    text = rng.choice(CASES).values[0][: rng.choice([40, 120, 400, 1500])]
    for _ in range(rng.choice([0, 1, 3, 10])):
        place = rng.randrange(len(text) + 1)
        text = text[:place] + rng.choice(["", *PIECES]) + text[place + rng.choice([0, 1, 5, 30]) :]
    return text, rng.choice(OPTIONS)


def test_damaged_tables_give_a_result_or_our_error():
    for text, options in map(damaged, range(600)):
        assert_sound_or_refused(text, **options)
