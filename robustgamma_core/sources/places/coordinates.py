"""A table of station names with their latitude and longitude."""

import csv
import math
import re
from itertools import islice, zip_longest

import pandas as pd
import shapely
from pyproj import CRS

from robustgamma_core.errors import InputError
from robustgamma_core.sources.places import layer as limits
from robustgamma_core.sources.places.layer import Layer, as_text, build_layer, check_size
from robustgamma_core.sources.reading import Upload

_HEADER_WITHIN = 30
_LATITUDE = re.compile(r"(?<![a-z])(lat|latitude?|(geo)?breite)(?![a-z])|^y$", re.IGNORECASE)
_LONGITUDE = re.compile(
    r"(?<![a-z])(lon|long(?![ _-]?(name|term))|lng|longitude?|(geo)?l(ae|ä)nge)(?![a-z])|^x$", re.IGNORECASE
)
_SOUTH_OR_WEST = re.compile(r"(?:[(\[°_ ])(s|w|south|west)[)\]]?$", re.IGNORECASE)
_NUMBER = r"\d{1,3}(?:\.\d*)?"
_ANGLE = re.compile(
    rf"(?P<before>[NSEW+-]?) ?(?P<degrees>{_NUMBER})"
    rf"(?:[°º: ] ?(?P<minutes>{_NUMBER})(?:['′’: ] ?(?P<seconds>{_NUMBER}))?)?[°º'′’\"″” ]*(?P<after>[NSEW]?)"
)


def read_coordinates(upload: Upload) -> Layer:
    """Stations down or across. Every column other than the two angles is a field to join on."""
    rows = _rows(upload)
    found = _below_header(rows) or _below_header(
        [list(column) for column in zip_longest(*rows[: limits.MAX_FIELDS], fillvalue="")]
    )
    if not found:
        raise InputError("The table has no latitude and longitude columns; head them lat and lon, in degrees.")
    table, north, east = found
    check_size(len(table), limits.MAX_FEATURES, "stations")
    latitudes, longitudes = _angles(table.pop(north), "NS"), _angles(table.pop(east), "EW")
    usable = latitudes.between(-90, 90) & longitudes.between(-180, 360)
    if not usable.any():
        raise InputError(
            "No row has a latitude from -90 to 90 and a longitude from -180 to 360; "
            "give them in degrees, and check that the columns are not swapped."
        )
    notes = []
    if not usable.all():
        notes.append(f"Left out {(~usable).sum():,} of {len(table):,} rows without a valid position in degrees.")
    points = shapely.points(longitudes[usable], latitudes[usable])
    return build_layer(list(points), table[usable], CRS.from_epsg(4326), notes)


def degrees(text: str, hemispheres: str, *, negative: bool = False) -> float:
    """From 18.52, -3,5, 18°31'12"N or S 33 52; NaN otherwise. `negative` applies to unsigned text."""
    match = _ANGLE.fullmatch(text.strip().upper().replace(",", ".").replace("−", "-"))
    if not match:
        return math.nan
    signs = {match["before"], match["after"]} - {""}
    whole, minutes, seconds = (float(match[part] or 0) for part in ("degrees", "minutes", "seconds"))
    southern, northern = {"-", hemispheres[1]}, {"+", hemispheres[0]}
    if max(minutes, seconds) >= 60 or not (signs <= southern or signs <= northern):
        return math.nan
    size = whole + minutes / 60 + seconds / 3600
    return -size if (signs <= southern if signs else negative) else size


def _angles(column: pd.Series, hemispheres: str) -> pd.Series:
    negative = bool(_SOUTH_OR_WEST.search(str(column.name)))
    return pd.Series([degrees(text, hemispheres, negative=negative) for text in column], dtype=float)


def _below_header(rows: list[list[str]]) -> tuple[pd.DataFrame, str, str] | None:
    for number, header in enumerate(rows[:_HEADER_WITHIN]):
        north, east = _column(header, _LATITUDE), _column(header, _LONGITUDE)
        if north and east and north != east:
            check_size(len(header), limits.MAX_FIELDS, "fields")
            names = [name or f"Column {place}" for place, name in enumerate(header, start=1)]
            body = [(row + [""] * len(header))[: len(header)] for row in rows[number + 1 :]]
            table = pd.DataFrame(body, columns=names, dtype=object)
            return table.loc[:, ~table.columns.duplicated()], north, east
    return None


def _column(header: list[str], pattern: re.Pattern[str]) -> str:
    """The heading that is most nearly just the word, with a bare "x" or "y" as the last resort."""
    headings = [heading for heading in header if pattern.search(heading)]
    return min(headings, key=lambda heading: (len(heading) == 1, len(pattern.sub("", heading))), default="")


def _rows(upload: Upload) -> list[list[str]]:
    lines = upload.content.decode("utf-8-sig", "replace").splitlines()
    separator = max("\t;,|", key=lambda mark: sum(mark in line for line in lines[:50]))
    rows = islice(csv.reader(lines, delimiter=separator), limits.MAX_FEATURES + 2 * _HEADER_WITHIN)
    return [[as_text(cell) for cell in row] for row in rows if any(row)]
