"""What a table's titles say that its cells do not: the year of each page, and whether it holds rain at all."""

import re
from dataclasses import replace

import numpy as np

from robustgamma_core.errors import InputError
from robustgamma_core.sources.reading import limits
from robustgamma_core.sources.reading.dates import When
from robustgamma_core.sources.reading.findings import Findings
from robustgamma_core.sources.reading.spellings import ABSENT
from robustgamma_core.sources.reading.surroundings import Surroundings
from robustgamma_core.sources.reading.table import Table
from robustgamma_core.sources.reading.units import unit_in
from robustgamma_core.sources.reading.vocabulary import Role, is_rain, mentions_rain, words

_YEAR = re.compile(r"(?<![\d.-])(?<!\d/)(1[789]\d\d|20\d\d)(?![\d-]|/\d\d?/|\.\d| ?m\b)")
_LABELLED_YEAR = re.compile(r"\b(?:year|a[nñ]o|ann[eé]e|jahr|tahun)\W+(1[789]\d\d|20\d\d)\b", re.IGNORECASE)
_LINES_OF_A_TITLE = 15
_OTHER_WEATHER = re.compile(
    r"temperatur|evapo(transpi)?ration|humidity|streamflow|wind speed|sunshine (duration|hours)|(of|total) sunshine"
)
_COUNT_OF_DAYS = re.compile(r"\b(number of days (in the month )?with (rain|precip)|(rainy?|wet) ?days\b)")


def with_years_of_titles(table: Table, when: When, findings: Findings) -> When:
    """A page for each year has the year in its title, or as the name of its sheet or file."""
    if when.has("year") or len(table.titles) > limits.MAX_SERIES:
        return when
    places, titles = table.block_titles()
    lines = [" ".join(row) for row in table.preamble]
    fallbacks = [set(_YEAR.findall(text)) for text in (" ".join(lines), findings.sheet, findings.file)]
    years = []
    for title, first in zip(titles, np.unique(places, return_index=True)[1], strict=True):
        top = max(table.rows[first] - _LINES_OF_A_TITLE, table.rows[first - 1] + 1 if first else 0)
        heading = " ".join(map(table.grid.line, range(top, table.rows[first])))
        candidates = [set(_LABELLED_YEAR.findall(heading)), set(_YEAR.findall(title))]
        candidates += fallbacks if len(titles) == 1 else ()
        years.append(next((int(min(found)) for found in candidates if len(found) == 1), ABSENT))
    return replace(when, year=np.array(years)[places])


def check_days_are_dated(table: Table, findings: Findings) -> None:
    """Numbered days with their year in a title or the file's name must not pass for a bare column."""
    days = table.numbers(0)
    by_name = table.roles[0] in (Role.DAY, Role.DAY_OF_YEAR)
    by_count = table.roles[0] is None and np.array_equal(days, np.arange(1, 366 + (len(days) == 366)))
    around = " ".join([*map(" ".join, table.preamble), findings.sheet, findings.file])
    if (by_name or by_count) and _YEAR.search(around):
        raise InputError(
            "The days are numbered, but no column gives their year; add one, with the month if they are days of "
            "a month, or set the step to undated."
        )


def is_annual(lines: list[str]) -> bool:
    """Whether the lines about the rain call it yearly, and none calls it monthly."""
    said = {word for line in lines if mentions_rain(line) for word in words(line)}
    return bool(said & {"annual", "yearly"}) and not any("month" in line.lower() for line in lines)


def check_is_rain(table: Table, columns: list[int], around: Surroundings, findings: Findings) -> None:
    """Agencies lay out temperature and counts of rainy days just as they do rainfall."""
    heading = table.headings[columns[0]]
    if len(columns) == 1 and mentions_rain(heading) and re.search(r"(?i)^[^(\[]*(?<!at )\bnormals?\b", heading):
        raise InputError(
            f"The column {heading[:60]!r} holds long-term means, not each year's rain; give the record itself, "
            "or choose the column to read this one."
        )
    lines = [heading, *around.above, findings.sheet]
    others = [line for line in lines[:-1] if names_other_weather(line)]
    rest = [line for line in lines if line not in others]
    if others and not any(mentions_rain(line) or is_rain(line) for line in rest) and not unit_in(heading):
        raise InputError(
            f"The table is headed {others[0].strip()[:110]!r}, which is not an amount of rain; give a table of "
            "rainfall, or set the unit to read this one."
        )


def names_other_weather(line: str) -> bool:
    """Not "Rainfall and rainy days", nor a fact about the station such as "Wet days: 120"."""
    said = " ".join(words(line))
    if re.search(r"(?<![<>])[:=,] *[\d.]+\D{0,5}$|(?i:rain ?ga|instrument|sensor)", line):
        return False
    if count := _COUNT_OF_DAYS.search(said):
        return not (mentions_rain(said[: count.start()]) or " and " in said[count.end() :])
    return bool(_OTHER_WEATHER.search(said)) and not mentions_rain(line)
