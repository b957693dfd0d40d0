"""What `grid` and `spi` share when they are given a grid: its flags, and the run from its files to NetCDF."""

import argparse
import signal
import sys
from contextlib import closing, suppress
from dataclasses import fields
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from tqdm import tqdm

from robustgamma_core.analysis.drought_totals import Question
from robustgamma_core.commands.answering import tell
from robustgamma_core.errors import InputError
from robustgamma_core.grid import require_extra
from robustgamma_core.grid.options import GridOptions
from robustgamma_core.settings import Settings, flag_of
from robustgamma_core.sources.reading.options import ReadOptions

if TYPE_CHECKING:
    from robustgamma_core.grid.job import Job

_FOR_GRIDS = ("variable", "real_months", "workers", "scheduler")
_SUFFIXES = (".nc", ".nc4")


def add_grid_flags(parser: argparse.ArgumentParser) -> None:
    """All but --unit, --step, --missing, --stamps and --running-total, which tables have too."""
    add = parser.add_argument_group("reading a grid", "Each comes from the file's metadata unless given.").add_argument
    add("--variable", metavar="NAME", help="the rain variable")
    add("--real-months", action="store_true", help="give the months of a 360-day calendar their real lengths")
    add = parser.add_argument_group("where a grid runs").add_mutually_exclusive_group().add_argument
    add("--workers", type=int, metavar="N", help="processes on this machine (default: one per core)")
    add("--scheduler", metavar="ADDRESS", help="a Dask cluster, whose workers see the files at the same paths")


def is_grid(given: argparse.Namespace) -> bool:
    """For a command that takes tables too. Refuses the flags of the other kind of file."""
    grid = any(map(_holds_a_grid, given.files))
    for_tables = {"series", "edits", "layout", "month", *(field.name for field in fields(ReadOptions))}
    idle = sorted(for_tables - {field.name for field in fields(GridOptions)}) if grid else _FOR_GRIDS
    if name := next((name for name in idle if getattr(given, name, None)), None):
        raise InputError(
            f"{flag_of(name)} is for {'tables, not grids' if grid else 'grids, not tables'}; leave it out."
        )
    return grid


def run_fits(given: argparse.Namespace, settings: Settings) -> None:
    require_extra()
    from robustgamma_core.grid.fits import Fits

    _run(given, Fits(settings))


def run_spi(given: argparse.Namespace, question: Question) -> None:
    require_extra()
    from robustgamma_core.grid.drought import Indices

    _run(given, Indices(question))


def _holds_a_grid(name: str) -> bool:
    if (path := Path(name)).suffix.lower() in (*_SUFFIXES, ".grd"):
        return True
    with suppress(OSError):
        # A pipe can be read only once.
        if path.is_file():
            with path.open("rb") as file:
                return file.read(4) in (b"CDF\x01", b"CDF\x02", b"CDF\x05", b"\x89HDF")
    return False


def _options(given: argparse.Namespace) -> GridOptions:
    flags = {field.name: getattr(given, field.name) for field in fields(GridOptions)}
    try:
        flags["missing"] = [float(code) for code in given.missing or ()]
    except ValueError:
        raise InputError(f"A grid's missing-value codes must be numbers, not {', '.join(given.missing)}.") from None
    return GridOptions(**flags)


def _run(given: argparse.Namespace, job: "Job") -> None:
    from robustgamma_core.grid.opening import open_files
    from robustgamma_core.grid.workers import run_locally, run_on_cluster
    from robustgamma_core.grid.writing import write_grid

    if given.workers is not None and given.workers < 1:
        raise InputError(f"The number of workers must be 1 or more, not {given.workers}.")
    if not given.output:
        raise InputError("A grid's results are written as NetCDF; add --output OUT.nc.")
    if given.output.suffix.lower() not in _SUFFIXES:
        raise InputError(f"A grid's results are written as NetCDF, so {given.output} must end in .nc.")
    grid = open_files(given.files, job, _options(given))
    tell(grid.plan.notes)
    say = partial(tqdm.write, file=sys.stderr)
    tiles = run_locally(grid, given.workers) if given.scheduler is None else run_on_cluster(grid, given.scheduler, say)
    # A job queue's time limit ends the run by this signal, and the unfinished file must still be removed.
    before = signal.signal(signal.SIGTERM, lambda number, frame: sys.exit(128 + number))
    # Unlike the other commands' bars, this one also goes to logs, at a slower pace: a continent takes hours.
    pace = {} if sys.stderr.isatty() else {"mininterval": 10, "maxinterval": 60, "delay": 10}
    try:
        with closing(tiles), tqdm(total=grid.cells, unit=" cells", leave=False, smoothing=0, **pace) as bar:
            tally = write_grid(grid, tiles, given.output, bar.update)
    finally:
        signal.signal(signal.SIGTERM, before)
    tell(str(tally).splitlines())
