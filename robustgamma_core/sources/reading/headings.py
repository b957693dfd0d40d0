"""Which row above the data is the header, and what it calls each column."""

import re
from collections import Counter

import numpy as np

from robustgamma_core.sources.reading.cells import Grid
from robustgamma_core.sources.reading.spellings import FIRST_YEAR, LAST_YEAR, Kind
from robustgamma_core.sources.reading.units import is_unit_label
from robustgamma_core.sources.reading.vocabulary import (
    ABOUT,
    AMOUNT,
    SUMMARY,
    TIME_ROLES,
    WEATHER,
    Role,
    has,
    is_rain,
    is_summary,
    role_of,
    words,
)

_HEADER_WITHIN = 14
# What a spreadsheet-safe CSV puts before text that looks like a formula.
_FORMULA_GUARD = re.compile(r"(^|[;\t\n])'(?=\s*\"*[=+\-@])")


def unguarded(text: str) -> str:
    return _FORMULA_GUARD.sub(r"\1", text)


def best_header(grid: Grid, kinds: np.ndarray, first: int, anchor: int, filled: np.ndarray) -> int | None:
    filled = filled | (np.arange(len(filled)) == anchor)
    best, best_merit = None, 0.0
    if _are_settings(grid.codes[max(first - 30, 0) : first]):
        return None
    for distance, row in enumerate(np.flatnonzero(kinds[:first].any(axis=1))[::-1][:_HEADER_WITHIN]):
        present = kinds[row] != Kind.BLANK
        cells = [cell for cell in grid.row(row) if cell][:60]
        lone_title = len(filled) > 1 and np.count_nonzero(filled) > 1 and not present[1:].any()
        if lone_title or not any(char.isalnum() for cell in cells for char in cell):
            continue
        label = cells[0].lstrip("#")
        merit = present[filled].mean() - 0.02 * distance
        names_time = any(role_of(cell.lstrip("#")) in TIME_ROLES for cell in cells[: anchor + 3])
        if present[filled].mean() < 0.5 and not (names_time and np.count_nonzero(filled) < 10):
            continue
        tags = len(cells) > 2 and all(re.match(r"#[a-z]", cell) for cell in cells)
        if (tags and distance == 0 and row > 0) or (not names_time and _is_sentence(grid, cells, filled)):
            continue
        merit += 0.3 * names_time
        merit += 0.3 * np.isin(kinds[row][present], (Kind.TEXT, Kind.MONTH)).mean()
        merit -= 0.6 * np.mean([is_unit_label(cell) for cell in cells])
        merit -= 0.3 * (1 - len(set(cells)) / len(cells))
        # Split at spaces or commas, a sentence has more cells than the table has columns.
        merit -= 0.6 * present[grid.codes[first : first + 200].any(axis=0) == 0].sum() / present.sum()
        if Kind.NUMBER in kinds[row] and (role_of(label) in (Role.LATITUDE, Role.LONGITUDE) or is_measure(label)):
            merit -= 1
        if merit > max(best_merit, 0.35):
            best, best_merit = int(row), merit
    return best


def _is_sentence(grid: Grid, cells: list[str], filled: np.ndarray) -> bool:
    counts, columns = [len(re.sub(r"[(\[].*?[)\]]", "", cell).split()) for cell in cells], np.count_nonzero(filled)
    overflows = max(counts) > 3 or len(cells) > columns
    return bool(grid.separator == "space" and overflows and sum(counts) > 1.5 * columns + 1)


def _are_settings(codes: np.ndarray) -> bool:
    """Rows of a group, a key and a value, such as station,id,39001, down to the last before the data."""
    if len(codes) < 6 or codes.shape[1] < 3 or not codes[-6:, :3].all() or codes[:, 3:].any():
        return False
    return bool(codes[-1, 0] == codes[-2, 0] and 2 * len(np.unique(codes[:, 0])) <= len(codes))


def _closed_up(cells: list[str], below: np.ndarray) -> list[str]:
    """Extra tabs, typed to line headings up on the screen, push them past their columns."""
    filled = below.max(axis=0) > 0
    written, width = [cell for cell in cells if cell], np.count_nonzero(filled)
    if len(written) == width and filled[:width].all() and cells[0] and any(cells[width:]):
        return written + [""] * (len(cells) - width)
    return cells


def is_measure(label: str) -> bool:
    return has(words(label), WEATHER)


def headings_of(
    grid: Grid, kinds: np.ndarray, header: int | None, first: int, filled: np.ndarray
) -> tuple[list[str], list[str]]:
    width = grid.codes.shape[1]
    if header is None:
        return [""] * width, [""] * width
    as_written = [unguarded(cell) for cell in grid.row(header)]
    headings = _closed_up(as_written, grid.codes[first:]) if grid.separator == "tab" else as_written
    places = [column for column, cell in enumerate(as_written) if cell] if headings != as_written else []
    if width > 1:
        headings[0] = re.sub(r"^(#|%|//)\s*(?=\w)", "", headings[0])
    written = np.count_nonzero(kinds[header])
    if _lacks_its_corner(grid, kinds, header, first):
        headings = ["", *headings[:-1]]
    details = [""] * width
    for row in range(header + 1, min(first, header + _HEADER_WITHIN)):
        cells = grid.row(row)
        if places:
            cells = [cells[column] for column in places] + [""] * (width - len(places))
        count = np.count_nonzero(kinds[row])
        if grid.separator == "space" and count < written and all(cells[:count]):
            cells = ([""] * (written - count) + cells)[:width]  # The time columns have no units.
        if Kind.NUMBER not in kinds[row] and (count > 1 or not cells[0] or width == 1):
            details = [f"{known} {cell}".strip() for known, cell in zip(details, cells, strict=True)]
    if header and (np.count_nonzero(kinds[header - 1]) > 1 or not kinds[header - 1, 0]):
        headings = _with_upper_row(headings, grid.row(header - 1))
    if grid.separator != "space":  # There an empty cell leaves no trace.
        headings, details = _with_stations_below(headings, details)
        headings = _with_lower_row(headings, details)
    repeated = _repeated(headings)
    for column, (heading, detail) in enumerate(zip(headings, details, strict=True)):
        if (filled[column] and not heading) or heading in repeated:
            headings[column] = f"{heading} {detail}".strip()
    return headings, details


