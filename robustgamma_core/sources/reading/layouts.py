"""A table to pieces of series, whichever way its times and stations run."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from robustgamma_core.errors import InputError
from robustgamma_core.sources.reading import limits
from robustgamma_core.sources.reading.across import Across, combined, find_across, first_month, on_calendar_years
from robustgamma_core.sources.reading.amounts import Amounts
from robustgamma_core.sources.reading.columns import (
    check_no_numbers_are_split,
    rain_columns,
    rain_rows,
    unit_of,
    value_columns,
)
from robustgamma_core.sources.reading.customs import customary_rows, customary_unit
from robustgamma_core.sources.reading.dates import DAY_SECONDS, When
from robustgamma_core.sources.reading.findings import Cadence, Findings, Piece, counted, listed
from robustgamma_core.sources.reading.options import NO_SERIES_COLUMN, ReadOptions
from robustgamma_core.sources.reading.spellings import ABSENT
from robustgamma_core.sources.reading.stations import Stations, find_stations
from robustgamma_core.sources.reading.steps import (
    WRITTEN_TO_DAY,
    at_time_of_reading,
    cadence_of,
    check_months_are_not_years,
)
from robustgamma_core.sources.reading.surroundings import Surroundings, angle_in
from robustgamma_core.sources.reading.table import Table, side_by_side
from robustgamma_core.sources.reading.timeline import Timeline, check_no_dates_are_lost, find_timeline, on_days_of_year
from robustgamma_core.sources.reading.titles import check_days_are_dated, check_is_rain, with_years_of_titles
from robustgamma_core.sources.reading.units import Unit, is_unit_label, parse_unit
from robustgamma_core.sources.reading.vocabulary import AMOUNT, SUMMARY, Role, has, is_rain, is_summary, words


@dataclass(frozen=True, eq=False)
class Run:
    """One station's cells in time order, as places in the flattened block of values."""

    station: int
    places: np.ndarray
    times: np.ndarray
    cadence: Cadence


def pieces_of(table: Table, options: ReadOptions, findings: Findings) -> list[Piece]:
    parts = side_by_side(table) if not (options.column or options.date_column) else []
    if not parts:
        return _pieces(table, options, findings)
    findings.note(f"{len(parts)} tables side by side were each read with their own dates.")
    found = [(title, piece) for title, part in parts for piece in _pieces(part, options, findings)]
    unnamed = [piece.times[~np.isnan(piece.values)].astype(np.int64) for _, piece in found if not piece.name]
    one_record = not unnamed or len(np.unique(np.concatenate(unnamed))) == sum(map(len, unnamed))
    return [piece if piece.name or one_record else replace(piece, name=title) for title, piece in found]


