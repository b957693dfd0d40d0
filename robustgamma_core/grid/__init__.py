"""The analysis of every cell of a grid. xarray, Dask and netCDF4 are imported only when a grid is opened."""

import os
from collections.abc import Sequence
from importlib.util import find_spec
from typing import TYPE_CHECKING

from robustgamma_core.errors import InputError
from robustgamma_core.grid.options import GridOptions
from robustgamma_core.settings import Settings

if TYPE_CHECKING:
    import xarray as xr


def analyse_grid(
    source: "xr.Dataset | xr.DataArray | str | os.PathLike[str] | Sequence[str | os.PathLike[str]]",
    settings: Settings | None = None,
    *,
    variable: str | None = None,
    unit: str | None = None,
    step: str | None = None,
    stamps: str | None = None,
    missing: float | Sequence[float] = (),
) -> "xr.Dataset":
    """`analyse` for every cell of NetCDF files or an xarray object, as a lazy Dataset: call `.compute()` once.

    Its variables are the numeric columns of `results_table`, with `status` and `cautions` in place of the note.
    Its `comment` attribute says how the input was understood; the keywords correct that, as the flags of
    `robustgamma grid` do.
    """
    require_extra()
    from robustgamma_core.grid.dataset import lazy_results
    from robustgamma_core.grid.opening import open_grid

    options = GridOptions.checked(variable, unit, step, stamps, missing)
    return lazy_results(open_grid(source, settings or Settings(), options))


def require_extra() -> None:
    if absent := [name for name in ("xarray", "dask", "distributed", "netCDF4", "cftime") if find_spec(name) is None]:
        raise InputError(
            f"Grids need the extra robustgamma[grid], as {absent[0]} is not installed; in the project's folder, run "
            'pip install ".[grid]".'
        )
