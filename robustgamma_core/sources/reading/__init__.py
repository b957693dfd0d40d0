"""Rainfall files, as agencies and spreadsheets write them, to series."""

from robustgamma_core.sources.reading.layout import Layout
from robustgamma_core.sources.reading.options import AmbiguousFileError, ReadOptions, Upload
from robustgamma_core.sources.reading.reader import Inspection, inspect_files, read_uploads
from robustgamma_core.sources.reading.report import Reading

__all__ = [
    "AmbiguousFileError",
    "Inspection",
    "Layout",
    "ReadOptions",
    "Reading",
    "Upload",
    "inspect_files",
    "read_uploads",
]