def _pieces(table: Table, options: ReadOptions, findings: Findings) -> list[Piece]:
    around = Surroundings(table)
    table, element = rain_rows(customary_rows(table, options, findings), options, around, findings)
    timeline = find_timeline(table, options, findings)
    taken = set(timeline.columns.values())
    if options.series_column not in (None, NO_SERIES_COLUMN):
        taken.add(table.find(str(options.series_column)))
    free = value_columns(table, taken)
    check_no_numbers_are_split(table, free)
    chosen = list(dict.fromkeys(table.find(name) for name in options.column if name != element))
    across = None
    if not chosen and options.step != "undated":
        titled = with_years_of_titles(table, timeline.when, findings)
        across = find_across(table, free, timeline.when, options, findings)
        if not (across and across.when.has("year")) and (across or timeline.when.has("month")):
            timeline = replace(timeline, when=titled)
    elif timeline.when.has("month"):
        timeline = replace(timeline, when=with_years_of_titles(table, timeline.when, findings))
    when = _when(table, timeline, across, options, findings)
    if when is None and options.step != "undated":
        check_no_dates_are_lost(table)
        check_days_are_dated(table, findings)
    keys = _row_keys(timeline, dated=when is not None, count=len(table.rows))
    values = across.columns if across else chosen or free
    stations = find_stations(table, keys, taken | set(chosen), _first_value(values, taken), options)
    free = [column for column in free if column not in stations.columns]
    columns = across.columns if across else chosen or rain_columns(table, free, around, findings)
    blocks = [columns] if across else [[column] for column in columns]
    limits.check_count(len(blocks) * len(stations.names), limits.MAX_SERIES, "series")

    if not (options.unit or options.column or element):
        check_is_rain(table, columns, around, findings)
    if when and not across:
        when = at_time_of_reading(when, table, columns, findings)

    uses = np.zeros(len(table.pool.kinds), np.int64)
    for column in columns:
        np.add.at(uses, table.codes(column), 1)
    amounts = Amounts(table, uses, around, options, findings)
    cells = _cells(table, blocks[0])
    runs = list(_runs(table, when, timeline, stations, cells, options, findings))
    if not runs:
        raise InputError("No row has a date that is on the calendar; check the date column and its order.")
    if options.step is None and (across.what == "dates" if across else Role.MONTH not in timeline.columns):
        check_months_are_not_years(runs[0].times, runs[0].cadence, around.above, table.headings)
    pieces = []
    places = _Places(table, around, stations, len(blocks))
    for block in blocks:
        stated = parse_unit(options.unit) if options.unit else amounts.unit or unit_of(table, block[0], element, around)
        stated = stated or customary_unit(table, block[0], runs[0].cadence.step, findings)
        findings.unit_stated &= stated is not None
        cells = _cells(table, block).ravel()
        for run in runs:
            name = _name(table, stations.names[run.station], block, len(blocks) > 1, around)
            values_of_run = amounts.of(cells[run.places], run.cadence.step)
            if run.cadence.step == "undated" and _ends_with_its_sum(values_of_run):
                values_of_run[-1] = np.nan
                findings.note("The last value is the sum of all the others, and was left out.")
            place = places.of(run.station, block[0])
            pieces.append(Piece(name, run.cadence, run.times, values_of_run, stated or Unit(), *place))
    amounts.report()
    _describe(table, across, columns, stations, pieces, findings)
    return pieces


def _ends_with_its_sum(values: np.ndarray) -> bool:
    return bool(np.count_nonzero(values > 0) > 8 and np.isclose(np.nansum(values[:-1]), values[-1], rtol=1e-4))


def _first_value(values: list[int], time_columns: set[int]) -> int:
    """Numbers left of the dates may be stations' numbers."""
    return max(min(values, default=0), min(time_columns, default=0))


def _when(
    table: Table, timeline: Timeline, across: Across | None, options: ReadOptions, findings: Findings
) -> When | None:
    """The time of each cell, rows by columns; None if the table is undated."""
    down = timeline.when
    when = combined(down, across or Across("", [], When()))
    if not when.has("year"):
        if when.has("month"):
            raise InputError("The table has months but no years; add a column of years, or set the step to undated.")
        return None
    if Role.DAY_OF_YEAR in timeline.columns and not when.has("month"):
        days = np.nan_to_num(table.numbers(timeline.columns[Role.DAY_OF_YEAR])).clip(0, 400).astype(int)
        when = on_days_of_year(when, days[:, None])
    elif when.has("day") and not when.has("month"):
        raise InputError("The table has years and days but no months; add a column of months, or full dates.")
    first = 1
    if across and across.what == "months":
        first = first_month(across.when.month, np.array(0))
    elif (
        Role.MONTH in timeline.columns
        and down.month.ndim
        and (Role.DATE not in timeline.columns or down.spans_new_year)
    ):
        first = first_month(down.month, down.year)
    return on_calendar_years(when, first, options.water_year, findings)


def _row_keys(timeline: Timeline, *, dated: bool, count: int) -> np.ndarray | None:
    if not dated:
        return timeline.positions
    when = timeline.when
    keys = ((when.year.astype(np.int64) * 16 + when.month) * 40 + when.day) * 2 * DAY_SECONDS + when.second
    return np.broadcast_to(keys, count)


