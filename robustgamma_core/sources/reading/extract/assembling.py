"""Pieces to series in millimetres: repeats settled, short steps summed, and multi-day totals placed."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from robustgamma_core.errors import InputError
from robustgamma_core.notes import Note, caution, counted, info, listed
from robustgamma_core.rainfall.series import Series
from robustgamma_core.sources.conventions.running_totals import RULE, rises_of
from robustgamma_core.sources.conventions.stamps import DAY
from robustgamma_core.sources.reading import limits
from robustgamma_core.sources.reading.account import Fate
from robustgamma_core.sources.reading.extract.pieces import Piece
from robustgamma_core.sources.reading.extract.record import StationRecord, in_millimetres, on_the_clock, with_totals
from robustgamma_core.sources.reading.extract.steps import PERIODS, Cadence, places_in_periods, routines, slots
from robustgamma_core.sources.reading.layout import ColumnRole
from robustgamma_core.sources.reading.options import BLANK, NO_SERIES_COLUMN, AmbiguousFileError
from robustgamma_core.sources.reading.report import Report, shortlist, was_or_were
from robustgamma_core.sources.reading.vocabulary import is_summary

_NOTABLE_LOSS = 0.05  # the share of values, lost to incomplete sums, above which the note is a caution


@dataclass
class Assembly:
    series: list[Series] = field(default_factory=list)
    missing: Counter[str] = field(default_factory=Counter)
    notes: list[Note] = field(default_factory=list)
    counts: Counter[str] = field(default_factory=Counter)
    conflicts: list[str] = field(default_factory=list)
    faulty_totals: list[str] = field(default_factory=list)


def assemble(named: Sequence[tuple[str, Piece, Report]]) -> Assembly:
    """Pieces of one name and step, such as a station's files for several years, become one series."""
    groups: dict[tuple[str, Cadence], list[tuple[Piece, Report]]] = {}
    for name, piece, report in named:
        groups.setdefault((name, piece.cadence), []).append((piece, report))
    limits.check_count(len(groups), limits.MAX_SERIES, "series")
    shared_names = Counter(name for name, _ in groups)
    assembly = Assembly()
    empty = []
    for (name, cadence), parts in groups.items():
        if shared_names[name] > 1:
            made_of = cadence.way or (f"{cadence.parts} parts" if cadence.parts > 1 else "")
            name = f"{name} ({cadence.step}{f' from {made_of}' if made_of else ''})"
        before = len(assembly.conflicts)
        if series := series_of(name, [piece for piece, _ in parts], parts[0][1], assembly):
            assembly.series.append(series)
        else:
            empty.append(name)
        if len(groups) > 1:
            assembly.conflicts[before:] = [f"{name[:40]} {time}" for time in assembly.conflicts[before:]]
    if not assembly.series:
        reasons = " ".join(dict.fromkeys(note for *_, report in named[:20] for note in report.notes if note.remedies))
        said = "Every rainfall value is missing; check the chosen column and the missing-value codes."
        raise InputError(f"{said} {reasons}".strip())
    if empty:
        assembly.notes.append(
            info(
                "empty_series",
                f"{len(empty):,} series with no values {was_or_were(len(empty))} left out: {shortlist(empty)}.",
            )
        )
    _tell(assembly)
    return assembly


def series_of(name: str, pieces: list[Piece], report: Report, assembly: Assembly) -> Series | None:
    cadence, layout = pieces[0].cadence, pieces[0].layout
    record, totals = in_millimetres(pieces)
    if layout.summer_time and cadence.step == "hour":
        record = on_the_clock(record, layout.summer_time, cadence.parts)
    times, values, clashing = _once_each(record, assembly)
    dates = len(times)
    clashing_totals = times[:0]
    if totals:
        totals, clashing_totals = _totals_once_each(totals, assembly)
        clashing = np.union1d(clashing, clashing_totals)
        dates += len(totals.times)
    if len(clashing) > max(2, 0.5 * dates) and "stations_from" not in layout.given:
        raise _repeated_dates(_label(clashing[0], cadence), report)
    if layout.running_total not in (None, "no"):
        values = _differenced(times, values, record, assembly)
    if BLANK in layout.dry and cadence.step != "undated" and not cadence.way and len(times):
        assembly.counts["filled"] += span(times, cadence.step) * cadence.parts
        limits.check_count(assembly.counts["filled"], limits.MAX_CELLS, "values")
        times, values = _with_dry_gaps(times, values, cadence, missing_spans=layout.missing_spans)
    parts = _parts(name, times, values, cadence) if cadence.step == "month" and cadence.parts in (3, 6) else None
    if cadence.parts > 1 or cadence.way == "routine":
        times, values = _summed(times, values, cadence, record, assembly)
    accumulated = None
    covered = 0
    if totals:
        times, values, accumulated = with_totals(times, values, record, totals, assembly.counts)
        covered = int(np.count_nonzero(~np.isin(_earlier_days(accumulated), times)))
        # Conflicting totals leave nothing missing if each of their days has its own value.
        replaced = np.intersect1d(clashing_totals, times[~np.isnan(values)])
        clashing = np.setdiff1d(clashing, replaced)
    assembly.conflicts += [_label(time, cadence) for time in clashing]
    if not (recorded := ~np.isnan(values)).any():
        return None
    assembly.missing["with no row"] += max(0, span(times, cadence.step) - len(times) - covered)
    index = pd.Index(times[recorded]) if cadence.step == "undated" else pd.DatetimeIndex(times[recorded])
    place = next(((one.latitude, one.longitude) for one in pieces if one.latitude is not None), (None, None))
    noleap = cadence.step in ("hour", "day") and all(piece.layout.calendar == "noleap" for piece in pieces)
    return Series(
        name,
        cadence.step,
        pd.Series(values[recorded] + 0.0, index, copy=False),
        latitude=place[0],
        longitude=place[1],
        accumulated=accumulated if accumulated is not None and len(accumulated) else None,
        parts=parts,
        calendar="noleap" if noleap else "standard",
    )


