"""Station and index files of the IRI's Climate Predictability Tool.

Specification: the CPT help, "CPT input file formats", version 10. A line of cpt: tags gives the field, its unit and its
missing value. The stations' names follow, then their cpt:X and cpt:Y, then a row for each time. 2001-06/09 is a season.
"""

import re
from collections.abc import Iterable
from typing import Any

from robustgamma_core.errors import InputError
from robustgamma_core.rainfall.seasons import MONTHS
from robustgamma_core.sources.reading.formats import Format, Plain
from robustgamma_core.sources.reading.units import unit_in
from robustgamma_core.sources.reading.vocabulary import WEATHER, has, is_rain, words

_TAGS = re.compile(r"^.*cpt:(?:field|nrow)=.*\n", re.MULTILINE)
_SEASON = re.compile(r"^(\d{4})-(\d\d)/(?:\d{4}-)?(\d\d)(?=\s)", re.MULTILINE)
_DAYS = re.compile(r"^(\d{4}-\d\d-\d\d)/[\d-]+", re.MULTILINE)
_LABELS = {"cpt:X": "Longitude", "cpt:Y": "Latitude", "cpt:elev": "Elevation"}


def _as_table(text: str, wanted: Iterable[str]) -> Plain | None:
    if not text[:100].lstrip('" \n').startswith("xmlns:cpt") or not (lines := _TAGS.findall(text)):
        return None
    fields = [dict(re.findall(r"cpt:(\w+)=([^,\t\n\"]*)", line)) for line in lines]
    place = next((place for place, tags in enumerate(fields) if is_rain(tags.get("field", ""))), 0)
    tags, body = fields[place], _TAGS.split(text)[place + 1]
    if tags.get("row", "T").strip() != "T":
        raise InputError("The CPT file is a grid; give one of stations, or fit the grid as NetCDF.")
    if has(words(field := tags.get("field", "")), WEATHER) and not is_rain(field):
        raise InputError(f"The CPT file holds {field[:40]!r}, not rainfall; give one of rainfall amounts.")
    choices: dict[str, Any] = {"missing": (tags["missing"].strip(),)} if "missing" in tags else {}
    choices |= {"unit": str(unit)} if (unit := unit_in(tags.get("units", ""), is_label=True)) else {}
    notes = [f"The file has {len(fields)} fields, and only {field[:40]!r} was read."] * (len(fields) > 1)
    if len(seasons := {(int(first), int(last)) for _, first, last in _SEASON.findall(body)}) > 1:
        raise InputError("The CPT file has several seasons a year; give one season, or monthly amounts.")
    for first, last in seasons:
        choices |= {"season": (first, last), "step": "year"}
        months = "-".join(MONTHS[(month - 1) % 12] for month in (first, last))
        notes.append(f"Each value is the total of {months}, and counts as the year in which that starts.")
    if re.search(r"^\d{4}-\d\d\s", body, re.MULTILINE):
        choices |= {"step": "month"}
    names, *rows = map(_cells, _DAYS.sub(r"\1", _SEASON.sub(r"\1", body)).strip("\n").split("\n"))
    header = ["Date", *filter(None, names[1:] if names[0] in ("cpt:T", "Station", "STN") else names)]
    rows = [[_LABELS.get(row[0], row[0]), *row[1:]] for row in rows]
    return Plain("\n".join(map("\t".join, [header, *rows])), 1, choices, " ".join(notes))


def _cells(line: str) -> list[str]:
    return [cell.strip() for cell in line.split("\t")] if "\t" in line else line.split() or [""]


FORMAT = Format("CPT", _as_table)
