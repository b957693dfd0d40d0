"""Results to a file, in the format that its suffix names, written whole or not at all."""

import os
from dataclasses import replace
from pathlib import Path

import pandas as pd

from robustgamma_core.analysis import analyse_all, results_table
from robustgamma_core.errors import InputError
from robustgamma_core.estimation.resampling import Progress
from robustgamma_core.export.contents import Contents
from robustgamma_core.export.csv import csv_bytes
from robustgamma_core.rainfall.series import Dataset
from robustgamma_core.settings import Settings
from robustgamma_core.sources.from_pandas import as_dataset
from robustgamma_core.study.saved import analysis_json
from robustgamma_core.study.study import Study
from robustgamma_core.whole_files import Inputs, check_writable, write_whole

SUFFIXES = (".csv", ".xlsx", ".html", ".json")


def write_results(
    path: str | os.PathLike[str], dataset: Study | Dataset | pd.DataFrame, settings: Settings | None = None
) -> None:
    """Analyse every series and write a .csv table, an .xlsx workbook, an .html report or a .json saved analysis.

    A `Study` is saved whole, with its files and questions. Its own settings are used unless `settings` are given.
    """
    target = Path(path)
    suffix = check_output(target)
    if isinstance(dataset, pd.DataFrame | pd.Series):
        dataset = as_dataset(dataset)
    if isinstance(dataset, Study):
        study = replace(dataset, settings=settings or dataset.settings)
    elif isinstance(dataset, Dataset) and len(dataset):
        study = Study.of_dataset(dataset, settings)
    else:
        raise InputError("There is no data set to write; pass what `rg.read` returns.")
    if suffix == ".json":
        write_whole(target, analysis_json(study)[0])
    else:
        contents = Contents(study.dataset, analyse_all(study.dataset, study.settings), study.data.files)
        write_whole(target, render(contents, suffix))


def render(contents: Contents, suffix: str, progress: Progress = lambda share: None) -> bytes:
    """A .csv, .xlsx or .html file. `progress` gets the share done."""
    # Imported when needed, as they bring XlsxWriter and Plotly.
    if suffix == ".xlsx":
        from robustgamma_core.export.workbook import workbook_bytes

        return workbook_bytes(contents, progress)
    if suffix == ".html":
        from robustgamma_core.export.report import report_bytes

        return report_bytes(contents, progress)
    topic = contents.topic
    return csv_bytes(topic.sheets(contents.analysed)[0].table if topic else results_table(contents.results))


def check_output(path: Path, inputs: Inputs = ()) -> str:
    """The suffix, once it is known that the file can be written."""
    suffix = path.suffix.lower()
    if suffix not in SUFFIXES:
        raise InputError(f"The output's suffix picks its format, so {path} must end in .csv, .xlsx, .html or .json.")
    check_writable(path, inputs)
    return suffix
