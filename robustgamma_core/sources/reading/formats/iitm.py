"""The monthly rainfall of India's regions and subdivisions from the Indian Institute of Tropical Meteorology.

Specification: the Fortran format (A5, I4, 1X, 12I5) of iitm-regionrf.txt and iitm-subdivrf.txt: a region's code, the
year, and twelve months in tenths of a millimetre, with nothing between them. Seasonal totals may follow.
"""

import re
from collections.abc import Iterable

from robustgamma_core.rainfall.seasons import MONTHS
from robustgamma_core.sources.reading.formats import Format, Plain

_VALUE = r"(?: {4}\d| {3}[-\d]\d| {2}[-\d]\d\d| [-\d]\d{3}|[-\d]\d{4})"
_LINE = re.compile(rf"^ ?([A-Z][A-Z&. \d]{{4}})((?:1[789]|20)\d\d)[A-Z ]({_VALUE}{{12}})(.*)", re.MULTILINE)


def _as_table(text: str, wanted: Iterable[str]) -> Plain | None:
    found = _LINE.findall(text[:6000])
    if len(found) < 3 or all(code.endswith(" ") for code, *_ in found):
        return None
    lines = [_cells(match) if (match := _LINE.match(line)) else " ".join(line.split()) for line in text.split("\n")]
    return Plain("\n".join(["\t".join(["Region", "Year", *MONTHS, "Seasons"]), *lines]), 1)


def _cells(line: re.Match[str]) -> str:
    return "\t".join([line[1], line[2], *re.findall(".{5}", line[3]), *line[4].split()])


FORMAT = Format("IITM", _as_table, choices={"unit": "0.1mm"})
