"""Recompute the tables of docs/verification/calendar.md: python -m scripts.verify_calendar [DAILY_FILE ...]

The bundled Champion record is always among them.
"""

import sys
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd
from scipy import stats

import robustgamma_core as rg
from robustgamma_core.analysis.calendar import BANDS
from robustgamma_core.estimation.checks import FEWEST_WET_VALUES
from robustgamma_core.rainfall.periods import PERIODS, By
from robustgamma_core.sources import catalog
from scripts.verify import markdown

FOLDS = 5
FITS = {
    "MLE": rg.Settings(alpha=0),
    "CVM (the default)": rg.Settings(),
    "Set aside, α = 0": rg.Settings(alpha=0, set_aside=True),
}
NAMES = [f"R{100 * chance:g}" for chance in BANDS]


def plain_totals(amounts: pd.Series, by: By) -> pd.DataFrame:
    """Years by periods, by pandas alone; NaN where a day is missing."""
    days = pd.date_range(f"{amounts.index[0].year}-01-01", f"{amounts.index[-1].year}-12-31")
    day_of_year = days.day_of_year - (days.is_leap_year & (days.day_of_year >= 60))
    period = {
        "week": np.minimum((day_of_year - 1) // 7, 51),
        "dekad": 3 * (days.month - 1) + np.minimum((days.day - 1) // 10, 2),
        "month": days.month - 1,
    }[by]
    groups = amounts.reindex(days).groupby([days.year, period])
    return groups.sum().where(groups.count() == groups.size()).unstack()


def by_scipy(totals: pd.Series) -> list[float]:
    """R75, R50 and R25 by maximum likelihood."""
    wet = totals[totals > 0]
    share = len(wet) / totals.count()
    fitted = stats.gamma(*stats.gamma.fit(wet, floc=0)) if len(wet) >= FEWEST_WET_VALUES else None
    return [0.0 if share <= chance else fitted.isf(chance / share) if fitted else np.nan for chance in BANDS]


def against_scipy(records: Sequence[rg.Series]) -> Iterator[list[str]]:
    yield ["Record", "Years", "Amounts compared", "Of them 0", "Blank in both", "Largest relative difference"]
    for series in records:
        ours = np.vstack([rg.calendar(series, FITS["MLE"], by)[NAMES] for by in PERIODS])
        theirs = np.array([by_scipy(one) for by in PERIODS for _, one in plain_totals(series.amounts, by).items()])
        assert ((ours == 0) == (theirs == 0)).all() and (np.isnan(ours) == np.isnan(theirs)).all()
        years, wet = series.amounts.dropna().index.year, theirs > 0
        counts = map(str, (theirs.size, (theirs == 0).sum(), np.isnan(theirs).sum()))
        yield [series.title, f"{years[0]}-{years[-1]}", *counts, f"{np.abs(ours[wet] / theirs[wet] - 1).max():.0e}"]


def held_out(records: Sequence[rg.Series]) -> Iterator[list[str]]:
    yield ["Record", "Fit", "Weeks scored for R75", *(f"Reached {name}" for name in NAMES), "Pinball loss (mm)"]
    for series in records:
        totals, years = plain_totals(series.amounts, "week"), series.amounts.index.year
        for name, settings in FITS.items():
            amounts = np.empty((*totals.shape, len(BANDS)))
            for fold in range(FOLDS):
                fitted = replace(series, amounts=series.amounts.mask(years % FOLDS == fold))
                amounts[totals.index % FOLDS == fold] = rg.calendar(fitted, settings, "week")[NAMES]
            excess = totals.to_numpy()[..., None] - amounts
            scored = (amounts > 0) & ~np.isnan(excess)
            shares = ((excess >= 0) & scored).sum(axis=(0, 1)) / scored.sum(axis=(0, 1))
            loss = np.nanmean(excess * ((excess > 0) - np.array(BANDS)))
            yield [series.title, name, f"{scored[..., 0].sum():,}", *(f"{one:.1%}" for one in shares), f"{loss:.3f}"]


def main() -> None:
    records = [catalog.load("champion").series[0], *(rg.read(path).series[0] for path in sys.argv[1:])]
    for table in (against_scipy, held_out):
        print(f"\n## {table.__name__}\n", *markdown(table(records)), sep="\n")


if __name__ == "__main__":
    main()
