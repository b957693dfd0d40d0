"""Cells to amounts: the decimal mark, flags, traces, and the codes that stand for a missing value."""

import re
from collections import Counter

import numpy as np

from robustgamma_core.notes import counted
from robustgamma_core.sources.reading.account import Fate, Origin
from robustgamma_core.sources.reading.layout import ColumnRole, TableLayout
from robustgamma_core.sources.reading.options import BLANK
from robustgamma_core.sources.reading.report import Report, shortlist
from robustgamma_core.sources.reading.text.cells import Pool
from robustgamma_core.sources.reading.text.spellings import Kind, Mark, number_in
from robustgamma_core.sources.reading.text.table import Table

_NINES = np.array([99, 99.9, 99.99, 888, 888.8, 999, 999.8, 999.9, 999.99])
_LARGE_CODES = np.array([7777, 8888, 8888.8, 9998, 9999, 9999.9, 9999.99, 32766, 32767, 65535, 88888, 99999, 99999.9])
_NEGATIVE_CODES = np.array([-9, -9.9, -9.99, -9.999, -88, -88.8])
_CHINESE_TRACE = 32700
_BEYOND_ANY_RAIN = 999_999
UNIT_FLAG = re.compile(r"(?i)mm|cm|in\w*\.?|\"|мм")


