"""`robustgamma read`: what was understood of a file."""

import argparse
import sys

import numpy as np
import pandas as pd

from robustgamma_core.commands.flags import Commands, add_file_flags, dataset_from_flags
from robustgamma_core.export.csv import csv_text
from robustgamma_core.rainfall.series import Series

_DATE_UNITS = {"hour": "m", "day": "D", "month": "M", "year": "Y"}


def add_to(commands: Commands) -> None:
    summary = "print what was understood of a file, as series,date,rain_mm"
    parser = commands.add_parser("read", help=summary, description="Missing values have no row.")
    add_file_flags(parser)
    parser.set_defaults(run=run)


def run(given: argparse.Namespace) -> None:
    for position, series in enumerate(dataset_from_flags(given)):
        sys.stdout.write(csv_text(_rows(series), header=position == 0))


def _rows(series: Series) -> pd.DataFrame:
    recorded = series.amounts.dropna()
    dates = recorded.index.to_numpy()
    if series.step != "undated":
        dates = dates.astype(f"datetime64[{_DATE_UNITS[series.step]}]").astype(np.str_)
    return pd.DataFrame({"series": series.name, "date": dates, "rain_mm": recorded.to_numpy()})
