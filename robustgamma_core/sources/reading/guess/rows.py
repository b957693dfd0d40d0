"""Where the table stands in a grid: its header, and the column that tells its data from other rows."""

import re
from dataclasses import replace
from itertools import pairwise

import numpy as np

from robustgamma_core.sources.conventions.unit_words import is_unit_label
from robustgamma_core.sources.reading.extract.headings import HEADER_WITHIN, is_measure
from robustgamma_core.sources.reading.extract.rows import (
    KEYS,
    PREAMBLE_LINES,
    data_rows,
    header_rows,
    numeric_rows,
    other_rows,
    part_of,
    sample_of,
    sections,
)
from robustgamma_core.sources.reading.guess.titles import names_other_weather
from robustgamma_core.sources.reading.layout import Rows
from robustgamma_core.sources.reading.text.cells import CellGrid
from robustgamma_core.sources.reading.text.spellings import CellKind
from robustgamma_core.sources.reading.text.table import InputTable, are_years
from robustgamma_core.sources.reading.vocabulary import TIME_ROLES, Role, mentions_rain, role_of

_MOST_TABLES = 2_000
_LEAST_HEADER_MERIT = 0.35  # a row that heads every column has a merit of about 1


def find_rows(whole: CellGrid, header_row: int | None, within: Rows | None = None) -> Rows:
    """`header_row` counts from 1; 0 means that there is none, and None that it is to be found."""
    rule = within or Rows()
    grid = part_of(whole, rule)
    kinds = grid.kinds
    numeric = numeric_rows(grid, header_row or 0)
    sample, filled = sample_of(grid, numeric)
    anchor, dated = _anchor(grid, sample)
    rule = replace(rule, key_column=rule.first_column + anchor, key="time" if dated else "value")
    if header_row is not None:
        return replace(rule, header=header_row)
    across = _times_across(grid, kinds)
    # Beside a column of dates, numbers that run like years are stations'.
    if across is not None and not (dated and kinds[across, anchor] not in (CellKind.NUMBER, CellKind.DATE)):
        return replace(rule, header=across + 1, key="any number")
    rule = replace(rule, skip_other_headers=True)
    is_data = data_rows(grid, rule, numeric)
    rows = np.flatnonzero(is_data)
    groups = sections(grid, header_rows(grid, kinds, other_rows(grid, is_data), is_data, anchor, filled), rows)
    first = _first_row_of_rain(grid, rows, groups)
    header = _best_header(grid, kinds, first, anchor, filled)
    return replace(rule, header=0 if header is None else header + 1, first=first + 1 if first > rows[0] else 0)


def _first_row_of_rain(grid: CellGrid, rows: np.ndarray, groups: np.ndarray) -> int:
    """Of the first section with a fair share of the rows, unless that is other weather and another is rain."""
    sizes = np.bincount(groups)
    fair = int(np.argmax(sizes[groups] >= 0.5 * sizes.max()))
    starts = np.sort(np.unique(groups, return_index=True)[1])[:20].tolist()

    def lines_above(start: int) -> list[str]:
        top = max(rows[start] - HEADER_WITHIN, rows[start - 1] + 1 if start else 0)
        return [line for row in range(rows[start] - 1, top - 1, -1) if (line := grid.line(row))][:4]

    def is_about_rain(start: int) -> bool:
        telling = (line for line in lines_above(start) if mentions_rain(line) or is_measure(line))
        nearest = next(telling, "")
        return mentions_rain(nearest) and not names_other_weather(nearest)

    is_other = len(starts) > 1 and any(map(is_measure, lines_above(fair))) and not is_about_rain(fair)
    about_rain = [start for start in starts if is_about_rain(start)] if is_other else []
    return int(rows[max(about_rain, key=lambda start: sizes[groups[start]], default=fair)])


def side_by_side(table: InputTable) -> list[Rows]:
    """Tables that share their rows but not their dates, each as its rule. Empty for a single table."""
    if table.header is None:
        return []
    grid = table.grid
    written = [re.sub(r"[\W\d_]+$", "", cell).casefold() for cell in table.grid.row(table.header)]
    pages = np.count_nonzero(grid.kinds[table.header] == CellKind.MONTH) > 12 and Role.YEAR not in table.roles
    roles = (Role.DATE, Role.DAY) if pages else (Role.DATE, Role.YEAR)
    first = next((column for column, cell in enumerate(written) if role_of(cell) in roles), None)
    if first is None:
        return []
    keys = [column for column, cell in enumerate(written) if cell == written[first]]
    lead = next(
        count for count in range(first, -1, -1) if all(written[key - count] == written[first - count] for key in keys)
    )
    if len(keys) > _MOST_TABLES or min(np.diff(keys), default=0) < 2:
        return []
    if table.mostly(first, CellKind.CLOCK):
        return []  # The time of each day's highest and lowest.
    if any(all(map(role_of, written[start:end])) for start, end in pairwise(keys)):
        return []  # The same date in two spellings.
    if not pages and all(np.array_equal(*grid.codes[table.header :, [key, first]].T) for key in keys):
        return []
    parts = []
    for start, end in pairwise([*(key - lead for key in keys), len(written)]):
        if (grid.kinds[table.header + 1 :, start:end] == CellKind.NUMBER).any():
            parts.append(find_rows(grid, table.header + 1, Rows(first_column=start + 1, last_column=end)))
    return parts


