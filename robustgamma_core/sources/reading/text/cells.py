"""Rows of text as a matrix of codes into one pool of distinct texts, so that each spelling is parsed once."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from robustgamma_core.sources.reading import limits
from robustgamma_core.sources.reading.text.spellings import ABSENT, CLOCK, CellKind, Mark, kind_of, number_in

_CELLS_AT_ONCE = 200_000
_PLAIN_NUMBER = r"^-?([0-9]{1,30}([.,][0-9]{0,30})?|[.][0-9]{1,30})([eE][+-]?[0-9]{1,2})?$"
_ANY_CLOCK = re.sub(r"\?P<\w+>", "?:", CLOCK)
_START_OF_CLOCK = "[0-9][:h][0-9]"
_DAY_AND_CLOCK = rf"(?s)^(?P<day>.*?)(?:(?:[Tt_]|,? +)(?P<clock>{_ANY_CLOCK}))?$"
_YEAR, _PART = "(?:1[6-9]|2[0-3])[0-9]{2}", "[0-9]{1,2}"
_PLAIN_DATE = rf"^(?:{_YEAR}[-/.]{_PART}[-/.]{_PART}|{_PART}[-/.]{_PART}[-/.]{_YEAR})$"


@dataclass(frozen=True, eq=False)
class TextPool:
    """Distinct trimmed texts, the empty one first. The arrays say what each one spells."""

    texts: pa.Array
    kinds: np.ndarray
    numbers: np.ndarray  # NaN for all but numbers
    marks: np.ndarray
    flagged: np.ndarray  # a number with a letter or sign stuck to it

    def text(self, code: int | np.integer) -> str:
        return self.texts[int(code)].as_py()

    def starting(self, line: str) -> np.ndarray:
        """Which texts begin with the line's first word."""
        return pc.starts_with(self.texts, line.split(" ")[0]).to_numpy(zero_copy_only=False)

    def texts_of(self, codes: np.ndarray) -> list[str]:
        return self.texts.take(np.ascontiguousarray(codes)).to_pylist()


@dataclass(frozen=True, eq=False)
class CellGrid:
    """`unsure` marks rows of space-separated text that lack a cell, with no way to tell which."""

    codes: np.ndarray
    pool: TextPool
    separator: str | None
    unsure: np.ndarray

    @cached_property
    def kinds(self) -> np.ndarray:
        return self.pool.kinds[self.codes]

    def row(self, number: int | np.integer) -> list[str]:
        return self.pool.texts_of(self.codes[number])

    def line(self, number: int | np.integer) -> str:
        codes = self.codes[number]
        return " ".join(self.pool.texts_of(codes[codes > 0][:200]))[:1000]


def grid_of(rows: Iterable[list[str]], separator: str | None) -> CellGrid:
    batches = ((pa.array(cells, pa.large_string()), np.array(lengths, np.int32)) for cells, lengths in _batches(rows))
    return grid_of_batches(batches, separator)


def grid_of_batches(batches: Iterable[tuple[pa.Array, np.ndarray]], separator: str | None) -> CellGrid:
    """Each batch is the cells of some rows, one after another, and the length of each row."""
    blocks = []
    spellings = [pa.array([""], pa.large_string())]
    height = width = 0
    for cells, lengths in batches:
        height = height + len(lengths)
        width = max(width, int(lengths.max()))
        limits.check_count(width, limits.MAX_COLUMNS, "columns")
        limits.check_count(height * width, limits.MAX_CELLS, "cells")
        encoded = cells.dictionary_encode()
        blocks.append((lengths, encoded.indices.to_numpy()))
        spellings.append(pc.utf8_trim_whitespace(encoded.dictionary.cast(pa.large_string())))
    merged = pa.concat_arrays(spellings).dictionary_encode()
    codes = np.zeros((height, max(width, 1)), np.int32)
    recoded = merged.indices.to_numpy()
    top, start = 0, 1
    blocks.reverse()
    for spelled in spellings[1:]:
        widths, local = blocks.pop()
        codes[top : top + len(widths)][np.arange(codes.shape[1]) < widths[:, None]] = recoded[start + local]
        top, start = top + len(widths), start + len(spelled)
    return CellGrid(codes, _pool_of(merged.dictionary), separator, np.zeros(height, bool))


