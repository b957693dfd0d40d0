"""Does a gamma distribution fit the wet values? Anderson-Darling, with a parametric bootstrap for its p-value."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import special

from robustgamma_core.estimation.arrays import Floats
from robustgamma_core.estimation.checks import FEWEST_WET_VALUES
from robustgamma_core.estimation.fitted import Fit, discounted_among, weights_of
from robustgamma_core.estimation.fitting import MANY_STRAYS, SHORT_RECORD
from robustgamma_core.estimation.gross_errors import without_gross_errors
from robustgamma_core.estimation.resampling import (
    Progress,
    Seed,
    check_count,
    check_fit,
    draw_gamma,
    generator,
    pieces,
    refit,
)
from robustgamma_core.notes import Note, caution, info, problem

LEVEL = 0.05
RESAMPLES = 299
# The statistic's distribution has all but stopped changing by this length, so no made-up sample is longer.
LONGEST_RESAMPLE = 128


@dataclass(frozen=True)
class GoodnessOfFit:
    """`verdict` says it in words, and explains any NaN `p_value`.

    `largest_gap` is the greatest difference between the fitted and the observed shares of wet values below an
    amount. `bulk_p_value` tests the values that were not discounted; it is NaN unless the whole record is rejected.
    """

    statistic: float
    p_value: float
    verdict: str
    method: str = ""
    largest_gap: float = np.nan
    bulk_p_value: float = np.nan

    @property
    def rejected(self) -> bool:
        return self.p_value <= LEVEL


class _Fitted(NamedTuple):
    values: Floats
    shape: float
    rate: float
    alpha: float


def goodness_of_fit(
    fit: Fit, *, resamples: int = RESAMPLES, rng: Seed = 0, progress: Progress | None = None
) -> GoodnessOfFit:
    """Compare the fit's misfit with that of gamma samples drawn from it, each fitted as the record was."""
    check_fit(fit)
    resamples, random = check_count(resamples, "number of resamples", 39, 100_000), generator(rng)
    record = _Fitted(np.sort(fit.wet_values) - fit.offset, fit.shape, fit.rate, fit.alpha)
    size = min(fit.n_wet, LONGEST_RESAMPLE)

    def p_value(tested: _Fitted, *, bulk: bool) -> float:
        made_up: list[float] = []
        for count in pieces(resamples, size, progress):
            drawn = list(np.sort(draw_gamma(random, tested.shape, count, size)))
            # Screening trims a true gamma sample now and then, as it may have trimmed the record.
            samples = _fit_each(fit, without_gross_errors(drawn, low_too=not fit.offset) if fit.screened else drawn)
            made_up += map(_anderson_darling, _bulks(fit, samples) if bulk else samples)
        if len(made_up) < 0.75 * resamples:
            return np.nan
        return (1 + int(np.count_nonzero(np.array(made_up) >= _anderson_darling(tested)))) / (1 + len(made_up))

    whole, bulk, gap = p_value(record, bulk=False), np.nan, _largest_gap(record)
    if whole <= LEVEL and fit.discounted.any() and (rest := _bulks(fit, [record])):
        bulk = p_value(rest[0], bulk=True)
    verdict = _verdict(fit, whole, bulk, gap)
    return GoodnessOfFit(_anderson_darling(record), whole, verdict, _method(fit, resamples, size), gap, bulk)


def _fit_each(fit: Fit, samples: list[Floats]) -> list[_Fitted]:
    """Those that have a fit."""
    found = refit(fit, samples)
    fitted = map(_Fitted, samples, found.shape.tolist(), found.rate.tolist(), found.alpha.tolist())
    return [sample for sample in fitted if np.isfinite(sample.shape)]


def _bulks(fit: Fit, samples: list[_Fitted]) -> list[_Fitted]:
    """Each sample fitted again without its discounted values.

    That also trims the tails of a true gamma sample, so the made-up samples go through it just as the record does.
    """
    kept = [sample.values[~discounted_among(weights_of(*sample))] for sample in samples]
    return _fit_each(fit, [values for values in kept if len(values) >= FEWEST_WET_VALUES and np.ptp(values) > 0])


def _anderson_darling(sample: _Fitted) -> float:
    n, scaled = len(sample.values), sample.values * sample.rate
    below, above = (np.maximum(tail(sample.shape, scaled), 1e-300) for tail in (special.gammainc, special.gammaincc))
    return float(-n - np.arange(1, 2 * n, 2) @ (np.log(below) + np.log(above[::-1])) / n)


def _largest_gap(sample: _Fitted) -> float:
    n = len(sample.values)
    fitted = special.gammainc(sample.shape, sample.values * sample.rate)
    return float(np.abs(fitted - (np.arange(n) + 0.5) / n).max() + 0.5 / n)


def _verdict(fit: Fit, whole: float, bulk: float, gap: float) -> Note:
    if np.isnan(whole):
        return problem(
            "no_test_of_fit", "There is no test, as too many made-up samples have no fit at this α; use a smaller α."
        )
    subject = "the wet values" if fit.dry_probability else "the record"
    if aside := int(np.count_nonzero(fit.set_aside)):
        subject += f" apart from the {f'{aside:,} values' if aside > 1 else 'one value'} set aside"
    if whole > LEVEL:
        short = f" With only {fit.n_wet} values, only a gross misfit would show." if fit.n_wet < SHORT_RECORD else ""
        return info(
            "gamma_suits",
            f"A gamma distribution suits {subject}: the misfit is within chance (p = {whole:.2g}).{short}",
        )
    count = int(np.count_nonzero(fit.discounted))
    discounted = f"the {count:,} discounted values" if count > 1 else "the one discounted value"
    if bulk > LEVEL:
        advice = (
            f"They are {count / fit.n_wet:.0%} of the wet values, so they may be a second kind of weather, which "
            "one gamma cannot describe."
            if count > MANY_STRAYS * fit.n_wet
            else "What was discounted is either wrong or more extreme than a gamma allows: check it at the source."
        )
        return caution(
            "gamma_suits_bulk",
            f"A gamma distribution suits the bulk only: it is rejected for all of {subject} (p = {whole:.2g}), but "
            f"not without {discounted} (p = {bulk:.2g}). {advice}",
        )
    even = "" if np.isnan(bulk) else f", even without {discounted} (p = {bulk:.2g})"
    sentences = [
        f"A gamma distribution does not suit {subject} (p = {whole:.2g}){even}.",
        f"Fitted and observed chances differ by up to {100 * gap:.2g} percentage points; the intervals ignore misfit.",
    ]
    if fit.alpha == 0:
        sentences.append("Nothing is discounted at α = 0: a larger α shows whether a few outliers are the cause.")
    if len(np.unique(fit.wet_values)) < fit.n_wet / 2:
        sentences.append("Many values are tied, and the test counts coarse rounding as misfit too.")
    elif fit.n_wet > 1000:
        sentences.append("A record this long shows even a slight misfit.")
    return caution("gamma_rejected", " ".join(sentences))


def _method(fit: Fit, resamples: int, size: int) -> str:
    how = "screened and refitted" if fit.screened else "refitted"
    how += " with α chosen afresh" if fit.rule else " at the same α"
    shorter = f" They hold {size} values each, not {fit.n_wet:,}, to bound the work." if size < fit.n_wet else ""
    return (
        f"Anderson-Darling test at the {LEVEL:.0%} level against {resamples:,} made-up gamma samples, each "
        f"{how}; p cannot fall below {1 / (resamples + 1):.2g}.{shorter}"
    )
