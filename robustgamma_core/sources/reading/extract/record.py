"""One series' values in millimetres, while they can still be traced to their cells."""

from collections import Counter
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from robustgamma_core.errors import InputError
from robustgamma_core.sources.conventions.running_totals import check_is_depth
from robustgamma_core.sources.conventions.stamps import DAY, HOUR
from robustgamma_core.sources.reading.account import Fate
from robustgamma_core.sources.reading.extract.pieces import Piece
from robustgamma_core.sources.reading.extract.steps import slots
from robustgamma_core.sources.reading.options import BLANK

# One zone for each set of dates on which clocks have changed.
ZONES = (
    "Europe/Paris", "Europe/London", "Europe/Athens", "America/New_York", "Australia/Sydney", "Pacific/Auckland",
    "America/Sao_Paulo", "America/Santiago", "America/Mexico_City", "Asia/Tehran", "Asia/Jerusalem", "Europe/Moscow",
)  # fmt: skip
_LONGEST_TOTAL = 366  # days
_ROUNDING_MM = 0.05


@dataclass(frozen=True, eq=False)
class StationRecord:
    """In time order. `sources` counts through the values of `pieces`; it is -1 for a value that has no cell."""

    times: np.ndarray
    values: np.ndarray
    sources: np.ndarray
    pieces: list[Piece]
    days: np.ndarray | None = None

    def only(self, which: np.ndarray) -> "StationRecord":
        days = None if self.days is None else self.days[which]
        return StationRecord(self.times[which], self.values[which], self.sources[which], self.pieces, days)

    def mark(self, which: np.ndarray, fate: Fate) -> None:
        sources = np.sort(self.sources[which])
        start = 0
        for piece in self.pieces if len(sources) else ():
            first, last = np.searchsorted(sources, [start, start + len(piece.values)])
            piece.origin.mark(sources[first:last] - start, fate)
            start += len(piece.values)