def _differenced(times: np.ndarray, totals: np.ndarray, record: StationRecord, assembly: Assembly) -> np.ndarray:
    cadence, layout = record.pieces[0].cadence, record.pieces[0].layout
    if BLANK in layout.dry:
        raise InputError("A blank cell in a running total cannot mean no rain; leave out --dry blank.")
    amounts, faulty = rises_of(totals, *places_in_periods(times, cadence, str(layout.running_total)))
    assembly.faulty_totals += [_label(time, cadence) for time in times[faulty]]
    unknown = np.isnan(amounts) & ~np.isnan(totals)
    record.mark(np.flatnonzero(np.isin(record.times, times[unknown]) & ~np.isnan(record.values)), Fate.INCOMPLETE)
    assembly.missing["with no total just before"] += int(unknown.sum())
    assembly.counts["running"] += 1
    return amounts


def _earlier_days(accumulated: pd.Series) -> np.ndarray:
    lasts = accumulated.index.to_numpy("datetime64[s]")
    days = accumulated.to_numpy() - 1
    back = np.arange(days.sum()) - np.repeat(np.cumsum(days) - days, days) + 1
    return np.repeat(lasts, days) - back * DAY


def _tell(assembly: Assembly) -> None:
    counts = assembly.counts
    add = assembly.notes.append
    if counts["running"]:
        add(info("running_totals", RULE))
    if assembly.faulty_totals:
        said = (
            "These running totals disagree with the totals before and after them, so they and the next step count as "
            "missing"
        )
        add(caution("faulty_totals", f"{said}: {listed(assembly.faulty_totals)}."))
    if counts["repeats"]:
        add(
            info(
                "repeats",
                f"{counted(counts['repeats'], 'duplicate value')} with the same date and amount "
                f"{was_or_were(counts['repeats'])} left out.",
            )
        )
    if assembly.conflicts:
        assembly.missing["in conflict"] = len(assembly.conflicts)
        shown = listed(assembly.conflicts, 30)
        add(
            caution(
                "conflicts", f"These dates appear twice with conflicting values, so they count as missing: {shown}."
            )
        )
    if count := counts["partial"]:
        said = (
            f"{counted(count, 'value')} {was_or_were(count)} left out, because the rest of the hour, day or month is "
            "incomplete."
        )
        grade = caution if count > _NOTABLE_LOSS * counts["parts"] else info
        add(grade("incomplete_sums", said))
    if count := counts["totals"]:
        rule = "Such an amount counts only in a period that includes all its days, and never as a wet day."
        add(
            info(
                "multi_day_totals",
                f"{counted(count, 'amount')} {was_or_were(count)} collected over several days. {rule}",
            )
        )
    if count := counts["overlaps"]:
        said = f"Days that have their own rain value overlap with {counted(count, 'multi-day total')}."
        add(caution("multi_day_overlap", f"{said} Each total was assumed to start after those days; check them."))
    if count := counts["contradicted"]:
        said = f"{counted(count, 'multi-day total')} {was_or_were(count)} left out"
        add(caution("multi_day_overlap", f"{said}. The same days have their own values, with a different sum."))


