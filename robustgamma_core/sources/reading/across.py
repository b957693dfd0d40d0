"""Headers that are themselves times: months, days, hours, years or dates across the page."""

import re
from collections import defaultdict
from dataclasses import dataclass, replace

import numpy as np

from robustgamma_core.errors import InputError
from robustgamma_core.rainfall.seasons import MONTHS
from robustgamma_core.sources.reading.cells import grid_of
from robustgamma_core.sources.reading.dates import When, read_dates
from robustgamma_core.sources.reading.findings import Findings, listed
from robustgamma_core.sources.reading.options import WATER_YEARS, AmbiguousFileError, ReadOptions
from robustgamma_core.sources.reading.spellings import FIRST_YEAR, LAST_YEAR, Kind, clock_in, kind_of
from robustgamma_core.sources.reading.table import Table
from robustgamma_core.sources.reading.titles import is_annual
from robustgamma_core.sources.reading.vocabulary import (
    ABOUT,
    AMOUNT,
    FILLER,
    WEATHER,
    has,
    is_rain,
    month_spellings_among,
    role_of,
    words,
)

_INITIALS = "jfmamjjasond"
_MORE_THAN_A_MONTH = 250  # mm; few places' median month is wetter, and few places' median year drier


@dataclass(frozen=True, eq=False)
class Across:
    """`when` has one entry for each of `columns`."""

    what: str
    columns: list[int]
    when: When


def find_across(table: Table, free: list[int], down: When, options: ReadOptions, findings: Findings) -> Across | None:
    """`free` are the columns that may hold values, and `down` is what the rows say of the time."""
    if len(free) < 2:
        return None
    if table.header is None:
        return _by_count(table, free, down, findings)
    numbered = _numbered(table, free)
    if not down.has("month") and options.step != "year":
        months = _named_months(table, free, findings)
        if not months and down.has("year") and (months := _run(numbered, 1, (12,))):
            findings.note(
                "The columns numbered 1 to 12 were read as months; if they are stations, set the step to year."
            )
        if not months and down.has("year"):
            months = _months_as_dates(table, free) or _twelve_unknown(table, free, options.step, findings)
        if months:
            _check_one_value_each(table, free, len(months))
            return Across("months", list(months.values()), When(month=np.array(list(months))))
    if not down.has("year"):
        return _years_or_dates(table, free, numbered, options, findings)
    if down.has("month") and (down.day <= 1).all() and options.step != "month":
        days = _run(numbered, 1, (31, 30))
        if days and _short_months_are_padded(table, days, down):
            return Across("days", list(days.values()), When(day=np.array(list(days))))
    if down.has("day") and not (down.second > 0).any():
        return _hours(table, free, numbered)
    return None


def _check_one_value_each(table: Table, free: list[int], months: int) -> None:
    """Cut at spaces, a month that heads two numbers would take its neighbour's."""
    header = table.grid.codes[table.header]
    unheaded = [column for column in free if not header[column] and table.mostly(column, Kind.NUMBER)]
    if table.grid.separator == "space" and len(unheaded) >= max(months, 6):
        raise InputError(
            "The rows have more than one number for each month in the header; keep only the rainfall, "
            "or head every column."
        )


def _numbered(table: Table, free: list[int]) -> dict[str, dict[int, int]]:
    """Columns by their number, for each wording around it, as in Rain01 or Day 1."""
    groups: dict[str, dict[int, int]] = defaultdict(dict)
    for column in free:
        found = words(re.sub(r"\.0$|(?<=\d)(st|nd|rd|th)$", "", table.headings[column]))
        numbers = [word for word in found if word.isdecimal()]
        wording = " ".join(word for word in found if not word.isdecimal())
        if len(numbers) == 1 and len(numbers[0]) <= 4:
            groups[wording].setdefault(int(numbers[0]), column)
    return {wording: groups[wording] for wording in sorted(groups, key=_merit, reverse=True) if _merit(wording)}


def _merit(wording: str) -> int:
    """How surely columns so worded hold rain by time: 0 for flags, temperatures or numbered stations."""
    found = wording.split()
    if has(found, ABOUT) or has(found, WEATHER):
        return 0
    if is_rain(wording):
        return 2
    role = role_of(wording)
    timely = role is not None and role.name in ("YEAR", "MONTH", "DAY", "HOUR")
    return int(timely or all(FILLER.fullmatch(word) or AMOUNT.fullmatch(word) or word in "vxy" for word in found))


