"""Where the table stands in a grid: its header, its rows of data, and the lines around them."""

import re
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise

import numpy as np

from robustgamma_core.errors import InputError
from robustgamma_core.sources.reading.cells import Grid, Pool, grid_of
from robustgamma_core.sources.reading.headings import best_header, distinct, headings_of, is_measure
from robustgamma_core.sources.reading.spellings import FIRST_YEAR, LAST_YEAR, Kind
from robustgamma_core.sources.reading.vocabulary import (
    TIME_ROLES,
    Role,
    is_rain,
    is_summary,
    role_of,
)

_KEYS = (Kind.NUMBER, Kind.DATE, Kind.MONTH)
_VALUES = (Kind.NUMBER, Kind.MISSING, Kind.TRACE)
# Numbers that a title may have, and that are no amounts: "Table 2:", "1961-1990".
NUMBERING = re.compile(r"(?i)^(tab\w*\.? ?\d+|\d+[.)] )|\d{4} ?[-–] ?\d{4}")
_PREAMBLE_LINES = 300
_MOST_OTHER_ROWS = 200_000
_MOST_TABLES = 2_000


@dataclass(frozen=True, eq=False)
class Table:
    """Row numbers count from 0 in the grid. `headings` are as written; `names` are distinct and never empty."""

    grid: Grid
    rows: np.ndarray
    header: int | None
    headings: list[str]
    names: list[str]
    details: list[str]  # what the other header rows say of each column, such as its unit
    preamble: list[list[str]]  # the cells of the rows above the data, without the header
    footer: list[str]
    titles: np.ndarray  # rows of text that may head a block of data
    notes: list[str]

    @property
    def pool(self) -> Pool:
        return self.grid.pool

    def codes(self, column: int) -> np.ndarray:
        return self.grid.codes[self.rows, column]

    def numbers(self, column: int) -> np.ndarray:
        return self.pool.numbers[self.codes(column)]

    @cached_property
    def roles(self) -> list[Role | None]:
        return [role_of(heading) for heading in self.headings]

    @cached_property
    def counts(self) -> np.ndarray:
        """Cells of each kind (first axis) in each column."""
        counts = np.zeros((len(Kind), len(self.names)), np.intp)
        for rows in np.array_split(self.rows, 1 + len(self.rows) * len(self.names) // 4_000_000):
            kinds = self.pool.kinds[self.grid.codes[rows]]
            counts += [np.count_nonzero(kinds == kind, axis=0) for kind in Kind]
        return counts

    def mostly(self, column: int, *kinds: Kind) -> bool:
        """Whether these kinds make up most of the cells that say anything."""
        counts = self.counts[:, column]
        return 2 * counts[list(kinds)].sum() > counts.sum() - counts[Kind.BLANK] - counts[Kind.MISSING]

    @cached_property
    def _filled_with_roles(self) -> list[int]:
        return [
            column for column in np.flatnonzero(self.counts[Kind.BLANK] < len(self.rows)).tolist() if self.roles[column]
        ]

    def with_role(self, role: Role) -> list[int]:
        return [column for column in self._filled_with_roles if self.roles[column] is role]

    def find(self, name: str) -> int:
        """A column by its name, in any letter case, or by its number from 1."""
        if name in self.names:
            return self.names.index(name)
        folded = [known.casefold() for known in self.names]
        if name.strip().casefold() in folded:
            return folded.index(name.strip().casefold())
        if re.fullmatch(r"[0-9]{1,5}", name) and 1 <= int(name) <= len(self.names):
            return int(name) - 1
        shown = ", ".join(self.names[:20]) + (", ..." if len(self.names) > 20 else "")
        raise InputError(f"There is no column named {name!r}; choose from {shown}.")

    def block_titles(self) -> tuple[np.ndarray, list[str]]:
        """For each row, which of the returned lines is the nearest title above it."""
        nearest, places = np.unique(np.searchsorted(self.titles, self.rows), return_inverse=True)
        return places, [self.grid.line(self.titles[found - 1]) if found else "" for found in nearest]


def are_years(numbers: np.ndarray) -> bool:
    """Whole numbers that run like years, unlike annual totals that happen to be near 2,000 mm."""
    numbers = numbers[~np.isnan(numbers)]
    fitting = (numbers >= FIRST_YEAR) & (numbers <= LAST_YEAR) & (numbers == np.floor(numbers))
    if not len(numbers) or fitting.mean() < 0.8:
        return False
    steps = np.diff(numbers[fitting])
    gaps = np.diff(np.unique(numbers[fitting]))
    in_order = ((steps >= 0).all() or (steps <= 0).all()) and 2 * np.count_nonzero(gaps <= 5) >= len(gaps)
    return bool(in_order or np.mean(gaps == 1) >= 0.7)


def find_table(grid: Grid, header_row: int | None) -> Table:
    """`header_row` counts from 1; 0 means that there is none, and None that it is to be found."""
    grid = _upright(grid)
    kinds = grid.pool.kinds[grid.codes]
    numeric = ((kinds == Kind.NUMBER) | (kinds == Kind.DATE)).any(axis=1)
    numeric[: header_row or 0] = False
    if not numeric.any():
        where = f"below row {header_row}; check the header row" if header_row else "in cells; check the separator"
        raise InputError(f"The file has no numbers {where}, and that it is a table of rainfall amounts.")
    sample = np.flatnonzero(numeric)
    sample = sample[np.argsort(np.arange(len(sample)) % max(1, len(sample) // 1000), kind="stable")[:2000]]
    filled = (kinds[sample] != Kind.BLANK).mean(axis=0) >= 0.3
    anchor, dated = _anchor(grid, np.sort(sample))
    across = _times_across(grid, kinds) if header_row is None else None
    if across is not None and dated and kinds[across, anchor] not in (Kind.NUMBER, Kind.DATE):
        across = None  # Stations numbered like years, beside a column of dates.
    dated &= across is None
    is_data = np.isin(kinds[:, anchor], _KEYS)
    if dated:
        keys = grid.codes[:, anchor]
        is_data &= kinds[:, anchor] != Kind.MONTH
        is_data &= ~(grid.pool.flagged[keys] & (grid.pool.numbers[keys] < FIRST_YEAR))
    else:
        is_data |= np.isin(kinds[:, anchor], _VALUES) | (numeric & (kinds[:, anchor] == Kind.BLANK))
    is_data[: header_row or 0] = False
    header = header_row - 1 if header_row else across
    if across is not None:
        is_data = numeric & (np.arange(len(numeric)) > across)
    if not dated:
        is_data &= ~_labelled_rows(grid, kinds, is_data, anchor, header is None)
    others = np.flatnonzero(~is_data & kinds.any(axis=1))
    if len(others) > _MOST_OTHER_ROWS or not is_data.any():
        raise InputError("Too many rows are not data; check the separator and the header row.")

    notes: list[str] = []
    headers = _header_rows(grid, kinds, others, is_data, anchor, filled)
    if header_row is None and header is None:
        is_data = _main_section(grid, headers, is_data, notes)
        header = best_header(grid, kinds, int(is_data.argmax()), anchor, filled)
    rows = np.flatnonzero(is_data)
    headings, details = headings_of(grid, kinds, header, int(rows[0]), filled)
    above = [row for row in np.flatnonzero(kinds[: rows[0]].any(axis=1))[-_PREAMBLE_LINES:] if row != header]
    if header is not None:  # A header in unknown words is still known when it comes again.
        headers = np.union1d(headers, others[(grid.codes[others] == grid.codes[header]).all(axis=1)])
    inside = np.setdiff1d(others[others > (rows[0] if header is None else header)], headers)
    notes += _skipped_rows(grid, kinds, inside[numeric[inside]], int(rows[-1]))
    titles = np.setdiff1d(others, [*headers, -1 if header is None else header])
    titles = titles[(kinds[titles] == Kind.NUMBER).sum(axis=1) <= 1]
    titles = titles[[_may_be_title(grid.line(row)) for row in titles]] if len(titles) else titles
    footer = [grid.line(row) for row in others[others > rows[-1]][:20]]
    preamble = [grid.row(row) for row in above]
    return Table(grid, rows, header, headings, distinct(headings), details, preamble, footer, titles, notes)


def _may_be_title(line: str) -> bool:
    """A line such as "Total 512" ends a block, and "Mean temperature" starts one."""
    line = NUMBERING.sub("", line)
    return not is_summary(line) or ((is_rain(line) or is_measure(line)) and not re.search(r"\d(?!\d* ?[hH])", line))


def side_by_side(table: Table) -> list[tuple[str, Table]]:
    """Tables that share their rows but not their dates, each with its title. Empty for a single table."""
    if table.header is None:
        return []
    grid, written = table.grid, [re.sub(r"[\W\d_]+$", "", cell).casefold() for cell in table.grid.row(table.header)]
    first = next((column for column, cell in enumerate(written) if role_of(cell) in (Role.DATE, Role.YEAR)), None)
    if first is None:
        return []
    keys = [column for column, cell in enumerate(written) if cell == written[first]]
    lead = next(
        count for count in range(first, -1, -1) if all(written[key - count] == written[first - count] for key in keys)
    )
    if len(keys) > _MOST_TABLES or min(np.diff(keys), default=0) < 2:
        return []
    if table.mostly(first, Kind.CLOCK):
        return []  # The time of each day's highest and lowest.
    if any(all(map(role_of, written[start:end])) for start, end in pairwise(keys)):
        return []  # The same date in two spellings.
    if all(np.array_equal(grid.codes[table.header :, key], grid.codes[table.header :, first]) for key in keys):
        return []
    parts = []
    for number, (start, end) in enumerate(pairwise([*(key - lead for key in keys), len(written)]), 1):
        part = replace(grid, codes=grid.codes[:, start:end])
        if (grid.pool.kinds[part.codes[table.header + 1 :]] == Kind.NUMBER).any():
            title = part.line(table.header - 1) if table.header else ""
            parts.append((title or f"Table {number}", find_table(part, table.header + 1)))
    return parts


def _upright(grid: Grid) -> Grid:
    """A single row of values, as typed or pasted, is a column."""
    used = np.flatnonzero(grid.codes.any(axis=1))
    if len(used) != 1:
        return grid
    kinds = grid.pool.kinds[grid.codes[used[0]]]
    if Kind.DATE in kinds or np.count_nonzero(kinds == Kind.NUMBER) < 3:
        return grid
    return grid_of(([cell] for cell in grid.row(used[0])), None)


def _anchor(grid: Grid, sample: np.ndarray) -> tuple[int, bool]:
    """The column that tells data from other rows, and whether it is one of dates or years."""
    codes = grid.codes[sample]
    kinds = grid.pool.kinds[codes]
    dates, months = (np.mean(kinds == kind, axis=0) for kind in (Kind.DATE, Kind.MONTH))
    keys = np.isin(kinds, _KEYS).mean(axis=0)
    if (found := np.flatnonzero((dates >= 0.3) & (keys >= 0.5))).size:
        return int(found[np.argmax(keys[found] >= 0.9 * keys[found].max())]), True
    for column in np.flatnonzero(keys >= 0.6)[:16] if np.count_nonzero(keys >= 0.1) > 1 else ():
        numbers = grid.pool.numbers[codes[:, column]]
        if len(sample) > 2 and are_years(numbers):
            return int(column), True
    if months.max() >= 0.5:
        return int(months.argmax()), False
    return int(np.argmax(keys >= 0.6 * keys.max())), False


def _times_across(grid: Grid, kinds: np.ndarray) -> int | None:
    """The first row that is a run of years or dates."""
    data_rows = 0
    for row, below in pairwise(np.flatnonzero(kinds[:_PREAMBLE_LINES].any(axis=1))):
        numbers = grid.pool.numbers[grid.codes[row]]
        count = np.count_nonzero(kinds[row])
        if np.count_nonzero(kinds[row] == Kind.DATE) >= max(3, 0.6 * count) and Kind.DATE not in kinds[below]:
            return int(row)
        enough = np.count_nonzero(~np.isnan(numbers)) >= max(3, 0.6 * count)
        if enough and are_years(numbers) and np.nanmedian(np.abs(np.diff(numbers[~np.isnan(numbers)]))) == 1:
            return int(row)
        if (data_rows := data_rows + int(enough)) > 3:
            break
    return None


def _labelled_rows(grid: Grid, kinds: np.ndarray, is_data: np.ndarray, anchor: int, has_no_header: bool) -> np.ndarray:
    """With no dates to go by, totals and headers that hold numbers are known by their first words."""
    found = np.zeros(len(kinds), bool)
    for column in range(min(anchor + 1, 3)):
        rows = np.flatnonzero(is_data & np.isin(kinds[:, column], (Kind.TEXT, Kind.MISSING, Kind.TRACE)))
        codes, counts = np.unique(grid.codes[rows, column], return_counts=True)
        texts = grid.pool.texts_of(codes[:5000])
        variables = any(re.search(r"(?i)temperatur|humidity|sunshine", text) for text in texts)
        for code, count, text in zip(codes, counts, texts, strict=False):
            if variables and is_rain(text):
                continue  # Among rows of other weather, "Total rainfall" is the data.
            if is_summary(text) or (has_no_header and count == 1 and (role_of(text) or text.endswith(":"))):
                found[rows[grid.codes[rows, column] == code]] = True
    return found


def _header_rows(
    grid: Grid, kinds: np.ndarray, others: np.ndarray, is_data: np.ndarray, anchor: int, filled: np.ndarray
) -> np.ndarray:
    """Rows that start a table: they name the time, or the rain, and span most of the columns."""
    spanning = (kinds[others][:, filled] != Kind.BLANK).mean(axis=1) > 0.5 if filled.any() else others < 0
    pairs = (kinds[others] == Kind.TEXT).sum(axis=1) >= (len(filled) + 1 if grid.separator == "space" else 2)
    data_above = np.cumsum(is_data)
    found = []
    for row, spans in zip(others[spanning | pairs], spanning[spanning | pairs], strict=True):
        cells = grid.pool.texts_of(grid.codes[row, : anchor + 14])
        wordy = not np.isin(kinds[row], (Kind.NUMBER, Kind.DATE)).any()
        short = [cell for cell in cells if len(cell) < 30]
        names_time = role_of(cells[anchor].lstrip("#")) in TIME_ROLES
        names_values = np.count_nonzero(kinds[row] == Kind.MONTH) >= 3 or any(map(is_rain, short[1:]))
        if (names_time and (spans or wordy)) or (
            spans and wordy and (names_values or (0 < data_above[row] <= 3 and len(cells) > 1))
        ):
            found.append(row)
    return np.array(found, np.intp)


def _main_section(grid: Grid, headers: np.ndarray, is_data: np.ndarray, notes: list[str]) -> np.ndarray:
    """The data under the first header that has a fair share of it, and under that header's repeats."""
    rows = np.flatnonzero(is_data)
    spelled: dict[str, int] = {"": 0}
    groups = np.array([0, *(spelled.setdefault(grid.line(row).casefold(), len(spelled)) for row in headers)])
    group_of_row = groups[np.searchsorted(headers, rows)]
    sizes = np.bincount(group_of_row)
    main = group_of_row[np.argmax(sizes[group_of_row] >= 0.5 * sizes.max())]
    kept, left = rows[group_of_row == main], rows[group_of_row != main]
    if len(left := left if len(left) > 10 else left[left > kept[0]]):
        notes.append(
            f"Left out {len(left):,} rows from row {left[0] + 1} on, which stand under another header; "
            "to read them, save them as a file of their own."
        )
    chosen = np.zeros_like(is_data)
    chosen[kept] = True
    return chosen


def _skipped_rows(grid: Grid, kinds: np.ndarray, rows: np.ndarray, last: int) -> list[str]:
    """Rows with numbers that are neither data nor totals may be data with a mistyped date."""
    odd = []
    for row in rows[(rows <= last + 1) & ((kinds[rows] != Kind.BLANK).sum(axis=1) > 1)]:
        cells = grid.pool.texts_of(grid.codes[row, :4])
        widths = all(re.fullmatch(r"\d+[sdn]", cell) for cell in cells)  # Under the header of a USGS table.
        if not (widths or any(map(is_summary, cells)) or role_of(cells[0]) or is_measure(cells[0])):
            odd.append(row)
    if not odd:
        return []
    rows_word = "1 row that is" if len(odd) == 1 else f"{len(odd):,} rows that are"
    return [f"Left out {rows_word} not dated like the others, such as row {odd[0] + 1}: {grid.line(odd[0])[:50]!r}."]
