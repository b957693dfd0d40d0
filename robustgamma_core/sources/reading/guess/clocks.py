"""What the times of day leave open: when the gauge is read, and whose clock they follow."""

import re

import numpy as np

from robustgamma_core.errors import InputError
from robustgamma_core.sources.conventions.stamps import DAY, HOUR, midnights_among
from robustgamma_core.sources.reading.extract.record import ZONES, clock_changes
from robustgamma_core.sources.reading.extract.runs import runs_of, spaced_as
from robustgamma_core.sources.reading.extract.steps import routines
from robustgamma_core.sources.reading.extract.times import cell_times, time_columns
from robustgamma_core.sources.reading.layout import ColumnRole
from robustgamma_core.sources.reading.options import BLANK
from robustgamma_core.sources.reading.report import Report
from robustgamma_core.sources.reading.text.table import InputTable

_IN_UTC = re.compile(r"\d ?(Z|[+-]00:?(00)?)$|(?<![A-Za-z])(UTC|GMT)(?![+\w-])")
_READ_AT_EVERY_TIME = 0.6  # with an amount in more of the rows than this, the gauge has no single reading hour
_ROUTINE_DAYS = 0.7  # the least share of the days that must be read at the same hours as their neighbours
_UNEVEN_DAYS = 0.1  # the least share of the days whose routine is not the even spacing
_STRAY_ZEROS = 0.1  # with fewer hours 0 than this for each hour 24, the hours run from 1 to 24


def settle_clock(table: InputTable, report: Report) -> None:
    layout = report.layout
    when = cell_times(table, report)
    if when is None or not (when.second > 0).any():
        return
    if layout.reading_hour is None and not layout.across:
        _settle_reading_hour(table, when.second.ravel(), report)
    if (
        layout.hours_ahead is None
        and "stamps" not in layout.given
        and report.layout.reading_hour is None
        and not (when.ahead > 0).any()
    ):
        _settle_midnights(table, when.second, report)
    ends_at_24 = np.count_nonzero(when.second == 0) < _STRAY_ZEROS * np.count_nonzero(when.second == DAY)
    if ends_at_24 and not report.layout.hours_ahead:
        report.infer("The hours run from 1 to 24.", hours_end_at_24=True)
    try:
        step, parts, _ = spaced_as(table, report)[0]
    except InputError:
        step = "day"
        parts = 0
    if step == "hour" and layout.summer_time is None and layout.step in (None, "hour"):
        _settle_summer_time(runs_of(table, report)[0].times, HOUR // parts, report)
    elif step == "day" and parts != 1 and layout.step in (None, "day") and BLANK not in layout.dry:
        _settle_routine(runs_of(table, report)[0].times, parts, report)


def _settle_reading_hour(table: InputTable, seconds: np.ndarray, report: Report) -> None:
    """A station may report several times a day and read its gauge at only one of them."""
    if not np.ptp(seconds):
        return
    read = np.zeros(len(seconds), bool)
    for column in report.layout.places(ColumnRole.RAIN):
        read |= ~np.isnan(table.numbers(column))
        if read.mean() > _READ_AT_EVERY_TIME:
            return
    if np.count_nonzero(read) >= 20 and not np.ptp(seconds[read]) and seconds[read][0] >= 0:
        said = "The rain is given at only one time of day, so each amount was read as a daily total."
        if report.infer(said, reading_hour=int(seconds[read][0]) / HOUR):
            report.info("reading_hour", said)


def _settle_midnights(table: InputTable, seconds: np.ndarray, report: Report) -> None:
    if seconds.min() < 11 * HOUR or np.ptp(seconds) > HOUR:
        return
    columns = time_columns(report.layout).values()
    texts = (text for column in columns for text in (table.headings[column], table.pool.text(table.codes(column)[0])))
    times = runs_of(table, report)[0].times
    midnights = midnights_among(times, in_utc=any(map(_IN_UTC.search, texts)))
    if midnights and (not midnights.is_likely or report.infer(str(midnights.note), hours_ahead=midnights.ahead / HOUR)):
        report.add(midnights.note)


def summer_time_zone(times: np.ndarray, slot: int) -> str | None:
    """The zone whose clocks change just where these sorted times skip or repeat an hour."""
    gaps = np.diff(times).astype(np.int64)
    absent = times[:-1][gaps == HOUR + slot][:5000] + slot
    twice = times[:-1][gaps == 0][:5000]
    if not len(absent) + len(twice) > 0 or len(twice) > len(times) / 10:
        return None
    signs = {zone: clock_changes(absent, zone)[0].sum() + 2 * clock_changes(twice, zone)[1].sum() for zone in ZONES}
    zone = max(signs, key=signs.__getitem__)
    is_shown = signs[zone] >= (1 if len(absent) == 1 else 2) and not clock_changes(times, zone)[0].any()
    return zone if is_shown else None


def _settle_summer_time(times: np.ndarray, slot: int, report: Report) -> None:
    if zone := summer_time_zone(times, slot):
        report.decide(f"Hours are skipped or repeated exactly when the clocks of {zone} change.", summer_time=zone)
        said = (
            "The times follow daylight saving. The skipped hour does not count as missing, and the repeated hour has "
            "the sum of both amounts."
        )
        report.info("summer_time", said)


def _settle_routine(times: np.ndarray, parts: int, report: Report) -> None:
    counts, routine = routines(np.unique(times))
    if routine.mean() >= _ROUTINE_DAYS and np.mean(routine & (counts != parts)) >= _UNEVEN_DAYS:
        said = (
            "The gauge is not read at equal intervals. A day's readings were added up only if they were taken at the "
            "usual hours."
        )
        if report.infer(said, routine_days=True):
            report.caution("routine_days", said)
