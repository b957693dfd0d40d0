"""Flags that several commands share: the files to read, and the settings of an analysis."""

import argparse
from collections.abc import Iterable
from typing import TypeAlias

from robustgamma_core.rainfall.series import Dataset
from robustgamma_core.settings import DECLARED, Settings, flag_of
from robustgamma_core.settings.kinds import SWITCH
from robustgamma_core.sources.edits_file import apply_edits
from robustgamma_core.sources.reading.flags import add_read_flags

Commands: TypeAlias = "argparse._SubParsersAction"


def add_file_flags(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("files", nargs="+", metavar="FILE", help="rainfall files, or - for standard input")
    parser.add_argument("--series", action="append", metavar="NAME", help="only this series; may be repeated")
    edits = "rows of series,date,rain_mm,reason that replace single values; a blank amount means missing"
    parser.add_argument("--edits", metavar="E.csv", help=edits)
    add_read_flags(parser)


def edited(dataset: Dataset, given: argparse.Namespace) -> Dataset:
    return apply_edits(dataset, given.edits) if given.edits else dataset


def add_settings_flags(parser: argparse.ArgumentParser, names: Iterable[str] = DECLARED) -> None:
    add, plain = parser.add_argument_group("the analysis").add_argument, Settings()
    for name in names:
        declared, default = DECLARED[name], getattr(plain, name)
        words = declared.help[0].lower() + declared.help[1:-1].replace("%", "%%")
        if declared.kind is SWITCH:
            add(flag_of(name), action="store_const", const="1", help=words)
        else:
            shown = "" if default in (None, ()) else f" (default: {declared.in_words(default)})"
            add(flag_of(name), metavar=declared.kind.metavar, help=words + shown)


def settings_from_flags(given: argparse.Namespace, start: Settings | None = None) -> Settings:
    """The flags that were given, over the defaults or over other settings."""
    texts = {name: text for name in DECLARED if (text := getattr(given, name, None)) is not None}
    return (start or Settings()).changed(**{name: DECLARED[name].from_text(text) for name, text in texts.items()})
