"""NOAA's other tables, which are downloaded in inches or millimetres without saying which.

Specification: the documentation of Climate Data Online. Inches have two decimals, and millimetres one.
"""

import re

import numpy as np

from robustgamma_core.sources.reading.formats import Format, headed
from robustgamma_core.sources.reading.report import Report
from robustgamma_core.sources.reading.text.table import Table

_HEADINGS = ("HPCP", "QPCP", "QGAG", "TPCP", "DailyPrecipitation", "HourlyPrecipitation", "TotalPrecipAmt")
_TITLE = re.compile(r"Monthly Total Precipitation for .* [A-Z]{2}\b")


def _fits(table: Table) -> bool:
    titled = any(_TITLE.match(" ".join(row[:20])) for row in table.preamble[:3])
    return (titled or bool(headed(table, *_HEADINGS))) and not headed(table, "REPORT_TYPE")


def wet_codes(table: Table, column: int) -> np.ndarray:
    codes = np.unique(table.codes(column))
    return codes[table.pool.numbers[codes] > 0]


def inches_by_decimals(table: Table, column: int, report: Report) -> str | None:
    amounts = table.pool.numbers[wet_codes(table, column)]
    if len(amounts) < 5 or not np.allclose(amounts, amounts.round(2)):
        return None
    if np.mean(abs(amounts - amounts.round(1)) > 1e-6) <= 0.5:
        return None
    report.info("assumed_unit", "No unit is stated; NOAA writes two decimals for inches, so inches were assumed.")
    return "in"


FORMAT = Format(fits=_fits, unit=inches_by_decimals)
