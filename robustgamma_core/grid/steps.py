"""What one value of a grid covers, and the day, month or year to which it belongs."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from robustgamma_core.errors import InputError
from robustgamma_core.estimation.arrays import Flags, Floats, Integers
from robustgamma_core.grid.times import DAY, Times, date_of, month_starts
from robustgamma_core.grid.units import Unit
from robustgamma_core.rainfall.seasons import Season
from robustgamma_core.rainfall.sums import Record, sum_over
from robustgamma_core.rainfall.windows import Calendar, Windows

Kind = Literal["day", "month", "year"]
_USUAL_SECONDS = {"hour": 3600, "day": DAY, "month": 30 * DAY, "year": 365 * DAY}


@dataclass(frozen=True)
class Length:
    """A step lasts a calendar month or year, or a day divided into `per_day`."""

    kind: Kind
    per_day: int = 1

    @property
    def seconds(self) -> int:
        return _USUAL_SECONDS[self.kind] // self.per_day

    def __str__(self) -> str:
        if self.per_day == 1:
            return self.kind
        if self.seconds % 3600:
            return f"{self.seconds // 60} minutes"
        return "hour" if self.per_day == 24 else f"{self.seconds // 3600} hours"


@dataclass(frozen=True, eq=False)
class Steps:
    """A grid's steps in time order. Months and days are numbered by its calendar."""

    length: Length
    calendar: Calendar  # with a spare year at each end
    positions: Integers  # along the time axes of the files, laid end to end
    months: Integers
    days: Integers

    def only(self, kept: Flags) -> "Steps":
        return replace(self, positions=self.positions[kept], months=self.months[kept], days=self.days[kept])

    @property
    def windows(self) -> Windows:
        """The day, month or year of each step."""
        if self.length.kind == "day":
            return Windows(self.days, self.days + 1)
        months = 12 if self.length.kind == "year" else 1
        first = self.months // months * months
        return Windows(self.calendar.month_starts[first], self.calendar.month_starts[first + months])

    def incomplete(self, season: Season, allowed_missing_days: int) -> list[str]:
        """The seasons that the time axis touches but does not fill, so that every cell lacks them."""
        _, firsts, counts = np.unique(self.days, return_index=True, return_counts=True)
        steps = self.windows.only(firsts)
        touched = Record(self.calendar, steps, np.ones(len(firsts)), steps.days * (counts == self.length.per_day))
        years = season.years_in(self.calendar)
        sums = sum_over(touched, season.windows(self.calendar, years))
        lacking = (sums.recorded > 0) & np.isnan(sums.totals(allowed_missing_days))
        return [season.label(year) for year in years[lacking].tolist()]

    def to_millimetres(self, unit: Unit) -> Floats:
        """For each step, the factor from a value in this unit to the millimetres that fell."""
        month_days = self.calendar.month_days
        month, year = month_days[self.months], month_days.reshape(-1, 12).sum(axis=1)[self.months // 12]
        days = {"day": np.full(len(month), 1 / self.length.per_day), "month": month, "year": year}[self.length.kind]
        if unit.per is None:
            return np.full(len(days), unit.millimetres)
        if isinstance(unit.per, str):
            days_per = year if unit.per == "year" else year / 12 if self.length.kind == "year" else month
            return unit.millimetres * (days / days_per)
        return unit.millimetres * (days * DAY / unit.per)


def join_times(parts: Sequence[Times]) -> Times:
    calendars = sorted({part.calendar for part in parts})
    if len(calendars) > 1 and calendars != ["proleptic_gregorian", "standard"]:
        raise InputError(f"The files mix the {' and '.join(calendars)} calendars; give files of one data set.")
    stamps = np.concatenate([part.stamps for part in parts])
    bounds = [part.bounds for part in parts if part.bounds is not None]
    if len(bounds) == len(parts):
        return Times(calendars[0], stamps, np.concatenate(bounds))
    # Without bounds for all, those that have them are stamped at their start, like the rest by default.
    stamps = np.concatenate([part.stamps if part.bounds is None else part.bounds[:, 0] for part in parts])
    return Times(calendars[0], stamps, None)


def step_length(times: Times, given: str | None) -> Length:
    if given:
        return Length("day", 24) if given == "hour" else _length_of(_USUAL_SECONDS[given])
    gaps = np.sort(np.diff(np.unique(_to_minutes(times.stamps if times.bounds is None else times.bounds[:, 0]))))
    if not len(gaps):
        raise InputError("The grid has a single time step; give the files of all its years together.")
    seconds = int(gaps[(len(gaps) - 1) // 2])
    if times.bounds is not None:
        # Bounds often run only to the last time inside a step, so a slightly short one still counts as whole.
        width = int(max(60, np.median(np.diff(_to_minutes(times.bounds)))))
        if not (0.7 if seconds <= DAY else 0.9) * seconds <= width <= 1.15 * seconds:
            seconds = width
    return _length_of(seconds)


def place_steps(times: Times, length: Length, end_stamped: bool) -> Steps:
    """Each step goes to the day that holds its middle; a year's total goes to the year in which it starts."""
    if times.bounds is None:
        stamps = _to_minutes(times.stamps) if length.per_day > 1 else times.stamps
        inside = stamps - (length.seconds // 2 if end_stamped else 0)
    elif length.kind == "year":
        inside = times.bounds[:, 0] + DAY
    else:
        inside = times.bounds.sum(axis=1) // 2 - 1
    positions = np.argsort(inside, kind="stable")
    inside = inside[positions]
    first_year = date_of(inside[0], times.calendar).year - 1
    starts = month_starts(first_year, date_of(inside[-1], times.calendar).year - first_year + 2, times.calendar)
    months, since_start = np.searchsorted(starts, inside, side="right") - 1, inside - starts[0]
    slots = {"day": since_start // length.seconds, "month": months, "year": months // 12}[length.kind]
    if len(repeats := np.flatnonzero(np.diff(slots) == 0)):
        when = date_of(times.stamps[positions[repeats[0] + 1]], times.calendar).strftime("%Y-%m-%d %H:%M")
        raise InputError(
            f"The grid has one value every {length}, but a second one at {when}; give files with one time step "
            "that do not overlap."
        )
    return Steps(length, Calendar(first_year, np.diff(starts) // DAY), positions, months, since_start // DAY)


def _to_minutes(seconds: Integers) -> Integers:
    """Hours are often stored as rounded fractions of a day."""
    return (seconds + 30) // 60 * 60


def _length_of(seconds: int) -> Length:
    if seconds <= DAY and DAY % seconds == 0:
        return Length("day", DAY // seconds)
    if 27 * DAY <= seconds <= 32 * DAY:
        return Length("month")
    if 359 * DAY <= seconds <= 367 * DAY:
        return Length("year")
    raise InputError(
        f"The grid's steps last about {seconds / DAY:.3g} days, which is not a year, a month or an even part of a "
        "day; sum them to months first, or set --step if the dates mislead."
    )
