"""From totals to results, for stations and grids:

    totals → settle → detrend → find gross errors → fit → compare with the record

Each stage takes a batch of results that have no problem so far, and returns them with its part added.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from robustgamma_core.analysis.against_record import describe_latest, hold_amounts
from robustgamma_core.analysis.columns import AMOUNTS
from robustgamma_core.analysis.result import Result
from robustgamma_core.errors import AlwaysDryError, InputError
from robustgamma_core.estimation.arrays import Flags, Floats
from robustgamma_core.estimation.batch import criteria_at
from robustgamma_core.estimation.checks import FEWEST_WET_VALUES, TooFewWetError, settled
from robustgamma_core.estimation.fitted import Fit, with_worth
from robustgamma_core.estimation.fitting import fit_many
from robustgamma_core.estimation.gross_errors import gross_errors
from robustgamma_core.estimation.thresholds import offsets_for
from robustgamma_core.notes import Note, Remedy, counted, problem
from robustgamma_core.rainfall import trend
from robustgamma_core.rainfall.records import series_notes
from robustgamma_core.rainfall.seasons import Season
from robustgamma_core.rainfall.series import Series
from robustgamma_core.rainfall.totals import Totals, totals_of
from robustgamma_core.settings import Settings

# Compared with the record even where it is not asked for, because planners need a fit that is right in droughts.
DROUGHT_CHANCE = 0.9
_NO_TOTALS = Totals(np.empty(0), np.empty(0, dtype=np.intp))


def analyse_totals(named: Sequence[tuple[str, Totals | InputError]], settings: Settings) -> list[Result]:
    """The analysis from totals on, for callers that form their own."""
    results = [_settle(name, totals, settings) for name, totals in named]
    for stage in (_find_offsets, _detrend, _find_gross_errors, _fit):
        usable = [result for result in results if not result.problem]
        done = iter(stage(usable, settings) if usable else ())
        results = [result if result.problem else next(done) for result in results]
    return _hold_against_record(results, settings)


def totals_under(series: Series, settings: Settings) -> Totals | InputError:
    try:
        totals = totals_of(
            series,
            Season.parse(settings.season),
            settings.years,
            allowed_missing_days=settings.allowed_missing_days,
            fill_missing=settings.fill_missing,
            wet_days_above=settings.wet_days_above,
        )
    except InputError as error:
        return error
    notes = series_notes(series)
    return replace(totals, notes=(*totals.notes, *notes)) if notes else totals


def _settle(name: str, totals: Totals | InputError, settings: Settings) -> Result:
    """Dry values become exactly 0. A result that will have no fit says why."""
    if isinstance(totals, InputError):
        return Result(name, settings, _NO_TOTALS, _NO_TOTALS.values, problem=totals.note)
    result = Result(name, settings, totals, totals.values)
    if settings.detrend and totals.noun == "value":
        text = "The series has no dates, so its trend cannot be removed. Turn off that setting."
        return replace(result, problem=problem("no_dates", text, Remedy("Keep the trend", {"detrend": False})))
    if len(totals.values) < FEWEST_WET_VALUES and (totals.values.any() or not len(totals.values)):
        return replace(result, problem=_too_short(totals, settings))
    try:
        values, notes = settled(totals.values, settings.dry_threshold)
    except InputError as error:
        return replace(result, problem=error.note)
    return replace(result, values=values, met=notes)


def _find_offsets(results: Sequence[Result], settings: Settings) -> Sequence[Result]:
    """Above a threshold, the gamma distribution is that of the excess."""
    if not threshold_of(settings):
        return results
    offsets = offsets_for([result.values for result in results], threshold_of(settings)).tolist()
    return [replace(result, offset=offset) for result, offset in zip(results, offsets, strict=True)]


def _detrend(results: Sequence[Result], settings: Settings) -> Sequence[Result]:
    years = [result.totals.years for result in results]
    slopes = trend.log_slopes(years, [result.values for result in results])
    slopes[[result.totals.noun == "value" for result in results]] = np.nan
    results = [replace(result, slope=slope) for result, slope in zip(results, slopes.tolist(), strict=True)]
    if not settings.detrend:
        return results
    if any(result.offset for result in results):
        slopes = trend.log_slopes(years, [result.values - result.offset for result in results])
    return [
        result if np.isnan(slope) else _at_one_level(result, slope)
        for result, slope in zip(results, slopes.tolist(), strict=True)
    ]


def _at_one_level(result: Result, slope: float) -> Result:
    years = result.totals.years
    year = result.settings.reference_year
    wet = result.values > 0
    if year is not None and max(years[0] - year, year - years[-1]) > np.ptp(years):
        text = (
            f"The trend of {years[0]}-{years[-1]} cannot be extended as far as {year}. Choose a nearer reference year."
        )
        return replace(result, problem=problem("reference_year_too_far", text, describe_latest(result)))
    excess = np.maximum((result.values - result.offset) / trend.trend_factor(years, slope, year), 1e-9 * result.offset)
    values = np.where(wet, result.offset + excess, 0)
    return replace(result, values=values, leverage=0.0 if year is None else trend.leverage(years, wet, year))


def _find_gross_errors(results: Sequence[Result], settings: Settings) -> Sequence[Result]:
    kept = [result.kept for result in results] if any(result.totals.kept is not None for result in results) else None
    found = gross_errors([result.values for result in results], [result.offset for result in results], kept)
    return [replace(result, gross_errors=flags) for result, flags in zip(results, found, strict=True)]


def _fit(results: Sequence[Result], settings: Settings) -> Sequence[Result]:
    def fits(some: Sequence[Result], alpha: float | str, set_aside: bool) -> list[Fit | InputError]:
        values: list[Floats] = [result.values for result in some]
        flags: bool | list[Flags] = set_aside and [result.gross_errors for result in some]
        outcomes = fit_many(
            values, alpha, alpha_max=settings.alpha_max, set_aside=flags, offsets=[result.offset for result in some],
            floor=threshold_of(settings),
        )  # fmt: skip
        return [
            with_whole_error(fit, result) if isinstance(fit, Fit) else fit
            for fit, result in zip(outcomes, some, strict=True)
        ]

    robust = fits(results, settings.alpha, settings.set_aside)
    mles = fits(results, 0, False)
    spoilt = [result for result in results if result.gross_errors.any()]
    without_errors = iter(fits(spoilt, 0, True) if spoilt else ())
    fitted = [fit for fit in robust if isinstance(fit, Fit)]
    criteria = iter(
        criteria_at([fit.wet_values - fit.offset for fit in fitted], [fit.alpha for fit in fitted]).tolist()
    )
    done = []
    for result, fit, mle in zip(results, robust, mles, strict=True):
        plain = next(without_errors) if result.gross_errors.any() else mle
        found: dict = {name: one for name, one in (("mle", mle), ("plain", plain)) if isinstance(one, Fit)}
        if isinstance(fit, Fit):
            done.append(replace(result, fit=fit, cvm=next(criteria), **found))
        else:
            always_dry = isinstance(fit, AlwaysDryError)
            done.append(replace(result, problem=_why_no_fit(fit, result.totals), always_dry=always_dry, **found))
    return done


def _why_no_fit(error: InputError, totals: Totals) -> Note:
    """The estimator's message speaks of values. For annual and seasonal totals, this one speaks of years."""
    if not isinstance(error, TooFewWetError) or totals.noun != "year":
        return error.note
    return error.note.reworded(
        f"A fit needs at least {FEWEST_WET_VALUES} wet years, and this series has {error.n_wet}. Use a longer record "
        "or a wetter season."
    )


