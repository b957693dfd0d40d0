"""Results to a file, in the format that its suffix names, written whole or not at all."""

import os
import secrets
import shutil
from collections.abc import Iterable
from pathlib import Path

from robustgamma_core.analysis import analyse_all, results_table
from robustgamma_core.errors import InputError
from robustgamma_core.estimation.resampling import Progress
from robustgamma_core.export.csv import csv_bytes
from robustgamma_core.export.findings import Findings
from robustgamma_core.export.saved import SavedAnalysis, analysis_json
from robustgamma_core.rainfall.series import Dataset
from robustgamma_core.settings import Settings

SUFFIXES = (".csv", ".xlsx", ".html", ".json")


def write_results(path: str | os.PathLike[str], dataset: Dataset, settings: Settings | None = None) -> None:
    """Analyse every series and write a .csv table, an .xlsx workbook, an .html report or a .json saved analysis."""
    target, settings = Path(path), settings or Settings()
    suffix = check_output(target)
    if not isinstance(dataset, Dataset) or not len(dataset):
        raise InputError("There is no data set to write; pass what `rg.read` returns.")
    if suffix == ".json":
        write_whole(target, analysis_json(SavedAnalysis(dataset, settings, dataset.names[0]))[0])
    else:
        write_whole(target, render(Findings(dataset, analyse_all(dataset, settings)), suffix))


def render(findings: Findings, suffix: str, progress: Progress = lambda share: None) -> bytes:
    """A .csv, .xlsx or .html file. `progress` gets the share done."""
    # Imported when needed, as they bring XlsxWriter and Plotly.
    if suffix == ".xlsx":
        from robustgamma_core.export.workbook import workbook_bytes

        return workbook_bytes(findings, progress)
    if suffix == ".html":
        from robustgamma_core.export.report import report_bytes

        return report_bytes(findings, progress)
    return csv_bytes(results_table(findings.results))


def check_output(path: Path, inputs: Iterable[str | int] = ()) -> str:
    """The suffix, once it is known that the file can be written. `inputs` are paths or open file descriptors."""
    suffix = path.suffix.lower()
    if suffix not in SUFFIXES:
        raise InputError(f"The output's suffix picks its format, so {path} must end in .csv, .xlsx, .html or .json.")
    try:
        if path.exists():
            if not path.is_file():
                raise InputError(f"{path} is a folder or a device; give a file's name as the output.")
            if any(_same_file(path, source) for source in inputs):
                raise InputError(f"{path} is an input, and would be overwritten; give the output another name.")
            path.open("r+b").close()
        trial = _beside(path)
        trial.touch(exist_ok=False)
        trial.unlink()
    except OSError as error:
        raise _unwritable(path, error) from error
    return suffix


def write_whole(path: Path, content: bytes) -> None:
    """An earlier file of that name stays as it was until the new one is complete."""
    partial = _beside(path)
    try:
        with partial.open("xb") as file:
            if path.exists():
                shutil.copymode(path, partial)
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        partial.replace(os.path.realpath(path))
    except OSError as error:
        raise _unwritable(path, error) from error
    finally:
        partial.unlink(missing_ok=True)


def _beside(path: Path) -> Path:
    return Path(os.path.realpath(path)).with_name(f".robustgamma-{secrets.token_hex(6)}.partial")


def _same_file(path: Path, source: str | int) -> bool:
    try:
        return os.path.samestat(path.stat(), os.fstat(source) if isinstance(source, int) else Path(source).stat())
    except OSError:
        return False


def _unwritable(path: Path, error: OSError) -> InputError:
    if isinstance(error, FileNotFoundError):
        return InputError(f"{path} cannot be written, as its folder does not exist; create it, or choose another.")
    return InputError(f"{path} cannot be written ({error.strerror}); close it if it is open, or choose another place.")
