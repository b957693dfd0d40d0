"""Files to a data set."""

import hashlib
import os
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise
from pathlib import Path, PurePosixPath
from typing import Any, BinaryIO, TypeAlias

import numpy as np

from robustgamma_core.errors import InputError
from robustgamma_core.rainfall.series import Dataset
from robustgamma_core.sources.reading import limits
from robustgamma_core.sources.reading.assembling import assemble
from robustgamma_core.sources.reading.columns import Holds, meaning_of
from robustgamma_core.sources.reading.customs import as_table
from robustgamma_core.sources.reading.decoding import decode
from robustgamma_core.sources.reading.findings import Findings, Piece, Reading, listed
from robustgamma_core.sources.reading.ghcn import is_ghcn, read_ghcn
from robustgamma_core.sources.reading.layouts import pieces_of
from robustgamma_core.sources.reading.options import (
    ALL_SHEETS,
    NO_SERIES_COLUMN,
    AmbiguousFileError,
    ReadOptions,
    Upload,
)
from robustgamma_core.sources.reading.splitting import check_is_table, split
from robustgamma_core.sources.reading.table import find_table
from robustgamma_core.sources.reading.titles import names_other_weather
from robustgamma_core.sources.reading.unpacking import Sheet, Unpacker
from robustgamma_core.sources.reading.vocabulary import MONTH_NUMBERS, fold, is_rain, mentions_rain

File: TypeAlias = str | os.PathLike[str] | BinaryIO
_PREVIEW_ROWS, _PREVIEW_COLUMNS = 8, 40
_GLANCE_BYTES = 400_000


def read(source: File | Sequence[File], **options: Any) -> Dataset:
    """Read rainfall from a path, a file opened in binary mode, or several of either.

    The layout, unit and time step are found from the file, and `notes` of the result says what was assumed.
    The options correct those guesses: column, unit, sheet, date_column, date_order, water_year, step, series_column,
    header_row, separator, decimal, encoding, missing and dry. Raises InputError, a ValueError, for an unusable file.
    """
    chosen = ReadOptions(**options)
    uploads, room = [], limits.MAX_BYTES
    for file in source if isinstance(source, Sequence) and not isinstance(source, str | bytes) else [source]:
        uploads.append(_upload(file, room))
        room -= len(uploads[-1].content)
    return read_uploads(uploads, chosen).dataset


def read_uploads(uploads: Sequence[Upload], options: ReadOptions | None = None) -> Reading:
    """The options apply to every file."""
    options = options or ReadOptions()
    if not uploads:
        raise InputError("There is no file to read; give at least one.")
    limits.check_count(len(uploads), limits.MAX_FILES, "files")
    limits.check_bytes(sum(len(upload.content) for upload in uploads), limits.MAX_BYTES, "The data")
    unpacker, tables = Unpacker(), []
    for upload in uploads:
        try:
            tables += _tables_of(upload, unpacker.sheets(upload), options)
        except InputError as error:
            raise _naming(upload.name, error) if len(uploads) > 1 else error from None
    assembly = assemble(list(_named_pieces(tables, options)), options)
    missing = sum((table.findings.missing for table in tables), Counter[str]()) + assembly.missing
    notes = (*_notes(tables), *assembly.notes)
    name = uploads[0].name + (f" and {len(uploads) - 1:,} more" if len(uploads) > 1 else "")
    checksum = ",".join(hashlib.sha256(upload.content).hexdigest() for upload in uploads)
    dataset = Dataset(name, tuple(assembly.series), checksum, notes)
    return Reading(dataset, tuple(table.findings for table in tables), tuple(missing.most_common()))


def glance(upload: Upload, options: ReadOptions) -> Findings:
    """As much as can be told of a file that cannot be read, such as its sheets and columns, to offer corrections."""
    try:
        sheets = Unpacker().sheets(upload)
    except InputError:
        sheets = []
    if not sheets:
        return Findings(upload.name)
    sheet = max(sheets, key=lambda sheet: (sheet.name == options.sheet, len(sheet.content)))
    findings = _read_sheet(upload.name, replace(sheet, content=sheet.content[:_GLANCE_BYTES]), options).findings
    findings.sheets = [sheet.name for sheet in sheets if sheet.name]
    return findings


def _upload(file: Any, room: int) -> Upload:
    if not isinstance(file, str | os.PathLike):
        content = file.read(room + 1) if hasattr(file, "read") else None
        if not isinstance(content, bytes | str):
            raise InputError(f"Rainfall cannot be read from a {type(file).__name__}; give a path or an open file.")
        name = getattr(file, "name", None)
        name = Path(name).name if isinstance(name, str) and not name.startswith("<") else "input"
        limits.check_bytes(len(content) + limits.MAX_BYTES - room, limits.MAX_BYTES, "The data")
        return Upload(name, content.encode(errors="replace") if isinstance(content, str) else content)
    path = Path(file).expanduser() if str(file).startswith("~/") else Path(file)
    try:
        limits.check_bytes(path.stat().st_size + limits.MAX_BYTES - room, limits.MAX_BYTES, "The data")
        with path.open("rb") as stream:
            return _upload(stream, room)
    except IsADirectoryError:
        raise InputError(f"{path} is a folder; name the files in it.") from None
    except OSError as error:
        raise InputError(f"{str(path)[:200]} cannot be opened ({error.strerror}); check the path.") from None


