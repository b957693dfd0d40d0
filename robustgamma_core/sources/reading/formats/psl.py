"""The standard format of NOAA's Physical Sciences Laboratory: the first and last year, then a line for each year."""

import re
from collections.abc import Iterable

from robustgamma_core.sources.reading.formats import Format, Plain

_FIRST_AND_LAST_YEAR = re.compile(r" *(\d{4}) +\d{4} *(?=\n *\1(?: +\S+){12} *\n)")


def _as_table(text: str, wanted: Iterable[str]) -> Plain | None:
    match = _FIRST_AND_LAST_YEAR.match(text[:4000])
    return Plain(text[match.end() :]) if match else None


FORMAT = Format("NOAA PSL", _as_table)
