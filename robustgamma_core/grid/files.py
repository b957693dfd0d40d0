"""Reading a tile of a variable that runs through several NetCDF files."""

import glob
import os
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

import netCDF4
import numpy as np
import xarray as xr
from xarray.backends.netCDF4_ import NETCDF4_PYTHON_LOCK

from robustgamma_core.errors import InputError
from robustgamma_core.estimation.arrays import Floats, Integers

Region = tuple[slice, ...]


class Files(NamedTuple):
    """Small enough to send to a worker with every task."""

    paths: tuple[Path, ...]
    lengths: tuple[int, ...]
    variable: str
    space: tuple[str, ...]

    def read(self, region: Region, positions: Integers) -> Floats:
        """(steps, cells), unpacked, with NaN for fill values and those outside the valid range."""
        starts = np.cumsum([0, *self.lengths])
        owners = np.searchsorted(starts, positions, side="right") - 1
        values = np.empty((len(positions), int(np.prod([side.stop - side.start for side in region]))))
        for owner in np.unique(owners):
            rows = np.flatnonzero(owners == owner)
            rows = rows[np.argsort(positions[rows])]
            # Each file is closed at once, as an open one holds a cache of many megabytes. The library is not
            # thread-safe, and xarray may be writing the results in another thread.
            with _readable(self.paths[owner]), NETCDF4_PYTHON_LOCK, netCDF4.Dataset(self.paths[owner]) as file:
                for run in np.split(rows, np.flatnonzero(np.diff(positions[rows]) > 1) + 1):
                    first = int(positions[run[0]] - starts[owner])
                    values[run] = self._slab(file[self.variable], region, slice(first, first + len(run)))
        return values

    def _slab(self, variable: netCDF4.Variable, region: Region, steps: slice) -> np.ndarray:
        sides, names = dict(zip(self.space, region, strict=True)), variable.dimensions
        with warnings.catch_warnings():
            # Of a valid range in the wrong type, which is ignored, on every read.
            warnings.simplefilter("ignore", UserWarning)
            slab = np.ma.filled(variable[tuple(sides.get(name, steps) for name in names)].astype(float), np.nan)
        axes = sorted(range(len(names)), key=lambda axis: self.space.index(names[axis]) if names[axis] in sides else -1)
        return slab.transpose(axes).reshape(steps.stop - steps.start, -1)


def find_paths(source: object) -> list[Path]:
    """Local files only. Patterns are expanded here, since Windows' shells do not."""
    names = [source] if isinstance(source, str | os.PathLike) else source
    if not (isinstance(names, Sequence) and names and all(isinstance(name, str | os.PathLike) for name in names)):
        raise InputError("A grid must be an xarray Dataset or DataArray, a NetCDF file's path, or a list of paths.")
    paths = []
    for name in names:
        path = Path(name).expanduser()
        found = [path] if path.is_file() else [Path(match) for match in sorted(glob.glob(str(path)))]  # noqa: PTH207
        if not found or not all(match.is_file() for match in found):
            raise InputError(f"There is no file {os.fspath(name)}; check its name and folder.")
        paths += found
    return list(dict.fromkeys(path.absolute() for path in paths))


@contextmanager
def opened(path: Path) -> Iterator[xr.Dataset]:
    """The file's metadata, with its times left as numbers."""
    with _readable(path), warnings.catch_warnings():
        warnings.simplefilter("ignore", xr.SerializationWarning)
        dataset = xr.open_dataset(path, engine="netcdf4", decode_times=False, decode_timedelta=False, cache=False)
        with path.open("rb") as file:
            classic = file.read(3) == b"CDF"
    with dataset:
        # The library would read the lost end of a classic file as zeros.
        stored = sum(one.size * one.encoding["dtype"].itemsize for one in dataset.variables.values()) if classic else 0
        if path.stat().st_size < stored:
            raise InputError(f"{path.name} is cut short; download or copy it again.")
        yield dataset


@contextmanager
def _readable(path: Path) -> Iterator[None]:
    try:
        yield
    except (FileNotFoundError, PermissionError) as error:
        raise InputError(
            f"{path} cannot be opened ({error.strerror}); on a cluster, every worker needs it at this path."
        ) from None
    except (OSError, RuntimeError, ValueError):
        raise InputError(f"{path.name} is damaged or is not NetCDF; download it again, or convert it.") from None