def _run(numbered: dict[str, dict[int, int]], first: int, lasts: tuple[int, ...]) -> dict[int, int]:
    runs = (set(range(first, last + 1)) for last in lasts)
    return next((group for run in runs for group in numbered.values() if group.keys() == run), {})


def _named_months(table: Table, free: list[int], findings: Findings) -> dict[int, int]:
    """Each month's column, in the order of the columns."""
    groups: dict[str, dict[int, int]] = defaultdict(dict)
    repeated = set()
    spellings = month_spellings_among(table.headings)
    for column in free:
        found = words(table.headings[column])
        named = [word for word in found if word in spellings]
        if len(named) == 1 and table.counts[Kind.TEXT, column] <= len(table.rows) / 2:
            wording = " ".join(word for word in found if word != named[0])
            if groups[wording].setdefault(spellings[named[0]], column) != column:
                repeated.add(wording)
    usable = [wording for wording in groups if _merit(wording) or (len(groups[wording]) >= 10 and len(groups) == 1)]
    if not usable:
        return _initials(table)
    wording = max(usable, key=lambda wording: (len(groups[wording]) >= 3, _merit(wording), len(groups[wording])))
    if has(wording.split(), WEATHER):
        raise InputError(f"The months hold {wording!r}, not rainfall; give a table of rainfall amounts.")
    months = groups[wording]
    if len(months) < min(3, len(free)):
        return {}
    if wording in repeated:
        findings.note("The months appear more than once across the table; the first of each was read.")
    # A misspelt or differently worded month is known by its place between the others.
    starts = {column - month for month, column in months.items()}
    start, foreign = min(starts), max(months) - min(months) > len(months)
    if len(starts) == 1 and foreign and {*range(start + 1, start + 13)} <= {*free}:
        return {month: start + month for month in range(1, 13)}
    if len(starts) == 1 and len(months) >= 9:
        return {
            month: start + month
            for month in range(1, 13)
            if start + month in free
            and (month in months or month < max(months) or _resembles(table.headings[start + month], month))
        }
    if 9 <= len(months) < 12:
        findings.note(f"No column was found for {listed([MONTHS[m - 1] for m in range(1, 13) if m not in months])}.")
    return months


def _months_as_dates(table: Table, free: list[int]) -> dict[int, int]:
    """A spreadsheet may store the headings Jan to Dec as dates that it shows by month."""
    found = ((re.fullmatch(r"\d{4}-(\d\d)-01", table.headings[column]), column) for column in free)
    months = {int(match[1]): column for match, column in found if match}
    return months if months.keys() == set(range(1, 13)) else {}


def _twelve_unknown(table: Table, free: list[int], step: str | None, findings: Findings) -> dict[int, int]:
    """Twelve columns beside the years are stations, or months in a language that is not known here."""
    if not 12 <= len(free) <= 13 or any(is_rain(table.headings[column]) for column in free[:12]):
        return {}
    numbers = table.pool.numbers[table.grid.codes[table.rows[:500]][:, free]]
    amounts = numbers[:, :12][numbers[:, :12] >= 0]
    if len(free) == 13 and not _has_sums(numbers, 12):
        return {}
    if step == "month":
        findings.note(f"The 12 columns from {table.names[free[0]]!r} on were read as January to December.")
        return dict(enumerate(free[:12], 1))
    annual = is_annual([" ".join(row) for row in table.preamble]) and len(free) == 12
    if step is None and not annual and len(amounts) and np.median(amounts) < _MORE_THAN_A_MONTH:
        cause = f"The 12 columns from {table.names[free[0]]!r} on could be January to December, or stations' years"
        raise AmbiguousFileError(cause, "step", ("month", "year"))
    return {}


def _has_sums(numbers: np.ndarray, count: int) -> bool:
    """Whether a later column is the sum of the first `count`."""
    sums = numbers[:, :count].sum(axis=1, keepdims=True)
    return bool((np.isclose(numbers[:, count:], sums, rtol=0.02).mean(axis=0) > 0.5).any())


def _resembles(heading: str, month: int) -> bool:
    return heading[:1].lower() == _INITIALS[month - 1]


def _initials(table: Table) -> dict[int, int]:
    letters = "".join(heading.lower()[0] if len(heading) == 1 else "?" for heading in table.headings)
    for first in range(12):
        if (start := letters.replace("e", "j").find((_INITIALS * 2)[first : first + 12])) >= 0:
            return {(first + step) % 12 + 1: start + step for step in range(12)}
    return {}


