"""`robustgamma fit`: one row of estimates per series, or a workbook, report or saved analysis."""

import argparse
import sys
from collections.abc import Sequence
from dataclasses import asdict, replace
from pathlib import Path

from tqdm import tqdm

from robustgamma_core.analysis import Result, analyse_all, results_table
from robustgamma_core.commands.flags import Commands, add_file_flags, add_settings_flags, settings_from_flags
from robustgamma_core.errors import InputError
from robustgamma_core.export.contents import Contents
from robustgamma_core.export.csv import csv_text
from robustgamma_core.export.output import check_output, render
from robustgamma_core.export.reproduce import Recipe, changed_fields
from robustgamma_core.export.saved import (
    SavedAnalysis,
    analysis_json,
    corrected,
    is_saved_analysis,
    parse_analysis,
    upload_of,
)
from robustgamma_core.settings import Settings
from robustgamma_core.sources.reading import Upload, limits, read_uploads
from robustgamma_core.sources.reading.flags import options_from_flags
from robustgamma_core.whole_files import write_whole

_STANDARD_INPUT = 0


def add_to(commands: Commands) -> None:
    details = (
        "A series that cannot be fitted has the reason in its note, and does not stop the others. FILE may be a saved "
        "analysis (.json), whose settings hold unless flags change them."
    )
    parser = commands.add_parser("fit", help="fit every series and print a CSV row for each", description=details)
    parser.add_argument(
        "--output",
        type=Path,
        metavar="FILE",
        help="write a .csv table, an .xlsx workbook, an .html report or a .json saved analysis, and print nothing",
    )
    parser.add_argument("--ignore-saved-settings", action="store_true", help="take only the data from a saved analysis")
    add_file_flags(parser)
    add_settings_flags(parser)
    parser.set_defaults(run=run)


def run(given: argparse.Namespace) -> None:
    settings = settings_from_flags(given)
    inputs = [_STANDARD_INPUT if name == "-" else name for name in given.files]
    suffix = check_output(given.output, inputs) if given.output else ""
    analysis, recipe = _opened(given, settings)
    for note in analysis.dataset.notes:
        print(note, file=sys.stderr)
    if given.series:
        analysis = _narrowed(analysis, recipe.series)
    results = _fitted(analysis)
    if not suffix:
        sys.stdout.write(csv_text(results_table(results)))
    elif suffix == ".json":
        content, whole = analysis_json(analysis)
        write_whole(given.output, content)
        if not whole:
            print("The original files are too large to include; keep them for later corrections.", file=sys.stderr)
    else:
        focus = analysis.series_name if recipe.saved else ""
        # Piped data, and files that share a name, cannot be found again by name.
        repeatable = "-" not in given.files and len(set(recipe.files)) == len(recipe.files)
        contents = Contents(
            analysis.dataset, results, analysis.corrections, recipe if repeatable else None, focus=focus
        )
        with tqdm(total=1, desc="Writing", bar_format="{l_bar}{bar}", delay=1, disable=None, leave=False) as bar:
            write_whole(given.output, render(contents, suffix, lambda done: bar.update(done - bar.n)))


def _opened(given: argparse.Namespace, settings: Settings) -> tuple[SavedAnalysis, Recipe]:
    """The data and settings to use, from rainfall files or from a saved analysis."""
    uploads, options = _uploads(given.files), options_from_flags(given)
    saved = any(map(is_saved_analysis, uploads))
    if not saved:
        dataset = read_uploads(uploads, options).dataset
        analysis = SavedAnalysis(dataset, settings, dataset.names[0], uploads, options)
    elif len(uploads) > 1:
        raise InputError("A saved analysis (.json) cannot be combined with other files; give it alone.")
    else:
        analysis = corrected(parse_analysis(uploads[0]), changed_fields(options))
        if not given.ignore_saved_settings:
            settings = _overridden(analysis.settings, given, settings)
        analysis = replace(analysis, settings=settings)
    names = [upload.name for upload in uploads]
    return analysis, Recipe(names, settings, tuple(dict.fromkeys(given.series or ())), options, saved)


def _uploads(files: list[str]) -> list[Upload]:
    uploads, room = [], limits.MAX_BYTES
    for name in files:
        uploads.append(Upload("input", sys.stdin.buffer.read(room + 1)) if name == "-" else upload_of(name, room))
        room -= len(uploads[-1].content)
        limits.check_bytes(limits.MAX_BYTES - room, limits.MAX_BYTES, "The data")
    return uploads


def _overridden(saved: Settings, given: argparse.Namespace, flagged: Settings) -> Settings:
    changes = {name: value for name, value in asdict(flagged).items() if getattr(given, name) is not None}
    # The range searched belongs to the rule that it was set for.
    if changes.get("alpha", saved.alpha) != saved.alpha:
        changes.setdefault("alpha_max", None)
    return replace(saved, **changes)


def _narrowed(analysis: SavedAnalysis, names: Sequence[str]) -> SavedAnalysis:
    dataset = replace(analysis.dataset, series=tuple(analysis.dataset[name] for name in names))
    chosen = analysis.series_name if analysis.series_name in dataset.names else dataset.names[0]
    return replace(analysis, dataset=dataset, series_name=chosen)


def _fitted(analysis: SavedAnalysis) -> list[Result]:
    with tqdm(total=len(analysis.dataset), unit=" series", delay=1, disable=None, leave=False) as bar:
        results = analyse_all(analysis.dataset, analysis.settings, progress=bar.update)
    failed = [result for result in results if result.problem and not result.always_dry]
    if len(failed) == len(results):
        first = failed[0]
        raise InputError(
            first.problem if len(results) == 1 else f"No series could be fitted. {first.name}: {first.problem}"
        )
    for result in failed:
        print(f"{result.name}: {result.problem}", file=sys.stderr)
    return results