def _lacks_its_corner(grid: Grid, kinds: np.ndarray, header: int, first: int) -> bool:
    """R writes no heading over its row names, so each heading stands one column to the left of its values."""
    written, top = np.count_nonzero(kinds[header]), grid.codes[first : first + 3]
    if written >= kinds.shape[1] or not kinds[header, :written].all() or not kinds[first, written]:
        return False
    cells, numbered = grid.row(header)[:written], grid.row(first)[0] == "1"
    if kinds[header, 0] == Kind.MONTH:
        return _are_times(grid, top[:, 0]) or grid.pool.texts_of(top[:, 0]) == ["1", "2", "3"]
    if np.count_nonzero(kinds[first]) != written + 1 or Kind.MONTH in kinds[header, 1:2]:
        return False
    if numbered:
        return grid.separator == "space" or (
            role_of(cells[0]) in (Role.DATE, Role.YEAR) and _are_times(grid, top[:, 1])
        )
    # Whole numbers between commas may be one amount, cut at its decimal mark.
    uncut = grid.separator != "comma" or grid.pool.marks[top].any()
    alike = all(map(is_name, cells)) or all(is_rain(cell) or is_measure(cell) for cell in cells)
    full = np.isin(grid.pool.kinds[top[:, written]], (Kind.NUMBER, Kind.MISSING)).all()
    return bool(uncut and alike and full and _are_times(grid, top[:, 0]))


def _are_times(grid: Grid, codes: np.ndarray) -> bool:
    """A few dates, or years close together."""
    numbers = grid.pool.numbers[codes]
    years = (numbers >= FIRST_YEAR) & (numbers <= LAST_YEAR) & (numbers % 1 == 0)
    return bool((grid.pool.kinds[codes] == Kind.DATE).all() or (years.all() and np.ptp(numbers) <= 10))


def is_name(cell: str) -> bool:
    """Of a station, as far as can be told: words that say nothing about time, weather or units."""
    found = words(cell)
    telling = any(has(found, meaning) for meaning in (ABOUT, AMOUNT, SUMMARY, WEATHER))
    return any(map(str.isalpha, found)) and not (telling or role_of(cell) or is_rain(cell) or is_unit_label(cell))


def _with_stations_below(headings: list[str], details: list[str]) -> tuple[list[str], list[str]]:
    """One merged cell, such as "Rainfall (mm)", over the stations' names: they are the headings, and it the detail."""
    start = next((column for column, detail in enumerate(details) if detail and not is_unit_label(detail)), 0)
    end = next((column for column in range(start + 1, len(details)) if headings[column]), len(details))
    below = [detail for detail in details[start:end] if detail]
    merged = is_rain(headings[start]) or role_of(headings[start]) in (Role.STATION_NAME, Role.STATION_ID)
    if not (start and merged and len(below) > 1 and all(map(is_name, below))) or set(below) & set(details[end:]):
        return headings, details
    return (
        headings[:start] + details[start:end] + headings[end:],
        details[:start] + [headings[start]] * (end - start) + details[end:],
    )


def _with_lower_row(headings: list[str], details: list[str]) -> list[str]:
    """Merged cells in the header itself, such as each month over its Days and Rain."""
    under_blanks = {detail for heading, detail in zip(headings, details, strict=True) if not heading}
    repeated = _repeated(details)
    if not under_blanks & repeated or (len(repeated) == 1 and is_unit_label(min(repeated))):
        return headings
    joined, group = [], ""
    for heading, detail in zip(headings, details, strict=True):
        group = heading or group
        joined.append(f"{group} {detail}".strip() if detail in repeated and not role_of(heading) else heading)
    return joined


def _with_upper_row(headings: list[str], upper: list[str]) -> list[str]:
    """A merged cell above, such as a station over its Rain and Temp, tells equal headings apart."""
    repeated, joined, group = _repeated(headings), [], ""
    for heading, cell in zip(headings, upper, strict=True):
        group = cell or group
        if heading in repeated:
            joined.append(f"{group} {heading}".strip())
        else:
            joined.append(heading or (cell if role_of(cell) or (is_summary(cell) and len(words(cell)) < 3) else ""))
    return joined


def _repeated(headings: list[str]) -> set[str]:
    return {heading for heading, count in Counter(headings).items() if heading and count > 1}


def distinct(headings: list[str]) -> list[str]:
    names: dict[str, None] = {}
    for place, heading in enumerate(headings, 1):
        name = heading or f"Column {place}"
        while name in names:
            name = f"{name} ({place})"
        names[name] = None
    return list(names)
