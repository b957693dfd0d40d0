"""Rainfall files, as agencies and spreadsheets write them, to series."""

from robustgamma_core.sources.reading.layout import Layout
from robustgamma_core.sources.reading.options import AmbiguousFileError, ReadOptions, Upload
from robustgamma_core.sources.reading.reader import Study, read, read_uploads, study
from robustgamma_core.sources.reading.report import Reading

__all__ = ["AmbiguousFileError", "Layout", "ReadOptions", "Reading", "Study", "Upload", "read", "read_uploads", "study"]
