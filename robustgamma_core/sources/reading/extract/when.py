"""Times held as their parts, any of which may be absent."""

from dataclasses import dataclass, field

import numpy as np

from robustgamma_core.sources.conventions.stamps import DAY
from robustgamma_core.sources.reading.text.spellings import ABSENT

UNREADABLE = -2


def _absent() -> np.ndarray:
    return np.array(ABSENT, np.int32)


@dataclass(frozen=True, eq=False)
class When:
    """The parts of some times, as arrays that broadcast together. A part may be ABSENT or UNREADABLE."""

    year: np.ndarray = field(default_factory=_absent)
    month: np.ndarray = field(default_factory=_absent)
    day: np.ndarray = field(default_factory=_absent)
    second: np.ndarray = field(default_factory=_absent)
    ahead: np.ndarray = field(default_factory=_absent)  # of UTC, in seconds
    spans_new_year: bool = False  # the years are written like 1990-91

    def has(self, part: str) -> bool:
        return bool((getattr(self, part) >= 0).any())

    def times(self) -> np.ndarray:
        """datetime64[s], with NaT for a time that is not on the calendar."""
        month, day = (np.where(part == ABSENT, 1, part) for part in (self.month, self.day))
        second = np.where(self.second == ABSENT, 0, self.second)
        months = (12 * (self.year.astype(np.int64) - 1970) + month - 1).astype("datetime64[M]")
        days = months.astype("datetime64[D]") + (day - 1)
        real = (self.year >= 1) & (self.year <= 9999) & (month >= 1) & (month <= 12) & (day >= 1)
        real = real & (days < months + 1) & (second >= 0) & (second <= DAY)
        return np.where(real, days.astype("datetime64[s]") + second, np.datetime64("NaT", "s"))


def parts_of(times: np.ndarray) -> np.ndarray:
    """Rows of year, month, day and second."""
    months, days = times.astype("datetime64[M]"), times.astype("datetime64[D]")
    count = months.astype(np.int64)
    day = (days - months.astype("datetime64[D]")).astype(np.int64) + 1
    return np.stack([1970 + count // 12, count % 12 + 1, day, (times - days).astype("timedelta64[s]").astype(int)], -1)
