"""Tables taken from ERA5. Specification: ECMWF's parameter 228, total precipitation, which is in metres."""

import re

import numpy as np

from robustgamma_core.sources.reading.formats import Format
from robustgamma_core.sources.reading.formats.noaa_inches import wet_codes
from robustgamma_core.sources.reading.report import Report
from robustgamma_core.sources.reading.text.table import Table

_HEADING = re.compile(r"tp|total_precipitation(_sum|_hourly)?")


def _unit(table: Table, column: int, report: Report) -> str | None:
    """Its monthly means are metres a day, so only the user can tell those from sums."""
    heading, amounts = table.names[column], table.pool.numbers[wet_codes(table, column)]
    if not _HEADING.fullmatch(heading) or report.layout.step not in ("hour", "day") or len(amounts) < 5:
        return None
    if amounts.max() >= 0.5 or np.median(amounts) >= 0.02:
        return None
    report.info("assumed_unit", f"No unit is stated; ERA5 gives {heading} in metres, so metres were assumed.")
    return "m"


FORMAT = Format(fits=lambda table: any(map(_HEADING.fullmatch, table.headings[:500])), unit=_unit)
