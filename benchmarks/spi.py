"""The drought index of a monthly grid beside xclim's: python -m benchmarks.spi GRID.nc.

Both start from the same array in memory, in one process and one thread, and fit by maximum likelihood over the same
years. Each is run once on a few cells first, so that no import or compilation is timed.
"""

import argparse
import time
import warnings
from collections.abc import Callable

import dask
import numpy as np
import xarray as xr
from xclim.indices import standardized_precipitation_index

import robustgamma_core as rg
from robustgamma_core.estimation.drought_index import LIMIT

SCALE, BASELINE = 3, (1961, 2010)


def by_xclim(rain: xr.DataArray) -> xr.DataArray:
    # It takes only rates. The index does not depend on a constant factor, so the totals pass for one.
    return standardized_precipitation_index(
        rain.assign_attrs(units="mm/day"), freq=None, window=SCALE, dist="gamma", method="ML", fitkwargs={"floc": 0},
        cal_start=f"{BASELINE[0]}-01-01", cal_end=f"{BASELINE[1]}-12-31",
    ).compute()  # fmt: skip


RUNS: dict[str, Callable[[xr.DataArray], xr.DataArray]] = {
    "xclim, maximum likelihood": by_xclim,
    "standard index": lambda rain: rg.spi_grid(rain, SCALE, BASELINE, standard_only=True).compute()["standard_spi"],
    "both, with intervals": lambda rain: rg.spi_grid(rain, SCALE, BASELINE).compute()["standard_spi"],
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("grid", help="monthly totals in millimetres, with a dimension named time")
    parser.add_argument("--repeats", type=int, default=3)
    given = parser.parse_args()
    rain = next(one for one in xr.load_dataset(given.grid).values() if one.ndim == 3).drop_attrs(deep=False)
    rain = rain.astype(float).assign_attrs(units="mm").transpose("time", ...)
    warnings.simplefilter("ignore")
    found, seconds = {}, dict.fromkeys(RUNS, np.inf)
    with dask.config.set(scheduler="synchronous"):
        for run in RUNS.values():
            run(rain[:, :: rain.shape[1] // 2, :: rain.shape[2] // 2])
        for name, run in list(RUNS.items()) * given.repeats:
            start = time.process_time()
            found[name] = run(rain)
            seconds[name] = min(seconds[name], time.process_time() - start)
    first = next(iter(RUNS))
    theirs = found[first].transpose(*rain.dims).to_numpy().clip(-LIMIT, LIMIT)
    print(f"{'':28}{'CPU seconds':>12}{'over xclim':>12}{'largest difference':>20}")
    for name, spent in seconds.items():
        gap = np.nanmax(np.abs(found[name].transpose(*rain.dims).to_numpy().clip(-LIMIT, LIMIT) - theirs))
        print(f"{name:28}{spent:12.2f}{spent / seconds[first]:12.2f}{gap:20.1e}")


if __name__ == "__main__":
    main()