def in_millimetres(pieces: list[Piece]) -> tuple[StationRecord, StationRecord | None]:
    """The amounts of single steps, and those that cover several days."""
    cadence = pieces[0].cadence
    if cadence.step == "undated":
        if rate := next((piece.unit for piece in pieces if 0 < (piece.unit.seconds or 0) < HOUR), None):
            raise InputError(
                f"A rate in {rate} can be converted to amounts only with dates; add the dates, or give the unit as mm."
            )
        amounts = [piece.unit.in_millimetres(piece.values) for piece in pieces]
        offsets = np.cumsum([0, *(piece.times[-1] for piece in pieces)])
        starts = [piece.times + offset for piece, offset in zip(pieces, offsets, strict=False)]
    else:
        covered = [slots(piece.times, cadence) for piece in pieces]
        amounts = [_amounts(piece, *slot) for piece, slot in zip(pieces, covered, strict=True)]
        starts = [start for start, _ in covered]
    days = None
    if cadence.way == "pentads":
        days = np.concatenate([np.asarray(seconds) // DAY for _, seconds in covered])
    elif cadence == ("day", 1, "") and any(piece.days is not None for piece in pieces):
        days = np.concatenate([np.ones(len(one.values)) if one.days is None else one.days for one in pieces])
    times, values = (starts[0], amounts[0]) if len(pieces) == 1 else (np.concatenate(starts), np.concatenate(amounts))
    record = StationRecord(times, values, np.arange(len(times)), pieces, days)
    if len(pieces) > 1:
        record = record.only(np.argsort(times, kind="stable"))
    if record.days is None:
        return record, None
    several = (record.days >= 2) & (record.days <= _LONGEST_TOTAL) & (record.values >= 0)
    return record.only(~several), record.only(several) if several.any() else None


def _amounts(piece: Piece, starts: np.ndarray, seconds: np.ndarray | int) -> np.ndarray:
    unit, cadence, layout = piece.unit, piece.cadence, piece.layout
    depths = unit.in_millimetres(piece.values)
    if not unit.per or not len(depths):
        return depths
    if cadence.way == "routine":
        raise InputError(f"A rate in {unit} needs evenly spaced times; give amounts, or the unit as mm.")
    if layout.running_total not in (None, "no"):
        check_is_depth(unit, cadence.name)
    step = cadence.name
    ends = starts + seconds
    if layout.season and cadence.step == "year":
        opening, closing = layout.season
        step = "season"
        starts = starts.astype("datetime64[M]") + opening - 1
        ends = starts + (closing - opening) % 12 + 1
    elif cadence.way == "pentads":  # They are dated by their last day.
        starts, ends = starts + DAY - seconds, starts + DAY
    if unit.is_total_of(step) or (step == "season" and unit.per == "year"):
        return depths
    years = np.arange(starts.min().astype("datetime64[Y]"), ends.max().astype("datetime64[Y]") + 2)
    months = np.arange(years[0], years[-1] + np.timedelta64(1, "M"), dtype="datetime64[M]")
    real = _in_seconds(months)
    if cadence.way == "360_day":  # Its days are stamped a second apart.
        return depths * unit.periods_in(step, np.zeros(1), np.full(1, DAY), lambda: 30 * DAY * np.arange(13))
    own = real
    first = _in_seconds(starts)
    last = _in_seconds(ends)
    if cadence.step in ("month", "year") and layout.calendar in ("noleap", "360_day"):
        own = _month_starts(months, layout.calendar)
        first, last = np.interp(first, real, own), np.interp(last, real, own)
    return depths * unit.periods_in(step, first, last, lambda: own)


def _in_seconds(times: np.ndarray) -> np.ndarray:
    return times.astype("datetime64[s]").astype(np.int64)


def _month_starts(months: np.ndarray, calendar: str | None) -> np.ndarray:
    """In seconds. A model's month has a rate for its own number of days."""
    days = np.diff(_in_seconds(months)) // DAY
    if calendar == "360_day":
        days[:] = 30
    else:
        days[days == 29] = 28
    return DAY * np.r_[0, np.cumsum(days)]


def clock_changes(times: np.ndarray, zone: str) -> tuple[np.ndarray, np.ndarray]:
    """Which of these times a zone's clocks skip, and which they show twice."""
    if zone not in ZONES:
        raise InputError(f"The layout's summer_time cannot be {zone[:40]!r}; choose from {', '.join(ZONES)}.")
    index = pd.DatetimeIndex(times)
    skipped = index.tz_localize(zone, ambiguous=np.zeros(len(index), bool), nonexistent="NaT").isna()
    return skipped, index.tz_localize(zone, ambiguous="NaT", nonexistent="NaT").isna() & ~skipped


def on_the_clock(record: StationRecord, zone: str, parts: int) -> StationRecord:
    """Every day keeps 24 hours and its own total: an hour shown twice holds both amounts, and one skipped holds 0."""
    again = np.flatnonzero(record.times[1:] == record.times[:-1]) + 1
    again = again[clock_changes(record.times[again], zone)[1]]
    values = record.values.copy()
    values[again - 1] += values[again]
    record = replace(record, values=values).only(np.delete(np.arange(len(values)), again))
    slot = 3600 // parts
    after = np.flatnonzero(np.diff(record.times).astype(np.int64) == 3600 + slot) + 1
    after = after[clock_changes(record.times[after - 1] + slot, zone)[0]]
    absent = (record.times[after - 1, None] + slot * np.arange(1, parts + 1)).ravel()
    places = np.repeat(after, parts)
    times, values = np.insert(record.times, places, absent), np.insert(record.values, places, 0)
    return StationRecord(times, values, np.insert(record.sources, places, -1), record.pieces)


def with_totals(
    times: np.ndarray, values: np.ndarray, singles: StationRecord, totals: StationRecord, counts: Counter[str]
) -> tuple[np.ndarray, np.ndarray, pd.Series]:
    """Each total on its last day, with the days before it missing, and how many days each covers."""
    assert totals.days is not None
    had_value = ~np.isnan(values)
    values = values.copy()
    days = totals.days.astype(np.int64)
    ends = totals.times
    firsts, lasts = np.searchsorted(times, ends - (days - 1) * DAY), np.searchsorted(times, ends, "right")
    recorded = np.r_[0, np.cumsum(had_value)]
    rain_so_far = np.r_[0, np.nancumsum(values)]
    agrees = np.abs(rain_so_far[lasts] - rain_so_far[firsts] - totals.values) < _ROUNDING_MM
    kept = recorded[lasts] - recorded[firsts] < days
    if BLANK in totals.pieces[0].layout.dry:
        # The days of a total are usually blank, so their zeros are no measurements.
        kept |= ~agrees
    for place in np.flatnonzero(kept & (recorded[lasts] > recorded[firsts])):
        if len(wet := np.flatnonzero(values[firsts[place] : lasts[place]] > 0)):
            firsts[place] += wet[-1] + 1
            days[place] = (ends[place] - times[firsts[place] - 1]).astype(np.int64) // DAY
            kept[place] = days[place] > 0
            counts["overlaps"] += int(kept[place])
        values[firsts[place] : lasts[place]] = np.nan
    covered = times[had_value & np.isnan(values)]
    singles.mark(np.flatnonzero(np.isin(singles.times, covered)), Fate.COVERED)
    totals.mark(np.flatnonzero(~kept), Fate.REPEAT)
    counts["contradicted"] += int(np.count_nonzero(~kept & ~agrees))
    ends = ends[kept]
    amounts = totals.values[kept]
    days = days[kept]
    apart = np.diff(ends, prepend=ends[:1] - _LONGEST_TOTAL * DAY).astype(np.int64) // DAY
    counts["overlaps"] += int(np.count_nonzero(days > apart))
    days = np.minimum(days, apart)
    several = (days > 1) & ~np.isnan(amounts)
    counts["totals"] += int(np.count_nonzero(several))
    every = np.union1d(times, ends)
    merged = np.full(len(every), np.nan)
    merged[np.searchsorted(every, times)] = values
    merged[np.searchsorted(every, ends)] = amounts
    return every, merged, pd.Series(days[several], pd.DatetimeIndex(ends[several]))
