"""Rainfall files, as agencies and spreadsheets write them, to series."""

from robustgamma_core.sources.reading.findings import Reading
from robustgamma_core.sources.reading.options import AmbiguousFileError, ReadOptions, Upload
from robustgamma_core.sources.reading.reader import read, read_uploads

__all__ = ["AmbiguousFileError", "ReadOptions", "Reading", "Upload", "read", "read_uploads"]