def with_whole_error(fit: Fit, result: Result) -> Fit:
    """With the error that the result's trend and extension add."""
    fit = trend.with_its_error(fit, result.leverage)
    return with_worth(fit, result.totals.extension.worth) if result.totals.extension else fit


def _hold_against_record(results: Sequence[Result], settings: Settings) -> list[Result]:
    chances = list(dict.fromkeys((*AMOUNTS.values(), DROUGHT_CHANCE, *settings.own_chances)))
    return [replace(result, held=held) for result, held in zip(results, hold_amounts(results, chances), strict=True)]


def threshold_of(settings: Settings) -> float:
    return max(settings.dry_threshold, settings.wet_days_above or 0.0)


def _too_short(totals: Totals, settings: Settings) -> Note:
    noun = {"year": f"complete {totals.season} total", "wet day": "wet day", "value": "value"}[totals.noun]
    span = f" in {settings.years[0]}-{settings.years[1]}" if settings.years else ""
    remedies = [Remedy("Use every year", {"years": None})] if settings.years else []
    fix = "Use a longer record."
    if totals.noun == "year" and totals.from_days:
        first_steps = "Allow some missing days, fit" if totals.left_out else "Fit"
        fix = f"{first_steps} wet-day amounts or use a longer record."
        remedies.append(Remedy("Fit wet days", {"wet_days_above": 0.0}))
    if totals.left_out and not len(totals.values):
        fix = f"Check that the record covers the whole season. If it does, {fix.lower()}"
    needs = counted(FEWEST_WET_VALUES, totals.noun)
    text = f"A fit needs at least {needs}, and this series has {counted(len(totals.values), noun)}{span}. {fix}"
    return problem("too_few_wet_values", text, *remedies)
