"""The time of each row and of each amount, from the columns and headings that a layout names."""

import re
from dataclasses import replace

import numpy as np

from robustgamma_core.errors import InputError
from robustgamma_core.rainfall.seasons import MONTHS
from robustgamma_core.sources.reading.extract.dates import DateCells, Dates, dates_in
from robustgamma_core.sources.reading.extract.titles import months_of_titles, years_of_titles
from robustgamma_core.sources.reading.extract.when import UNREADABLE, When, parts_of
from robustgamma_core.sources.reading.layout import DATE_CHOICES, TIME_COLUMNS, ColumnRole, TableLayout
from robustgamma_core.sources.reading.options import WATER_YEARS, AmbiguousFileError
from robustgamma_core.sources.reading.report import Report
from robustgamma_core.sources.reading.text.cells import grid_of
from robustgamma_core.sources.reading.text.spellings import ABSENT, CellKind, clock_in
from robustgamma_core.sources.reading.text.table import InputTable, filled_down
from robustgamma_core.sources.reading.vocabulary import MONTH_NUMBERS, TIME_ROLES, is_rain, role_of, words

FINEST_FIRST = tuple(map(ColumnRole, ("hour", "day", "day of year", "pentad", "dekad", "month", "date", "year")))
# Up to this share of the rows, an odd way of numbering is taken for typing errors.
_SHARE_OF_TYPING_ERRORS = 0.05


def time_columns(layout: TableLayout) -> dict[ColumnRole, int]:
    firsts = {column.role: column.number - layout.rows.first_column for column in reversed(layout.columns)}
    return {role: firsts[role] for role in TIME_COLUMNS if role in firsts}


def date_cells(table: InputTable, layout: TableLayout) -> DateCells | None:
    """The headings, where dates run across; else the column of dates or years."""
    if layout.across == "dates":
        headings = [table.headings[place] for place in layout.places(ColumnRole.RAIN)]
        return table.once(tuple(headings), lambda: _cells_of_headings(headings))
    return _cells_down(table, layout, ColumnRole.DATE) or year_cells(table, layout)


def year_cells(table: InputTable, layout: TableLayout) -> DateCells | None:
    return _cells_down(table, layout, ColumnRole.YEAR)


def dates_of(table: InputTable, cells: DateCells, layout: TableLayout) -> Dates:
    numbers_are = layout.date_numbers if len(cells.numeric) else None
    return table.once((cells, numbers_are), lambda: dates_in(cells, numbers_are))


def _cells_of_headings(headings: list[str]) -> DateCells:
    header = grid_of([headings], None)
    return DateCells.of(header.pool, header.codes[0])


def _cells_down(table: InputTable, layout: TableLayout, role: ColumnRole) -> DateCells | None:
    columns = time_columns(layout)
    if (column := columns.get(role)) is None:
        return None
    hints = f"{table.headings[column]} {table.details[column]}"
    return table.once(
        (role, *columns.items()), lambda: DateCells.of(table.pool, _filled_down(table, column, columns), hints)
    )


def timing(layout: TableLayout) -> tuple[object, ...]:
    """All that the rows' times depend on."""
    columns = time_columns(layout)
    calendar = layout.calendar if ColumnRole.DAY_OF_YEAR in columns or layout.across == "days of year" else None
    spelling = (getattr(layout, choice) for choice in DATE_CHOICES)
    return *columns.items(), *spelling, layout.year_from_titles, calendar, layout.step == "undated"


def row_times(table: InputTable, report: Report) -> When:
    return report.trying("rows", table, timing(report.layout), lambda trial: _row_times(table, trial))


