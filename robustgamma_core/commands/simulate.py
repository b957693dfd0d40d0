"""`robustgamma simulate`: the errors of every estimator on made-up samples."""

import argparse
import sys

import pandas as pd
from tqdm import tqdm

from robustgamma_core.commands.flags import Commands
from robustgamma_core.estimation.simulation import simulate
from robustgamma_core.export.csv import csv_text

_DESIGN = ("shape", "rate", "n", "outlier", "percent", "replicates")


def add_to(commands: Commands) -> None:
    details = "Draws gamma samples, replaces some values by an outlier, and prints each estimator's bias and MSE."
    parser = commands.add_parser("simulate", help="compare the estimators on made-up samples", description=details)
    add = parser.add_argument
    add("--outlier", type=float, metavar="X", help="high or low (default: the amount exceeded once in 100,000)")
    add("--percent", type=float, default=10.0, metavar="P", help="the share replaced, from 0 to 50 (default: 10)")
    add("--shape", type=float, default=2.0, metavar="A", help="the true shape (default: 2)")
    add("--rate", type=float, default=1.0, metavar="B", help="the true rate (default: 1)")
    add("--n", type=int, default=100, metavar="N", help="values in a sample (default: 100)")
    add("--replicates", type=int, default=1000, metavar="N", help="samples to draw (default: 1000)")
    add("--seed", type=int, default=0, metavar="S", help="the same seed gives the same figures (default: 0)")
    add("--details", action="store_true", help="add Monte Carlo errors, interval coverage and counts")
    parser.set_defaults(run=run)


def run(given: argparse.Namespace) -> None:
    with tqdm(total=given.replicates, unit=" samples", delay=1, disable=None, leave=False) as bar:
        study = simulate(
            **{name: getattr(given, name) for name in _DESIGN},
            rng=given.seed,
            progress=lambda share: bar.update(round(share * given.replicates) - bar.n),
        )
    print(f"{study.replicates:,} samples of {study.design}.", *study.notes, sep="\n", file=sys.stderr)
    table = pd.DataFrame(study.scores)
    sys.stdout.write(csv_text(table if given.details else table[["method", "parameter", "bias", "mse"]]))
