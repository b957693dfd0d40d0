"""Empty tables to fill in. Each reads as it stands once it has amounts."""

import pandas as pd

from robustgamma_core.rainfall.seasons import MONTHS

_YEARS = range(1991, 2021)
_STATIONS = "Station A (mm),Station B (mm)"


def daily_template() -> str:
    days = pd.date_range(f"{_YEARS[0]}-01-01", f"{_YEARS[-1]}-12-31").strftime("%Y-%m-%d")
    return f"Date,{_STATIONS}\n" + "".join(f"{day},,\n" for day in days)


def monthly_template() -> str:
    header = ",".join(["Station", "Year", *(f"{month} (mm)" for month in MONTHS)])
    return header + "\n" + "".join(f"Station A,{year}{',' * 12}\n" for year in _YEARS)


def annual_template() -> str:
    return f"Year,{_STATIONS}\n" + "".join(f"{year},,\n" for year in _YEARS)


TEMPLATES = {"Daily": daily_template, "Monthly": monthly_template, "Annual": annual_template}