def _row_times(table: InputTable, report: Report) -> When:
    layout = report.layout
    when = When()
    columns = time_columns(layout)
    if layout.step == "undated":
        return when
    if cells := _cells_down(table, layout, ColumnRole.DATE) or year_cells(table, layout):
        when = dates_of(table, cells, layout).read(layout)
        if not when.has("year") and (years := year_cells(table, layout)):
            when = replace(when, year=dates_of(table, years, layout).days(layout)[years.places, 0])
        if not (when.has("year") or when.has("month")):
            raise InputError(unreadable(table, columns.get(ColumnRole.DATE, columns.get(ColumnRole.YEAR, 0))))
    for role, part in ((ColumnRole.MONTH, "month"), (ColumnRole.DAY, "day")):
        if role in columns and not when.has(part):
            numbers = _whole_numbers(table, _filled_down(table, columns[role], columns))
            when = replace(when, month=numbers) if part == "month" else replace(when, day=numbers)
    if layout.year_from_titles and not when.has("year"):
        when = replace(when, year=years_of_titles(table, report.sheet, report.file))
    for role in (ColumnRole.DEKAD, ColumnRole.PENTAD):
        if role in columns and not when.has("day"):
            numbers = _whole_numbers(table, table.codes(columns[role]))
            when = _in_parts(when, numbers, 3 if role == "dekad" else 6, report)
    if ColumnRole.DAY_OF_YEAR in columns and not when.has("day") and when.has("year"):
        days = _whole_numbers(table, table.codes(columns[ColumnRole.DAY_OF_YEAR]))
        when = on_days_of_year(when, days, layout.calendar)
    if ColumnRole.HOUR in columns and (when.has("day") or layout.across == "days") and not (when.second > 0).any():
        when = replace(when, second=_seconds(table, columns, as_hhmm=layout.hours_as_hhmm))
    return when


def cell_times(table: InputTable, report: Report) -> When | None:
    """Rows by columns; None if the table is undated."""
    layout = report.layout
    down = row_times(table, report)
    if layout.step == "undated":
        return None
    columns = time_columns(layout)
    across = _across(table, report)
    in_months = down.has("month") or across.has("month")
    if layout.year_from_titles and not in_months and (down.has("day") or across.has("day")):
        down = replace(down, month=months_of_titles(table, report.sheet, report.file))
    parts = {
        part: getattr(across, part) if across.has(part) else getattr(down, part)[..., None]
        for part in ("year", "month", "day", "second", "ahead")
    }
    when = When(**parts, spans_new_year=down.spans_new_year or across.spans_new_year)
    if not when.has("year"):
        if when.has("month") or layout.across:
            raise InputError(
                f"The table has {layout.across or 'months'} but no years; mark the column or titles that give them, "
                "or set the step to undated."
            )
        return None
    if layout.across in ("pentads", "days of year"):
        numbers = np.array([column.time for column in layout.having(ColumnRole.RAIN)], int)
        pentads = layout.across == "pentads"
        when = _in_parts(when, numbers, 6, report) if pentads else on_days_of_year(when, numbers, layout.calendar)
    elif ColumnRole.DAY_OF_YEAR in columns and not when.has("month"):
        days = np.nan_to_num(table.numbers(columns[ColumnRole.DAY_OF_YEAR])).clip(0, 400).astype(int)
        when = on_days_of_year(when, days[:, None], layout.calendar)
    elif when.has("day") and not when.has("month"):
        raise InputError("The table has years and days but no months; add a column of months, or full dates.")
    first = 1
    if layout.across == "months" or (layout.across == "dekads" and across.has("month")):
        first = first_month(across.month, np.array(0))
    elif ColumnRole.MONTH in columns and down.month.ndim and (ColumnRole.DATE not in columns or down.spans_new_year):
        first = first_month(down.month, down.year)
    return _on_calendar_years(when, first, report)


