"""Files to a data set."""

import hashlib
import io
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from robustgamma_core.errors import InputError
from robustgamma_core.rainfall.series import Dataset, Series
from robustgamma_core.sources.reading.options import ReadOptions, Upload

MONTHS = ["JAN", "FEB", "MAR", "APR", "MAY", "JUN", "JUL", "AUG", "SEP", "OCT", "NOV", "DEC"]


@dataclass(frozen=True)
class Reading:
    dataset: Dataset


def read_uploads(uploads: Sequence[Upload], options: ReadOptions = ReadOptions()) -> Reading:  # noqa: B008
    series = tuple(one for upload in uploads for one in _series(upload))
    checksum = ",".join(hashlib.sha256(upload.content).hexdigest() for upload in uploads)
    return Reading(Dataset(", ".join(upload.name for upload in uploads), series, checksum))


def read(source: Any, **options: Any) -> Dataset:
    paths = [Path(path) for path in (source if isinstance(source, list | tuple) else [source])]
    return read_uploads([Upload(path.name, path.read_bytes()) for path in paths], ReadOptions(**options)).dataset


def _series(upload: Upload) -> list[Series]:
    try:
        table = pd.read_csv(io.BytesIO(upload.content))
        if "JAN" in table:
            found = []
            for name, rows in table.groupby(table.columns[list(table).index("YEAR") - 1], sort=False):
                index = pd.DatetimeIndex([f"{y}-{m:02}-01" for y in rows["YEAR"] for m in range(1, 13)])
                amounts = pd.Series(rows[MONTHS].to_numpy(float).ravel(), index).sort_index()
                found.append(Series(str(name).strip(), "month", amounts))
            return found
        stacked = len(table.columns) == 3 and table.columns[2] == "rain_mm"
        time = table.columns[int(stacked)]
        step: Any = "year" if time.lower() == "year" else "day"
        table.index = pd.DatetimeIndex(pd.to_datetime(table.pop(time).astype(str))).rename(None)
        if stacked:
            groups = table.groupby(table.columns[0], sort=False)
            return [Series(str(name), step, rows["rain_mm"].astype(float)) for name, rows in groups]
        return [Series(name, step, table[name].astype(float)) for name in table]
    except ValueError as error:
        raise InputError(f"{upload.name} is not a rainfall table; give a CSV of dates and amounts.") from error
