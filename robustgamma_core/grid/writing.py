"""Tiles of results to a NetCDF file, written as they come and put in place only when whole."""

from collections import Counter
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

import netCDF4
import numpy as np

from robustgamma_core.errors import InputError
from robustgamma_core.estimation.arrays import Floats
from robustgamma_core.estimation.checks import FEWEST_WET_VALUES
from robustgamma_core.grid.cells import VARIABLES, Status
from robustgamma_core.grid.dataset import TYPES, attributes_of, empty_results
from robustgamma_core.grid.opening import Grid
from robustgamma_core.grid.workers import Tiles
from robustgamma_core.whole_files import check_writable, whole_or_absent, writing

_REASONS = {
    Status.TOO_FEW_WET_VALUES: f"have fewer than {FEWEST_WET_VALUES} wet values; use more years or a wetter season",
    Status.NEGATIVE_OR_INFINITE: "have negative or infinite values; name any missing-value code with --missing",
    Status.VALUES_NEARLY_EQUAL: "have values too nearly equal for a gamma fit; check --variable",
    Status.NO_FIT_AT_THIS_ALPHA: "have no fit at this α; set a smaller --alpha",
    Status.NO_DATA: "have no values; check --variable and the area",
}


@dataclass
class Tally:
    """What became of the cells. The range of R50 lets a user see at once if the unit was wrong."""

    statuses: Counter[int] = field(default_factory=Counter)
    lowest: float = np.inf
    highest: float = -np.inf

    def add(self, table: Floats) -> None:
        self.statuses.update(table[VARIABLES.index("status")].astype(int).ravel().tolist())
        medians = table[VARIABLES.index("R50")].ravel()
        self.lowest = float(np.fmin.reduce(medians, initial=self.lowest))
        self.highest = float(np.fmax.reduce(medians, initial=self.highest))

    def __str__(self) -> str:
        counts = [
            f"{self.statuses[one]:,} {one.name.lower().replace('_', ' ')}" for one in Status if self.statuses[one]
        ]
        return f"Cells: {', '.join(counts)}. R50 runs from {self.lowest:,.1f} to {self.highest:,.1f} mm."

    def require_a_result(self) -> None:
        if not (self.statuses[Status.FITTED] or self.statuses[Status.ALWAYS_DRY]):
            cause = max(_REASONS, key=lambda status: self.statuses[status] if status != Status.NO_DATA else 0.5)
            raise InputError(f"No cell could be fitted, as {self.statuses[cause]:,} {_REASONS[cause]}.")


def write_grid(grid: Grid, tiles: Tiles, path: Path, progress: Callable[[int], object]) -> Tally:
    tally = Tally()
    check_writable(path, grid.values.paths)
    with whole_or_absent(path) as partial:
        with writing(path):
            empty_results(grid).to_netcdf(partial, engine="netcdf4")
            file = netCDF4.Dataset(partial, "a")
        try:
            with writing(path):
                _add_variables(file, grid)
            for region, table in tiles:
                with writing(path):
                    for name, values in zip(VARIABLES, table, strict=True):
                        file[name][region or ...] = values.astype(TYPES[name])
                tally.add(table)
                progress(table[0].size)
            tally.require_a_result()
            with writing(path):
                file.close()
        finally:
            with suppress(OSError, RuntimeError):
                if file.isopen():
                    file.close()
    return tally


def _add_variables(file: netCDF4.Dataset, grid: Grid) -> None:
    for name, size in grid.sizes.items():
        if name not in file.dimensions:
            file.createDimension(name, size)
    # xarray lists auxiliary coordinates globally while no variable uses them; CF wants them on each variable.
    auxiliary = {"coordinates": file.getncattr("coordinates")} if "coordinates" in file.ncattrs() else {}
    if auxiliary:
        file.delncattr("coordinates")
    for name in VARIABLES:
        variable = file.createVariable(
            name,
            np.dtype(TYPES[name]),
            tuple(grid.sizes),
            compression="zlib",
            chunksizes=grid.tile or None,
            fill_value=np.nan if TYPES[name] is np.float64 else False,
            chunk_cache=1,  # each chunk is written once and whole, so a cache would only hold memory
        )
        variable.setncatts(attributes_of(name, grid) | auxiliary)
