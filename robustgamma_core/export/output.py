"""Results to a file, in the format that its suffix names, written whole or not at all."""

import os
from pathlib import Path

import pandas as pd

from robustgamma_core.analysis import analyse_all, results_table
from robustgamma_core.errors import InputError
from robustgamma_core.estimation.resampling import Progress
from robustgamma_core.export.contents import Contents
from robustgamma_core.export.csv import csv_bytes
from robustgamma_core.export.saved import SavedAnalysis, analysis_json
from robustgamma_core.rainfall.from_pandas import as_dataset
from robustgamma_core.rainfall.series import Dataset
from robustgamma_core.settings import Settings
from robustgamma_core.whole_files import Inputs, check_writable, write_whole

SUFFIXES = (".csv", ".xlsx", ".html", ".json")


def write_results(
    path: str | os.PathLike[str], dataset: Dataset | pd.DataFrame, settings: Settings | None = None
) -> None:
    """Analyse every series and write a .csv table, an .xlsx workbook, an .html report or a .json saved analysis."""
    target, settings = Path(path), settings or Settings()
    suffix = check_output(target)
    if isinstance(dataset, pd.DataFrame | pd.Series):
        dataset = as_dataset(dataset)
    if not isinstance(dataset, Dataset) or not len(dataset):
        raise InputError("There is no data set to write; pass what `rg.read` returns.")
    if suffix == ".json":
        write_whole(target, analysis_json(SavedAnalysis(dataset, settings, dataset.names[0]))[0])
    else:
        write_whole(target, render(Contents(dataset, analyse_all(dataset, settings)), suffix))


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
