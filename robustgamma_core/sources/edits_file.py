"""Edits as a table of series,date,rain_mm,reason, where a blank amount means missing."""

import csv
import io
import os
import re
from collections.abc import Iterable, Sequence
from pathlib import Path

import pandas as pd
from charset_normalizer import from_bytes

from robustgamma_core.errors import InputError
from robustgamma_core.rainfall.edits import with_edits
from robustgamma_core.rainfall.series import Dataset, Edit

COLUMNS = ["series", "date", "rain_mm", "reason"]
_MAX_BYTES = 20_000_000
# Our CSV files put an apostrophe before text that a spreadsheet would run.
_GUARD = re.compile(r"(^|[;\t\n])'(?=\s*\"*[=+\-@])")


def apply_edits(dataset: Dataset, edits: str | os.PathLike[str] | pd.DataFrame | Iterable[Edit]) -> Dataset:
    """A copy of the data with edits on top of any that it has. Each series keeps its `original`, and lists its `edits`.

    `edits` is a CSV file or a DataFrame of series,date,rain_mm,reason, or a list of `Edit`.
    """
    if not isinstance(dataset, Dataset):
        raise InputError("Edits apply to a data set; pass what `rg.read` returns.")
    if isinstance(edits, pd.DataFrame):
        edits = parse_edits(edits.to_csv(index=False, date_format="%Y-%m-%dT%H:%M").encode(), "The table of edits")
    elif isinstance(edits, str | os.PathLike):
        edits = load_edits(edits)
    return with_edits(dataset, [*dataset.edits, *edits])


def load_edits(path: str | os.PathLike[str]) -> list[Edit]:
    try:
        with Path(path).open("rb") as file:
            return parse_edits(file.read(_MAX_BYTES + 1), Path(path).name)
    except OSError as error:
        raise InputError(f"{path} cannot be opened ({error.strerror}); check the path.") from error


def is_edits_file(content: bytes) -> bool:
    """By its four headings. The first three alone are how `robustgamma read` prints a record."""
    # Dropping the zero bytes makes UTF-16 readable enough.
    heading = content[:200].replace(b"\0", b"").decode("ascii", "ignore").strip().lower().partition("\n")[0]
    return re.findall(r"\w+", heading) == COLUMNS


def parse_edits(content: bytes, name: str) -> list[Edit]:
    """From a file as we wrote it, or as a spreadsheet saved it again."""
    if len(content) > _MAX_BYTES:
        raise InputError(f"{name} is larger than any list of edits; check that it is the right file.")
    try:
        text = content.decode("utf-8-sig")
    except UnicodeDecodeError:
        text = str(from_bytes(content).best() or "")
    separator = max(",;\t", key=text.lstrip().partition("\n")[0].count)
    try:
        lines = list(csv.reader(io.StringIO(text, newline=""), delimiter=separator))
    except csv.Error:
        lines = []
    rows = [(number, row) for number, row in enumerate(lines, 1) if any(map(str.strip, row))]
    headings = [cell.strip().lower() for cell in rows[0][1]] if rows else []
    if not {*COLUMNS[:3]} <= {*headings}:
        raise InputError(f"{name} is not a list of edits; its first line must be {','.join(COLUMNS)}.")
    edits = []
    for number, row in rows[1:]:
        cells = dict(zip(headings, (_GUARD.sub(r"\1", cell) for cell in row), strict=False))
        amount = cells.get("rain_mm", "absent").strip()
        try:
            if any(row[len(headings) :]):
                raise InputError("It has more cells than headings; put quotes around text that holds a comma.")
            rain = float(amount if separator == "," else amount.replace(",", ".")) if amount else None
            edits.append(Edit(cells.get("series", ""), cells.get("date", ""), rain, cells.get("reason", "")))
        except ValueError as error:
            cause = error if isinstance(error, InputError) else "Its amount must be a number, or blank for missing."
            raise InputError(f"{name}, row {number}: {cause}") from None
    return edits


def edits_table(edits: Sequence[Edit]) -> pd.DataFrame:
    return pd.DataFrame([[getattr(edit, name) for name in COLUMNS] for edit in edits], columns=COLUMNS)