def _by_count(table: Table, free: list[int], down: When, findings: Findings) -> Across | None:
    """With no header: a year and twelve values, perhaps with their sum, or a month and 31."""
    if not down.has("year") or down.has("day"):
        return None
    what, count = ("days", 31) if down.has("month") else ("months", 12)
    numbers = table.pool.numbers[table.grid.codes[table.rows[:500]][:, free]]
    if len(free) != count and not _has_sums(numbers, count):
        return None
    findings.note(f"There is no header; the {count} values of each row were read as {what}, in calendar order.")
    numbers = np.arange(1, count + 1)
    return Across(what, free[:count], When(day=numbers) if what == "days" else When(month=numbers))


def _short_months_are_padded(table: Table, days: dict[int, int], down: When) -> bool:
    """Rain on 30 February means that the columns are stations numbered from 1."""
    february = np.broadcast_to(down.month == 2, table.rows.shape)
    numbers = table.numbers(days[30])[february]
    return not len(numbers) or np.mean((numbers > 0) & (numbers < 888)) < 0.3 or len(set(numbers)) == 1


def _years_or_dates(
    table: Table, free: list[int], numbered: dict[str, dict[int, int]], options: ReadOptions, findings: Findings
) -> Across | None:
    dated = [column for column in free if kind_of(table.headings[column]) == Kind.DATE]
    if len(dated) >= max(2, len(free) / 2):
        header = grid_of([[table.headings[column] for column in dated]], None)
        when = read_dates(header.pool, header.codes[0], options.date_order, "", findings)
        return Across("dates" if when.has("month") else "years", dated, when)
    for group in numbered.values():
        years = {year: column for year, column in group.items() if FIRST_YEAR <= year <= LAST_YEAR}
        if len(years) >= max(2, len(group) / 2) and np.median(np.abs(np.diff(list(years)))) == 1:
            return Across("years", list(years.values()), When(year=np.array(list(years))))
    return None


def _hours(table: Table, free: list[int], numbered: dict[str, dict[int, int]]) -> Across | None:
    hours = {clock[0]: column for column in free if (clock := clock_in(table.headings[column]))}
    if len(hours) < 2:
        worded = {wording: group for wording, group in numbered.items() if wording.startswith("h")}
        hours = {3600 * hour: column for hour, column in (_run(worded, 0, (23,)) or _run(worded, 1, (24,))).items()}
    return Across("hours", list(hours.values()), When(second=np.array(list(hours)))) if hours else None


def combined(down: When, across: Across) -> When:
    """Rows along the first axis, columns along the second."""
    parts = {
        part: getattr(across.when, part) if across.when.has(part) else getattr(down, part)[..., None]
        for part in ("year", "month", "day", "second", "ahead")
    }
    return When(**parts, spans_new_year=down.spans_new_year or across.when.spans_new_year)


def first_month(months: np.ndarray, years: np.ndarray) -> int:
    """The month with which each labelled year starts, judged by the order in the file. 1 for calendar years."""
    years = np.broadcast_to(years, months.shape)[(months >= 1) & (months <= 12)]
    months = months[(months >= 1) & (months <= 12)]
    steps, same_year = np.diff(months), np.diff(years) == 0
    in_order = np.isin(steps[same_year] % 12, (0, 1))
    if not (same_year & (steps == -11)).any() or in_order.mean() < 0.9:
        return 1
    firsts = months[1:][~same_year]
    return int(np.bincount(firsts).argmax() if len(firsts) else months[0])


def on_calendar_years(when: When, first: int, choice: str | None, findings: Findings) -> When:
    """Rows that run from October to September hold two calendar years under one label."""
    if first == 1:
        if when.spans_new_year and when.has("month") and len(np.unique(when.month)) > 6:
            raise InputError(
                "The years are written like 1990-91 but the months do not run across New Year; "
                "put the months in the order of the water year."
            )
        if when.spans_new_year:
            findings.note("Years written like 1990-91 are known by the first of the two.")
        return when
    choice = choice or ("starts" if when.spans_new_year else None)
    if choice is None:
        cause = (
            f"Each year's months run from {MONTHS[first - 1]} across New Year, and the file does not say whether "
            "that run starts or ends in the year given"
        )
        raise AmbiguousFileError(cause, "water_year", WATER_YEARS)
    findings.choices["water_year"] = choice
    shift = {"starts": when.month < first, "ends": -1 * (when.month >= first), "calendar": 0}[choice]
    return replace(when, year=np.where(when.year > 0, when.year + shift, when.year))