def _across(table: InputTable, report: Report) -> When:
    layout = report.layout
    if layout.across in ("", "pentads", "days of year"):
        return When()
    if layout.across == "dates" and (cells := date_cells(table, layout)):
        return dates_of(table, cells, layout).read(layout)
    times = np.array([column.time for column in layout.having(ColumnRole.RAIN)], float)
    whole = times.astype(int)
    if layout.across == "dekads":
        return (
            When(month=(whole - 1) // 3 + 1, day=(whole - 1) % 3 * 10 + 1)
            if whole.max() > 3
            else When(day=10 * whole - 9)
        )
    return {
        "years": When(year=whole),
        "months": When(month=whole),
        "days": When(day=whole),
        "hours": When(second=np.round(3600 * times).astype(int)),
    }[layout.across]


def _in_parts(when: When, numbers: np.ndarray, per_month: int, report: Report) -> When:
    """Dekads or pentads, counted within each month or through the year. 73 pentads keep to no months."""
    if per_month == 6 and _run_to_73(numbers):
        return _in_73_pentads(when, numbers)
    if per_month == 6 and _may_be_part_of_73(numbers):
        report.caution(
            "pentads_a_year",
            "The pentads were read as 72 a year, six in each month. If your year has 73 pentads that start on "
            "1 January, add a pentad 73 to the file and leave its rainfall empty.",
        )
    month = when.month if when.has("month") else (numbers - 1) // per_month + 1
    day = 1 + 30 // per_month * ((numbers - 1) % per_month)
    is_impossible = (numbers < 1) | _contradict_their_months(numbers, month, per_month)
    return replace(when, month=month, day=np.where(is_impossible, UNREADABLE, day))


def _in_73_pentads(when: When, pentads: np.ndarray) -> When:
    """They are counted from 1 January. Months in the file must agree, except where a pentad has days of two months."""
    dated = on_days_of_year(when, np.where(pentads < 1, UNREADABLE, 5 * pentads - 4), "noleap")
    if when.has("month") and np.mean(dated.month != when.month) > 0.5:
        raise InputError(
            "The pentad numbers do not agree with the months. In a year of 73 pentads, pentad 1 starts on 1 January; "
            "number the pentads from that day, or give the date of each pentad."
        )
    return dated


def _contradict_their_months(numbers: np.ndarray, months: np.ndarray, per_month: int) -> np.ndarray:
    """A number above `per_month` must fit a count from January, or from a month that many rows count from."""
    counted_from = (months - 1 - (numbers - 1) // per_month) % 12
    is_high = np.broadcast_to(numbers > per_month, counted_from.shape)
    rows = np.bincount(counted_from[is_high], minlength=12)
    is_usual_start = rows > max(1, _SHARE_OF_TYPING_ERRORS * counted_from.size)
    is_usual_start[0] = True
    return is_high & ~is_usual_start[counted_from]


def _run_to_73(pentads: np.ndarray) -> bool:
    """A 73 is a mistake among pentads of 1 to 6, and where it interrupts a sequence such as 20, 73, 22."""
    interrupts = np.zeros(len(pentads), bool)
    interrupts[1:-1] = pentads[2:] - pentads[:-2] == 2
    return bool(((pentads == 73) & ~interrupts).any() and ((pentads > 6) & (pentads < 73)).any())


def _may_be_part_of_73(pentads: np.ndarray) -> bool:
    """Without the last pentads of a year, the numbers do not show whether it has 72 or 73."""
    is_counted_through_year = np.count_nonzero(pentads > 6) > _SHARE_OF_TYPING_ERRORS * len(pentads)
    return bool(is_counted_through_year and 72 not in pentads)


def on_days_of_year(when: When, days: np.ndarray, calendar: str | None) -> When:
    if calendar == "360_day":
        return replace(when, month=(days - 1) // 30 + 1, day=np.where(days < 1, UNREADABLE, (days - 1) % 30 + 1))
    # In some calendars, every year's days are numbered as in a common year, or as in a leap year.
    counted_as = {"noleap": np.array(2001), "366_day": np.array(2000)}.get(calendar or "", when.year)
    starts = (counted_as.astype(np.int64) - 1970).astype("datetime64[Y]").astype("datetime64[D]")
    year, month, day, _ = np.moveaxis(parts_of(starts + days - 1), -1, 0)
    return replace(when, month=month, day=np.where(year == counted_as, day, UNREADABLE))


def _on_calendar_years(when: When, first: int, report: Report) -> When:
    """Rows that run from October to September hold two calendar years under one label."""
    if first == 1:
        if when.spans_new_year and when.has("month") and len(np.unique(when.month)) > 6:
            raise InputError(
                "The years are written like 1990-91 but the months do not cross New Year; "
                "put the months in the order of the water year."
            )
        if when.spans_new_year:
            report.info("split_years", "Years written like 1990-91 are labelled with the first of the two years.")
        return when
    choice = report.layout.water_year or ("starts" if when.spans_new_year else None)
    if choice is None:
        cause = (
            f"Each year's months start in {MONTHS[first - 1]} and cross New Year, and the file does not say whether "
            "they start or end in the year that is given"
        )
        raise AmbiguousFileError(cause, "water_year", WATER_YEARS)
    shift = {"starts": when.month < first, "ends": -1 * (when.month >= first), "calendar": 0}[choice]
    return replace(when, year=np.where(when.year > 0, when.year + shift, when.year))


def unreadable(table: InputTable, column: int) -> str:
    codes = table.codes(column)
    example = table.pool.text(codes[(codes > 0).argmax()])[:40]
    return (
        f"The column {table.names[column]!r} has dates that cannot be read, such as {example!r}; "
        "write them like 1990-01-31, or set the step to undated."
    )


def first_month(months: np.ndarray, years: np.ndarray) -> int:
    """The month with which each labelled year starts, judged by the order in the file. 1 for calendar years."""
    years = np.broadcast_to(years, months.shape)[(months >= 1) & (months <= 12)]
    months = months[(months >= 1) & (months <= 12)]
    steps = np.diff(months)
    same_year = np.diff(years) == 0
    in_order = np.isin(steps[same_year] % 12, (0, 1))
    if not (same_year & (steps == -11)).any() or in_order.mean() < 0.9:
        return 1
    firsts = months[1:][~same_year]
    return int(np.bincount(firsts).argmax() if len(firsts) else months[0])


def month_in(text: str) -> int:
    named = [MONTH_NUMBERS[word] for word in words(text) if word in MONTH_NUMBERS]
    return named[0] if len(named) == 1 else UNREADABLE


def _number_in_words(text: str) -> int:
    if (month := month_in(text)) != UNREADABLE:
        return month
    match = re.fullmatch(r"([^\W\d_]+)[ _]?(\d{1,3})", text)
    return int(match[2]) if match and (is_rain(match[1]) or role_of(match[1]) in TIME_ROLES) else UNREADABLE


def _filled_down(table: InputTable, column: int, columns: dict[ColumnRole, int]) -> np.ndarray:
    """A year, or a month, may be written only where it changes, if a finer column is on every row."""
    codes = table.codes(column)
    finest = next(columns[role] for role in FINEST_FIRST if role in columns)
    return codes if column == finest else filled_down(codes)


def _whole_numbers(table: InputTable, cells: np.ndarray) -> np.ndarray:
    """Of months or days. They may be written like "July" or "Day 7"."""
    numbers = table.pool.numbers[cells]
    numbers = np.where((numbers >= 0) & (numbers < 10_000) & (numbers == np.floor(numbers)), numbers, UNREADABLE)
    worded = np.isin(table.pool.kinds[cells], (CellKind.MONTH, CellKind.TEXT))
    codes, places = np.unique(cells[worded], return_inverse=True)
    numbers[worded] = np.array([_number_in_words(text) for text in table.pool.texts_of(codes)])[places]
    return numbers.astype(np.int32)


def _seconds(table: InputTable, columns: dict[ColumnRole, int], *, as_hhmm: bool) -> np.ndarray:
    cells = table.codes(columns[ColumnRole.HOUR])
    if table.mostly(columns[ColumnRole.HOUR], CellKind.CLOCK):
        codes, places = np.unique(cells, return_inverse=True)
        clocks = [clock_in(text) or (UNREADABLE if text else ABSENT, 0) for text in table.pool.texts_of(codes)]
        return np.array(clocks)[places, 0]
    hours = _whole_numbers(table, cells)
    seconds = 3600 * (hours // 100) + 60 * (hours % 100) if as_hhmm else 3600 * hours
    is_unreadable = hours < 0
    if ColumnRole.MINUTE in columns and not as_hhmm:
        cells = table.codes(columns[ColumnRole.MINUTE])
        minutes = np.where(table.pool.kinds[cells] == CellKind.BLANK, 0, _whole_numbers(table, cells))
        seconds = seconds + 60 * minutes
        is_unreadable |= (minutes < 0) | (minutes > 60)
    return np.where(is_unreadable, UNREADABLE, seconds)
