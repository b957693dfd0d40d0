"""`robustgamma fit`: one row of estimates per series, or a workbook, report or saved analysis."""

import argparse
import sys

from robustgamma_core.analysis import results_table
from robustgamma_core.commands.answering import add_output_flags, check_output_flag, fitted, tell, write_file
from robustgamma_core.commands.flags import Commands, add_file_flags, add_settings_flags
from robustgamma_core.commands.opening import open_input
from robustgamma_core.errors import InputError
from robustgamma_core.export.csv import csv_text
from robustgamma_core.notes import one_line_each


def add_to(commands: Commands) -> None:
    details = (
        "A series that cannot be fitted has the reason in its note, and does not stop the others. FILE may be a saved "
        "analysis (.json), whose settings hold unless flags change them."
    )
    parser = commands.add_parser("fit", help="fit every series and print a CSV row for each", description=details)
    add_output_flags(parser)
    add_file_flags(parser)
    add_settings_flags(parser)
    parser.set_defaults(run=run)


def run(given: argparse.Namespace) -> None:
    check_output_flag(given)
    opened = open_input(given)
    results = fitted(opened)
    failed = [result for result in results if result.problem and not result.always_dry]
    if len(failed) == len(results):
        first = failed[0]
        raise InputError(
            first.problem if len(results) == 1 else f"No series could be fitted. {first.name}: {first.problem}"
        )
    tell(one_line_each({result.name: [result.problem] for result in failed}))
    if given.output:
        write_file(given.output, opened, results)
    else:
        sys.stdout.write(csv_text(results_table(results)))
