"""Cells to amounts: the decimal mark, flags, traces, and the codes that stand for a missing value."""

import re
from collections import Counter

import numpy as np

from robustgamma_core.errors import InputError
from robustgamma_core.sources.reading.findings import Findings, counted, listed
from robustgamma_core.sources.reading.options import BLANK, DECIMALS, AmbiguousFileError, ReadOptions
from robustgamma_core.sources.reading.spellings import Kind, Mark, number_in
from robustgamma_core.sources.reading.surroundings import Surroundings
from robustgamma_core.sources.reading.table import Table
from robustgamma_core.sources.reading.units import Unit, unit_in

_NINES = np.array([99, 99.9, 99.99, 888, 888.8, 999, 999.8, 999.9, 999.99])
_LARGE_CODES = np.array([7777, 8888, 8888.8, 9998, 9999, 9999.9, 9999.99, 32766, 32767, 65535, 88888, 99999, 99999.9])
_NEGATIVE_CODES = np.array([-9, -9.9, -9.99, -9.999, -88, -88.8])
_CHINESE_TRACE = 32700
_BEYOND_ANY_RAIN = 999_999


class Amounts:
    """The amount that each code of a table's pool stands for, judged from all the cells that hold rain."""

    def __init__(
        self, table: Table, uses: np.ndarray, around: Surroundings, options: ReadOptions, findings: Findings
    ) -> None:
        self._pool, self._findings, self._uses = table.pool, findings, uses
        self._values = self._pool.numbers.copy()
        self._settle_thousands(table, options.decimal)
        self.unit = self._note_flags(around.short_flags)
        values, kinds = self._values, self._pool.kinds
        traces = (kinds == Kind.TRACE) | np.isin(values, list(around.trace_codes))
        if uses[values == _CHINESE_TRACE].sum() > 2:
            traces |= values == _CHINESE_TRACE
        if count := int(uses[traces].sum()):
            findings.note(f"{counted(count, 'trace or nil mark')} counted as 0.")
        values[traces] = 0
        negatives = np.unique(values[(uses > 0) & (values < -1e-9) & (values > -90)])
        lone_minus_one = negatives.tolist() == [-1] and uses[values == -1].sum() > 1
        coded = (values <= -90) | (values >= _BEYOND_ANY_RAIN) | np.isin(values, _NEGATIVE_CODES)
        coded |= np.isin(values, [*around.missing_codes, *([-1] if lone_minus_one else [])])
        values[coded | self._matching(options.missing)] = np.nan
        values[self._matching(options.dry)] = 0
        self._missing: Counter[int] = Counter()
        minus_one = self._pool.numbers == -1
        explained = -1 in around.missing_codes | around.trace_codes
        explained |= bool(self._matching((*options.missing, *options.dry))[minus_one].any())
        self._unexplained = minus_one if lone_minus_one and not explained else None

    def of(self, codes: np.ndarray, step: str) -> np.ndarray:
        """One series' values in time order, with NaN for the missing ones."""
        values = self._values[codes]
        if self._unexplained is not None and step in ("hour", "day"):
            self._settle_minus_one(values, self._unexplained[codes])
        if (values >= _NINES[0]).any():
            for code in self._positive_codes(values):
                values[values == code] = np.nan
        missing = np.isnan(values)
        if missing.any() and not missing.all():
            spelled = codes[missing]
            self._missing[0] += int((spelled == 0).sum())
            self._missing.update(dict(zip(*np.unique(spelled[spelled > 0], return_counts=True), strict=True)))
        return values

    def report(self) -> None:
        unreadable, numeric = Counter[str](), Counter[str]()
        for code, count in self._missing.items():
            text, kind = self._pool.text(code)[:30], self._pool.kinds[code]
            if code in self._incomplete:
                self._findings.missing["flagged as incomplete"] += int(count)
            elif kind in (Kind.BLANK, Kind.MISSING, Kind.NUMBER):
                text = f"{self._pool.numbers[code]:g}" if kind == Kind.NUMBER else text
                self._findings.missing[f"marked {text}" if text else "blank"] += int(count)
                numeric[text] += int(count) * (kind == Kind.NUMBER)
            else:
                unreadable[repr(text)] += int(count)
        if numeric := +numeric:
            self._findings.note(f"{counted(numeric.total(), 'value')} of {listed(list(numeric))} counted as missing.")
        if unreadable:
            self._findings.missing["not a number"] += unreadable.total()
            cells = counted(unreadable.total(), "cell")
            self._findings.note(f"{cells} without a number counted as missing: {listed(list(unreadable), 3)}.")

    def _settle_minus_one(self, values: np.ndarray, marked: np.ndarray) -> None:
        """Gaps are few or long. A mark on many short spells, more often than 0, stands for the dry ones."""
        count, spells = np.count_nonzero(marked), np.count_nonzero(marked[1:] & ~marked[:-1])
        if spells < 10 or count > 20 * spells:
            return
        if count > 0.15 * len(values) and count > np.count_nonzero(values == 0):
            values[marked] = 0
            self._findings.note("-1 comes and goes like dry weather, so it counted as 0; if not, give it as missing.")
        else:
            self._findings.note("Some agencies write -1 for a trace; if this one does, give it as a mark for no rain.")

    def _matching(self, given: tuple[str, ...]) -> np.ndarray:
        found = np.zeros(len(self._values), bool)
        for text in map(str.strip, given):
            if number := number_in(text):
                found |= self._pool.numbers == number.value
            elif (code := self._pool.texts.index("" if text == BLANK else text).as_py()) >= 0:
                found[code] = True
        return found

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
                self._findings.note(
                    f"{suspect:g} was kept as an amount; if it marks missing values, give it as a code."
                )
        return codes

    def _settle_thousands(self, table: Table, decimal: str | None) -> None:
        marks, used = self._pool.marks, self._uses > 0
        doubtful = used & (marks >= Mark.POINT_OR_THOUSANDS)
        shown = {name for name, mark in (("point", Mark.POINT), ("comma", Mark.COMMA)) if (marks[used] == mark).any()}
        if decimal is None and len(shown) == 1:
            decimal = shown.pop()
        elif decimal is None and doubtful.any():
            decimal = self._decimal_from_context(table, doubtful, mixed=bool(shown))
        if decimal:
            self._findings.choices["decimal"] = decimal
            thousands = doubtful & (
                marks == (Mark.COMMA_OR_THOUSANDS if decimal == "point" else Mark.POINT_OR_THOUSANDS)
            )
            self._values[thousands] = np.round(1000 * self._values[thousands])

    def _decimal_from_context(self, table: Table, doubtful: np.ndarray, *, mixed: bool) -> str:
        """For amounts such as 1,234 where no other amount shows the decimal mark."""
        marks, separator = self._pool.marks, table.grid.separator
        points, commas = (
            (marks[doubtful] == mark).any() for mark in (Mark.POINT_OR_THOUSANDS, Mark.COMMA_OR_THOUSANDS)
        )
        elsewhere = set(np.unique(marks[table.grid.codes[table.rows[:2000]]]).tolist()) & {Mark.POINT, Mark.COMMA}
        hundreds = ((self._uses > 0) & (marks == Mark.NONE) & (self._values >= 100) & (self._values < 999)).any()
        english = commas and separator != "semicolon"  # 1,202 beside 987
        if not mixed and points != commas:
            if len(elsewhere) == 1:
                return "point" if Mark.POINT in elsewhere else "comma"
            if (separator == "comma" and points) or (hundreds and (separator == "comma" or english)):
                return "point"
            if points and separator != "semicolon" and not hundreds:
                return "point"
        example = self._pool.text(doubtful.argmax())
        cause = (
            f"The mark in {example} could be a decimal mark or a thousands separator, and no other amount settles it"
        )
        raise AmbiguousFileError(cause, "decimal", list(DECIMALS))

    def _note_flags(self, short: set[str]) -> Unit | None:
        """Letters and signs stuck to numbers are dropped. If they spell a unit, that is returned."""
        codes = np.flatnonzero(self._pool.flagged & (self._uses > 0))
        flags, units = Counter[str](), set()
        incomplete = 0
        for code, text in zip(codes.tolist(), self._pool.texts_of(codes), strict=True):
            flag = number.flag if (number := number_in(text)) else ""
            if flag in short:
                self._values[code] = np.nan
                incomplete += int(self._uses[code])
            else:
                flags[flag] += int(self._uses[code])
        if incomplete:
            self._findings.note(f"{counted(incomplete, 'total')} flagged as lacking some days counted as missing.")
        self._incomplete = set(codes[np.isnan(self._values[codes])].tolist())
        for flag in list(flags):
            if re.fullmatch(r"(?i)mm|cm|in\w*\.?|\"|мм", flag):
                units.add(unit_in(flag, is_label=True))
                del flags[flag]
        if len(units) > 1:
            raise InputError("The amounts are written in more than one unit; convert them to one.")
        if flags:
            self._findings.note(f"{counted(flags.total(), 'value')} flagged {listed(list(flags))} counted as written.")
        return units.pop() if units else None
