"""Text to a grid of cells: which separator, and how to cut text that has only spaces."""

import csv
import re
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cache
from itertools import chain, islice, pairwise
from typing import cast

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from robustgamma_core.errors import InputError
from robustgamma_core.sources.reading import limits
from robustgamma_core.sources.reading.layout import Cut, Separator, Spacing
from robustgamma_core.sources.reading.options import SEPARATORS
from robustgamma_core.sources.reading.text.cells import CellGrid, grid_of, grid_of_batches
from robustgamma_core.sources.reading.text.spellings import FIRST_YEAR, CellKind, kind_of
from robustgamma_core.sources.reading.vocabulary import role_of

Cutter = Callable[[str], list[str]]
KindOf = Callable[[str], CellKind]

_BLOCK = 1 << 20
_LONGEST_CELL_IN_LINES = 8
_CLEAR_WIN = 0.9  # a separator that is often part of a cell, such as a space, has its score scaled by this
_COUNTING = 0.7  # row numbers and years go up by one in more than this share of the rows
_VALUES = (CellKind.NUMBER, CellKind.DATE, CellKind.MISSING, CellKind.TRACE, CellKind.CLOCK)
_TOKEN = re.compile(r'"[^"]*"|\([^()\s]*\)(?!\S)|\S+(?: [(\[][^\d()\[\]][^()\[\]]{0,15}[)\]])?')
_PHRASE = re.compile(
    r"(?:\d{1,2} )?[^\W\d]{3,9}\.? (?:\d{1,2},? )?\d{4}(?!\S)|\S{6,10} \d\d?:\d\d\S*(?: [AP]M)?|" + _TOKEN.pattern
)
_SPACE_OR_COMMA = re.compile(r"[\s,]")
_LEADING_NAME = re.compile(r"\s*([^\d\s]+(?: [^\d\s]+)*)(\s+-?\d.*)")


def split(text: str, cut: Cut) -> tuple[CellGrid, Cut]:
    """The cells, and the cut that gives them. One with no separator yet is completed from the text."""
    limits.check_count(text.count("\n"), limits.MAX_ROWS, "rows")
    kind = cache(kind_of)
    sample = _sample(text)
    quoted = sum(line[0] == '"' == line[-1] for line in sample) > len(sample) / 2
    likeliest = _likeliest(sample, kind) if quoted or not cut.separator else None
    if quoted and likeliest is None:
        # A CSV file opened as one column and saved again has each whole line in quotes.
        text = "\n".join(row[0] if row else "" for row in _quoted_rows(text, "\t"))
        likeliest = _likeliest(sample := _sample(text), kind)
    if cut.separator is None and likeliest == "space":
        return spaced(text, cut, sample)
    cut = replace(cut, separator=cut.separator or cast(Separator, likeliest or "none"))
    if cut.separator == "none":
        return grid_of(([line] for line in _lines(text)), None), cut
    if cut.separator == "space":
        return _cut_at_spaces(text, cut), cut
    mark = SEPARATORS[str(cut.separator)]
    if '"' in text:
        return grid_of(_quoted_rows(text, mark), cut.separator), cut
    return grid_of_batches((_cells_of(block, mark) for block in _blocks(text)), cut.separator), cut


def _cells_of(block: str, mark: str) -> tuple[pa.Array, np.ndarray]:
    rows = pc.split_pattern(pc.split_pattern(pa.array([block], pa.large_string()), "\n").flatten(), mark)
    return rows.flatten(), rows.value_lengths().to_numpy()


def _words_of(block: str) -> tuple[pa.Array, np.ndarray]:
    lines = pc.split_pattern(pa.array([block], pa.large_string()), "\n").flatten()
    rows = pc.utf8_split_whitespace(pc.utf8_trim_whitespace(lines))
    return rows.flatten(), rows.value_lengths().to_numpy()


def _lines(text: str) -> Iterator[str]:
    return chain.from_iterable(block.split("\n") for block in _blocks(text))


def _blocks(text: str) -> Iterator[str]:
    start = 0
    while start < len(text):
        end = text.find("\n", start + _BLOCK)
        end = len(text) if end < 0 else end
        limits.check_count(end - text.rfind("\n", 0, end), limits.MAX_LINE, "characters in a line")
        yield text[start:end].removesuffix("\n") if end == len(text) else text[start:end]
        start = end + 1


