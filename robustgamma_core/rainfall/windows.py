"""A window is a run of calendar days. Seasons, weeks and rolling totals are all windows, for stations and grids."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from robustgamma_core.estimation.arrays import Flags, Integers


class Windows(NamedTuple):
    """Each runs from its start up to, but not including, its end. The days are numbered by a Calendar."""

    starts: Integers
    ends: Integers

    @property
    def days(self) -> Integers:
        return self.ends - self.starts

    def only(self, kept: Flags | Integers) -> "Windows":
        return Windows(self.starts[kept], self.ends[kept])

    def holding(self, days: Integers) -> Integers:
        """For each day, which of these windows holds it, or -1. They must be in order, and not overlap."""
        last_begun = np.searchsorted(self.starts, days, side="right") - 1
        return np.where(np.searchsorted(self.ends, days, side="right") == last_begun, last_begun, -1)


@dataclass(frozen=True, eq=False)
class Calendar:
    """Whole years, real or a model's. Months and days are numbered from 0 at New Year of `first_year`."""

    first_year: int
    month_days: Integers

    @classmethod
    def standard(cls, first_year: int, last_year: int) -> "Calendar":
        months = np.datetime64("1970-01") + np.arange(12 * (first_year - 1970), 12 * (last_year - 1969) + 1)
        return cls(first_year, np.diff(months.astype("datetime64[D]")).astype(np.intp))

    @cached_property
    def month_starts(self) -> Integers:
        """With one more than there are months, for the end of the last."""
        return np.concatenate([[0], np.cumsum(self.month_days)])

    def day(self, month: Integers, day_of_month: Integers | int) -> Integers:
        """A day past the end of its month is the first of the next."""
        return np.minimum(self.month_starts[month] + day_of_month - 1, self.month_starts[month + 1])

    def month_of(self, day: Integers) -> Integers:
        return np.searchsorted(self.month_starts, day, side="right") - 1

    def rolling(self, months: int = 1) -> Windows:
        """For each month, the window of so many months that ends with it. Early ones start before the calendar."""
        first = np.arange(len(self.month_days)) + 1 - months
        return Windows(np.where(first < 0, 31 * first, self.month_starts[np.maximum(first, 0)]), self.month_starts[1:])
