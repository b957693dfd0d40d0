"""A block of cells, read a few months at a time, to each cell's totals."""

from collections.abc import Callable, Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from robustgamma_core.errors import InputError
from robustgamma_core.estimation.arrays import Flags, Floats, Integers
from robustgamma_core.grid.plan import Plan
from robustgamma_core.grid.steps import Steps
from robustgamma_core.rainfall.calendar_sums import Monthly, season_totals
from robustgamma_core.rainfall.seasons import Season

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
    days, first_steps = np.unique(steps.days, return_index=True)
    sums = np.zeros((len(days) if by_day else len(steps.month_days), cells))
    recorded = np.zeros(sums.shape, dtype=np.int16)
    any_value, impossible = np.zeros((2, cells), dtype=bool)
    for piece in _pieces(steps, cells):
        amounts = _millimetres(read(steps.positions[piece]), plan, piece)
        known, wrong = ~np.isnan(amounts), (amounts < 0) | np.isinf(amounts)
        any_value |= known.any(axis=0)
        impossible |= wrong.any(axis=0)
        amounts[wrong | ~known] = 0
        rows = np.searchsorted(days, steps.days[piece]) if by_day else steps.months[piece]
        if steps.length.per_day > 1:
            starts = _run_starts(steps.days[piece])
            _refuse_running_totals(amounts, starts, steps.length.per_day)
            known = np.add.reduceat(known, starts, dtype=np.int16) == steps.length.per_day
            amounts, rows = np.add.reduceat(amounts, starts), rows[starts]
        starts = _run_starts(rows)
        sums[rows[starts]] = np.add.reduceat(amounts, starts)
        recorded[rows[starts]] = np.add.reduceat(known, starts, dtype=np.int16)

    short, gaps = np.zeros((2, cells), dtype=bool)
    if by_day:
        values = np.where(recorded, sums, np.nan).T
        years = steps.first_year + (steps.months[first_steps] - (season.first - 1)) // 12
    elif steps.length.kind == "year":
        values, years = np.where(recorded, sums, np.nan)[steps.months].T, steps.first_year + steps.months // 12
    else:
        # A few cells at a time, as summing seasons copies the months.
        parts = []
        for start in range(0, cells, _CELLS_AT_ONCE):
            some = slice(start, start + _CELLS_AT_ONCE)
            monthly = Monthly(steps.first_year, sums.T[some], steps.missing_days(recorded.T[some]), steps.month_days)
            seasons = season_totals(monthly, season, settings.allowed_missing_days)
            short[some] = ((seasons.missing_days > 0) & ~np.isnan(seasons.totals)).any(axis=1)
            parts.append(seasons.totals)
        values, years = np.concatenate(parts), seasons.years
    for threshold in filter(None, (settings.dry_threshold, settings.wet_days_above)):
        values[np.abs(values - threshold) <= _SINGLE_PRECISION * threshold] = threshold
    present = ~np.isnan(values)
    # A season cut short by either end of the record is no gap.
    spanned = np.logical_or.accumulate(present, axis=1) & np.logical_or.accumulate(present[:, ::-1], axis=1)[:, ::-1]
    gaps |= (spanned & ~present).any(axis=1) | (np.diff(years) > 1).any()
    return Block(values, years, any_value, impossible, gaps, short)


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
