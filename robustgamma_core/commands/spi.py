"""`robustgamma spi`: the drought index of every series and month, or a workbook or report of it."""

import argparse

from tqdm import tqdm

from robustgamma_core.analysis.drought import drought_table, droughts_of
from robustgamma_core.analysis.drought_totals import DEFAULT_SCALE, FOLLOWED, LONGEST_SCALE, Question
from robustgamma_core.commands.answering import add_output_flags, check_output_flag, print_answer, tell, write_file
from robustgamma_core.commands.flags import Commands, add_file_flags, add_settings_flags, settings_from_flags
from robustgamma_core.commands.gridded import add_grid_flags, is_grid, run_spi
from robustgamma_core.commands.opening import open_input
from robustgamma_core.errors import InputError
from robustgamma_core.export.drought import drought_topic, recent_table
from robustgamma_core.notes import one_line_each
from robustgamma_core.settings import DECLARED, flag_of, parse_years


def add_to(commands: Commands) -> None:
    details = (
        "The Standardised Precipitation Index, robust and standard. A terminal shows the latest months; a pipe or "
        "--output gets them all. Of the analysis' flags the index follows --allowed-missing-days and --fill-missing; "
        "the others shape the fit that a workbook or report also holds. A grid's index goes to --output OUT.nc."
    )
    parser = commands.add_parser("spi", help="give the drought index of every series and month", description=details)
    scale = f"the months in each total, from 1 to {LONGEST_SCALE} (default: {DEFAULT_SCALE})"
    parser.add_argument("--scale", type=int, default=DEFAULT_SCALE, metavar="MONTHS", help=scale)
    baseline = "the years that define normal, such as 1961-2010 (default: the whole record)"
    parser.add_argument("--baseline", metavar="FIRST-LAST", help=baseline)
    add_output_flags(parser)
    add_file_flags(parser)
    add_grid_flags(parser)
    add_settings_flags(parser)
    parser.set_defaults(run=run)


def run(given: argparse.Namespace) -> None:
    baseline = None if given.baseline is None else parse_years(given.baseline)
    question = Question.under(settings_from_flags(given), given.scale, baseline)
    if idle := [flag_of(name) for name in DECLARED if name not in FOLLOWED and getattr(given, name) is not None]:
        tell([f"The index does not follow {', '.join(idle)}; its own flags are --scale and --baseline."])
    if is_grid(given):
        run_spi(given, question)
        return
    check_output_flag(given)
    opened = open_input(given)
    dataset, question = opened.analysis.dataset, Question.under(opened.analysis.settings, given.scale, baseline)
    with tqdm(total=len(dataset), unit=" series", delay=1, disable=None, leave=False) as bar:
        droughts = list(droughts_of(dataset, question, bar.update))
    if all(drought.problem for drought in droughts):
        whose = f"No series has an index. {droughts[0].series.title}: " * (len(droughts) > 1)
        raise InputError(whose + droughts[0].problem)
    tell(one_line_each({drought.series.title: drought.notes for drought in droughts}))
    if given.output:
        write_file(given.output, opened, topic=drought_topic(question))
    else:
        print_answer(lambda: drought_table(droughts), lambda: recent_table(droughts))