def _cells(table: Table, columns: list[int]) -> np.ndarray:
    """Codes of the values, rows by columns. A row that lacks a cell somewhere is blank, since any could be shifted."""
    cells = table.grid.codes[table.rows[:, None], columns]
    unsure = table.grid.unsure[table.rows]
    # An unfinished last year, and a short month, end early without a gap.
    if len(columns) > 1:
        unsure[-1] &= any(table.headings[max(columns) + 1 :])
        unsure &= np.count_nonzero(cells, axis=1) < (28 if len(columns) in (30, 31) else len(columns))
    cells[unsure] = 0
    return cells


def _runs(
    table: Table,
    when: When | None,
    timeline: Timeline,
    stations: Stations,
    cells: np.ndarray,
    options: ReadOptions,
    findings: Findings,
) -> Iterator[Run]:
    groups = np.repeat(stations.of_row, cells.shape[1])
    if when is None:
        order = (
            np.argsort(groups, kind="stable")
            if timeline.positions is None
            else np.lexsort((timeline.positions, groups))
        )
        for places in _split(order, groups):
            positions = np.arange(1, len(places) + 1) if timeline.positions is None else timeline.positions[places]
            yield Run(int(groups[places[0]]), places, positions, Cadence("undated"))
        return
    times = np.broadcast_to(_stamps(when), cells.shape)
    _note_unreal_dates(table, np.isnat(times), cells, findings)
    written_to = np.broadcast_to((when.month != ABSENT).astype(np.int8) + (when.day != ABSENT), cells.shape).ravel()
    times = times.ravel()
    real = np.flatnonzero(~np.isnat(times))
    order = real[np.lexsort((times[real], groups[real]))]
    overall: dict[int, Cadence] = {}
    for places in _split(order, groups):
        fineness = int(np.bincount(written_to[places], minlength=3)[::-1].argmax())
        fineness = WRITTEN_TO_DAY - fineness
        if (others := written_to[places] != fineness).any():
            findings.note("Rows dated more or less finely than the rest, such as yearly totals, were left out.")
            places = places[~others]
        try:
            cadence = cadence_of(times[places], fineness, options.step) if len(places) >= 12 else None
        except InputError:
            cadence = None
        if cadence is None:  # A short or patchy station has the step of the others.
            if fineness not in overall:
                overall[fineness] = cadence_of(times[order[written_to[order] == fineness]], fineness, options.step)
            cadence = overall[fineness]
        yield Run(int(groups[places[0]]), places, times[places], cadence)


def _split(order: np.ndarray, groups: np.ndarray) -> Iterator[np.ndarray]:
    edges = [0, *(np.flatnonzero(np.diff(groups[order])) + 1), len(order)]
    return (order[start:end] for start, end in pairwise(edges) if end > start)


def _stamps(when: When) -> np.ndarray:
    times, seconds = when.times(), when.second
    if (seconds == DAY_SECONDS).any() and not (seconds == 0).any():
        return times - 1  # Hours 1 to 24 name the end of each hour.
    if len(np.unique(when.ahead)) > 1 and len(np.unique(seconds)) > 3:
        return times - (when.ahead - when.ahead.min())  # Summer time would repeat one hour and skip another.
    return times


def _note_unreal_dates(table: Table, unreal: np.ndarray, cells: np.ndarray, findings: Findings) -> None:
    """Padding such as 30 February, and rows of totals, pass without remark."""
    rows = np.flatnonzero(unreal.any(axis=1))
    numbers = table.pool.numbers[cells[rows]]
    padding = (numbers >= 888) & ~unreal[rows].all(axis=1, keepdims=True)
    rows = rows[(unreal[rows] & (numbers > 0) & ~padding).any(axis=1)]
    odd = [row for row in table.rows[rows[:2000]] if not any(map(is_summary, table.grid.row(row)[:6]))]
    if not odd:
        return
    count = len(odd) + len(rows[2000:])
    example = f"row {odd[0] + 1}: {table.grid.line(odd[0])[:50]!r}"
    if unreal.all(axis=1).mean() > 0.5:
        raise InputError(f"Most rows have no date that is on the calendar, such as {example}; check the date column.")
    findings.note(f"Left out amounts with no date on the calendar in {counted(count, 'row')}, such as {example}.")


