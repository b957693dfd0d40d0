"""Well-known formats that leave their layout or unit unsaid, each recognised by marks that no other file has."""

import datetime
import re
from dataclasses import replace

import numpy as np

from robustgamma_core.errors import InputError
from robustgamma_core.sources.reading.findings import Findings
from robustgamma_core.sources.reading.options import ReadOptions
from robustgamma_core.sources.reading.spellings import FIRST_YEAR, LAST_YEAR, Mark
from robustgamma_core.sources.reading.table import Table
from robustgamma_core.sources.reading.units import Unit
from robustgamma_core.sources.reading.vocabulary import WEATHER, has, mentions_rain, words

_SWAT_START = re.compile(r" *(\d{4})(\d\d)(\d\d)[ ,\t]*\n(?: *-?\d{0,4}(?:\.\d*)? *\n){5}")
_SWAT_FIXED = re.compile(r"Station.*\nLati.*\nLong.*\nElev.*\n(?=\d{7}[\d .-]{5})")
_SWAT_PLUS = re.compile(
    r".*\n\s*nbyr\s+tstep\s+lat\s+lon\s+elev\s*\n *\d+\s+0\s+(\S+)\s+(\S+).*\n(?=(?: *\S+){3} *\n)", re.I
)
_BARE_CLOCK = re.compile(r"\b((?:19|20)\d{6})(?::|(?<=,\d{8}) (?=\d{4},))([0-2]\d)([0-5]\d)\b")
_CLOCK_FIRST = re.compile(r'^("?)(\d\d:\d\d(?::\d\d)?) (\d\d/\d\d/\d{4})', re.MULTILINE)
_CLIMATE_DIVISION = re.compile(r"^(\d{4,5})01(\d{4})(?=(?: *-?\d+\.\d\d){12} *$)", re.MULTILINE)
_SPAN_OF_MONTHS = re.compile(r"^(\d{4})([01]\d)(\d{4})([01]\d) +(?=\S+ *$)", re.MULTILINE)
_FIRST_AND_LAST_YEAR = re.compile(r" *(\d{4}) +\d{4} *(?=\n *\1(?: +\S+){12} *\n)")
_RULED_STATIONS = re.compile(r"STATION .*\n((?:-{3,} +){2,}-{3,}) *\n")
_RANKED = re.compile(r"^ *jan +year +feb +year ", re.MULTILINE | re.IGNORECASE)
_GHCN_STATION = re.compile(r"(GHCND:)?[A-Z]{2}[A-Z0-9]{9}")
_AMERICAN_HEADINGS = ("HPCP", "QPCP", "QGAG", "TPCP", "HOURLYPRECIPITATION", "DAILYPRECIPITATION", "TOTALPRECIPAMT")
_AMERICAN_TITLE = re.compile(r"Monthly Total Precipitation for .* [A-Z]{2}\b")
_ERA5_HEADING = re.compile(r"tp|total_precipitation(_sum|_hourly)?")


def as_table(text: str, findings: Findings) -> str:
    """The text with its dates and headings written out, line for line. Any other text is returned as it is."""
    start = text[:4000]
    if match := _SWAT_START.match(start):
        return _from_first_day(text, match, findings)
    if match := _SWAT_FIXED.match(start):
        rows = [_in_fives(line.rstrip()) for line in text[match.end() :].split("\n")]
        names = [f"Gauge {number} (mm)" for number in range(1, rows[0].count(",") + 1)]
        return "\n".join(["\n\n", ",".join(["Date", *names]) if names[1:] else "Date,Precipitation (mm)", *rows])
    if match := _SWAT_PLUS.match(start):
        if has(words(title := text[: text.index("\n")]), WEATHER) and not mentions_rain(title):
            raise InputError(f"The SWAT+ file is titled {title[:60]!r}, which is not rainfall; give the .pcp file.")
        return f"Latitude: {match[1]}\nLongitude: {match[2]}\nYear DOY Value\n{text[match.end() :]}"
    if _CLIMATE_DIVISION.match(start):
        findings.note("The file was read as NOAA's precipitation by climate division or county, which is in inches.")
        header = "ID Year Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec"
        return f"Units: inches\n{header}\n" + _CLIMATE_DIVISION.sub(r"\1 \2 ", text)
    if match := _RULED_STATIONS.match(start):  # NOAA's text tables, whose names have spaces.
        spans = [slice(*rule.span()) for rule in re.finditer("-+ *", match[1] + " " * 9)]
        lines = text.replace(match[1], "", 1).split("\n")
        return "\n".join("\t".join(line[span] for span in spans) for line in lines)
    if _RANKED.search(start):
        raise InputError("Each month is ranked by its amount; download the table that is in order of year.")
    if match := _FIRST_AND_LAST_YEAR.match(start):
        return text[match.end() :]
    if _SPAN_OF_MONTHS.match(start):
        return _from_spans(text, findings)
    if _CLOCK_FIRST.search(start):
        return _CLOCK_FIRST.sub(r"\1\3 \2", text)
    return _BARE_CLOCK.sub(r"\1T\2:\3", text) if _BARE_CLOCK.search(start) else text


