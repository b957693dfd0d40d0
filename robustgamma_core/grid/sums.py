"""A block of cells, read a few months at a time, to each cell's totals."""

from collections.abc import Callable, Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from robustgamma_core.errors import InputError
from robustgamma_core.estimation.arrays import Flags, Floats, Integers
from robustgamma_core.grid.plan import Plan
from robustgamma_core.grid.steps import Steps
from robustgamma_core.rainfall.seasons import DEKAD_STARTS, Season
from robustgamma_core.rainfall.sums import Record, filled_totals, sum_over
from robustgamma_core.rainfall.windows import Windows

Reader = Callable[[Integers], np.ndarray]  # positions on the time axis to (steps, cells), NaN where missing

_VALUES_AT_ONCE = 2**18
_CELLS_AT_ONCE = 256
# Models and GRIB packing leave amounts just below zero. Missing-value codes lie far lower.
_NEGATIVE_NOISE_MM = 0.001
# Single precision stores 0.1 as slightly more, which must not pass a threshold of 0.1.
_SINGLE_PRECISION = 2e-7


class Block(NamedTuple):
    """`values` is (cells, seasons or days), NaN where one is left out. The flags have one entry per cell."""

    values: Floats
    years: Integers
    any_value: Flags
    impossible: Flags
    gaps: Flags
    short: Flags


def sum_block(read: Reader, cells: int, plan: Plan) -> Block:
    steps, settings = plan.steps, plan.settings
    season, by_day = Season.parse(settings.season), settings.wet_days_above is not None
    years = season.years_in(steps.calendar, settings.years)
    windows = season.windows(steps.calendar, years)
    record, any_value, impossible = read_record(read, cells, plan, steps.windows.starts if by_day else windows.starts)

    short, gaps = np.zeros((2, cells), dtype=bool)
    if by_day:
        values, years = np.where(record.whole_days, record.amounts, np.nan), years[windows.holding(record.steps.starts)]
    else:
        values = np.empty((cells, len(years)))
        # A few cells at a time, as summing copies the record.
        for start in range(0, cells, _CELLS_AT_ONCE):
            some = slice(start, start + _CELLS_AT_ONCE)
            part = record.of_cells(some)
            sums = sum_over(part, windows)
            values[some] = sums.totals(settings.allowed_missing_days)
            lacking = (sums.missing_days > 0) & ~np.isnan(values[some])
            short[some] = lacking.any(axis=1)
            if settings.fill_missing and lacking.any():
                values[some] = np.where(lacking, filled_totals(part, season, years), values[some])
    for threshold in filter(None, (settings.dry_threshold, settings.wet_days_above)):
        values[np.abs(values - threshold) <= _SINGLE_PRECISION * threshold] = threshold
    present = ~np.isnan(values)
    # A season cut short by either end of the record is no gap.
    spanned = np.logical_or.accumulate(present, axis=1) & np.logical_or.accumulate(present[:, ::-1], axis=1)[:, ::-1]
    gaps |= (spanned & ~present).any(axis=1) | (np.diff(years) > 1).any()
    return Block(values, years, any_value, impossible, gaps, short)


def read_record(read: Reader, cells: int, plan: Plan, cuts: Integers) -> tuple[Record, Flags, Flags]:
    """The cells' rain, and which cells have any value, and an impossible one.

    To bound the memory, days are added up as they are read. No sum crosses a month's start or a day among `cuts`.
    """
    steps, starts = plan.steps, plan.steps.windows.starts
    months = np.arange(len(steps.calendar.month_days))[:, None]
    cuts = np.union1d(cuts, steps.calendar.day(months, np.array(DEKAD_STARTS) if plan.settings.fill_missing else 1))
    rows = np.unique(np.searchsorted(cuts, starts, side="right"), return_inverse=True)[1]
    firsts = _run_starts(rows)
    sums, whole_days = np.zeros((len(firsts), cells)), np.zeros((len(firsts), cells), dtype=np.int16)
    part_days = np.zeros(sums.shape) if plan.settings.fill_missing and steps.length.per_day > 1 else None
    any_value, impossible = np.zeros((2, cells), dtype=bool)
    lengths = steps.windows.days.astype(np.int16)[:, None]
    for piece in _pieces(steps, cells):
        amounts = _millimetres(read(steps.positions[piece]), plan, piece)
        known, wrong, row = ~np.isnan(amounts), (amounts < 0) | np.isinf(amounts), rows[piece]
        any_value |= known.any(axis=0)
        impossible |= wrong.any(axis=0)
        amounts[wrong | ~known] = 0
        if part_days is not None:
            part_days[np.unique(row)] = np.add.reduceat(known, _run_starts(row), dtype=float) / steps.length.per_day
        if steps.length.per_day > 1:
            days = _run_starts(steps.days[piece])
            _refuse_running_totals(amounts, days, steps.length.per_day)
            known = np.add.reduceat(known, days, dtype=np.int16) == steps.length.per_day
            amounts, row = np.add.reduceat(amounts, days), row[days]
        elif steps.length.kind != "day":
            known = known * lengths[piece]
        runs = _run_starts(row)
        sums[row[runs]] = np.add.reduceat(amounts, runs)
        whole_days[row[runs]] = np.add.reduceat(known, runs, dtype=np.int16)
    covered = Windows(starts[firsts], np.maximum.reduceat(steps.windows.ends, firsts))
    record = Record(steps.calendar, covered, sums.T, whole_days.T, None if part_days is None else part_days.T)
    return record, any_value, impossible


def _pieces(steps: Steps, cells: int) -> Iterator[slice]:
    """Runs of whole months."""
    starts = _run_starts(steps.months)
    months = max(1, _VALUES_AT_ONCE // (cells * int(np.bincount(steps.months).max())))
    for start, end in pairwise([*starts[::months].tolist(), len(steps.months)]):
        yield slice(start, end)


def _run_starts(labels: Integers) -> Integers:
    return np.flatnonzero(np.diff(labels, prepend=-1))


def _millimetres(stored: np.ndarray, plan: Plan, piece: slice) -> Floats:
    values = np.array(stored, dtype=float, order="C")
    for code in plan.missing:
        values[np.isclose(values, code, rtol=_SINGLE_PRECISION, atol=0)] = np.nan
    if plan.resolutions.any():
        # Packing with an offset cannot store 0, only the nearest of its levels.
        values[np.abs(values) <= 0.501 * plan.resolutions[piece, None]] = 0
    values *= plan.factors[piece, None]
    values[(values < 0) & (values >= -_NEGATIVE_NOISE_MM)] = 0
    return values


def _refuse_running_totals(amounts: Floats, day_starts: Integers, per_day: int) -> None:
    """Such values climb all day and drop only at midnight. Nothing in ERA5-Land's metadata tells them from ERA5's."""
    whole = day_starts[np.diff(day_starts, append=len(amounts)) == per_day]
    if per_day < 4 or len(whole) < 20:
        return
    falls = np.maximum(amounts[:-1] - amounts[1:], 0).sum(axis=1)
    at_midnight = falls[day_starts[1:] - 1]
    climbs = amounts[whole + per_day // 2].sum() > 0.1 * amounts[whole + per_day - 1].sum()
    if climbs and np.count_nonzero(at_midnight > 0.1) >= 10 and at_midnight.sum() > 0.99 * falls.sum():
        raise InputError(
            "The values are running totals since midnight, as in ERA5-Land; keep only those at 00:00, and set "
            "--stamps end and --unit."
        )
