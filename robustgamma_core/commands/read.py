"""`robustgamma read`: what was understood of a file."""

import argparse
import sys
from pathlib import Path

import numpy as np
import pandas as pd

from robustgamma_core.commands.flags import Commands, add_file_flags
from robustgamma_core.commands.opening import with_edits_flag
from robustgamma_core.errors import InputError
from robustgamma_core.export.csv import csv_text
from robustgamma_core.rainfall.edits import dates_at
from robustgamma_core.rainfall.series import Series
from robustgamma_core.sources.reading import Reading, Upload
from robustgamma_core.sources.reading.flags import options_from_flags
from robustgamma_core.sources.reading.layout_file import layout_text
from robustgamma_core.sources.reading.reader import inspect_files, uploads_of
from robustgamma_core.study.opening import open_study
from robustgamma_core.study.saved import is_marked_as_saved
from robustgamma_core.study.study import Study
from robustgamma_core.whole_files import check_writable, write_whole


def add_to(commands: Commands) -> None:
    summary = "print what was understood of a file, as series,date,rain_mm"
    parser = commands.add_parser("read", help=summary, description="Missing values have no row.")
    add_file_flags(parser)
    parser.add_argument("--save-layout", type=Path, metavar="L.json", help="write how it was read, to edit or reuse")
    parser.set_defaults(run=run)


def run(given: argparse.Namespace) -> None:
    if given.save_layout:
        check_writable(given.save_layout, [*given.files, *filter(None, [given.edits])])
    uploads = uploads_of(sys.stdin.buffer if given.files == ["-"] else given.files)
    if any(map(is_marked_as_saved, uploads)):
        if given.save_layout:
            raise InputError("A layout is saved from rainfall files; give them without the saved analysis.")
        study, account = open_study(uploads, options_from_flags(given)), []
    else:
        reading = _read_saving_layout(uploads, given)
        study, account = Study.of_dataset(reading.dataset), [reading.account]
    dataset = with_edits_flag(study, given).dataset
    shown = dataset.only(given.series) if given.series else dataset
    for line in (*dataset.notes, *account):
        print(line, file=sys.stderr)
    for position, series in enumerate(shown):
        sys.stdout.write(csv_text(_rows(series), header=position == 0))


def _read_saving_layout(uploads: list[Upload], given: argparse.Namespace) -> Reading:
    found = inspect_files(uploads, options_from_flags(given), keep_cells=False)
    # A guess that failed is saved too, to be put right by hand; but not over a layout that may be sound.
    if given.save_layout and (found.reading or (found.layout.tables and not given.save_layout.exists())):
        write_whole(given.save_layout, layout_text(found.layout).encode())
    return found.result()


def _rows(series: Series) -> pd.DataFrame:
    recorded = np.flatnonzero(series.amounts.notna())
    amounts = series.amounts.to_numpy()[recorded]
    return pd.DataFrame({"series": series.name, "date": dates_at(series, recorded), "rain_mm": amounts})
