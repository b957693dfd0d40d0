"""The year cut into months, dekads or India's standard weeks. Each period is a short season."""

from datetime import date, timedelta
from typing import Literal

from robustgamma_core.rainfall.seasons import DEKAD_STARTS, Season

By = Literal["week", "dekad", "month"]

_NEW_YEAR = date(2001, 1, 1)  # of any year without 29 February


def _starting_on(starts: list[date]) -> tuple[Season, ...]:
    """Each runs up to the next, and the last to 31 December."""
    ends = [start - timedelta(1) for start in (*starts[1:], _NEW_YEAR)]
    return tuple(Season(start.month, end.month, start.day, end.day) for start, end in zip(starts, ends, strict=True))


PERIODS: dict[By, tuple[Season, ...]] = {
    "week": _starting_on([_NEW_YEAR + timedelta(weeks=week) for week in range(52)]),
    "dekad": _starting_on([_NEW_YEAR.replace(month=month, day=day) for month in range(1, 13) for day in DEKAD_STARTS]),
    "month": _starting_on([_NEW_YEAR.replace(month=month) for month in range(1, 13)]),
}


def spanning(first: Season, last: Season) -> Season:
    return Season(first.first, last.last, first.first_day, last.last_day)
