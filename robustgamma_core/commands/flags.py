"""Flags that several commands share: the files to read, and the settings of an analysis."""

import argparse
import sys
from dataclasses import asdict, fields
from typing import TypeAlias

from robustgamma_core.rainfall.series import Dataset
from robustgamma_core.settings import Settings, parse_alpha, parse_years
from robustgamma_core.sources.reading import read
from robustgamma_core.sources.reading.flags import add_read_flags, options_from_flags

Commands: TypeAlias = "argparse._SubParsersAction"


def add_file_flags(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("files", nargs="+", metavar="FILE", help="rainfall files, or - for standard input")
    parser.add_argument("--series", action="append", metavar="NAME", help="only this series; may be repeated")
    add_read_flags(parser)


def dataset_from_flags(given: argparse.Namespace) -> Dataset:
    """Read the files, and tell the user what the reader assumed."""
    source = sys.stdin.buffer if given.files == ["-"] else given.files
    dataset = read(source, **asdict(options_from_flags(given)))
    for note in dataset.notes:
        print(note, file=sys.stderr)
    if not given.series:
        return dataset
    chosen = tuple(dataset[name] for name in dict.fromkeys(given.series))
    return Dataset(dataset.name, chosen, dataset.checksum, dataset.notes)


def add_settings_flags(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("the analysis").add_argument
    add("--season", help="a month or run of months, such as Jul, Jun-Sep or Oct-Mar (default: Jan-Dec)")
    add("--years", metavar="FIRST-LAST", help="the years in which a season may start (default: all)")
    add("--detrend", action="store_true", default=None, help="remove the trend before fitting")
    add("--alpha", help="a number from 0 (maximum likelihood) to 1, cvm or wj (default: cvm)")
    add(
        "--alpha-max",
        type=float,
        metavar="A",
        help="the largest α to search (default: 0.5 for cvm, 1 for wj)",
    )
    add("--dry-threshold", type=float, metavar="MM", help="totals up to this count as dry (default: 0)")
    add("--allowed-missing-days", type=int, metavar="N", help="days that a total may lack (default: 0)")
    add("--wet-days-above", type=float, metavar="MM", help="fit daily amounts above this, in place of totals")


def settings_from_flags(given: argparse.Namespace) -> Settings:
    chosen = {field.name: value for field in fields(Settings) if (value := getattr(given, field.name)) is not None}
    for name, parse in (("years", parse_years), ("alpha", parse_alpha)):
        if name in chosen:
            chosen[name] = parse(chosen[name])
    return Settings(**chosen)