@dataclass(eq=False)
class _Table:
    findings: Findings
    pieces: list[Piece] = field(default_factory=list)
    label: str = ""  # names its series if the table does not
    fault: InputError | None = None
    size: int = 0

    @property
    def merit(self) -> tuple[bool, bool, int]:
        dated = self.pieces[0].cadence.step != "undated"
        values = sum(np.count_nonzero(~np.isnan(piece.values)) for piece in self.pieces)
        return dated and bool(values > 2), self.findings.named_as_rain, int(values)

    @property
    def is_named_otherwise(self) -> bool:
        """A sheet such as "Tmax" or "Rainy days", whose columns do not say that it is rain after all."""
        name = _stem(PurePosixPath(self.findings.sheet).name)
        meaning = meaning_of(name)
        weather = (meaning.plain and meaning.holds is Holds.WEATHER) or names_other_weather(name)
        counts = meaning.is_other and mentions_rain(name)
        return (weather or counts) and not any(map(is_rain, self.findings.rain_columns))

    def is_like(self, other: "_Table") -> bool:
        """Laid out the same way, as sheets for several stations or years are."""
        mine, theirs = self.findings, other.findings
        headings = [[name.casefold() for name in findings.columns] for findings in (mine, theirs)]
        return mine.layout == theirs.layout and (headings[0] == headings[1] or mine.layout.endswith("s across"))


def _tables_of(upload: Upload, sheets: list[Sheet], options: ReadOptions) -> list[_Table]:
    names = [sheet.name for sheet in sheets if sheet.name]
    if options.sheet not in (None, ALL_SHEETS) and names:
        wanted = [sheet for sheet in sheets if sheet.name == options.sheet]
        sheets = wanted or [sheet for sheet in sheets if sheet.name.casefold() == str(options.sheet).casefold()]
        if not sheets:
            raise InputError(f"There is no sheet named {options.sheet!r}; choose from {listed(names, 20)}.")
    else:
        sheets = [sheet for sheet in sheets if not sheet.hidden] or sheets
    if not sheets:
        raise InputError("The file is empty; give a table of rainfall amounts.")
    tables = [_read_sheet(upload.name, sheet, options) for sheet in sheets]
    chosen = _chosen(tables, everything=options.sheet == ALL_SHEETS)
    for table in chosen:
        table.findings.sheets = names
        table.label = _stem(table.findings.sheet if len(chosen) > 1 or not sheets[0].of_workbook else "") or _stem(
            upload.name
        )
        if table.is_named_otherwise:
            table.findings.note(f"The sheet {table.findings.sheet!r} was read as rain; check that it holds rainfall.")
        if names:
            table.findings.choices["sheet"] = listed([one.findings.sheet for one in chosen], 3)
    if others := [table.findings.sheet for table in tables if table not in chosen]:
        read_ones = listed([table.findings.sheet for table in chosen])
        chosen[0].findings.notes.insert(
            0, f"Read {read_ones}, and not {listed(others)}; choose a sheet to change that."
        )
    return chosen


def _stem(name: str) -> str:
    return re.sub(r"(\.(csv|tsv|txt|dat|prn|dly|xls[xmb]?|ods|gz|zip))+$", "", name, flags=re.IGNORECASE)


def _chosen(tables: list[_Table], *, everything: bool) -> list[_Table]:
    """The fullest dated table of rain, and any laid out like it. Others are usually summaries of it."""
    usable = [table for table in tables if not table.fault]
    if not everything:
        usable = [table for table in usable if not table.is_named_otherwise] or usable
    best = max(usable, key=lambda table: table.merit, default=None)
    for table in sorted(tables, key=lambda table: table.size, reverse=True):
        asks = isinstance(table.fault, AmbiguousFileError)
        alike = best and table.findings.columns == best.findings.columns
        outweighs = best is None or (table.size > best.size and not all(best.merit[:2]))
        if table.fault and (outweighs or (asks and alike)):
            raise _naming(table.findings.sheet, table.fault) if len(tables) > 1 else table.fault
    assert best
    return usable if everything else [table for table in usable if table.is_like(best)]


def _read_sheet(file: str, sheet: Sheet, options: ReadOptions) -> _Table:
    table = _Table(Findings(file, sheet.name), size=len(sheet.content))
    try:
        table.pieces = _pieces(sheet, options, table.findings)
    except limits.TooLargeError:
        raise
    except InputError as error:
        table.fault = error.with_traceback(None)
    return table


