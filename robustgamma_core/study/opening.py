"""From the files that a user names to a study: rainfall files, a saved analysis, or a saved analysis and new files."""

import os
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import pandas as pd

from robustgamma_core.errors import InputError
from robustgamma_core.rainfall.series import Dataset, networked
from robustgamma_core.sources.edits_file import is_edits_file, parse_edits
from robustgamma_core.sources.from_pandas import as_upload, layout_for
from robustgamma_core.sources.reading import ReadOptions, Upload, read_uploads
from robustgamma_core.sources.reading.reader import File, uploads_of, with_layout_loaded
from robustgamma_core.study import saved
from robustgamma_core.study.study import Study


def read(source: File | Sequence[File] | pd.Series | pd.DataFrame, **options: Any) -> Dataset:
    """Read rainfall from a path, a file opened in binary mode, several of either, or a pandas object.

    The layout, unit and time step are found from the file, and `notes` of the result says what was assumed.
    The options correct those guesses: column, unit, sheet, date_column, date_order, water_year, step, series_column,
    header_row, separator, decimal, encoding, missing, dry, running_total and stamps. `layout` is the path of a saved
    layout, to follow in place of guessing. Raises InputError, a ValueError, for an unusable file.

    One of the files may be a saved analysis. The others are then added to its data, and win where they overlap.
    """
    chosen = ReadOptions(**with_layout_loaded(options))
    if isinstance(source, pd.Series | pd.DataFrame):
        chosen = chosen if chosen.layout else replace(chosen, layout=layout_for(source))
        return networked(read_uploads([as_upload(source)], chosen).dataset)
    uploads = uploads_of(source)
    if any(map(saved.is_marked_as_saved, uploads)):
        return open_study(uploads, chosen).dataset
    return networked(read_uploads(uploads, chosen).dataset)


def load_analysis(path: str | os.PathLike[str], **corrections: Any) -> Study:
    """Open a saved analysis as a `Study`: `rg.analyse_all(study.dataset, study.settings)` then gives its numbers.

    `corrections` are options of `rg.read`. With any, the original files are read again.
    """
    return saved.parse_analysis(saved.upload_of(path, saved.MAX_BYTES)).corrected(**corrections)


def open_study(uploads: Sequence[Upload], options: ReadOptions) -> Study:
    """The options apply to the rainfall files. With only a saved analysis, they apply to the files in it."""
    analysis, files = split_off_analysis(uploads)
    if analysis is None:
        return Study.of_uploads(files, options)
    study = saved.parse_analysis(analysis)
    edit_files = [upload for upload in files if is_edits_file(upload.content)]
    if rainfall := [upload for upload in files if upload not in edit_files]:
        study = study.with_uploads(rainfall, options)
    else:
        study = study.corrected(**options.differences())
    for upload in edit_files:
        study = study.with_edits(parse_edits(upload.content, upload.name, study.dataset))
    return study


def split_off_analysis(uploads: Sequence[Upload]) -> tuple[Upload | None, list[Upload]]:
    """The saved analysis, if there is one, and the other files."""
    analyses = [upload for upload in uploads if saved.is_saved_analysis(upload)]
    if len(analyses) > 1:
        raise InputError("Two saved analyses cannot be combined; give one, with any rainfall files to add to it.")
    return next(iter(analyses), None), [upload for upload in uploads if upload not in analyses]
