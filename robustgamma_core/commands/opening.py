"""From a command's flags to its study."""

import argparse
import sys
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from robustgamma_core.commands.flags import chosen_by_flags
from robustgamma_core.export.reproduce import Recipe
from robustgamma_core.settings import Settings
from robustgamma_core.settings.questions import Questions
from robustgamma_core.sources.edits_file import load_edits
from robustgamma_core.sources.reading import Upload, limits
from robustgamma_core.sources.reading.flags import options_from_flags
from robustgamma_core.study.opening import open_study
from robustgamma_core.study.saved import is_saved_analysis, upload_of
from robustgamma_core.study.study import Study


class Opened(NamedTuple):
    """`recipe` is None for piped data and for files that share a name, which cannot be found again."""

    study: Study
    recipe: Recipe | None
    focus: str  # the series that a saved analysis had chosen


def open_input(given: argparse.Namespace, page: str = "") -> Opened:
    """With the settings of the flags, and the question of `page`. Also tells the user what the reader assumed."""
    settings = chosen_by_flags(given, Settings)
    asked = chosen_by_flags(given, type(Questions().by_page()[page])) if page else {}
    options, uploads = options_from_flags(given), read_named(given.files)
    study = with_edits_flag(open_study(uploads, options), given)
    if given.ignore_saved_settings:
        study = replace(study, settings=Settings(), questions=Questions())
    study = replace(study, settings=study.settings.changed(**settings))
    if page:
        study = study.asking(page, **asked)
    for note in study.dataset.notes:
        print(note, file=sys.stderr)
    if study.settings.skip_check and "skip_check" not in settings:
        print("The saved analysis skips the record check, so answers do not tell of suspect values.", file=sys.stderr)
    series = tuple(dict.fromkeys(given.series or ()))
    if series:
        study = study.only(series)

    names, saved = [upload.name for upload in uploads], any(map(is_saved_analysis, uploads))
    layout, edits = (Path(getattr(given, name) or "").name for name in ("layout", "edits"))
    recipe = Recipe(names, study.settings, series, options, saved, layout, edits)
    can_be_found = "-" not in given.files and len(set(names)) == len(names)
    return Opened(study, recipe if can_be_found else None, study.series_name if saved else "")


def with_edits_flag(study: Study, given: argparse.Namespace) -> Study:
    return study.with_edits(load_edits(given.edits, study.dataset)) if given.edits else study


def read_named(files: list[str]) -> list[Upload]:
    uploads, room = [], limits.MAX_BYTES
    for name in files:
        uploads.append(Upload("input", sys.stdin.buffer.read(room + 1)) if name == "-" else upload_of(name, room))
        room -= len(uploads[-1].content)
        limits.check_bytes(limits.MAX_BYTES - room, limits.MAX_BYTES, "The data")
    return uploads
