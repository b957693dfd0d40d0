"""Columns of flags, read by the layout's lists and by its format's specification."""

from bisect import bisect

import numpy as np

from robustgamma_core.notes import counted
from robustgamma_core.sources.reading.account import Fate, Origin
from robustgamma_core.sources.reading.extract.dates import DAY_SECONDS
from robustgamma_core.sources.reading.formats import format_named
from robustgamma_core.sources.reading.layout import ColumnRole
from robustgamma_core.sources.reading.report import Report
from robustgamma_core.sources.reading.text.table import Table


class Flags:
    def __init__(self, table: Table, report: Report) -> None:
        layout, self._count = report.layout, 0
        self._table, self._report, self._format = table, report, format_named(layout.cut.format)
        amounts = sorted(layout.places(ColumnRole.RAIN, ColumnRole.MULTI_DAY_TOTAL))
        flags = sorted(layout.places(ColumnRole.FLAG), reverse=True)
        self._of = {amounts[max(bisect(amounts, flag) - 1, 0)]: flag for flag in flags}
        self._voids, self._totals = np.zeros((2, len(table.pool.kinds)), bool)
        codes = np.flatnonzero(np.bincount(table.grid.codes[table.rows[:, None], np.array(flags, int)].ravel()))
        codes = codes[codes > 0]
        texts = table.pool.texts_of(codes)
        voids = (flag in layout.void_flags or self._format.voids(flag) for flag in texts)
        self._voids[codes] = [void and flag not in layout.dry for flag, void in zip(texts, voids, strict=True)]
        self._totals[codes] = [flag in layout.total_flags for flag in texts]

    def beside(self, block: list[int]) -> np.ndarray | None:
        """The flag of each of a block's cells, if any flag matters."""
        if not (self._voids.any() or self._totals.any()):
            return None
        flags = self._table.grid.codes[self._table.rows[:, None], [self._of.get(place, 0) for place in block]]
        return (flags * np.array([place in self._of for place in block])).ravel()

    def apply(self, values: np.ndarray, flags: np.ndarray, times: np.ndarray, origin: Origin) -> np.ndarray | None:
        """Voids values in place, and returns the days that each covers if any is a total."""
        void = self._voids[flags] & ~np.isnan(values)
        values[void] = np.nan
        origin.mark(void, Fate.FLAGGED)
        self._count += int(void.sum())
        if not self._totals[flags].any() or times.dtype.kind != "M":
            return None
        days = times.astype(np.int64) // DAY_SECONDS
        unbroken = np.diff(days, prepend=days[0]) == 1
        starts = np.where(unbroken & np.r_[False, np.isnan(values[:-1])], days[0], days)
        return np.where(self._totals[flags], days - np.maximum.accumulate(starts) + 1, 1)

    def tell(self) -> None:
        if self._count:
            self._report.missing[self._format.voided] += self._count
            said = f"{counted(self._count, 'value')} that {self._format.voided} counted as missing"
            if flag := self._format.may_be_dry:
                self._report.caution("flagged_missing", f"{said}; if those days were dry,", {"dry": flag})
            else:
                self._report.info("flagged_missing", f"{said}.")
