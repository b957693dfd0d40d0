"""The time that one value covers, from the spacing of the rows."""

from dataclasses import replace
from typing import cast

import numpy as np

from robustgamma_core.errors import InputError
from robustgamma_core.rainfall.series import Step
from robustgamma_core.sources.reading.dates import DAY_SECONDS, UNREADABLE, When, parts_of
from robustgamma_core.sources.reading.findings import Cadence, Findings
from robustgamma_core.sources.reading.options import AmbiguousFileError
from robustgamma_core.sources.reading.table import Table
from robustgamma_core.sources.reading.units import seconds_in
from robustgamma_core.sources.reading.vocabulary import MONTH_NUMBERS, mentions_rain, words

PERIODS = {"hour": "h", "day": "D", "month": "M", "year": "Y"}
WRITTEN_TO_YEAR, WRITTEN_TO_MONTH, WRITTEN_TO_DAY = range(3)
_COARSE = ("day", "month", "year", "undated")
_DAYS_OF_PARTS = {3: (1, 11, 21), 6: (1, 6, 11, 16, 21, 26)}  # dekads and pentads


def cadence_of(times: np.ndarray, written_to: int, given: str | None) -> Cadence:
    """`times` are sorted within each station, and the stations follow one another."""
    if written_to < WRITTEN_TO_DAY:
        own = "year" if written_to == WRITTEN_TO_YEAR else "month"
        if given not in (None, own, "year"):
            raise InputError(f"The rows are dated only to the {own}, so the step cannot be {given}; choose {own}.")
        return Cadence(cast(Step, given or own))
    try:
        found = _from_spacing(times)
    except InputError:
        if given is None:
            raise
        return Cadence(cast(Step, given))
    return found if given in (None, found.step) else Cadence(cast(Step, given))


def check_months_are_not_years(times: np.ndarray, cadence: Cadence, titles: list[str], headings: list[str]) -> None:
    """Portals date a year's total by one of its months, as 199012 or 1990-07. A title may name the month as such."""
    months = set(parts_of(times)[:, 1].tolist()) if cadence == Cadence("month") and len(times) > 2 else set()
    if len(months) != 1 or headings == ["series", "date", "rain_mm"]:
        return
    named = (
        {MONTH_NUMBERS[word] for word in words(line) if word in MONTH_NUMBERS}
        for line in [*titles, *headings]
        if mentions_rain(line)
    )
    if months not in named:
        raise AmbiguousFileError("There is one row a year, which may hold a year or a month", "step", ("month", "year"))


def at_time_of_reading(when: When, table: Table, columns: list[int], findings: Findings) -> When:
    """A station may report several times a day and read its gauge at only one of them."""
    seconds = when.second.ravel()
    if len(seconds) != len(table.rows) or not np.ptp(seconds):
        return when
    read = np.zeros(len(seconds), bool)
    for column in columns:
        read |= ~np.isnan(table.numbers(column))
    if np.count_nonzero(read) < 20 or np.ptp(seconds[read]) or read.mean() > 0.6:
        return when
    findings.note("The rain is given at only one time of day, so each amount was read as a day's.")
    return replace(when, day=np.where(when.second == seconds[read][0], when.day, UNREADABLE))


def _from_spacing(times: np.ndarray) -> Cadence:
    gaps = np.diff(times).astype(np.int64)
    gaps = gaps[gaps > 0]
    if not len(gaps):
        return Cadence("day")
    if np.mean(gaps < 0.75 * DAY_SECONDS) > 0.4:
        return _within_days(gaps)
    days = np.round(gaps / DAY_SECONDS)
    if np.mean(days == 1) >= 0.15:
        return Cadence("day")
    _, month, day, _ = parts_of(times).T
    at_end = parts_of(times + DAY_SECONDS)[:, 2] == 1
    if np.mean(days >= 365) > 0.9:
        if ((month == 1) & (day == 1)).all() or ((month == 12) & at_end).all():
            return Cadence("year")
        raise AmbiguousFileError("There is one row a year, which may hold a year, a month or a day", "step", _COARSE)
    same_day = max(np.mean(at_end), np.mean((day >= 14) & (day <= 17)), np.bincount(day).max() / len(day))
    if same_day > 0.9 and np.mean(days >= 27) > 0.9:
        return Cadence("month")
    for parts, firsts in _DAYS_OF_PARTS.items():
        if set(day.tolist()) == set(firsts):
            return Cadence("month", parts)
    if np.mean(days == np.median(days)) > 0.8 and len(days) > 5:
        raise InputError(
            f"The rows are {np.median(days):.0f} days apart, which does not add up to months; "
            "give daily or monthly amounts, or set the step to undated."
        )
    raise AmbiguousFileError("The dates are too uneven to show what time one value covers", "step", _COARSE)


def _within_days(gaps: np.ndarray) -> Cadence:
    spacings, counts = np.unique(np.round(gaps / 60).astype(np.int64) * 60, return_counts=True)
    spacing = int(spacings[counts.argmax()])
    if counts.max() >= len(gaps) / 2 and spacing:
        if 3600 % spacing == 0:
            return Cadence("hour", 3600 // spacing)
        if DAY_SECONDS % spacing == 0:
            return Cadence("day", DAY_SECONDS // spacing)
    raise InputError(
        "The times are unevenly spaced, so dry spells cannot be told from gaps; give hourly or daily totals."
    )


def slots(times: np.ndarray, cadence: Cadence) -> tuple[np.ndarray, np.ndarray | int]:
    """The start of the interval that each row covers, and its length in seconds."""
    period = PERIODS[cadence.step]
    starts = times.astype(f"datetime64[{period}]").astype("datetime64[s]")
    if cadence.step in ("hour", "day"):
        length = (3600 if cadence.step == "hour" else DAY_SECONDS) // cadence.parts
        return starts if cadence.parts == 1 else times - (times - starts) % np.timedelta64(length, "s"), length
    whole = seconds_in(times, period)
    if cadence.parts == 1:
        return starts, whole
    length = DAY_SECONDS * 30 // cadence.parts
    part = np.minimum((times - starts).astype(np.int64) // length, cadence.parts - 1)
    return starts + part * length, np.where(part == cadence.parts - 1, whole - part * length, length)