def _once_each(record: StationRecord, assembly: Assembly) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Equal repeats count once; unequal ones are missing, and their times are returned."""
    times, values = record.times, record.values
    starts = np.r_[True, times[1:] != times[:-1]]
    if starts.all():
        return times, values, times[:0]
    firsts = np.flatnonzero(starts)
    groups = np.cumsum(starts) - 1
    recorded = np.flatnonzero(~np.isnan(values))
    low, high = np.fmin.reduceat(values, firsts), np.fmax.reduceat(values, firsts)
    clash = high - low > 1e-9 * np.abs(high)
    again = recorded[1:][(np.diff(groups[recorded]) == 0) & ~clash[groups[recorded[1:]]]]
    record.mark(again, Fate.REPEAT)
    record.mark(recorded[clash[groups[recorded]]], Fate.CONFLICT)
    assembly.counts["repeats"] += len(again)
    return times[firsts], np.where(clash, np.nan, high), times[firsts][clash]


def _totals_once_each(totals: StationRecord, assembly: Assembly) -> tuple[StationRecord, np.ndarray]:
    """The same rule for multi-day totals that end on one date. The longest of them says which days are covered."""
    assert totals.days is not None
    times, values, clashing = _once_each(totals, assembly)
    firsts = np.searchsorted(totals.times, times)
    days = np.maximum.reduceat(totals.days, firsts)
    return replace(totals.only(firsts), values=values, days=days), clashing


def _repeated_dates(example: str, report: Report) -> InputError:
    cause = f"Most dates, such as {example}, appear several times with different amounts"
    used = report.named(*set(ColumnRole) - {ColumnRole.IGNORED, ColumnRole.LATITUDE, ColumnRole.LONGITUDE})
    if not (others := [name for name in report.columns if name not in used and not is_summary(name)]):
        return InputError(f"{cause}; add a column that names each station, or give the dates in full.")
    return AmbiguousFileError(
        f"{cause}, so the rows may belong to several stations", "series_column", [*others, NO_SERIES_COLUMN]
    )


def _label(time: np.datetime64, cadence: Cadence) -> str:
    if cadence.step == "undated":
        return f"#{time}"
    fine = cadence.step == "hour" or (cadence.step == "day" and (cadence.parts > 1 or cadence.way == "routine"))
    return str(time.astype(f"datetime64[{'m' if fine else 'D' if cadence.parts > 1 else PERIODS[cadence.step]}]"))


def span(times: np.ndarray, step: str) -> int:
    ends = times[[0, -1]] if step == "undated" else times[[0, -1]].astype(f"datetime64[{PERIODS[step]}]")
    return int(np.diff(ends).astype(np.int64)[0]) + 1


def _with_dry_gaps(
    times: np.ndarray, values: np.ndarray, cadence: Cadence, *, missing_spans: bool
) -> tuple[np.ndarray, np.ndarray]:
    first = times[0].astype(f"datetime64[{PERIODS[cadence.step]}]")
    starts = (first + np.arange(span(times, cadence.step))).astype("datetime64[s]")
    length = {"hour": 3600, "day": DAY}.get(cadence.step, 30 * DAY) // cadence.parts
    every = (starts[:, None] + length * np.arange(cadence.parts)).ravel()
    filled = np.zeros(len(every))
    places = np.searchsorted(every, times)
    filled[places] = values
    if missing_spans:
        in_span = np.isnan(values[:-1]) & np.isnan(values[1:])
        filled[places[0] : places[-1]][np.repeat(in_span, np.diff(places))] = np.nan
    return every, filled


def _parts(name: str, starts: np.ndarray, values: np.ndarray, cadence: Cadence) -> Series:
    """Dekads or pentads as totals on their last days."""
    recorded = ~np.isnan(values)
    days = np.asarray(slots(starts[recorded], cadence)[1]) // DAY
    lasts = pd.DatetimeIndex(starts[recorded] + (days - 1) * DAY)
    return Series(name, "day", pd.Series(values[recorded] + 0.0, lasts), accumulated=pd.Series(days, lasts))


def _summed(
    times: np.ndarray, values: np.ndarray, cadence: Cadence, record: StationRecord, assembly: Assembly
) -> tuple[np.ndarray, np.ndarray]:
    period = f"datetime64[{PERIODS[cadence.step]}]"
    steps, firsts, counts = np.unique(times.astype(period), return_index=True, return_counts=True)
    whole = routines(times)[1] if cadence.way == "routine" else counts == cadence.parts
    sums = np.where(whole, np.add.reduceat(values, firsts), np.nan)
    lowest = np.fmin.reduceat(values, firsts)
    sums = np.where(lowest < -1e-9, lowest, sums)  # A negative part must not hide in a sum.
    assembly.missing[f"with part of the {cadence.step} absent"] += int((~whole).sum())
    assembly.counts["parts"] += len(values)
    if np.isnan(sums).any():
        lost = np.isnan(sums)[np.searchsorted(steps, record.times.astype(period))] & ~np.isnan(record.values)
        record.mark(np.flatnonzero(lost), Fate.INCOMPLETE)
        assembly.counts["partial"] += int(lost.sum())
    return steps.astype("datetime64[s]"), sums