def _name(table: Table, station: str, block: list[int], several: bool, around: Surroundings) -> str:
    heading = table.headings[block[0]] if len(block) == 1 else ""
    column = re.sub(r" ?[(\[]([^()\[\]]*)[)\]]$", lambda m: "" if is_unit_label(m[1]) else m[0], table.names[block[0]])
    if several:
        return f"{station}: {column}" if station else column or table.names[block[0]]
    found = words(heading)
    generic = not heading or is_rain(heading) or has(found, AMOUNT) or has(found, SUMMARY) or is_unit_label(heading)
    return station or around.station or ("" if generic or found in (["data"], ["x"]) else column)


class _Places:
    """Latitude and longitude from columns, from rows above a column for each station, or from the title lines."""

    def __init__(self, table: Table, around: Surroundings, stations: Stations, blocks: int) -> None:
        self._texts: dict[Role, list[str]] = {}
        self._across: dict[Role, list[str]] = {}
        self._lone: dict[Role, float | None] = {}
        lasts = len(table.rows) - 1 - np.unique(stations.of_row[::-1], return_index=True)[1]
        for role in (Role.LATITUDE, Role.LONGITUDE):
            if columns := table.with_role(role):
                codes = np.zeros(len(lasts), np.int32)
                np.maximum.at(codes, stations.of_row, table.codes(columns[0]))
                latest = table.codes(columns[0])[lasts]
                self._texts[role] = table.pool.texts_of(np.where(latest > 0, latest, codes))
            elif row := around.angles_across(role):
                self._across[role] = row
            elif len(stations.names) == 1:
                self._lone[role] = around.angle(role)

    def of(self, station: int, column: int) -> tuple[float | None, float | None]:
        angles = []
        for role in (Role.LATITUDE, Role.LONGITUDE):
            if role in self._texts:
                angles.append(angle_in(self._texts[role][station], role))
            else:
                angles.append(
                    angle_in(self._across[role][column], role) if role in self._across else self._lone.get(role)
                )
        return (None, None) if None in angles else (angles[0], angles[1])


def _describe(
    table: Table, across: Across | None, columns: list[int], stations: Stations, pieces: list[Piece], findings: Findings
) -> None:
    step = pieces[0].cadence.step
    findings.rain_columns = [table.names[column] for column in columns]
    findings.named_as_rain |= across is not None
    findings.layout = (
        f"{across.what} across" if across else "a list of values" if step == "undated" else f"one row per {step}"
    )
    if not across and len(columns) > 1:
        findings.layout += ", series across"
    if len(stations.names) > 1:
        findings.layout += ", series stacked"
    findings.choices |= {"step": step, "unit": listed(list(dict.fromkeys(str(piece.unit) for piece in pieces)))}
    findings.choices["series_column"] = listed([table.names[column] for column in stations.columns]) or NO_SERIES_COLUMN
    if unsure := table.rows[
        table.grid.unsure[table.rows] & ~_cells(table, columns[:31] if across else columns[:1]).any(axis=1)
    ].tolist():
        findings.note(
            f"{counted(len(unsure), 'row')} with too few cells to tell which is absent counted as missing, "
            f"such as row {unsure[0] + 1}."
        )
    for column, heading in enumerate(table.headings):
        if {"period", "days"} <= set(words(heading)) and (count := int((table.numbers(column) > 1).sum())):
            findings.note(f"{counted(count, 'amount')} gathered over several days counted on the last of those days.")
