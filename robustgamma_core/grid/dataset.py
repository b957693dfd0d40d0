"""The results of a grid as a CF Dataset: its variables, their attributes, and the Dask graph that fills them."""

from functools import partial
from typing import Any

import dask.array as da
import numpy as np
import xarray as xr

from robustgamma_core.analysis import AMOUNTS
from robustgamma_core.estimation.arrays import Floats
from robustgamma_core.grid.cells import VARIABLES, Caution, Status, fit_block
from robustgamma_core.grid.files import Files
from robustgamma_core.grid.opening import Grid, fit_region
from robustgamma_core.grid.plan import Plan
from robustgamma_core.settings import DECLARED
from robustgamma_core.version import __version__

TYPES: dict[str, type] = dict.fromkeys(VARIABLES, np.float64) | {"n": np.int32, "status": np.int8, "cautions": np.int16}
_MEANINGS = {
    "n": ("number of values fitted, dry ones included", "1"),
    "slope": ("trend of the log amounts", "year-1"),
    "alpha": ("robustness parameter", "1"),
    "cvm": ("leave-one-out Cramer-von Mises criterion", "1"),
    "shape": ("gamma shape", "1"),
    "rate": ("gamma rate", "mm-1"),
    "dry_probability": ("share of the values that are dry", "1"),
    **{name: (f"amount exceeded with probability {chance}", "mm") for name, chance in AMOUNTS.items()},
}
_FLAGS: dict[str, tuple[str, str, list[Any]]] = {
    "status": ("whether the cell was fitted, and why not", "flag_values", list(Status)),
    "cautions": ("what to know about the cell's fit", "flag_masks", list(Caution)),
}


def lazy_results(grid: Grid) -> xr.Dataset:
    sides = da.core.normalize_chunks(grid.tile, tuple(grid.sizes.values()))
    layout = {"chunks": ((len(VARIABLES),), *sides), "meta": np.empty((0,) * (1 + len(sides)))}
    if isinstance(grid.values, Files):
        # A file rewritten under the same name must not be served from a cluster's memory.
        written = [path.stat().st_mtime_ns for path in grid.values.paths]
        name = f"fit-{da.core.tokenize(grid.values, grid.plan, written)}"
        table = da.map_blocks(partial(_fit_located, grid.values, grid.plan), name=name, **layout)
    else:
        table = grid.values.data.map_blocks(partial(_fit_loaded, grid.plan), **layout)
    results = {
        name: xr.Variable(tuple(grid.sizes), table[row].astype(TYPES[name]), attributes_of(name, grid))
        for row, name in enumerate(VARIABLES)
    }
    return empty_results(grid).assign(results)


def empty_results(grid: Grid) -> xr.Dataset:
    settings = grid.plan.settings
    stated = {name: _attribute(name, value) for name, value in settings.in_effect().items() if value not in (None, ())}
    inputs = {
        f"input_{name}": str(grid.origin[name]) for name in ("title", "references", "license") if name in grid.origin
    }
    if isinstance(grid.values, Files):
        inputs["input_files"] = ", ".join(path.name for path in grid.values.paths)
    fitted = "totals" if settings.wet_days_above is None else "wet-day amounts"
    return grid.frame.assign_attrs(
        Conventions="CF-1.8",
        title=f"Robust gamma fits to {settings.season} rainfall {fitted}",
        source=f"robustgamma {__version__}, minimum density power divergence estimation",
        history=f"Made by robustgamma {__version__}",
        comment=" ".join(grid.plan.notes),
        **inputs,
        **{f"setting_{name}": value for name, value in stated.items()},
    )


def attributes_of(name: str, grid: Grid) -> dict[str, Any]:
    placed = {"grid_mapping": grid.mapping} if grid.mapping else {}
    if name in _FLAGS:
        meaning, key, flags = _FLAGS[name]
        return {
            "long_name": meaning,
            key: np.array(flags, dtype=TYPES[name]),
            "flag_meanings": " ".join(str(flag.name).lower() for flag in flags),
            **placed,
        }
    estimate = name.removeprefix("mle_")
    meaning, units = _MEANINGS[estimate.removeprefix("se_")]
    if estimate.startswith("se_"):
        meaning = f"standard error of the {meaning}"
    if name != estimate:
        meaning += ", by maximum likelihood"
    return {"long_name": meaning, "units": units, "ancillary_variables": "status cautions", **placed}


def _attribute(name: str, value: Any) -> Any:
    """NetCDF's classic types have no truth values, pairs or 64-bit integers."""
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, int):
        return np.int32(value)
    return DECLARED[name].to_text(value) if isinstance(value, tuple) else value


def _fit_located(files: Files, plan: Plan, block_info: Any = None) -> Floats:
    return fit_region(files, tuple(slice(*ends) for ends in block_info[None]["array-location"][1:]), plan)


def _fit_loaded(plan: Plan, values: np.ndarray) -> Floats:
    return fit_block(lambda positions: values[positions].reshape(len(positions), -1), values.shape[1:], plan)
