"""How a table's dates are to be read: their numbers, their order, their centuries, and a spreadsheet's damage."""

import datetime
from dataclasses import replace

import numpy as np

from robustgamma_core.sources.reading.extract.dates import Dates, are_two_years, is_odd
from robustgamma_core.sources.reading.extract.times import date_cells, dates_of, year_cells
from robustgamma_core.sources.reading.extract.when import When
from robustgamma_core.sources.reading.guess.date_numbers import PERSIAN_YEARS, date_numbers_of
from robustgamma_core.sources.reading.guess.date_order import check_order, likeliest_order
from robustgamma_core.sources.reading.layout import ColumnRole, OddYears, ShortDates, TableLayout
from robustgamma_core.sources.reading.options import DATE_ORDERS
from robustgamma_core.sources.reading.report import Report
from robustgamma_core.sources.reading.text.centuries import century_note, latest_year, with_centuries
from robustgamma_core.sources.reading.text.spellings import ABSENT, BUDDHIST_YEARS, CellKind
from robustgamma_core.sources.reading.text.table import InputTable

_YEARS_TO_COME = 20  # for which a layout's two-digit years leave room


def settle_dates(table: InputTable, report: Report) -> None:
    layout = report.layout
    if layout.step == "undated":
        return
    hours = layout.place(ColumnRole.HOUR)
    if hours is not None and not table.mostly(hours, CellKind.CLOCK) and _include_minutes(table.numbers(hours)):
        report.infer("Some hours have three or four digits.", hours_as_hhmm=True)
    if not (cells := date_cells(table, layout)) or cells in report.dates_settled:
        return
    are_years = layout.across != "dates" and not layout.having(ColumnRole.DATE)
    if numbers_are := date_numbers_of(cells, are_years=are_years):
        report.offer("The size and pattern of the numbers show this form of date.", date_numbers=numbers_are)
    dates = dates_of(table, cells, report.layout)
    if short_dates := _short_dates(dates):
        report.offer("The dates follow each other when they are read in this way.", short_dates=short_dates)
    if report.layout.short_dates != "day and month":
        _settle_order(dates, report)
    if not (dates.readings[:, :, 0] >= 0).any() or report.layout.short_dates == "day and month":
        if years := year_cells(table, layout):
            if numbers_are := date_numbers_of(years, are_years=True):
                report.offer("The column of years is written in this form.", date_numbers=numbers_are)
            _settle_years(dates_of(table, years, report.layout), report)
    else:
        _settle_years(dates, report)
        _settle_swap(dates, report)
    report.dates_settled.append(cells)


def _include_minutes(hours: np.ndarray) -> bool:
    """Whether hours are written like 930. Most must be above 24, so that a mistyped hour does not decide."""
    whole = hours[(hours > 0) & (hours < 10_000) & (hours == np.floor(hours))]
    return bool((whole >= 100).any() and np.mean(whole > 24) > 0.5)


def _short_dates(dates: Dates) -> ShortDates | None:
    """What the dates that have only two parts are."""
    written = dates.readings[dates.cells.written, 0]
    if not (written[:, 2] == ABSENT).any():
        return None
    if are_two_years(written).mean() > 0.9 and (len(written) > 1 or written[0, 1] == ABSENT):
        return "two years"
    in_order = dates.readings[dates.cells.places[:2000], 0]
    return "day and month" if not dates.any_year.any() and _days_without_year(in_order) else "month and year"


def _days_without_year(dates: np.ndarray) -> bool:
    """1-Jan, 2-Jan, 3-Jan, as against Jan-01, Feb-01, Mar-01."""
    number, month, day = dates[dates[:, 0] >= 0].T
    if len(number) < 2 or (day != ABSENT).any() or (month < 0).any() or number.max() > 31:
        return False
    return bool(np.count_nonzero(np.diff(number)) > np.count_nonzero(np.diff(month)) and number.min() >= 1)


def _settle_order(dates: Dates, report: Report) -> None:
    if not dates.either_way.any():
        return
    times = np.array([When(*dates.days(_trial(dates, report.layout, order)).T).times() for order in DATE_ORDERS])
    if report.layout.date_order is None:
        why = "Only this order gives real dates without gaps, or the heading states it."
        report.decide(why, date_order=DATE_ORDERS[likeliest_order(dates.cells, times)])
    check_order(dates.cells, times, str(report.layout.date_order))


def _trial(dates: Dates, layout: TableLayout, order: str) -> TableLayout:
    """The layout as it would be with this date order."""
    years = dates.readings[:, DATE_ORDERS.index(order), 0]
    last = latest_year(years[~dates.any_year])
    odd_years = _odd_years(years, dates.any_year)
    return replace(layout, date_order=order, century_ends=last, odd_years=odd_years, swapped_days=False)  # type: ignore[arg-type]


def _odd_years(years: np.ndarray, any_year: np.ndarray) -> OddYears | None:
    """Years far from any record are mistakes, unless they run on as a model's or another calendar's do."""
    if not is_odd(years[any_year]).any():
        return None
    present, counts = np.unique(years[any_year], return_counts=True)
    runs = np.cumsum(np.diff(present, prepend=0) > 1)
    is_plausible = (np.bincount(runs)[runs] >= 3) | (2 * np.bincount(runs, counts)[runs] > len(years))
    plausible = present[is_plausible & (present > 0)]
    if not is_odd(plausible).any() or np.isin(plausible, PERSIAN_YEARS).all():
        return None
    return "buddhist" if np.isin(plausible, BUDDHIST_YEARS).all() else "model"


def _settle_years(dates: Dates, report: Report) -> None:
    years = dates.readings[:, DATE_ORDERS.index(report.layout.date_order or DATE_ORDERS[0]), 0]
    if odd_years := _odd_years(years, dates.any_year):
        report.infer("The years are outside the usual range, and follow each other.", odd_years=odd_years)
    short = years[~dates.any_year & (years >= 0) & (years < 100)]
    if not len(short):
        return
    likeliest = with_centuries(short)
    if report.layout.century_ends is None:
        last = min(int(likeliest.min()) + 99, datetime.date.today().year + _YEARS_TO_COME)
        report.decide(
            "Two-digit years are read as the latest continuous period that is not in the future.", century_ends=last
        )
    if not np.array_equal(with_centuries(short, report.layout.century_ends), likeliest):
        report.differs("century_ends", int(likeliest.max()))
    report.info("two_digit_years", century_note(dates.days(report.layout)[:, 0]))


def _settle_swap(dates: Dates, report: Report) -> None:
    unswapped = replace(report.layout, swapped_days=False)
    if dates.either_way.any() and _partly_swapped(dates.days(unswapped), dates.either_way, dates.cells.places):
        report.infer("The dates follow each other only when those up to the 12th are swapped.", swapped_days=True)
    elif report.layout.swapped_days and not dates.either_way.all():
        report.differs("swapped_days", False)
    if report.layout.swapped_days and not dates.either_way.all():
        said = "A spreadsheet had swapped the day and month of dates up to the 12th; they were swapped back."
        report.caution("swapped_dates", said)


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