def uses_of(table: Table, layout: TableLayout) -> np.ndarray:
    """How often each code of the pool stands among the amounts."""
    columns = layout.places(ColumnRole.RAIN)

    def count() -> np.ndarray:
        uses = np.zeros(len(table.pool.kinds), np.int64)
        for rows in np.array_split(table.rows, 1 + len(table.rows) * len(columns) // 4_000_000):
            uses += np.bincount(table.grid.codes[rows[:, None], columns].ravel(), minlength=len(uses))
        return uses

    return table.once(("uses", *columns), count)


def stuck_flags(pool: Pool, uses: np.ndarray) -> dict[int, str]:
    """The letters or signs that are stuck to amounts, by code."""
    codes = np.flatnonzero(pool.flagged & (uses > 0))
    numbers = zip(codes.tolist(), map(number_in, pool.texts_of(codes)), strict=True)
    return {code: number.flag for code, number in numbers if number}


def matching(pool: Pool, marks: tuple[str, ...]) -> np.ndarray:
    found = np.zeros(len(pool.kinds), bool)
    for text in map(str.strip, marks):
        if number := number_in(text):
            found |= pool.numbers == number.value
        elif (code := pool.texts.index("" if text == BLANK else text).as_py()) >= 0:
            found[code] = True
    return found


class Amounts:
    """The amount that each code of a table's pool stands for."""

    def __init__(self, table: Table, report: Report) -> None:
        layout, pool = report.layout, table.pool
        self._pool, self._report, self._uses = pool, report, uses_of(table, layout)
        self._values = values = pool.numbers.copy()
        self._missing: Counter[int] = Counter()
        if layout.decimal:
            thousands = pool.marks == (
                Mark.COMMA_OR_THOUSANDS if layout.decimal == "point" else Mark.POINT_OR_THOUSANDS
            )
            values[thousands] = np.round(1000 * values[thousands])
        traces = (pool.kinds == Kind.TRACE) | matching(pool, layout.traces)
        if layout.usual_codes and self._uses[values == _CHINESE_TRACE].sum() > 2:
            traces |= values == _CHINESE_TRACE
        if count := int(self._uses[traces].sum()):
            report.info("traces", f"{counted(count, 'trace or nil mark')} counted as 0.")
        values[traces] = 0
        self._void = self._note_flags(layout.void_flags)
        coded = (values <= -90) | np.isin(values, _NEGATIVE_CODES) if layout.usual_codes else False
        values[coded | (np.abs(values) >= _BEYOND_ANY_RAIN) | matching(pool, layout.missing) | self._void] = np.nan
        values[matching(pool, layout.dry)] = 0

    def of(self, codes: np.ndarray, origin: Origin) -> np.ndarray:
        """One series' values in time order, with NaN for the missing ones."""
        values = self._values[codes]
        if self._report.layout.usual_codes and (values >= _NINES[0]).any():
            for code in self._positive_codes(values):
                values[values == code] = np.nan
        missing = np.isnan(values)
        if (marked := np.flatnonzero(missing & (codes > 0))).size:
            origin.mark(marked, Fate.MISSING)
            origin.mark(marked[self._void[codes[marked]]], Fate.FLAGGED)
        if missing.any() and not missing.all():
            self._missing[0] += int(missing.sum()) - len(marked)
            self._missing.update(dict(zip(*np.unique(codes[marked], return_counts=True), strict=True)))
        return values

    def tell(self) -> None:
        report, unreadable, numeric = self._report, Counter[str](), Counter[str]()
        for code, count in self._missing.items():
            text, kind = self._pool.text(code)[:30], self._pool.kinds[code]
            if self._void[code]:
                report.missing["flagged as incomplete"] += int(count)
            elif kind in (Kind.BLANK, Kind.MISSING, Kind.NUMBER):
                text = f"{self._pool.numbers[code]:g}" if kind == Kind.NUMBER else text
                report.missing[f"marked {text}" if text else "blank"] += int(count)
                numeric[text] += int(count) * (kind == Kind.NUMBER)
            else:
                unreadable[repr(text)] += int(count)
        if (numeric := +numeric) and report.layout.usual_codes:
            values = counted(numeric.total(), "value")
            report.info("missing_codes", f"{values} of {shortlist(list(numeric))} counted as missing.")
        if unreadable:
            report.missing["not a number"] += unreadable.total()
            cells, shown = counted(unreadable.total(), "cell"), shortlist(list(unreadable), 3)
            report.caution("unreadable_cells", f"{cells} without a number counted as missing: {shown}.")

    def _positive_codes(self, values: np.ndarray) -> list[float]:
        """999.9 is a code in a daily record and real in a monsoon month, so each is judged by the other values."""
        high = values[values >= _NINES[0]]
        suspects = np.unique(high[np.isin(high, _NINES) | np.isin(high, _LARGE_CODES)])
        if not len(suspects):
            return []
        ordinary = values[~np.isin(values, suspects) & (values >= 0)]
        top, codes = ordinary.max(initial=0), []
        for suspect in suspects.tolist():
            count = np.count_nonzero(high == suspect)
            near = np.count_nonzero(np.abs(ordinary - suspect) < 0.1 * suspect)
            far_above = suspect > top * (1.3 if suspect in _LARGE_CODES else 2 if suspect > 900 else 5)
            if (far_above and (top > 0 or suspect > 900)) or count >= (3 if suspect > 900 else 5) + 2 * near:
                codes.append(suspect)
            elif suspect > max(top, 900):
                said = f"{suspect:g} was kept as an amount; if it marks missing values,"
                self._report.caution("possible_code", said, {"missing": f"{suspect:g}"})
        return codes

    def _note_flags(self, voiding: tuple[str, ...]) -> np.ndarray:
        """Letters and signs stuck to numbers are dropped. Returns the codes whose flag voids them."""
        void, flags = np.zeros(len(self._values), bool), Counter[str]()
        for code, flag in stuck_flags(self._pool, self._uses).items():
            void[code] = flag in voiding and flag not in self._report.layout.dry
            kept = not (void[code] or self._values[code] < 0 or UNIT_FLAG.fullmatch(flag))
            flags[flag] += int(self._uses[code]) * kept
        if count := int(self._uses[void].sum()):
            said = f"{counted(count, 'total')} flagged as lacking some days or reports counted as missing."
            self._report.info("flagged_missing", said)
        if flags := +flags:
            said = f"{counted(flags.total(), 'value')} flagged {shortlist(list(flags))} counted as written."
            self._report.info("flagged_kept", said)
        return void