def _from_first_day(text: str, match: re.Match[str], findings: Findings) -> str:
    try:
        first = datetime.date(*map(int, match.groups()))
    except ValueError:
        return text
    values = text.rstrip().split("\n")[1:]
    if not FIRST_YEAR <= first.year <= LAST_YEAR - len(values) // 365:
        return text
    findings.note(f"The first line was read as a starting date, {first}, and each line after it as one day.")
    days = (np.datetime64(first) + np.arange(len(values))).astype(str)
    return "Date;Value\n" + "\n".join(f"{day};{value}" for day, value in zip(days, values, strict=True))


def _from_spans(text: str, findings: Findings) -> str:
    """Australia's area averages run the first and last month together: 190001190012 is the year 1900."""
    spans = np.array(_SPAN_OF_MONTHS.findall(text), int)
    months = 12 * (spans[:, 2] - spans[:, 0]) + spans[:, 3] - spans[:, 1] + 1
    if len(spans) < max(3, text.strip().count("\n")) or np.ptp(months) or not 1 <= months[0] <= 12:
        return text
    if months[0] == 1:
        return "Year Month Value\n" + _SPAN_OF_MONTHS.sub(r"\1 \2 ", text)
    if months[0] < 12 or spans[0, 1] > 1:
        findings.note(f"Each value covers {months[0]} months, and counts as the year in which they start.")
    return "Year Value\n" + _SPAN_OF_MONTHS.sub(r"\1 ", text)


def _in_fives(line: str) -> str:
    return ",".join([line[:7], *(line[start : start + 5] for start in range(7, len(line), 5))])


def customary_rows(table: Table, options: ReadOptions, findings: Findings) -> Table:
    """NOAA's Local Climatological Data mixes routine hourly reports, special ones, and summaries of days and months."""
    if not {"REPORT_TYPE", "HourlyPrecipitation"} <= set(table.headings):
        return table
    codes = table.codes(table.headings.index("REPORT_TYPE"))
    present = {table.pool.text(code): code for code in np.unique(codes)}
    daily = "SOD" in present and "DailyPrecipitation" in table.headings and "HourlyPrecipitation" not in options.column
    if (report := "SOD" if daily else "FM-15") not in present:
        return table
    findings.note(f"Only the {'summaries of days' if daily else 'routine hourly reports'} ({report}) were read.")
    return replace(table, rows=table.rows[codes == present[report]])


def customary_unit(table: Table, column: int, step: str, findings: Findings) -> Unit | None:
    """Some tables state no unit, but show it by their other columns and their decimals."""
    heading = table.names[column]
    headings = {heading.upper(): place for place, heading in enumerate(table.headings)}
    if heading.upper() == "PRCP" and "FRSHTT" in headings:
        findings.note("No unit is stated; NOAA's Global Summary of the Day is in inches, so inches were assumed.")
        return Unit("in")
    ghcn = heading.upper() == "PRCP" and "STATION" in headings
    ghcn = ghcn and bool(_GHCN_STATION.fullmatch(table.grid.row(table.rows[0])[headings["STATION"]]))
    titled = any(_AMERICAN_TITLE.match(" ".join(row[:20])) for row in table.preamble[:3])
    american, era5 = ghcn or titled or heading.upper() in _AMERICAN_HEADINGS, _ERA5_HEADING.fullmatch(heading)
    if not (american or era5):
        return None
    codes = np.unique(table.codes(column))
    amounts = table.pool.numbers[codes]
    codes, amounts = codes[amounts > 0], amounts[amounts > 0]
    if len(amounts) < 5:
        return None
    # ERA5's monthly means are metres a day, so only the user can tell them from sums.
    if era5 and amounts.max() < 0.5 and np.median(amounts) < 0.02 and step in ("hour", "day"):
        findings.note(f"No unit is stated; ERA5 gives {heading} in metres, so metres were assumed.")
        return Unit("m")
    if ghcn and "PRCP_ATTRIBUTES" in headings and (table.pool.marks[codes] == Mark.NONE).all():
        findings.note("No unit is stated; NOAA writes whole numbers for tenths of a millimetre, so those were assumed.")
        return Unit("0.1mm")
    if american and np.allclose(amounts, amounts.round(2)) and np.mean(abs(amounts - amounts.round(1)) > 1e-6) > 0.5:
        findings.note("No unit is stated; NOAA writes two decimals for inches, so inches were assumed.")
        return Unit("in")
    return None
