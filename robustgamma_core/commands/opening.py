"""From a command's flags to the data and settings to use: rainfall files or a saved analysis, with any edits."""

import argparse
import sys
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from robustgamma_core.commands.flags import edited, settings_from_flags
from robustgamma_core.errors import InputError
from robustgamma_core.export.reproduce import Recipe, changed_fields
from robustgamma_core.export.saved import SavedAnalysis, corrected, is_saved_analysis, parse_analysis, upload_of
from robustgamma_core.sources.reading import Upload, limits, read_uploads
from robustgamma_core.sources.reading.flags import options_from_flags
from robustgamma_core.sources.subdivisions import with_proper_names


class Opened(NamedTuple):
    """`recipe` is None for piped data and for files that share a name, which cannot be found again."""

    analysis: SavedAnalysis
    recipe: Recipe | None
    focus: str  # the series that a saved analysis had chosen


def open_input(given: argparse.Namespace) -> Opened:
    """Also tells the user what the reader assumed."""
    settings, options = settings_from_flags(given), options_from_flags(given)
    uploads = _uploads(given.files)
    saved = any(map(is_saved_analysis, uploads))
    if not saved:
        dataset = read_uploads(uploads, options).dataset
        analysis = SavedAnalysis(dataset, settings, dataset.names[0], uploads, options)
    elif len(uploads) > 1:
        raise InputError("A saved analysis (.json) cannot be combined with other files; give it alone.")
    else:
        analysis = corrected(parse_analysis(uploads[0]), changed_fields(options))
        if not getattr(given, "ignore_saved_settings", False):
            settings = settings_from_flags(given, analysis.settings)
    dataset = with_proper_names(edited(analysis.dataset, given))
    for note in dataset.notes:
        print(note, file=sys.stderr)
    series = tuple(dict.fromkeys(given.series or ()))
    dataset = dataset.only(series) if series else dataset
    chosen = analysis.series_name if analysis.series_name in dataset.names else dataset.names[0]

    names = [upload.name for upload in uploads]
    layout, edits = (Path(getattr(given, name, None) or "").name for name in ("layout", "edits"))
    recipe = Recipe(names, settings, series, options, saved, layout, edits)
    return Opened(
        replace(analysis, dataset=dataset, settings=settings, series_name=chosen),
        recipe if "-" not in given.files and len(set(names)) == len(names) else None,
        chosen if saved else "",
    )


def _uploads(files: list[str]) -> list[Upload]:
    uploads, room = [], limits.MAX_BYTES
    for name in files:
        uploads.append(Upload("input", sys.stdin.buffer.read(room + 1)) if name == "-" else upload_of(name, room))
        room -= len(uploads[-1].content)
        limits.check_bytes(limits.MAX_BYTES - room, limits.MAX_BYTES, "The data")
    return uploads
