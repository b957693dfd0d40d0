"""How the reader's time and memory grow with the file, and how fast it refuses one past its limits.

python -m benchmarks.reading [--largest MB]

Each file is made up here and read in a fresh process, which has a cap on its address space where the system allows.
"""

import argparse
import gzip
import io
import json
import os
import subprocess
import sys
import tempfile
import time
import zipfile
from collections.abc import Callable
from pathlib import Path

import numpy as np
import xlsxwriter

from robustgamma_core import read
from robustgamma_core.errors import InputError
from robustgamma_core.sources.reading import limits

BASE_MB = 1.5
MEMORY_CAP = 6144 * limits.MEGABYTE
_AMOUNTS = np.array([f"{tenths / 10:g}" for tenths in range(900)] + ["0"] * 1500 + [""] * 600)


def _amounts(*shape: int) -> np.ndarray:
    return _AMOUNTS[np.random.default_rng(0).integers(len(_AMOUNTS), size=shape)]


def _days(count: int) -> list[str]:
    return np.datetime_as_string(np.datetime64("1950-01-01") + np.arange(count)).tolist()


def stations_across(size: int) -> bytes:
    days = 14_000
    stations = max(2, round((size / days - 11) / 2.65))
    rows = (f"{day},{','.join(row)}" for day, row in zip(_days(days), _amounts(days, stations), strict=True))
    return "\n".join(["Date," + ",".join(f"S{number}" for number in range(stations)), *rows]).encode()


def stations_stacked(size: int) -> bytes:
    days = _days(4_000)
    blocks = enumerate(_amounts(round(size / len(days) / 21.7), len(days)).tolist())
    rows = (f"ST{n:05},{day},{value}" for n, block in blocks for day, value in zip(days, block, strict=True))
    return "\n".join(["Station,Date,Rain (mm)", *rows]).encode()


def spaced_text(size: int) -> bytes:
    return stations_stacked(size).replace(b",\n", b",-9\n").replace(b",", b" ")


def ten_minutes(size: int) -> bytes:
    times = np.datetime64("1900-01-01T00:00") + 10 * np.arange(round(size / 19.7))
    rows = map(",".join, zip(np.datetime_as_string(times).tolist(), _amounts(len(times)).tolist(), strict=True))
    return "\n".join(["time,rain (mm)", *rows]).encode()


def workbook_with_a_far_cell() -> bytes:
    with xlsxwriter.Workbook(stream := io.BytesIO()) as book:
        sheet = book.add_worksheet()
        sheet.write_column(0, 0, [5, 7, 9])
        sheet.write(1_048_575, 16_383, 1)
    return stream.getvalue()


def _zipped_zeros(name: str, size: int) -> bytes:
    stream = io.BytesIO()
    with (
        zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
        archive.open(name, "w") as member,
    ):
        for _ in range(size // limits.MEGABYTE + 1):
            member.write(b"0" * limits.MEGABYTE)
    return stream.getvalue()


PAST_THE_LIMITS: dict[str, Callable[[], bytes]] = {
    "size": lambda: b"1" * (limits.MAX_BYTES + 1),
    "rows": lambda: b"1\n" * (limits.MAX_ROWS + 1),
    "columns": lambda: (b"1," * limits.MAX_COLUMNS + b"1\n") * 50,
    "cells": lambda: b"1," * 20_000 + b"\n" + b"1,2\n" * 1_000_000,
    "line": lambda: b"1," * 20_000_000,
    "series": lambda: b"Station,Year,Rain\n" + b"".join(b"S%d,%d,5\n" % (n // 2, 1990 + n % 2) for n in range(99_000)),
    "gzip": lambda: gzip.compress(b"0" * 50 * limits.MEGABYTE, 1) * 40,
    "zip": lambda: _zipped_zeros("rain.csv", limits.MAX_BYTES),
    "unpacked workbook": lambda: _zipped_zeros("xl/workbook.xml", limits.MAX_WORKBOOK_BYTES),
    "far cell": workbook_with_a_far_cell,
}


def measured(path: Path) -> dict[str, float | str]:
    """CPU seconds, the rise of peak memory in MB, and what came of it."""
    single_threaded = os.environ | {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
    command = [sys.executable, "-m", "benchmarks.reading", "--measure", str(path)]
    root = Path(__file__).parent.parent
    return json.loads(subprocess.check_output(command, cwd=root, env=single_threaded, timeout=600))


def _measure(path: Path) -> None:
    import resource

    def peak() -> float:
        # Unlike getrusage, this does not start from the parent's peak.
        return int(Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0]) / 1024

    resource.setrlimit(resource.RLIMIT_AS, (MEMORY_CAP, MEMORY_CAP))
    read(io.BytesIO(b"date,rain\n2000-01-01,1\n2000-01-02,0"))  # Loads what is imported on first use.
    memory, start = peak(), time.process_time()
    try:
        dataset = read(path)
        outcome = f"{len(dataset):,} series, {sum(len(series.amounts) for series in dataset):,} values"
    except InputError as error:
        outcome = str(error)
    seconds = time.process_time() - start + sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
    print(json.dumps({"seconds": seconds, "memory": peak() - memory, "outcome": outcome}))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--largest", type=float, default=105, metavar="MB")
    parser.add_argument("--measure", type=Path, help=argparse.SUPPRESS)
    given = parser.parse_args()
    if given.measure:
        _measure(given.measure)
        return
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "rain")
        print(f"{'layout':18}{'MB':>7}{'CPU s':>8}{'memory MB':>11}{'size x':>8}{'time x':>8}")
        for make in (stations_across, stations_stacked, spaced_text, ten_minutes):
            base = None
            for megabytes in (size for size in (BASE_MB, 10 * BASE_MB, given.largest) if size <= given.largest):
                size = path.write_bytes(make(round(megabytes * 1e6))) / 1e6
                found = measured(path)
                seconds = float(found["seconds"])
                base = base or (size, seconds)
                ratios = f"{size / base[0]:8.1f}{seconds / base[1]:8.1f}"
                print(f"{make.__name__:18}{size:7.1f}{seconds:8.2f}{found['memory']:11.0f}{ratios}  {found['outcome']}")
        print("\nPast a limit")
        for name, build in PAST_THE_LIMITS.items():
            size = path.write_bytes(build()) / 1e6
            found = measured(path)
            print(f"{name:18}{size:7.1f}{found['seconds']:8.2f}{found['memory']:11.0f}  {found['outcome']}")


if __name__ == "__main__":
    main()
