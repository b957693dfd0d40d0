"""`robustgamma grid`: `fit` for every cell of a NetCDF grid."""

import argparse
import signal
import sys
from contextlib import closing
from functools import partial
from pathlib import Path

from tqdm import tqdm

from robustgamma_core.commands.flags import Commands, add_settings_flags, settings_from_flags
from robustgamma_core.errors import InputError
from robustgamma_core.grid import require_extra
from robustgamma_core.grid.options import STAMPS, STEPS, GridOptions


def add_to(commands: Commands) -> None:
    details = "A cell that cannot be fitted has the reason in its status, and does not stop the others."
    parser = commands.add_parser("grid", help="fit every cell of a NetCDF grid", description=details)
    parser.add_argument("files", nargs="+", metavar="FILE", help="NetCDF files of one grid, in any order")
    parser.add_argument("--output", required=True, type=Path, metavar="OUT.nc", help="the NetCDF file to write")
    add = parser.add_argument_group(
        "reading the grid", "Each comes from the file's metadata unless given."
    ).add_argument
    add("--variable", metavar="NAME", help="the rain variable")
    add("--unit", help="a depth in each step, such as mm or m, or a rate such as mm/day or 'kg m-2 s-1'")
    add("--step", choices=STEPS, help="the time that one value covers")
    add("--stamps", choices=STAMPS, help="whether each time marks the start or the end of its step")
    add("--missing", action="append", type=float, default=[], metavar="CODE", help="another code for missing values")
    add_settings_flags(parser)
    add = parser.add_argument_group("where it runs").add_mutually_exclusive_group().add_argument
    add("--workers", type=int, metavar="N", help="processes on this machine (default: one per core)")
    add("--scheduler", metavar="ADDRESS", help="a Dask cluster, whose workers see the files at the same paths")
    parser.set_defaults(run=run)


def run(given: argparse.Namespace) -> None:
    settings = settings_from_flags(given)
    options = GridOptions.checked(given.variable, given.unit, given.step, given.stamps, given.missing)
    if given.workers is not None and given.workers < 1:
        raise InputError(f"The number of workers must be 1 or more, not {given.workers}.")
    if given.output.suffix.lower() not in (".nc", ".nc4"):
        raise InputError(f"A grid's results are written as NetCDF, so {given.output} must end in .nc.")
    require_extra()
    from robustgamma_core.grid.opening import open_files
    from robustgamma_core.grid.workers import fit_locally, fit_on_cluster
    from robustgamma_core.grid.writing import write_grid

    tell = partial(tqdm.write, file=sys.stderr)
    grid = open_files(given.files, settings, options)
    tell(" ".join(grid.plan.notes))
    tiles = fit_locally(grid, given.workers) if given.scheduler is None else fit_on_cluster(grid, given.scheduler, tell)
    # A job queue's time limit ends the run by this signal, and the unfinished file must still be removed.
    before = signal.signal(signal.SIGTERM, lambda number, frame: sys.exit(128 + number))
    # Unlike the other commands' bars, this one also goes to logs, at a slower pace: a continent takes hours.
    pace = {} if sys.stderr.isatty() else {"mininterval": 10, "maxinterval": 60}
    try:
        with closing(tiles), tqdm(total=grid.cells, unit=" cells", leave=False, smoothing=0, **pace) as bar:
            tally = write_grid(grid, tiles, given.output, bar.update)
    finally:
        signal.signal(signal.SIGTERM, before)
    tell(str(tally))
