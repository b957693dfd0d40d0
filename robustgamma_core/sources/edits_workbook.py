"""What a workbook of edits holds besides the text of its cells. Opening it fully takes a process of its own."""

import io
import re
import zipfile
import zlib
from collections.abc import Iterator, Sequence
from typing import NamedTuple

_LARGEST_PART = 20_000_000
_CELL = re.compile(rb'<(?:\w+:)?c r="[A-Z]+(\d+)"([^<>/]*)>((?:<(?!/?(?:\w+:)?c[ >])|[^<])*+)')
_FORMULA = re.compile(rb"<(?:\w+:)?f[ >/]")
_RESULT = re.compile(rb"<(?:\w+:)?v>[^<]")
# Number 17 is the built-in format mmm-yy.
_MONTH_FORMAT = re.compile(rb'<(?:\w+:)?xf [^<>]*numFmtId="17"|formatCode="(?=[^"]*m)(?=[^"]*y)[^"d]*"', re.IGNORECASE)
# The BoolErr and Formula records of [MS-XLS], where they hold an error. Each starts with its row, counted from 0.
_XLS_ERROR = re.compile(rb"\x05\x02\x08\x00(..).{5}\x01|\x06\x00.\x00(..).{4}\x02.{5}\xff\xff", re.DOTALL)


class Losses(NamedTuple):
    """What is lost when the cells of a workbook become text. A CSV file loses nothing.

    An error such as #N/A, or a formula that was never calculated, becomes blank. A date at midnight loses its hour,
    and one that was typed as a month becomes the first day of that month.
    """

    rows_with_errors: frozenset[int] = frozenset()
    midnights: bool = False
    months: bool = False


def losses_in(content: bytes) -> Losses:
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        rows = {int.from_bytes(typed or result, "little") + 1 for typed, result in _XLS_ERROR.findall(content)}
        return Losses(frozenset(rows), midnights=True)
    if not content.startswith(b"PK"):
        return Losses()
    rows = {
        int(row)
        for sheet in _parts(content, r"worksheets/[^/]+\.xml", _LARGEST_PART)
        for row, kind, inside in _CELL.findall(sheet)
        if b't="e"' in kind or (_FORMULA.search(inside) and not _RESULT.search(inside) and b't="str"' not in kind)
    }
    months = any(map(_MONTH_FORMAT.search, _parts(content, r"xl/styles\.xml", _LARGEST_PART)))
    return Losses(frozenset(rows), midnights=True, months=months)


def has_headings(workbook: bytes, headings: Sequence[str]) -> bool:
    starts = _parts(workbook, r"(sharedStrings|sheet1)\.xml", 4000)
    return any(all(f">{name}<".encode() in start for name in headings) for start in starts)


def _parts(workbook: bytes, ending: str, room: int) -> Iterator[bytes]:
    """The start of each part whose name has this ending, up to `room` bytes of each and `_LARGEST_PART` in all."""
    left = _LARGEST_PART
    try:
        with zipfile.ZipFile(io.BytesIO(workbook)) as archive:
            for name in archive.namelist():
                if left and re.search(f"{ending}$", name):
                    part = archive.open(name).read(min(room, left))
                    left -= len(part)
                    yield part
    except (zipfile.BadZipFile, zlib.error, OSError, EOFError, RuntimeError, ValueError):
        return
