"""Pieces to series in millimetres: repeats settled, short steps summed, and the result checked for sense."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from robustgamma_core.errors import InputError
from robustgamma_core.rainfall.series import Series
from robustgamma_core.sources.reading import limits
from robustgamma_core.sources.reading.findings import Cadence, Findings, Piece, counted, listed
from robustgamma_core.sources.reading.options import BLANK, NO_SERIES_COLUMN, AmbiguousFileError, ReadOptions
from robustgamma_core.sources.reading.steps import PERIODS, slots

_PER_YEAR = {"hour": 8760, "day": 365, "month": 12, "year": 1}
_WETTEST_DAY = 2_000  # mm; above the world record
_DRIEST, _WETTEST = 100, 12_000  # mm a year; few places lie beyond


@dataclass
class Assembly:
    series: list[Series] = field(default_factory=list)
    missing: Counter[str] = field(default_factory=Counter)
    notes: list[str] = field(default_factory=list)


def assemble(named: Sequence[tuple[str, Piece, Findings]], options: ReadOptions) -> Assembly:
    """Pieces of one name and step, such as a station's files for several years, become one series."""
    groups: dict[tuple[str, Cadence], list[tuple[Piece, Findings]]] = {}
    for name, piece, findings in named:
        groups.setdefault((name, piece.cadence), []).append((piece, findings))
    limits.check_count(len(groups), limits.MAX_SERIES, "series")
    shared_names = Counter(name for name, _ in groups)
    assembly, empty, conflicts, repeats, filled = Assembly(), [], [], 0, 0
    for (name, cadence), parts in groups.items():
        if shared_names[name] > 1:
            name = f"{name} ({cadence.step}{f' from {cadence.parts} parts' if cadence.parts > 1 else ''})"
        times, values = _in_millimetres([piece for piece, _ in parts], cadence)
        rows = int(np.count_nonzero(~np.isnan(values)))
        times, values, clashing = _once_each(times, values)
        if len(clashing) > max(2, 0.5 * len(times)) and options.series_column != NO_SERIES_COLUMN:
            raise _repeated_dates(_label(clashing[0], cadence), parts[0][1])
        conflicts += [(name, _label(time, cadence)) for time in clashing]
        repeats += max(0, rows - int(np.count_nonzero(~np.isnan(values))) - 2 * len(clashing))
        if BLANK in options.dry and cadence.step != "undated":
            limits.check_count(filled := filled + _span(times, cadence) * cadence.parts, limits.MAX_CELLS, "values")
            times, values = _with_dry_gaps(times, values, cadence)
        if cadence.parts > 1:
            times, values = _summed(times, values, cadence, assembly.missing)
        recorded = ~np.isnan(values)
        if not recorded.any():
            empty.append(name)
            continue
        assembly.missing["with no row"] += _span(times, cadence) - len(times)
        index = pd.Index(times[recorded]) if cadence.step == "undated" else pd.DatetimeIndex(times[recorded])
        place = next(((piece.latitude, piece.longitude) for piece, _ in parts if piece.latitude is not None), ())
        assembly.series.append(Series(name, cadence.step, pd.Series(values[recorded] + 0.0, index, copy=False), *place))
    if not assembly.series:
        raise InputError("Every rainfall value is missing; check the column chosen and the missing-value codes.")

    if empty:
        assembly.notes.append(f"Left out {len(empty):,} series with no values: {listed(empty)}.")
    if repeats:
        assembly.notes.append(f"{counted(repeats, 'value')} that repeated an equal one counted once.")
    if conflicts:
        assembly.missing["in conflict"] = len(conflicts)
        shown = [f"{name} {time}" if len(groups) > 1 else time for name, time in conflicts]
        assembly.notes.append(f"Given twice with conflicting values, so counted as missing: {listed(shown, 30)}.")
    assembly.notes += _doubts(assembly, all(findings.unit_stated for _, _, findings in named), options)
    return assembly


def _in_millimetres(pieces: list[Piece], cadence: Cadence) -> tuple[np.ndarray, np.ndarray]:
    if cadence.step == "undated":
        if rate := next((piece.unit for piece in pieces if piece.unit.per in ("s", "min")), None):
            raise InputError(f"A rate in {rate} needs dates to become amounts; add them, or give the unit as mm.")
        amounts = [piece.unit._replace(per="").millimetres(piece.values, piece.times, 0) for piece in pieces]
        offsets = np.cumsum([0, *(piece.times[-1] for piece in pieces)])
        starts = [piece.times + offset for piece, offset in zip(pieces, offsets, strict=False)]
    else:
        covered = [slots(piece.times, cadence) for piece in pieces]
        amounts = [piece.unit.millimetres(piece.values, *slot) for piece, slot in zip(pieces, covered, strict=True)]
        starts = [start for start, _ in covered]
    if len(pieces) == 1:
        return starts[0], amounts[0]
    order = np.argsort(times := np.concatenate(starts), kind="stable")
    return times[order], np.concatenate(amounts)[order]


