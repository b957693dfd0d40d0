"""`robustgamma fit`: one row of estimates per series."""

import argparse
import sys

from tqdm import tqdm

from robustgamma_core.analysis import analyse_all, results_table
from robustgamma_core.commands.flags import (
    Commands,
    add_file_flags,
    add_settings_flags,
    dataset_from_flags,
    settings_from_flags,
)
from robustgamma_core.errors import InputError
from robustgamma_core.export.csv import csv_text


def add_to(commands: Commands) -> None:
    details = "A series that cannot be fitted has the reason in its note, and does not stop the others."
    parser = commands.add_parser("fit", help="fit every series and print a CSV row for each", description=details)
    add_file_flags(parser)
    add_settings_flags(parser)
    parser.set_defaults(run=run)


def run(given: argparse.Namespace) -> None:
    settings = settings_from_flags(given)
    dataset = dataset_from_flags(given)
    with tqdm(total=len(dataset), unit=" series", delay=1, disable=None, leave=False) as bar:
        results = analyse_all(dataset, settings, progress=bar.update)
    failed = [result for result in results if result.problem and not result.always_dry]
    if len(failed) == len(results):
        first = failed[0]
        raise InputError(
            first.problem if len(results) == 1 else f"No series could be fitted. {first.name}: {first.problem}"
        )
    for result in failed:
        print(f"{result.name}: {result.problem}", file=sys.stderr)
    sys.stdout.write(csv_text(results_table(results)))
