"""The standard format of NOAA's Physical Sciences Laboratory.

Specification: psl.noaa.gov/data/timeseries/monthly/standard.html. The first line has the first and last year. Then
come a line for each year, a line with the missing value, and free text.
"""

import re
from collections.abc import Iterable

from robustgamma_core.sources.reading.formats import Format, Plain

_FIRST_AND_LAST_YEAR = re.compile(r"\s*(\d{4})\s+\d{4} *(?=\n\s*\1(?:[ \t]+\S+){12}[ \t]*\n)")
_MISSING_VALUE = re.compile(r"^[ \t]*(-?\d+\.?\d*)[ \t]*$", re.MULTILINE)


def _as_table(text: str, wanted: Iterable[str]) -> Plain | None:
    if not (match := _FIRST_AND_LAST_YEAR.match(text[:4000])):
        return None
    body = text[match.end() :]
    if not (missing := _MISSING_VALUE.search(body)):
        return Plain(body)
    # Numbers in the free text are no data. Joined to one cell a line, it can still state the unit.
    remarks = (line.strip().replace(" ", "\u00a0") for line in body[missing.end() :].split("\n"))
    return Plain(body[: missing.start()] + "\n".join(remarks), choices={"missing": (missing[1],)})


FORMAT = Format("NOAA PSL", _as_table)
