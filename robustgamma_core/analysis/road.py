"""Series and Settings in, results out. The pages, the command line, the exports and the grids all come this way."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import islice
from typing import Any

import numpy as np
import pandas as pd

from robustgamma_core.errors import AlwaysDryError, InputError
from robustgamma_core.estimation.arrays import Flags, Floats
from robustgamma_core.estimation.batch import criteria_at
from robustgamma_core.estimation.checks import FEWEST_WET_VALUES, settle_zeros
from robustgamma_core.estimation.fitted import Fit
from robustgamma_core.estimation.fitting import SHORT_RECORD, fit_many
from robustgamma_core.rainfall.boxplot import Fences, adjusted_fences
from robustgamma_core.rainfall.seasons import Season
from robustgamma_core.rainfall.series import Series
from robustgamma_core.rainfall.totals import Totals, totals_of
from robustgamma_core.rainfall.trend import TrendTest, cox_stuart, log_slopes, trend_factor
from robustgamma_core.settings import Settings

AMOUNTS = {"R30": 0.3, "R50": 0.5, "R70": 0.7}
_ESTIMATES = [
    "shape",
    "rate",
    "se_shape",
    "se_rate",
    *(part + name for name in AMOUNTS for part in ("", "se_")),
]
COLUMNS = [
    "series", "n", "slope", "alpha", "cvm", *_ESTIMATES, *(f"mle_{name}" for name in _ESTIMATES),
    "dry_probability", "note",
]  # fmt: skip
TREND_LEVEL = 0.01
_SERIES_AT_ONCE = 256
_NO_TOTALS = Totals(np.empty(0), np.empty(0, dtype=np.intp))


@dataclass(frozen=True, eq=False)
class Result:
    """One series' analysis. Where `fit` is None, `problem` says why; `mle` may exist even so.

    `totals.values` are as recorded. `values` are as fitted: dry ones set to 0, and detrended if asked.
    `slope` is the trend of the log amounts per year, whether or not it was removed; NaN if there is none to find.
    """

    name: str
    settings: Settings
    totals: Totals
    values: Floats
    slope: float = np.nan
    fit: Fit | None = None
    mle: Fit | None = None
    cvm: float = np.nan
    problem: str = ""
    always_dry: bool = False

    @cached_property
    def trend_test(self) -> TrendTest | None:
        """Cox-Stuart on the recorded totals; None for a series too short to fit."""
        return cox_stuart(self.totals.values) if len(self.values) >= FEWEST_WET_VALUES else None

    @cached_property
    def fences(self) -> Fences | None:
        """The adjusted boxplot of the wet values as fitted; None if there are too few."""
        wet = self.values[self.values > 0]
        return adjusted_fences(wet) if len(wet) >= FEWEST_WET_VALUES else None

    @property
    def flagged(self) -> Flags:
        """Values outside the fences. They are shown, never removed."""
        wet = self.values > 0
        return wet & self.fences.outside(self.values) if self.fences else np.zeros_like(wet)

    @property
    def outlier_share(self) -> float:
        return float(self.flagged.mean()) if self.fences else np.nan

    @cached_property
    def notes(self) -> tuple[str, ...]:
        """All that the user should know, the problem first."""
        notes = [self.problem, *(self.fit.notes if self.fit else ()), *self.totals.notes]
        if self.always_dry and len(self.values) < SHORT_RECORD:
            notes.append(f"That rests on only {len(self.values)} values.")
        if left_out := [entry.period for entry in self.totals.left_out]:
            more = f" and {len(left_out) - 6} more" if len(left_out) > 6 else ""
            notes.append(f"Left out as incomplete: {', '.join(left_out[:6])}{more}.")
        if self.fit and self.totals.noun != "value":
            if np.isnan(self.slope):
                notes.append("The wet values fall in one year, so there is no trend to find or remove.")
            elif not self.settings.detrend and self.trend_test and self.trend_test.p_value < TREND_LEVEL:
                notes.append(
                    f"The record has a trend (Cox-Stuart p = {self.trend_test.p_value:.1g}); consider detrending."
                )
        if self.fit and np.isnan(self.cvm):
            notes.append("There is no CVM criterion at this α, as leaving out one value leaves no fit.")
        return tuple(note for note in notes if note)

    def row(self) -> dict[str, Any]:
        """This result's line of the results table. `note` gives the reason for every NaN."""
        row: dict[str, Any] = dict.fromkeys(COLUMNS, np.nan)
        row.update(series=self.name, n=len(self.values), slope=self.slope, cvm=self.cvm)
        notes = list(self.notes)
        for prefix, fit in (("", self.fit), ("mle_", self.mle)):
            if self.always_dry:
                row.update({prefix + name: 0.0 for name in AMOUNTS}, dry_probability=1.0)
            if fit is None:
                continue
            row.update({prefix + name: getattr(fit, name) for name in _ESTIMATES[:4]})
            row["dry_probability"] = fit.dry_probability
            for name, probability in AMOUNTS.items():
                amount = fit.rainfall(probability)
                row[prefix + name], row[f"{prefix}se_{name}"] = amount.value, amount.se
                notes.append(amount.note)
        if self.fit:
            row["alpha"] = self.fit.alpha
            if self.totals.noun == "value":
                notes.append("The values have no dates, so no slope.")
        row["note"] = " ".join(dict.fromkeys(note for note in notes if note))
        return row


