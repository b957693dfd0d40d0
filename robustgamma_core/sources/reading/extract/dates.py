"""A column of dates, in any of their spellings."""

import re
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from robustgamma_core.errors import InputError
from robustgamma_core.sources.reading.options import DATE_ORDERS
from robustgamma_core.sources.reading.report import Report
from robustgamma_core.sources.reading.text.cells import Pool, plain_dates, split_clocks
from robustgamma_core.sources.reading.text.centuries import century_note, with_centuries
from robustgamma_core.sources.reading.text.spellings import (
    ABSENT,
    BUDDHIST_YEARS,
    FIRST_YEAR,
    ISO_DATE,
    LAST_YEAR,
    Kind,
    Mark,
    clock_in,
    date_readings,
)

UNREADABLE = -2
DAY_SECONDS = 86_400
_EXCEL_EPOCH = np.datetime64("1899-12-30T00:00:00")
SINCE = re.compile(r"\b(month|day|hour)s since (\d{4})-(\d\d?)-(\d\d?)(?:[ T](\d\d?):)?", re.IGNORECASE)
_PERSIAN_YEARS = range(1300, 1420)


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
        real = real & (days < months + 1) & (second >= 0) & (second <= DAY_SECONDS)
        return np.where(real, days.astype("datetime64[s]") + second, np.datetime64("NaT", "s"))


