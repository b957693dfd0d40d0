"""Percentile intervals from resamples of the record. They allow for the choice of α, and need no asymptotic errors."""

from dataclasses import dataclass, field, replace

import numpy as np

from robustgamma_core.estimation.amounts import exceeded_amount
from robustgamma_core.estimation.arrays import Floats
from robustgamma_core.estimation.checks import check_probability
from robustgamma_core.estimation.fitted import UPPER_TAIL_BELOW, UPPER_TAIL_NOTE, Amount, Fit
from robustgamma_core.estimation.resampling import Progress, Seed, check_count, check_fit, generator, pieces, refit
from robustgamma_core.notes import Note, caution, info, joined

# Past this many wet values, choosing α again in every resample would take minutes.
LONGEST_RETUNED = 700
_LEAST_FITTED = 0.75


@dataclass(frozen=True, eq=False)
class Bootstrap:
    """The estimates of every resample, NaN where one has no fit. `notes` says how they were made."""

    fit: Fit
    notes: tuple[Note, ...]
    alphas: Floats = field(repr=False)
    shapes: Floats = field(repr=False)
    rates: Floats = field(repr=False)
    dry_probabilities: Floats = field(repr=False)

    def shape(self, *, confidence_level: float = 0.95) -> Amount:
        return _summary(self.fit.shape, self.shapes, confidence_level)

    def rate(self, *, confidence_level: float = 0.95) -> Amount:
        return _summary(self.fit.rate, self.rates, confidence_level)

    def rainfall(self, probability: float, *, confidence_level: float = 0.95) -> Amount:
        """As `Fit.rainfall`, with the resamples' standard deviation and percentiles."""
        value = self.fit.rainfall(probability).value
        # A resample too dry to reach this probability gives 0, whether or not its few wet values have a fit.
        amounts, wet = np.zeros(len(self.shapes)), 1 - self.dry_probabilities > probability
        amounts[wet] = exceeded_amount(probability, self.shapes[wet], self.rates[wet], self.dry_probabilities[wet])
        summary = _summary(value, amounts, confidence_level)
        if probability < UPPER_TAIL_BELOW and self.fit.alpha > 0:
            return replace(summary, note=joined([summary.note, UPPER_TAIL_NOTE]))
        return summary


def bootstrap(fit: Fit, *, resamples: int | None = None, rng: Seed = 0, progress: Progress | None = None) -> Bootstrap:
    """Resample the values, dry ones too, and refit each resample, choosing α afresh if a rule chose the fit's.

    `resamples` is 1,000 by default, and down to 200 for a long record.
    """
    check_fit(fit)
    retuned = fit.rule is not None and fit.n_wet <= LONGEST_RETUNED
    if resamples is None:
        resamples = int(np.clip((130_000 if retuned else 5_000_000) // fit.n_wet // 100 * 100, 200, 1000))
    resamples, random = check_count(resamples, "number of resamples", 40, 100_000), generator(rng)
    # Sorted, so that the order of the record cannot change the result.
    wet, method = np.sort(fit.wet_values), fit if retuned else replace(fit, rule=None)
    # Drawing the number of wet values first is the same as drawing from dry and wet together.
    sizes = random.binomial(fit.n, fit.n_wet / fit.n, resamples)

    estimates, done = np.full((3, resamples), np.nan), 0
    for count in pieces(resamples, fit.n_wet, progress):
        drawn = {row: random.choice(wet, sizes[row]) for row in range(done, done + count)}
        varied = {row: sample for row, sample in drawn.items() if len(sample) > 2 and np.ptp(sample) > 0}
        estimates[:, list(varied)] = refit(method, list(varied.values()))[:3]
        done += count
    alphas, shapes, rates = estimates
    return Bootstrap(fit, _notes(fit, alphas, shapes, retuned), alphas, shapes, rates, 1 - sizes / fit.n)


def _summary(value: float, resampled: Floats, confidence_level: float) -> Amount:
    tail = (1 - check_probability(confidence_level, "confidence level")) / 2
    known = resampled[np.isfinite(resampled)]
    if len(known) < _LEAST_FITTED * len(resampled):
        note = f"There is no interval, as only {len(known)} of {len(resampled)} resamples have a fit; use a smaller α."
        return Amount(value, np.nan, np.nan, np.nan, joined([caution("no_interval", note)]))
    low, high = np.quantile(known, [tail, 1 - tail], method="weibull").tolist()
    return Amount(value, float(known.std(ddof=1)), low, high)


def _notes(fit: Fit, alphas: Floats, shapes: Floats, retuned: bool) -> tuple[Note, ...]:
    fitted, start = np.isfinite(shapes), f"Percentiles of {len(shapes):,} resamples"
    if retuned and fitted.any():
        low, high = np.quantile(alphas[fitted], [0.05, 0.95])
        how = f"{start}, with α chosen afresh in each: 9 in 10 chose from {low:.2f} to {high:.2f}."
    elif fit.rule and not retuned:
        how = f"{start}. With over {LONGEST_RETUNED} wet values, α is held at {fit.alpha:.3g} to bound the work."
    else:
        how = f"{start} at α = {fit.alpha:.3g}."
    notes = [info("bootstrap_method", how)]
    if np.isnan(fit.se_shape):
        notes.append(
            caution(
                "unreliable_intervals",
                "At so small a shape for this α, these intervals miss far more often than they should, the shape's "
                "most of all; a smaller α is safer.",
            )
        )
    if failed := int(np.count_nonzero(~fitted)):
        notes.append(info("samples_without_fit", f"Left out for want of a fit: {failed:,} of them."))
    return tuple(notes)