def _anchor(grid: CellGrid, sample: np.ndarray) -> tuple[int, bool]:
    """The column that tells data from other rows, and whether it is one of dates or years."""
    codes = grid.codes[sample]
    kinds = grid.pool.kinds[codes]
    dates, months = (np.mean(kinds == kind, axis=0) for kind in (CellKind.DATE, CellKind.MONTH))
    keys = np.isin(kinds, KEYS).mean(axis=0)
    if (found := np.flatnonzero((dates >= 0.3) & (keys >= 0.5))).size:
        return int(found[np.argmax(keys[found] >= 0.9 * keys[found].max())]), True
    for column in np.flatnonzero(keys >= 0.6)[:16] if np.count_nonzero(keys >= 0.1) > 1 else ():
        numbers = grid.pool.numbers[codes[:, column]]
        if len(sample) > 2 and are_years(numbers):
            return int(column), True
    if months.max() >= 0.5:
        return int(months.argmax()), False
    return int(np.argmax(keys >= 0.6 * keys.max())), False


def _times_across(grid: CellGrid, kinds: np.ndarray) -> int | None:
    """The first row that is a run of years or dates."""
    numbers = grid.pool.numbers[grid.codes[:PREAMBLE_LINES]]
    cell_counts = np.count_nonzero(kinds[:PREAMBLE_LINES], axis=1)
    date_counts = np.count_nonzero(kinds[:PREAMBLE_LINES] == CellKind.DATE, axis=1)
    number_counts = np.count_nonzero(~np.isnan(numbers), axis=1)
    enough = np.maximum(3, 0.6 * cell_counts)
    data_rows = 0
    for row, below in pairwise(np.flatnonzero(cell_counts).tolist()):
        if date_counts[row] >= enough[row] and not date_counts[below]:
            return row
        if number_counts[row] < enough[row]:
            continue
        present = numbers[row][~np.isnan(numbers[row])]
        if are_years(numbers[row]) and np.median(np.abs(np.diff(present))) == 1:
            return row
        data_rows += 1
        if data_rows > 3:
            break
    return None


def _best_header(grid: CellGrid, kinds: np.ndarray, first: int, anchor: int, filled: np.ndarray) -> int | None:
    filled = filled | (np.arange(len(filled)) == anchor)
    best = None
    best_merit = 0.0
    if _are_settings(grid.codes[max(first - 30, 0) : first]):
        return None
    for distance, row in enumerate(np.flatnonzero(kinds[:first].any(axis=1))[::-1][:HEADER_WITHIN]):
        present = kinds[row] != CellKind.BLANK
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
        merit += 0.3 * np.isin(kinds[row][present], (CellKind.TEXT, CellKind.MONTH)).mean()
        merit -= 0.6 * np.mean([is_unit_label(cell) for cell in cells])
        merit -= 0.3 * (1 - len(set(cells)) / len(cells))
        # Split at spaces or commas, a sentence has more cells than the table has columns.
        merit -= 0.6 * present[grid.codes[first : first + 200].any(axis=0) == 0].sum() / present.sum()
        if CellKind.NUMBER in kinds[row] and (role_of(label) in (Role.LATITUDE, Role.LONGITUDE) or is_measure(label)):
            merit -= 1
        if merit > max(best_merit, _LEAST_HEADER_MERIT):
            best = int(row)
            best_merit = merit
    return best


def _is_sentence(grid: CellGrid, cells: list[str], filled: np.ndarray) -> bool:
    counts = [len(re.sub(r"[(\[].*?[)\]]", "", cell).split()) for cell in cells]
    columns = np.count_nonzero(filled)
    overflows = max(counts) > 3 or len(cells) > columns
    return bool(grid.separator == "space" and overflows and sum(counts) > 1.5 * columns + 1)


def _are_settings(codes: np.ndarray) -> bool:
    """Rows of a group, a key and a value, such as station,id,39001, down to the last before the data."""
    if len(codes) < 6 or codes.shape[1] < 3 or not codes[-6:, :3].all() or codes[:, 3:].any():
        return False
    return bool(codes[-1, 0] == codes[-2, 0] and 2 * len(np.unique(codes[:, 0])) <= len(codes))