def _sample(text: str) -> list[str]:
    """The first lines, and some from further on, in case the first are all title."""
    lines = list(islice(filter(str.strip, _lines(text[: 8 * _BLOCK])), 3000))
    chosen = lines[:120] + lines[120 :: max(1, len(lines) // 120)]
    return [line[:600] for line in chosen]


def _cut(line: str, mark: str) -> list[str]:
    if '"' not in line:
        return line.split(mark)
    try:
        return next(csv.reader([line], delimiter=mark, skipinitialspace=True))
    except csv.Error:
        return line.split(mark)


def _quoted_rows(text: str, mark: str) -> Iterator[list[str]]:
    """A cell in quotes may hold a few line breaks. A quote that is never closed spoils only its own line."""
    opened = re.compile(rf'(?:^|{re.escape(mark)}) *"(?:[^"]|"")*+$')
    lines = _lines(text)
    waiting = list[str]()
    while (line := waiting.pop(0) if waiting else next(lines, None)) is not None:
        if line.count('"') % 2 and opened.search(line):
            waiting += islice(lines, _LONGEST_CELL_IN_LINES - len(waiting))
            end = next((place for place, later in enumerate(waiting) if later.count('"') % 2), None)
            if end is not None and re.match(rf'(?:[^"]|"")*+" *(?:{re.escape(mark)}|$)', waiting[end]):
                yield _cut("\n".join([line, *waiting[: end + 1]]), mark)
                del waiting[: end + 1]
                continue
        yield _cut(line, mark)


def _likeliest(sample: list[str], kind: KindOf) -> str | None:
    """The separator that leaves the most characters in cells that are numbers or dates."""

    def score(rows: list[list[str]], fewest: int) -> int:
        cells = (cell.strip() for row in rows if len(row) >= fewest for cell in row)
        values = (cell for cell in cells if kind(cell) in (CellKind.NUMBER, CellKind.DATE))
        return sum(len(_SPACE_OR_COMMA.sub("", cell)) for cell in values)

    scores: dict[str | None, float] = {
        name: score([_cut(line, SEPARATORS[name]) for line in sample], 2)
        for name in ("tab", "semicolon", "pipe", "comma")
    }
    # Spaces also separate the words of titles and dates, so they must win clearly.
    spaced = (line for line in sample if not re.search(r"[;|]|,\s", line) and line[0] != '"' != line[-1])
    quoted = (line for line in sample if line[0] == '"' and re.search(r'" +\S', line))
    scores["space"] = _CLEAR_WIN * score([row for row in map(_tokens, [*spaced, *quoted]) if _is_data(row, kind)], 2)
    scores[None] = score([[line] for line in sample if "\t" not in line.strip() and kind(line) != CellKind.DATE], 1)
    if len(sample) == 1 or (_count_up([line.split(" ")[0] for line in sample[:120]]) and scores["space"]):
        scores[None] = 0  # 120 173 on its own, or 1 512 over 2 433, is not in thousands.
    best = max(scores, key=scores.__getitem__)
    if best == "comma" and scores[None] >= _CLEAR_WIN * scores["comma"] and not _comma_separates_columns(sample, kind):
        return None
    if best is None and scores["comma"] and _comma_separates_columns(sample, kind):
        return "comma"
    return best if scores[best] else None


def _comma_separates_columns(sample: list[str], kind: KindOf) -> bool:
    """Whether lines such as 1990,512 are two numbers, not one with a decimal comma."""
    first = next((place for place, line in enumerate(sample) if kind(line.strip()) == CellKind.NUMBER), 0)
    above = _cut(sample[first - 1], ",") if first else []
    if len(above) > 1 and (role_of(above[0].strip()) or not above[1].startswith(" ")):
        return True
    leading = [int(match[1]) for line in sample[:120] if (match := re.match(r"\s*(\d{1,14}),", line))]
    rising = len(leading) > 1 and leading[0] >= FIRST_YEAR and leading == sorted(leading)
    return rising or _count_up([line.split(",")[0] for line in sample[:120]]) or len(sample) == 1


def _count_up(cells: list[str]) -> bool:
    """Whether they run like row numbers or years."""
    numbers = [int(cell) for cell in cells if cell.strip().isdecimal()]
    steps = [abs(later - earlier) for earlier, later in pairwise(numbers)]
    return len(steps) > 1 and min(steps.count(1), len(set(numbers))) > _COUNTING * len(steps)


def _tokens(line: str, pattern: re.Pattern[str] = _TOKEN) -> list[str]:
    line = line.lstrip("#% \t")
    if pattern is _TOKEN and not ('"' in line or "(" in line or "[" in line):
        return line.split()
    return [token.strip('"') for token in pattern.findall(line)]


def _name_and_phrases(line: str) -> list[str]:
    match = _LEADING_NAME.fullmatch(line[:2000])
    return [match[1], *_tokens(line[match.start(2) :], _PHRASE)] if match else _tokens(line)


def _is_data(row: list[str], kind: KindOf) -> bool:
    kinds = [kind(cell) for cell in row]
    values = sum(found in _VALUES for found in kinds)
    return (CellKind.NUMBER in kinds or CellKind.DATE in kinds) and 5 * values >= 2 * len(row)


def _width(row: list[str], kind: KindOf) -> int:
    """Cells up to the last value: a remark after it shifts nothing."""
    return next((place for place in range(len(row), 0, -1) if kind(row[place - 1]) in _VALUES), 0)


_CUTTERS: dict[Spacing, Cutter] = {
    "words": _tokens,
    "phrases": lambda line: _tokens(line, _PHRASE),
    "name first": _name_and_phrases,
    "wide gaps": lambda line: re.split(r"\s{2,}|\t", line.strip("#% ")),
}


def _cut_at_spaces(text: str, cut: Cut) -> CellGrid:
    if cut.spans:
        return grid_of(map(_by_position(cut.spans), _lines(text)), "space")
    if cut.spacing == "words" and not any(sign in text for sign in '"([#%'):
        return _marking_short_rows(grid_of_batches(map(_words_of, _blocks(text)), "space"))
    return _marking_short_rows(grid_of(map(_CUTTERS[cut.spacing], _lines(text)), "space"))


def spaced(text: str, how: Cut, sample: list[str] | None = None) -> tuple[CellGrid, Cut]:
    """Cut at every space if that gives even rows under a matching header; else by position or at wider gaps."""
    kind = cache(kind_of)
    sample = sample or _sample(text)
    how = replace(how, separator="space")
    data = [line for line in sample if _is_data(_tokens(line), kind) and line[0] != "#"]
    if not data:
        return _cut_at_spaces(text, how), how
    above = sample[: sample.index(data[len(data) // 2])]
    titles = [line for line in above if line not in data][-3:]

    def merit(cut: Cutter) -> tuple[float, bool]:
        rows = [cut(line) for line in data]
        width, count = Counter(_width(row, kind) for row in rows).most_common(1)[0]
        headed = any(width <= len(cut(title)) <= max(map(len, rows)) for title in titles)
        joined = any(_is_two_numbers(cell, kind) for row in rows[:20] for cell in row)
        return count / len(rows) if width > 1 and not joined else 0, headed

    how = replace(how, spacing=max(_CUTTERS, key=lambda spacing: merit(_CUTTERS[spacing])))
    cut = _CUTTERS[how.spacing]
    grid = _cut_at_spaces(text, how)
    full = np.count_nonzero(grid.codes, axis=1) >= min(len(cut(line)) for line in data[len(data) // 2 :])
    # Short lines of numbers above the table matter only if a heading may stand over a later column.
    indented = any(title.startswith(" " * 6) for title in titles)
    if grid.unsure[0 if indented else full.argmax() :].any() or (titles and not merit(cut)[1]):
        kinds = grid.kinds
        rows = np.isin(kinds[:, :4], (CellKind.NUMBER, CellKind.DATE)).any(axis=1)
        rows &= (kinds == CellKind.TEXT).sum(axis=1) <= np.count_nonzero(kinds, axis=1) / 2
        worded = rows & (kinds[:, 0] == CellKind.TEXT)
        if 2 * worded.sum() < rows.sum():
            rows &= ~worded  # The titles and totals of each page.
        rows &= ~np.isin(grid.codes[:, 0], _headings_among(grid, worded))
        rows[: (rows & ~grid.unsure & (kinds[:, 0] != CellKind.TEXT)).argmax()] = False  # Titles keep to no columns.
        if spans := _aligned(text, rows):
            how = replace(how, spacing="words", spans=spans)
            return _cut_at_spaces(text, how), how
    return grid, how


def _headings_among(grid: CellGrid, rows: np.ndarray) -> list[int]:
    """First cells such as Station, in a header that goes on with the numbers of the days."""
    return [code for code in np.unique(grid.codes[rows, 0])[:200].tolist() if role_of(grid.pool.text(code))]


def _is_two_numbers(cell: str, kind: KindOf) -> bool:
    return " " in cell and kind(cell) == CellKind.TEXT and all(kind(part) == CellKind.NUMBER for part in cell.split())


def _marking_short_rows(grid: CellGrid) -> CellGrid:
    kinds = grid.kinds
    values = np.isin(kinds, _VALUES)
    rows = np.isin(kinds, (CellKind.NUMBER, CellKind.DATE)).any(axis=1) & (
        2 * values.sum(axis=1) >= (kinds > 0).sum(axis=1)
    )
    if rows.any():
        widths = kinds.shape[1] - values[:, ::-1].argmax(axis=1)
        counts = np.bincount(widths[rows])
        full = np.flatnonzero(counts >= min(counts.max(), max(2, 0.05 * rows.sum())))[-1]
        grid.unsure[:] = rows & (widths < full)
    return grid


def _aligned(text: str, is_data: np.ndarray) -> tuple[tuple[int, int], ...]:
    """Where each column starts and ends, if the values stand in columns with clear space between them."""
    data = (line.expandtabs() for line, wanted in zip(_lines(text), is_data, strict=True) if wanted)
    shapes = Counter(re.sub(r"\S", "x", line.rstrip()) for line in data if not line.startswith("#"))
    longest = max(map(len, shapes), default=0)
    if not longest or longest > 5000:
        return ()
    filled = np.zeros(longest, int)
    for shape, count in shapes.items():
        filled[: len(shape)] += count * (np.frombuffer(re.sub(r"\s", " ", shape).encode(), np.uint8) != ord(" "))
    used = "".join("x" if count > shapes.total() // 100 else " " for count in filled)
    spans = [match.span() for match in re.finditer("x+", used)]
    crowded = sum(count for shape, count in shapes.items() if any(" " in shape[a:b].strip() for a, b in spans[1:]))
    return () if len(spans) < 2 or crowded > shapes.total() / 50 else tuple(spans)


def _by_position(spans: tuple[tuple[int, int], ...]) -> Cutter:
    starts, ends = np.array(spans).T

    @cache
    def place_of(start: int, end: int) -> int:
        return int((np.minimum(ends, end) - np.maximum(starts, start)).argmax())

    def cut(line: str) -> list[str]:
        cells = [""] * len(spans)
        for token in _TOKEN.finditer(line.expandtabs()):
            cells[place_of(*token.span())] += " " + token[0].strip('"')
        return cells

    return cut


def check_is_table(text: str) -> None:
    start = text[:200].lstrip()
    if re.match(r'\{\s*"|\[\s*[{\[]', start):
        raise InputError("The file is JSON, not a table; download or save the data as CSV.")
    if re.match(r"<(\?xml|!doctype|html|table)", start, re.IGNORECASE):
        raise InputError("The file is a web page or XML, not a table; open it and save the table as CSV or .xlsx.")
    if not re.search(r"\d", text[: 8 * _BLOCK]):
        raise InputError(f"The file {'has no numbers' if start else 'is empty'}; give a table of rainfall amounts.")


def upright(grid: CellGrid) -> CellGrid:
    """A single row of values, as typed or pasted, is a column."""
    used = np.flatnonzero(grid.codes.any(axis=1))
    if len(used) != 1:
        return grid
    kinds = grid.pool.kinds[grid.codes[used[0]]]
    if CellKind.DATE in kinds or np.count_nonzero(kinds == CellKind.NUMBER) < 3:
        return grid
    return grid_of(([cell] for cell in grid.row(used[0])), None)
