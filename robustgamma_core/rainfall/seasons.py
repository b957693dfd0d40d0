"""A run of months, and how its years are named."""

import re
from dataclasses import dataclass

from robustgamma_core.errors import InputError

# Not calendar.month_name, which changes with the locale.
MONTH_NAMES = (
    "January", "February", "March", "April", "May", "June",
    "July", "August", "September", "October", "November", "December",
)  # fmt: skip
MONTHS = tuple(name[:3] for name in MONTH_NAMES)
_NAMED = {"annual": (1, 12), "year": (1, 12), "water year": (10, 9), "water-year": (10, 9)}


@dataclass(frozen=True)
class Season:
    """Months `first` to `last`, counted from 1. One that crosses New Year belongs to the year it starts in."""

    first: int = 1
    last: int = 12

    @classmethod
    def parse(cls, text: str) -> "Season":
        """From "Jun-Sep", "July", "10-3", "JJAS", "annual" or "water-year" (October to September)."""
        cleaned = str(text).strip().lower()
        if cleaned in _NAMED:
            return cls(*_NAMED[cleaned])
        months = [_month(part) for part in re.split(r"\s*[-–—:]\s*|\s+to\s+", cleaned)]
        if len(months) <= 2 and all(months):
            return cls(months[0], months[-1])
        initials = "".join(month[0] for month in MONTHS).lower() * 2
        if 2 <= len(cleaned) <= 12 and cleaned in initials:
            start = initials.index(cleaned)
            return cls(start + 1, (start + len(cleaned) - 1) % 12 + 1)
        raise InputError(f"{text!r} is not a season; give a month or a run of months, such as Jul, Jun-Sep or Oct-Mar.")

    @property
    def length(self) -> int:
        return (self.last - self.first) % 12 + 1

    def label(self, year: int) -> str:
        return f"{year}/{(year + 1) % 100:02d}" if self.last < self.first else str(year)

    def __str__(self) -> str:
        return MONTHS[self.first - 1] + ("" if self.length == 1 else f"-{MONTHS[self.last - 1]}")


def _month(text: str) -> int:
    """1 to 12, or 0 for anything else."""
    for number, name in enumerate(MONTH_NAMES, 1):
        if text in (str(number), f"{number:02d}") or (len(text) >= 3 and name.lower().startswith(text)):
            return number
    return 0
