"""NOAA's GHCN-Daily files, which have no header and state no unit: .dly, and the CSV by station or year."""

import re
from collections import defaultdict

import numpy as np

from robustgamma_core.errors import InputError
from robustgamma_core.sources.reading import limits
from robustgamma_core.sources.reading.dates import When
from robustgamma_core.sources.reading.findings import Cadence, Findings, Piece, counted
from robustgamma_core.sources.reading.options import ReadOptions
from robustgamma_core.sources.reading.units import Unit, parse_unit

_STATION = r"[A-Z]{2}[A-Z0-9_-]{9}"
_FIXED_START = re.compile(rf"^{_STATION}\d{{6}}[A-Z0-9*]{{4}}[ \d-]{{4}}\d", re.MULTILINE)
_CSV_START = re.compile(rf"^{_STATION},\d{{8}},[A-Z0-9*]{{4}},-?\d+,\w?,\w?,", re.MULTILINE)
_WIDTH = 8 * 31
_NO_VALUE = -9999

Days = tuple[np.ndarray, np.ndarray, np.ndarray]  # times, values, and whether each failed a quality check


def is_ghcn(text: str) -> bool:
    return bool(_FIXED_START.search(text[:2000]) or _CSV_START.search(text[:2000]))


def read_ghcn(text: str, options: ReadOptions, findings: Findings) -> list[Piece]:
    element = options.column[0].upper() if options.column else "PRCP"
    unit = parse_unit(options.unit) if options.unit else Unit("0.1mm")
    fixed = bool(_FIXED_START.search(text[:2000]))
    name = re.escape(element)
    pattern = rf"^({_STATION})(\d{{6}}){name}(.*)" if fixed else rf"^({_STATION}),(\d{{8}}),{name},(.*)"
    lines = defaultdict(list)
    for match in re.finditer(pattern, text, re.MULTILINE):
        lines[match[1]].append((int(match[2]), match[3]))
    if not lines:
        raise InputError(f"The GHCN file has no {element} lines; choose a station that measures precipitation.")
    limits.check_count(len(lines), limits.MAX_SERIES, "series")
    findings.layout, findings.named_as_rain, findings.rain_columns = "GHCN-Daily", True, [element]
    findings.choices |= {"unit": str(unit), "step": "day"}
    findings.preview = [[line[:120]] for line in text[:4000].splitlines()[:12]]
    pieces = []
    for station, found in lines.items():
        try:
            times, values, failed = _months(found) if fixed else _days(found)
        except ValueError:
            raise InputError(f"The {element} lines of {station} are out of shape; download the file again.") from None
        real = np.flatnonzero(~np.isnat(times))
        real = real[np.argsort(times[real], kind="stable")]
        times, values, failed = times[real], values[real], failed[real]
        absent = np.isin(
            values, [_NO_VALUE, *(float(code) for code in options.missing if code.lstrip("-").isdecimal())]
        )
        findings.missing[f"marked {_NO_VALUE}"] += int(absent.sum())
        findings.missing["failed NOAA's quality check"] += int((failed & ~absent).sum())
        pieces.append(Piece(station, Cadence("day"), times, np.where(absent | failed, np.nan, values), unit))
    if count := findings.missing["failed NOAA's quality check"]:
        findings.note(f"{counted(count, 'value')} that failed NOAA's quality checks counted as missing.")
    return pieces


def _months(lines: list[tuple[int, str]]) -> Days:
    """Each day has five characters for its value, then flags for measurement, quality and source."""
    cells = "".join(rest[:_WIDTH].ljust(_WIDTH) for _, rest in lines).encode("ascii")
    days = np.frombuffer(cells, [("value", "S5"), ("measurement", "S1"), ("quality", "S1"), ("source", "S1")])
    values = np.where(days["value"] == b"     ", b"-9999", days["value"]).astype(int).astype(float)
    months = np.array([month for month, _ in lines])[:, None]
    return When(months // 100, months % 100, np.arange(1, 32)).times().ravel(), values, days["quality"] != b" "


def _days(lines: list[tuple[int, str]]) -> Days:
    dates = np.array([date for date, _ in lines])
    values, _, quality = zip(*(rest.split(",")[:3] for _, rest in lines), strict=True)
    times = When(dates // 10_000, dates // 100 % 100, dates % 100).times()
    return times, np.array(values, float), np.array(quality) != ""