def analyse(series: Series, settings: Settings | None = None) -> Result:
    """Totals, trend, robust fit and maximum-likelihood fit of one series. Bad data gives `problem`, not an error."""
    return analyse_all([series], settings)[0]


def analyse_all(
    series: Iterable[Series],
    settings: Settings | None = None,
    *,
    progress: Callable[[int], object] | None = None,
) -> list[Result]:
    """`analyse` for a data set, in order. `progress` is called with the number of series just finished."""
    settings = settings or Settings()
    results: list[Result] = []
    remaining = iter(series)
    while group := list(islice(remaining, _SERIES_AT_ONCE)):
        results += analyse_totals([(one.name, _totals_or_error(one, settings)) for one in group], settings)
        if progress:
            progress(len(group))
    return results


def analyse_totals(named: Sequence[tuple[str, Totals | InputError]], settings: Settings) -> list[Result]:
    """The analysis from totals on, for callers that form their own."""
    results = [_prepared(name, totals, settings) for name, totals in named]
    rows = [row for row, result in enumerate(results) if not result.problem]
    years, values = [results[row].totals.years for row in rows], [results[row].values for row in rows]
    slopes = np.where([results[row].totals.noun == "value" for row in rows], np.nan, log_slopes(years, values))
    if settings.detrend:
        values = [
            amounts if np.isnan(slope) else amounts / trend_factor(times, slope)
            for times, amounts, slope in zip(years, values, slopes, strict=True)
        ]
    fits, mles = fit_many(values, settings.alpha, alpha_max=settings.alpha_max), fit_many(values, 0)
    fitted = [fit for fit in fits if isinstance(fit, Fit)]
    criteria = iter(criteria_at([fit.wet_values for fit in fitted], [fit.alpha for fit in fitted]).tolist())
    for row, amounts, slope, fit, mle in zip(rows, values, slopes.tolist(), fits, mles, strict=True):
        result = replace(results[row], values=amounts, slope=slope, mle=mle if isinstance(mle, Fit) else None)
        if isinstance(fit, Fit):
            results[row] = replace(result, fit=fit, cvm=next(criteria))
        else:
            results[row] = replace(result, problem=str(fit), always_dry=isinstance(fit, AlwaysDryError))
    return results


def results_table(results: Iterable[Result]) -> pd.DataFrame:
    """One row per series, as `robustgamma fit` prints it."""
    return pd.DataFrame([result.row() for result in results], columns=COLUMNS)


def _totals_or_error(series: Series, settings: Settings) -> Totals | InputError:
    try:
        return totals_of(
            series,
            Season.parse(settings.season),
            settings.years,
            allowed_missing_days=settings.allowed_missing_days,
            fill_missing=settings.fill_missing,
            wet_days_above=settings.wet_days_above,
        )
    except InputError as error:
        return error


def _prepared(name: str, totals: Totals | InputError, settings: Settings) -> Result:
    """A result that holds its totals and awaits its fit, or says why it will have none."""
    if isinstance(totals, InputError):
        return Result(name, settings, _NO_TOTALS, _NO_TOTALS.values, problem=str(totals))
    result = Result(name, settings, totals, totals.values)
    if settings.detrend and totals.noun == "value":
        return replace(result, problem="The series has no dates, so it cannot be detrended; turn detrending off.")
    if len(totals.values) < FEWEST_WET_VALUES and (totals.values.any() or not len(totals.values)):
        return replace(result, problem=_too_short(totals, settings))
    try:
        return replace(result, values=settle_zeros(totals.values, settings.dry_threshold))
    except InputError as error:
        return replace(result, problem=str(error))


def _too_short(totals: Totals, settings: Settings) -> str:
    count = len(totals.values)
    noun = {"year": f"complete {totals.season} total", "wet day": "wet day", "value": "value"}[totals.noun]
    span = f" in {settings.years[0]}-{settings.years[1]}" if settings.years else ""
    fix = "use a longer record"
    if totals.noun == "year" and totals.from_days:
        fix = f"{'allow some missing days, ' if totals.left_out else ''}fit wet-day amounts or {fix}"
    return (
        f"A fit needs at least {FEWEST_WET_VALUES} wet values and this series has {count} "
        f"{noun}{'' if count == 1 else 's'}{span}; {fix}."
    )