def _pieces(sheet: Sheet, options: ReadOptions, findings: Findings) -> list[Piece]:
    text, encoding = decode(sheet.content, "utf-8" if sheet.of_workbook else options.encoding)
    check_is_table(text)
    if is_ghcn(text):
        return read_ghcn(text, options, findings)
    separator = "tab" if sheet.of_workbook and "\t" in text else options.separator
    if not sheet.of_workbook and not (options.separator or options.header_row is not None):
        text = as_table(text, findings)
    grid = split(text, separator)
    del text
    if not sheet.of_workbook:
        findings.choices |= {"encoding": encoding} | ({"separator": grid.separator} if grid.separator else {})
    table = find_table(grid, options.header_row)
    findings.columns = [
        name for name, count in zip(table.names, table.counts[0], strict=True) if count < len(table.rows)
    ]
    findings.choices["header_row"] = str(0 if table.header is None else table.header + 1)
    findings.notes += table.notes
    shown = [*([] if table.header is None else [table.header]), *table.rows[:_PREVIEW_ROWS].tolist()]
    findings.preview = [[str(row + 1), *table.grid.row(row)[:_PREVIEW_COLUMNS]] for row in shown]
    pieces = pieces_of(table, options, findings)
    if not (options.encoding or encoding.startswith("utf") or all(piece.name.isascii() for piece in pieces)):
        findings.note(f"The text was read as {encoding}; if the names look wrong, set the encoding.")
    return pieces


def _named_pieces(tables: list[_Table], options: ReadOptions) -> Iterator[tuple[str, Piece, Findings]]:
    """A table that names no station is named after its sheet or file. Those named by year are one station's."""
    unnamed = [table for table in tables if any(not piece.name for piece in table.pieces)]
    without_years = {_without_its_time(table) for table in unnamed}
    if len(unnamed) > 1 and (
        options.series_column == NO_SERIES_COLUMN or (len(without_years) == 1 and _in_turn(unnamed))
    ):
        label = (without_years.pop().strip("_- ") if len(without_years) == 1 else "") or _stem(unnamed[0].findings.file)
        for table in unnamed:
            table.label = label
    else:
        seen = Counter[str]()
        for table in unnamed:
            seen[table.label] += 1
            table.label += f" ({seen[table.label]})" if seen[table.label] > 1 else ""
    clashing = _clashing_names(tables)
    for table in tables:
        for piece in table.pieces:
            name = f"{table.label}: {piece.name}" if piece.name in clashing else piece.name
            yield name or table.label or "Rainfall", piece, table.findings


def _without_its_time(table: _Table) -> str:
    """The label less any year, and less the month in which the table starts: farm_2001-03, or March 2001."""
    label, piece = table.label, table.pieces[0]
    if piece.cadence.step != "undated":
        year, month = str(piece.times[0].astype("datetime64[M]")).rsplit("-", 1)
        label = re.sub(rf"(?<!\d)({year}[\W_]?{month}([\W_]?\d\d)?|{month}[\W_]{year})(?!\d)", year, label)
        if piece.times[-1] - piece.times[0] <= np.timedelta64(31, "D"):
            label = re.sub(r"[^\W\d_]+", lambda word: word[0] * (MONTH_NUMBERS.get(fold(word[0])) != int(month)), label)
    return re.sub(r"[\W_]*(?<!\d)(1[89]|20)\d\d(?!\d)", "", label)


def _in_turn(tables: list[_Table]) -> bool:
    spans = sorted(
        (piece.times[0], piece.times[-1])
        for table in tables
        for piece in table.pieces
        if piece.cadence.step != "undated"
    )
    return len(spans) == len(tables) and all(one[1] < other[0] for one, other in pairwise(spans))


def _clashing_names(tables: list[_Table]) -> set[str]:
    """Names that two tables give to different records of the same dates, such as a heading like "Gauge"."""
    first: dict[str, Piece] = {}
    clashing = set()
    for piece in (piece for table in tables for piece in table.pieces if piece.name):
        other = first.setdefault(piece.name, piece)
        if other is piece or other.cadence != piece.cadence:
            continue
        _, mine, theirs = np.intersect1d(piece.times, other.times, return_indices=True)
        ours, others = piece.values[mine], other.values[theirs]
        if np.count_nonzero(np.abs(ours - others) > 0) > max(2, 0.5 * np.count_nonzero(ours + others > 0)):
            clashing.add(piece.name)
    return clashing


def _notes(tables: list[_Table]) -> list[str]:
    places: dict[str, list[str]] = {}
    for table in tables:
        for note in table.findings.notes:
            places.setdefault(note, []).append(PurePosixPath(table.findings.sheet).name or table.findings.file)
    notes = [note if len(where) == len(tables) else f"{listed(where, 2)}: {note}" for note, where in places.items()]
    return notes if len(notes) <= 20 else [*notes[:20], f"{len(notes) - 20:,} more notes are not shown."]


def _naming(place: str, error: InputError) -> InputError:
    if isinstance(error, AmbiguousFileError):
        return AmbiguousFileError(f"{place}: {error.cause}", error.option, error.choices)
    return type(error)(f"{place}: {error}")