def _once_each(times: np.ndarray, values: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Equal repeats count once; unequal ones are missing, and their times are returned."""
    firsts = np.flatnonzero(np.r_[True, times[1:] != times[:-1]])
    if len(firsts) == len(times):
        return times, values, times[:0]
    low, high = np.fmin.reduceat(values, firsts), np.fmax.reduceat(values, firsts)
    clash = high - low > 1e-9 * np.abs(high)
    return times[firsts], np.where(clash, np.nan, high), times[firsts][clash]


def _repeated_dates(example: str, findings: Findings) -> InputError:
    cause = f"Most dates, such as {example}, appear several times with different amounts"
    others = [name for name in findings.columns if name not in findings.rain_columns]
    others = [name for name in others if name != findings.choices.get("date_column")]
    if not others:
        return InputError(f"{cause}; add a column that names each station, or give the dates in full.")
    return AmbiguousFileError(f"{cause}, as if stations were stacked", "series_column", [*others, NO_SERIES_COLUMN])


def _label(time: np.datetime64, cadence: Cadence) -> str:
    if cadence.step == "undated":
        return f"#{time}"
    fine = cadence.step == "hour" or (cadence.step == "day" and cadence.parts > 1)
    return str(time.astype(f"datetime64[{'m' if fine else 'D' if cadence.parts > 1 else PERIODS[cadence.step]}]"))


def _span(times: np.ndarray, cadence: Cadence) -> int:
    ends = (
        times[[0, -1]] if cadence.step == "undated" else times[[0, -1]].astype(f"datetime64[{PERIODS[cadence.step]}]")
    )
    return int(np.diff(ends).astype(np.int64)[0]) + 1


def _with_dry_gaps(times: np.ndarray, values: np.ndarray, cadence: Cadence) -> tuple[np.ndarray, np.ndarray]:
    first = times[0].astype(f"datetime64[{PERIODS[cadence.step]}]")
    starts = (first + np.arange(_span(times, cadence))).astype("datetime64[s]")
    length = {"hour": 3600, "day": 86_400}.get(cadence.step, 30 * 86_400) // cadence.parts
    every = (starts[:, None] + length * np.arange(cadence.parts)).ravel()
    filled = np.zeros(len(every))
    filled[np.searchsorted(every, times)] = values
    return every, filled


def _summed(
    times: np.ndarray, values: np.ndarray, cadence: Cadence, missing: Counter[str]
) -> tuple[np.ndarray, np.ndarray]:
    steps, firsts, counts = np.unique(
        times.astype(f"datetime64[{PERIODS[cadence.step]}]"), return_index=True, return_counts=True
    )
    sums = np.where(counts == cadence.parts, np.add.reduceat(values, firsts), np.nan)
    lowest = np.fmin.reduceat(values, firsts)
    missing[f"with part of the {cadence.step} absent"] += int((counts < cadence.parts).sum())
    # A negative part must not hide in a sum.
    return steps.astype("datetime64[s]"), np.where(lowest < -1e-9, lowest, sums)


def _is_running_total(amounts: np.ndarray) -> bool:
    """Rain falls off as often as it picks up. A running total falls only when it is reset."""
    changes = np.diff(amounts[:2000])
    return bool(np.count_nonzero(changes > 0) > 20 + 4 * np.count_nonzero(changes < 0))


def _lacks_dry_steps(series: Series) -> bool:
    """Some agencies leave a dry day empty, and write 0 only for a trace. Then the gaps are many and short."""
    amounts, times = series.amounts.to_numpy(), series.amounts.index.to_numpy()
    if len(amounts) < 20 or _span(times, Cadence(series.step)) <= 1.3 * len(amounts):
        return False
    gaps = np.diff(times.astype(f"datetime64[{PERIODS[series.step]}]")).astype(np.int64) > 1
    return bool(amounts.min() > 0 or (np.mean(amounts == 0) < 0.4 and gaps.mean() > 0.15))


def _doubts(assembly: Assembly, unit_stated: bool, options: ReadOptions) -> list[str]:
    notes, means, never_dry, running, beyond = [], [], [], [], []
    negative = next((series for series in assembly.series if series.amounts.to_numpy().min() < -1e-9), None)
    if negative:
        notes.append(
            f"{negative.name} has negative amounts, such as {negative.amounts.min():g}; correct them, or give them "
            "as missing-value codes."
        )
    for series in assembly.series:
        amounts = series.amounts.to_numpy()
        if series.step != "undated" and len(amounts) >= 0.9 * _PER_YEAR[series.step]:
            means.append(amounts.mean() * _PER_YEAR[series.step])
        if series.step in ("hour", "day"):
            never_dry += [series.name] * _lacks_dry_steps(series)
            running += [series.name] * _is_running_total(amounts)
            beyond += [series.name] * bool(amounts.max() > _WETTEST_DAY)
    if running:
        notes.append(f"The values of {listed(running, 3)} rise like a running total; give each step's own amount.")
    elif beyond:
        notes.append(
            f"More than {_WETTEST_DAY:,} mm in a day, as in {listed(beyond, 3)}, has never been measured; check the "
            "unit and the missing-value codes."
        )
    if never_dry and not options.dry:
        notes.append(
            f"There are many gaps and few or no zeros in {listed(never_dry, 3)}; if the gaps are dry days, give "
            "'blank', or their mark, as the mark for no rain."
        )
    yearly = float(np.median(means)) if means and not never_dry else np.nan
    said = "" if unit_stated else "No unit is stated, so millimetres were assumed"
    if yearly > (_WETTEST if unit_stated else 4_500):
        hint = "is more than almost anywhere gets" if unit_stated else "suggests tenths of a millimetre (0.1mm)"
        notes.append(f"{said or 'Check the unit'}: a mean of {yearly:,.0f} mm a year {hint}.")
    elif 0 < yearly < _DRIEST and not unit_stated:
        hint = "metres (m) or a rate" if yearly < 4 else "inches (in) or a rate, unless this is a desert"
        notes.append(f"{said}: a mean of {yearly:,.3g} mm a year suggests {hint}.")
    elif said:
        notes.append(f"{said}.")
    return notes
