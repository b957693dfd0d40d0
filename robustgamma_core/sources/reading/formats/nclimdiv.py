"""NOAA's precipitation by climate division or county.

Specification: ncei.noaa.gov/pub/data/cirs/climdiv/divisional-readme.txt. Each line runs the place, the element (01 is
precipitation) and the year together, and then has twelve months in inches.
"""

import re
from collections.abc import Iterable

from robustgamma_core.sources.reading.formats import Format, Plain

_LINE = re.compile(r"^(\d{4,5})01(\d{4})(?=(?: *-?\d+\.\d\d){12} *$)", re.MULTILINE)


def _as_table(text: str, wanted: Iterable[str]) -> Plain | None:
    if not _LINE.match(text[:4000]):
        return None
    header = "ID Year Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec"
    note = "The file was read as NOAA's precipitation by climate division or county, which is in inches."
    return Plain(f"{header}\n" + _LINE.sub(r"\1 \2 ", text), note=note)


FORMAT = Format("nClimDiv", _as_table, choices={"unit": "in"})
