"""`robustgamma data`: download the IMD tables."""

import argparse
import sys

from robustgamma_core.commands.flags import Commands
from robustgamma_core.sources.imd import download_tables


def add_to(commands: Commands) -> None:
    summary = "download the India Meteorological Department's subdivision tables"
    details = "They go to the folder that ROBUSTGAMMA_DATA names, or else to your cache. Prints their paths."
    commands.add_parser("data", help=summary, description=details).set_defaults(run=run)


def run(given: argparse.Namespace) -> None:
    for path in download_tables(progress=sys.stderr.isatty()):
        print(path)
