"""What the times of day leave open: when the gauge is read, and whose clock they follow."""

import re

import numpy as np

from robustgamma_core.errors import InputError
from robustgamma_core.sources.reading.extract.dates import DAY_SECONDS
from robustgamma_core.sources.reading.extract.record import ZONES, clock_changes
from robustgamma_core.sources.reading.extract.runs import runs_of, spaced_as
from robustgamma_core.sources.reading.extract.steps import routines
from robustgamma_core.sources.reading.extract.times import cell_times, time_columns
from robustgamma_core.sources.reading.layout import ColumnRole
from robustgamma_core.sources.reading.options import BLANK
from robustgamma_core.sources.reading.report import Report
from robustgamma_core.sources.reading.text.table import Table

_HOUR = 3600
_IN_UTC = re.compile(r"\d ?(Z|[+-]00:?(00)?)$|(?<![A-Za-z])(UTC|GMT)(?![+\w-])")


def settle_clock(table: Table, report: Report) -> None:
    layout, when = report.layout, cell_times(table, report)
    if when is None or not (when.second > 0).any():
        return
    if layout.reading_hour is None and not layout.across:
        _settle_reading_hour(table, when.second.ravel(), report)
    if layout.hours_ahead is None and report.layout.reading_hour is None and not (when.ahead > 0).any():
        _settle_midnights(table, when.second, report)
    try:
        step, parts, _ = spaced_as(table, report)[0]
    except InputError:
        step, parts = "day", 0
    if step == "hour" and layout.summer_time is None and layout.step in (None, "hour"):
        _settle_summer_time(runs_of(table, report)[0].times, _HOUR // parts, report)
    elif step == "day" and parts != 1 and layout.step in (None, "day") and BLANK not in layout.dry:
        _settle_routine(runs_of(table, report)[0].times, parts, report)


def _settle_reading_hour(table: Table, seconds: np.ndarray, report: Report) -> None:
    """A station may report several times a day and read its gauge at only one of them."""
    if not np.ptp(seconds):
        return
    read = np.zeros(len(seconds), bool)
    for column in report.layout.places(ColumnRole.RAIN):
        read |= ~np.isnan(table.numbers(column))
        if read.mean() > 0.6:
            return
    if np.count_nonzero(read) >= 20 and not np.ptp(seconds[read]) and seconds[read][0] >= 0:
        said = "The rain is given at only one time of day, so each amount was read as a day's."
        report.decide(said, reading_hour=int(seconds[read][0]) / _HOUR)
        report.info("reading_hour", said)


def _settle_midnights(table: Table, seconds: np.ndarray, report: Report) -> None:
    """East of Greenwich, a day that starts at local midnight is written in UTC as the evening before."""
    earliest, spread = int(seconds.min()), int(np.ptp(seconds))
    if earliest < 11 * _HOUR or earliest % 900 or spread not in (0, _HOUR) or (earliest, spread) == (12 * _HOUR, 0):
        return
    columns = time_columns(report.layout).values()
    texts = (text for column in columns for text in (table.headings[column], table.pool.text(table.codes(column)[0])))
    in_utc, times = any(map(_IN_UTC.search, texts)), runs_of(table, report)[0].times
    if not in_utc and not (spread and earliest >= 21 * _HOUR):
        return
    if spread and np.count_nonzero(np.diff(times.astype(np.int64) % DAY_SECONDS)) > 2 + len(times) / 3:
        return
    next_day = times[0].astype("datetime64[D]") + 1
    clock = f"{earliest // _HOUR}:{earliest % _HOUR // 60:02} UTC"
    if spread or earliest % _HOUR or next_day == next_day.astype("datetime64[M]"):
        said = f"Times of {clock} were read as local midnight, so each amount belongs to the next date."
        report.decide(said, hours_ahead=(DAY_SECONDS - earliest) / _HOUR)
        report.info("local_midnights", said)
    else:
        report.caution(
            "local_midnights", f"Every time is {clock}; if that is local midnight, the dates are a day early."
        )


def _settle_summer_time(times: np.ndarray, slot: int, report: Report) -> None:
    gaps = np.diff(times).astype(np.int64)
    absent, twice = times[:-1][gaps == _HOUR + slot][:5000] + slot, times[:-1][gaps == 0][:5000]
    if not len(absent) + len(twice) > 0 or len(twice) > len(times) / 10:
        return
    signs = {zone: clock_changes(absent, zone)[0].sum() + 2 * clock_changes(twice, zone)[1].sum() for zone in ZONES}
    zone = max(signs, key=signs.__getitem__)
    if signs[zone] >= (1 if len(absent) == 1 else 2) and not clock_changes(times, zone)[0].any():
        report.decide(f"Hours are skipped or repeated just where the clocks of {zone} change.", summer_time=zone)
        said = "The clock follows daylight saving: its skipped hour is no gap, and its repeated one holds both amounts."
        report.info("summer_time", said)


def _settle_routine(times: np.ndarray, parts: int, report: Report) -> None:
    counts, routine = routines(np.unique(times))
    if routine.mean() >= 0.7 and np.mean(routine & (counts != parts)) >= 0.1:
        said = "The gauge is not read at even intervals; each day's readings were summed where they follow a routine."
        report.decide(said, routine_days=True)
        report.caution("routine_days", said)
