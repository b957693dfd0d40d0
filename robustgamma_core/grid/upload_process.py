"""The process that reads an uploaded grid for `uploads.py`: a task on standard input, its answer on standard output."""

import contextlib
import gc
import math
import os
import pickle
import sys
from pathlib import Path
from typing import Any

import h5py

from robustgamma_core.errors import InputError
from robustgamma_core.grid import uploads
from robustgamma_core.grid.options import GridOptions
from robustgamma_core.grid.picture import picture_of
from robustgamma_core.grid.series import open_for_series, series_at_point, series_of_outlines


def main() -> None:
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # Whatever a library prints stays out of the answer.
    _limit_this_process()
    gc.freeze()  # Python would search all the loaded code for garbage as it ends, while the visitor waits.
    task, paths, arguments = pickle.load(sys.stdin.buffer)
    try:
        reply = "", _answer(task, paths, *arguments)
    except InputError as error:
        reply = str(error), None
    except MemoryError:
        reply = f"The grid needs too much memory. {uploads.SMALLER}", None
    with answers:
        pickle.dump(reply, answers)


def _limit_this_process() -> None:
    with contextlib.suppress(ImportError, ValueError, OSError):
        import resource

        os.nice(10)
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        resource.setrlimit(resource.RLIMIT_DATA, (uploads.MAX_MEMORY, uploads.MAX_MEMORY))
        # The dashboard ends it sooner. This is in case the dashboard itself has ended.
        resource.setrlimit(resource.RLIMIT_CPU, (2 * uploads.MAX_SECONDS, 2 * uploads.MAX_SECONDS))


def _answer(task: str, paths: list[Path], options: GridOptions, *arguments: Any) -> Any:
    for path in paths:
        _refuse_other_files(path)
    grid = open_for_series(paths, options)
    cells = math.prod(grid.places.shape)
    steps = len(grid.plan.steps.positions)
    if cells > uploads.MAX_CELLS or cells * steps > uploads.MAX_VALUES:
        raise InputError(
            f"The grid has {cells:,} cells and {steps:,} time steps. The limits are {uploads.MAX_CELLS:,} cells and "
            f"{uploads.MAX_VALUES:,} values. {uploads.SMALLER}"
        )
    if task == "picture":
        return picture_of(grid)
    if task == "point":
        return series_at_point(grid, *arguments)
    (outlines,) = arguments
    if len(outlines) * steps / grid.plan.steps.length.per_day > uploads.MAX_SERIES_VALUES:
        raise InputError(f"These series would have over {uploads.MAX_SERIES_VALUES:,} values; choose fewer outlines.")
    return series_of_outlines(grid, outlines)


def _refuse_other_files(path: Path) -> None:
    """An HDF5 file can say that its values are in other files, which would be the server's own."""
    if not h5py.is_hdf5(path):
        return

    def points_outside(name: str, link: object) -> bool | None:
        if isinstance(link, h5py.HardLink):
            item = file[name]
            return (isinstance(item, h5py.Dataset) and bool(item.external or item.is_virtual)) or None
        return not isinstance(link, h5py.SoftLink) or None

    try:
        with h5py.File(path, "r") as file:
            is_refused = file.visititems_links(points_outside)
    except (OSError, KeyError, RuntimeError):
        raise InputError(f"{path.name} is damaged or incomplete; download it again.") from None
    if is_refused:
        raise InputError(f"{path.name} keeps its values in other files; save it as one NetCDF file.")


if __name__ == "__main__":
    main()
