"""CSV that is safe to open in a spreadsheet."""

import csv
import io
import re
from typing import Any

import pandas as pd

# A spreadsheet may run a cell that starts so; where the list separator is ";" or a tab, a cell starts there too.
_FORMULA_START = re.compile(r"(^|[;\t\r\n])(?=\s*\"*[=+\-@])")


def csv_text(table: pd.DataFrame, *, header: bool = True) -> str:
    """Numbers have 12 significant digits and NaN is blank. Text that could run as a formula gets a leading '."""
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    if header:
        writer.writerow(map(_cell, table.columns))
    writer.writerows(zip(*(map(_cell, column.tolist()) for _, column in table.items()), strict=True))
    return text.getvalue()


def csv_bytes(table: pd.DataFrame) -> bytes:
    """For a file. The byte-order mark is how Excel knows that it is UTF-8."""
    return csv_text(table).encode("utf-8-sig")


def _cell(value: Any) -> str:
    if isinstance(value, str):
        return _FORMULA_START.sub(r"\1'", value.replace("\r", "\n"))
    if pd.isna(value):
        return ""
    return f"{value:.12g}" if isinstance(value, float) else str(value)