def parts_of(times: np.ndarray) -> np.ndarray:
    """Rows of year, month, day and second."""
    months, days = times.astype("datetime64[M]"), times.astype("datetime64[D]")
    count = months.astype(np.int64)
    day = (days - months.astype("datetime64[D]")).astype(np.int64) + 1
    return np.stack([1970 + count // 12, count % 12 + 1, day, (times - days).astype("timedelta64[s]").astype(int)], -1)


@dataclass(frozen=True, eq=False)
class Dates:
    """A column's distinct dates, each read day-first, month-first and year-first. `places` gives each cell's."""

    pool: Pool
    codes: np.ndarray
    places: np.ndarray
    readings: np.ndarray
    seconds: np.ndarray
    ahead: np.ndarray
    hints: str
    spans_new_year: bool
    yearless: bool
    short: list[bool]  # for each order, whether its years had two digits

    @cached_property
    def times(self) -> list[np.ndarray]:
        return [When(*self.readings[:, way].T).times() for way in range(3)]

    @cached_property
    def either_way(self) -> np.ndarray:
        return (self.readings != self.readings[:, :1]).any(axis=(1, 2)) & (not self.yearless)

    def example(self, place: np.integer) -> str:
        return self.pool.text(self.codes[place])

    def read(self, order: str | None, report: Report) -> When:
        """`order` may be None only if no date reads in two ways."""
        if self.yearless:
            return When(_absent(), self.readings[self.places, 0, 1], self.readings[self.places, 0, 0])
        way = DATE_ORDERS.index(order) if order else 0
        chosen = self.readings[:, way].copy()
        if self.either_way.any():
            unreal = np.isnat(self.times)
            if unreal[way].sum() > unreal.sum(axis=1).min() + len(self.codes) / 20:
                bad = np.flatnonzero(unreal[way] & ~unreal.all(axis=0))[0]
                raise InputError(f"{self.example(bad)!r} is not a {order} date; choose another date order.")
            if _partly_swapped(chosen, self.either_way, self.places):
                chosen[~self.either_way, 1:] = chosen[~self.either_way, :0:-1]
                said = "A spreadsheet had swapped the day and month of dates up to the 12th; they were swapped back."
                report.caution("swapped_dates", said)
        if self.short[way]:
            report.info("two_digit_years", century_note(chosen[:, 0]))
        year, month, day = chosen[self.places].T
        return When(year, month, day, self.seconds[self.places], self.ahead[self.places], self.spans_new_year)


def dates_in(pool: Pool, cells: np.ndarray, hints: str = "", *, years: bool = False) -> Dates:
    """`hints` is text that may spell the format out, such as the heading. `years` says that numbers are not days."""
    codes, places = np.unique(cells, return_inverse=True)
    readings = np.full((len(codes), 3, 3), UNREADABLE, np.int32)
    seconds, ahead = np.full(len(codes), ABSENT, np.int32), np.zeros(len(codes), np.int32)
    written, numeric = (np.flatnonzero(pool.kinds[codes] == kind) for kind in (Kind.DATE, Kind.NUMBER))
    any_year = np.zeros(len(codes), bool)
    if len(written):
        days, clocks = split_clocks(pool.texts.take(codes[written]))
        iso = pc.match_substring_regex(days.dictionary, f"^{ISO_DATE}$").to_numpy(zero_copy_only=False)
        any_year[written] = iso[days.indices.to_numpy()]
        readings[written] = _written(days.dictionary)[days.indices.to_numpy()]
        of_day = np.array([clock_in(clock) or (ABSENT, 0) for clock in clocks.dictionary.to_pylist()])
        seconds[written], ahead[written] = of_day[clocks.indices.to_numpy()].T
    if len(numeric):
        numbers = pool.numbers[codes[numeric]]
        grouped = years and _are_grouped_years(numbers, pool.marks[codes[numeric]])
        numbers = np.round(1000 * numbers) if grouped else numbers
        if grouped or (years and _are_model_years(numbers)):
            readings[numeric, :, 0], readings[numeric, :, 1:] = numbers[:, None], ABSENT
            any_year[numeric], numeric = True, numeric[:0]
        elif years and np.median(numbers) < 100_000:
            fitting = (numbers >= FIRST_YEAR) & (numbers <= LAST_YEAR)
            numeric = numeric[fitting if np.median(numbers) >= 100 else (numbers >= 0) & (numbers < 100)]
    if len(numeric) and (since := SINCE.search(hints)):
        parts = parts_of(_counted_from(since, pool.numbers[codes[numeric]]))
        readings[numeric], seconds[numeric], any_year[numeric] = parts[:, None, :3], parts[:, 3], True
    elif (
        len(numeric) and re.search(r"^@ ?date\b|yyddd", hints.lower()) and pool.numbers[codes[numeric]].max() < 100_000
    ):
        readings[numeric] = _short_year_and_day(pool.numbers[codes[numeric]].clip(0).astype(np.int64))[:, None]
    elif len(numeric):
        readings[numeric], seconds[numeric] = _numeric(
            pool.numbers[codes[numeric]], _is_six_digits(pool, codes[numeric])
        )
    spans_new_year = _split_years(readings, written)
    yearless = not any_year.any() and _days_without_year(readings[places[:2000], 0])
    short = [] if yearless else [_completed(readings[:, way], any_year) for way in range(3)]
    return Dates(pool, codes, places, readings, seconds, ahead, hints, spans_new_year, yearless, short)


def _are_grouped_years(numbers: np.ndarray, marks: np.ndarray) -> bool:
    """Written 2,015 or 2.015 by a program that took them for counts."""
    grouped = np.isin(marks, (Mark.POINT_OR_THOUSANDS, Mark.COMMA_OR_THOUSANDS))
    return bool((grouped & (1000 * numbers >= FIRST_YEAR) & (1000 * numbers <= LAST_YEAR)).all())


def _are_model_years(numbers: np.ndarray) -> bool:
    """An unbroken run that leaves the usual years, and is neither two-digit years nor another calendar's."""
    years = np.unique(numbers)
    if len(years) < 3 or (np.diff(years) != 1).any() or years[0] % 1 or not 1 <= years[0] < years[-1] <= 9999:
        return False
    known = (range(100), range(FIRST_YEAR, LAST_YEAR + 1), BUDDHIST_YEARS, _PERSIAN_YEARS)
    return not any(int(years[0]) in span and int(years[-1]) in span for span in known)


def _completed(dates: np.ndarray, any_year: np.ndarray) -> bool:
    """Gives years their centuries, and voids stray ones far from any record. True if some had two digits."""
    years = dates[:, 0]
    odd = (years >= 0) & ((years < FIRST_YEAR) | (years > LAST_YEAR))
    if not odd.any():
        return False
    present, counts = np.unique(years[any_year], return_counts=True)
    runs = np.cumsum(np.diff(present, prepend=0) > 1)
    sound = (np.bincount(runs)[runs] >= 3) | (2 * np.bincount(runs, counts)[runs] > len(years))
    modelled = any_year & np.isin(years, present[sound]) & (years > 0)
    if np.isin(years[modelled], BUDDHIST_YEARS).all():
        years[modelled] -= 543
    elif np.isin(years[modelled], _PERSIAN_YEARS).all():
        modelled[:] = False
    years[odd & ~modelled & (any_year | (years >= 100))] = UNREADABLE
    written = years[~any_year]
    short = with_centuries(written)
    years[~any_year] = written
    return short


def _written(days: pa.Array) -> np.ndarray:
    readings = np.empty((len(days), 3, 3), np.int32)
    plain, readings_of_plain = plain_dates(days)
    readings[plain] = readings_of_plain
    if not plain.all():
        readings[~plain] = _spelled_out(days.filter(~plain).to_pylist())
    return readings


def _spelled_out(days: list[str]) -> np.ndarray:
    readings = np.array([date_readings(day) or ((UNREADABLE,) * 3,) * 3 for day in days], np.int32)
    compact = [place for place, day in enumerate(days) if re.fullmatch(r"[0-9]{8}", day)]
    if compact:
        readings[compact] = _numeric(np.array([float(days[place]) for place in compact]))[0]
    return readings


def _counted_from(since: re.Match[str], numbers: np.ndarray) -> np.ndarray:
    """Times under a heading such as "days since 1900-01-01"."""
    year, month, day, hour = (int(part or 0) for part in since.groups()[1:])
    first, numbers = np.datetime64(12 * (year - 1970) + month - 1, "M"), numbers.clip(-1e8, 1e8)
    if since[1].lower() == "month":
        return (first + np.floor(numbers).astype(np.int64)).astype("datetime64[s]")
    minutes = np.round(numbers * (1440 if since[1].lower() == "day" else 60)).astype(np.int64)
    return first.astype("datetime64[s]") + (day - 1) * DAY_SECONDS + 3600 * hour + 60 * minutes


def _short_year_and_day(numbers: np.ndarray) -> np.ndarray:
    """95032 is 1 February 95 in DSSAT's weather files, not a spreadsheet's day number."""
    years = (numbers // 1000 + 30).astype("datetime64[Y]")
    days = years.astype("datetime64[D]") + numbers % 1000 - 1
    parts = parts_of(days)[:, :3] - [2000, 0, 0]
    return np.where((days.astype("datetime64[Y]") == years)[:, None], parts, UNREADABLE)


def _is_six_digits(pool: Pool, codes: np.ndarray) -> bool:
    """000131 is a date, though as a number it has three digits."""
    return all(re.fullmatch(r"[0-9]{6}", text) for text in pool.texts_of(codes[:: 1 + len(codes) // 200]))


def _numeric(numbers: np.ndarray, six_digits: bool = False) -> tuple[np.ndarray, np.ndarray]:
    """Years, dates run together such as 19900131, a spreadsheet's day numbers, and seconds since 1970."""
    numbers = np.where(np.abs(numbers) < 1e14, numbers, 0)
    whole = np.floor(numbers).astype(np.int64)
    readings, seconds = np.full((len(whole), 3, 3), UNREADABLE, np.int32), np.full(len(whole), ABSENT, np.int32)
    digits = np.searchsorted(10 ** np.arange(15), whole, side="right").clip(6 * six_digits)
    typical = int(np.median(digits))

    def put(rows: np.ndarray, *parts: np.ndarray | int, way: int | slice = slice(None)) -> None:
        for place, part in enumerate(parts):
            values = np.broadcast_to(part, whole.shape)[rows]
            readings[rows, way, place] = values if isinstance(way, int) else values[:, None]

    def put_times(rows: np.ndarray, times: np.ndarray) -> None:
        parts = parts_of(times)
        put(rows, *parts.T[:3])
        seconds[rows] = parts[rows, 3]

    def fit(years: np.ndarray, months: np.ndarray | int = 1) -> np.ndarray:
        return (years >= FIRST_YEAR) & (years <= LAST_YEAR) & (months >= 1) & (months <= 12)

    if are_months_of_years(numbers):
        put(whole > 0, np.round(10_000 * (numbers - whole)), whole, ABSENT)
        return readings, seconds
    if typical <= 2:
        put(digits <= 2, whole, ABSENT, ABSENT)
    elif typical <= 4 and fit(whole).mean() > 0.5:
        put(fit(whole), whole, _months_of_fractions(numbers - whole), ABSENT)
    elif typical <= 5:
        offsets = np.round(np.clip(numbers, 0, 1e5) * 1440).astype(np.int64) * 60
        put_times((digits <= 5) & (whole > 60), _EXCEL_EPOCH + offsets)
    elif typical == 6 and fit(whole // 100, whole % 100).mean() > 0.9:
        put(digits == 6, whole // 100, whole % 100, ABSENT)
    elif (
        typical == 7 and set(whole % 10) == {1, 2, 3} and len(whole) > 3 and fit(whole // 1000, whole // 10 % 100).all()
    ):
        put(digits == 7, whole // 1000, whole // 10 % 100, 10 * (whole % 10) - 9)  # The last digit is the dekad.
    elif typical == 7 and (fit(whole // 1000) & (whole % 1000 <= 366)).all():
        years = (whole // 1000 - 1970).astype("datetime64[Y]")
        times = years.astype("datetime64[D]") + whole % 1000 - 1
        put_times(times.astype("datetime64[Y]") == years, times)
    elif typical <= 8:
        size = 100 if typical == 6 else 10_000
        rows, first, second = (
            np.isin(digits, (5, 6) if typical == 6 else (7, 8)),
            whole // size // 100,
            whole // size % 100,
        )
        year = np.where((size == 100) | (whole % size >= 100), whole % size, UNREADABLE)
        put(rows, year, second, first, way=0)
        put(rows, year, first, second, way=1)
        put(rows, whole // 10_000, whole // 100 % 100, whole % 100, way=2)
        if typical > 6 and fit(whole // 10_000, whole // 100 % 100).mean() > 0.9:
            readings[:, :2] = readings[:, 2:]
    else:
        full = whole * 10 ** np.clip(14 - digits, 0, 4)
        date, hour, minute = full // 10**6, full // 10**4 % 100, full // 100 % 100
        rows = np.isin(digits, (10, 12, 14)) & fit(date // 10_000, date // 100 % 100) & (hour <= 24)
        if rows.mean() > 0.9:
            put(rows, date // 10_000, date // 100 % 100, date % 100)
            seconds[rows] = (3600 * hour + 60 * minute + full % 100)[rows]
        else:
            put_times(digits > 0, (whole // (1000 if typical > 10 else 1)).astype("datetime64[s]"))
    if np.isin(numbers, whole).all() or typical <= 5:
        return readings, seconds
    return np.where((numbers == whole)[:, None, None], readings, UNREADABLE), seconds


def are_months_of_years(numbers: np.ndarray) -> bool:
    """01.1990 to 12.1999, which look like numbers with four decimals."""
    months, years = np.divmod(np.round(10_000 * numbers[np.abs(numbers) < 1e14], 3), 10_000)
    fitting = np.isin(months, range(1, 13)) & np.isin(years, range(1800, 2101))
    return bool(len(months) > 5 and fitting.all())


def _months_of_fractions(fractions: np.ndarray) -> np.ndarray | int:
    """From 1990.01 to 1990.12, or from twelfths of a year."""
    if not fractions.any():
        return ABSENT
    hundredths = np.round(100 * fractions, 6)
    if np.isin(hundredths, np.arange(1, 13)).all():
        return hundredths.astype(int)
    if len(np.unique(np.round(fractions, 2))) <= 24:
        return np.floor(12 * fractions + 0.1).astype(int) + 1
    raise InputError("The years have fractions that are not months; give dates, or columns of year, month and day.")


def _split_years(readings: np.ndarray, written: np.ndarray) -> bool:
    """Whether the labels are like 1999-00 and 2000-01. If so, the second is not January."""
    year, month, day = readings[written, 0].T
    split = (day == ABSENT) & (year >= FIRST_YEAR) & ((month == ABSENT) | (month == (year + 1) % 100))
    if not (len(written) and split.mean() > 0.9 and (len(written) > 1 or month[0] == ABSENT)):
        return False
    readings[written[split], :, 1] = ABSENT
    return True


def _days_without_year(dates: np.ndarray) -> bool:
    """1-Jan, 2-Jan, 3-Jan, as against Jan-01, Feb-01, Mar-01."""
    number, month, day = dates[dates[:, 0] >= 0].T
    if len(number) < 2 or (day != ABSENT).any() or (month < 0).any() or number.max() > 31:
        return False
    return bool(np.count_nonzero(np.diff(number)) > np.count_nonzero(np.diff(month)) and number.min() >= 1)


def _partly_swapped(dates: np.ndarray, as_text: np.ndarray, places: np.ndarray) -> bool:
    """A spreadsheet set to the other order converts what it can, wrongly, and leaves the rest as text."""
    converted = ~as_text & (dates[:, 2] > 0)
    if not converted.any() or (dates[converted, 2] > 12).any() or (dates[as_text, 2] <= 12).any():
        return False
    as_read = When(*dates[places].T)
    flip = converted[places]
    swapped = replace(
        as_read, month=np.where(flip, as_read.day, as_read.month), day=np.where(flip, as_read.month, as_read.day)
    )
    jumps = [np.count_nonzero(np.abs(np.diff(when.times())) > np.timedelta64(1, "D")) for when in (as_read, swapped)]
    return bool(2 * jumps[1] < jumps[0])