def split_clocks(texts: pa.Array) -> tuple[pa.DictionaryArray, pa.DictionaryArray]:
    """The date and the time of day of each text. Hourly records have few distinct ones of either."""
    if not pc.any(pc.match_substring_regex(texts, _START_OF_CLOCK)).as_py():
        return texts.dictionary_encode(), pa.repeat("", len(texts)).dictionary_encode()
    parts = pc.extract_regex(texts, _DAY_AND_CLOCK)
    return parts.field("day").dictionary_encode(), parts.field("clock").dictionary_encode()


def plain_dates(texts: pa.Array) -> tuple[np.ndarray, np.ndarray]:
    """Which texts are like 1990-01-31 or 31/01/1990, and their `date_readings`, which one by one would be slow."""
    plain = pc.match_substring_regex(texts, _PLAIN_DATE)
    parts = pc.split_pattern_regex(texts.filter(plain), "[-/.]").flatten().cast(pa.int32()).to_numpy().reshape(-1, 3)
    year_last = parts[:, [[2, 1, 0], [2, 0, 1], [0, 1, 2]]]
    year_last[:, 2] = ABSENT, 0, 0
    return plain.to_numpy(zero_copy_only=False), np.where(parts[:, :1, None] > 99, parts[:, None], year_last)


def _batches(rows: Iterable[list[str]]) -> Iterator[tuple[list[str], list[int]]]:
    """Cells in one flat list, with each row's length. Keeping the rows would keep the garbage collector busy."""
    cells: list[str] = []
    lengths = []
    for row in rows:
        cells += row or [""]
        lengths.append(len(row) or 1)
        if len(cells) >= _CELLS_AT_ONCE:
            yield cells, lengths
            cells, lengths = [], []
    if lengths:
        yield cells, lengths


def _pool_of(texts: pa.Array) -> TextPool:
    def matching(pattern: str) -> np.ndarray:
        return pc.match_substring_regex(texts, pattern).to_numpy(zero_copy_only=False)

    plain = matching(_PLAIN_NUMBER)
    kinds = np.where(plain, CellKind.NUMBER, CellKind.TEXT).astype(np.uint8)
    numbers = np.full(len(texts), np.nan)
    flagged = np.zeros(len(texts), bool)
    numbers[plain] = pc.replace_substring(texts.filter(plain), ",", ".").cast(pa.float64()).to_numpy()
    marks = (plain * (matching(r"\.") * Mark.POINT + matching(",") * Mark.COMMA)).astype(np.uint8)
    marks[matching(r"^-?[1-9][0-9]{0,2}[.,][0-9]{3}$")] += Mark.POINT_OR_THOUSANDS - Mark.POINT

    others = np.flatnonzero(~plain & (pc.utf8_length(texts).to_numpy() <= 64))
    days, clocks = split_clocks(texts.take(others))
    limits.check_count(len(days.dictionary), limits.MAX_WORDINGS, "different cells that are not plain numbers")
    of_days = np.full(len(days.dictionary), CellKind.DATE)
    unusual = ~plain_dates(days.dictionary)[0]
    of_days[unusual] = [kind_of(day) for day in days.dictionary.filter(unusual).to_pylist()]
    kinds[others] = of_days[days.indices.to_numpy()]
    timed = others[pc.not_equal(clocks.dictionary, "").to_numpy(zero_copy_only=False)[clocks.indices.to_numpy()]]
    kinds[timed] = np.where(np.isin(kinds[timed], (CellKind.DATE, CellKind.NUMBER)), CellKind.DATE, CellKind.TEXT)
    spelled = others[kinds[others] == CellKind.NUMBER]
    for code, text in zip(spelled.tolist(), texts.take(spelled).to_pylist(), strict=True):
        if number := number_in(text):
            numbers[code] = number.value
            marks[code] = number.mark
            flagged[code] = bool(number.flag)
    return TextPool(texts, kinds, numbers, marks, flagged)
