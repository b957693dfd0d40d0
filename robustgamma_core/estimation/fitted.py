"""A fitted distribution, and what can be asked of it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from scipy import special

from robustgamma_core.estimation import amounts, asymptotics
from robustgamma_core.estimation.arrays import Flags, Floats
from robustgamma_core.estimation.batch import Rule
from robustgamma_core.estimation.checks import check_probability
from robustgamma_core.notes import Note, caution, info, joined

NO_NOTE = Note("")
UPPER_TAIL_BELOW = 0.10
UPPER_TAIL_NOTE = caution(
    "upper_tail",
    "A robust fit discounts real extremes too, so an amount exceeded less than 10% of the time is no "
    "design-flood value: compare it with maximum likelihood.",
)


@dataclass(frozen=True)
class Amount:
    """An exceedance amount with its standard error and interval. `note` explains any NaN."""

    value: float
    se: float
    low: float
    high: float
    note: Note = NO_NOTE


@dataclass(frozen=True, eq=False)
class Fit:
    """A gamma distribution for the wet values, with a point mass at zero. `notes` explains any NaN.

    `n` counts dry and wet values. `values` are those given, with dry ones as 0 and missing ones as NaN.
    `rule` names what chose `alpha` on [0, `alpha_max`]; both are None for a fixed α.
    """

    shape: float
    rate: float
    alpha: float
    se_shape: float
    se_rate: float
    n: int
    n_wet: int
    dry_probability: float
    rule: Rule | None
    alpha_max: float | None
    notes: tuple[Note, ...]
    values: Floats = field(repr=False)
    log_covariance: Floats = field(repr=False)  # of the estimated (log shape, log mean)

    @property
    def wet_values(self) -> Floats:
        return self.values[self.values > 0]

    @cached_property
    def weights(self) -> Floats:
        """One per value: density^α, scaled so that the largest is 1. Dry values count fully; missing ones are NaN."""
        return weights_of(self.values, self.shape, self.rate, self.alpha)

    @cached_property
    def discounted(self) -> Flags:
        """The values that count less than half as much as the median wet value."""
        return discounted_among(self.values, self.weights)

    @property
    def efficiency(self) -> float:
        """The MLE's variance over this fit's for the shape, were the data clean."""
        return float(asymptotics.efficiency(self.shape, self.alpha)[0])

    def rainfall(self, probability: float, *, confidence_level: float = 0.95) -> Amount:
        """The amount exceeded with this probability: 0.3 gives R30. The interval is Wald's, cut off at 0."""
        return rainfall_of([self], probability, confidence_level)[0]


def rainfall_of(fits: Sequence[Fit], probability: float, confidence_level: float = 0.95) -> list[Amount]:
    """`Fit.rainfall` for many fits, in about the time of one."""
    probability = check_probability(probability, "exceedance probability")
    z = float(special.ndtri(0.5 + check_probability(confidence_level, "confidence level") / 2))
    shape, rate, dry, n = np.reshape([(fit.shape, fit.rate, fit.dry_probability, fit.n) for fit in fits], (-1, 4)).T
    covariance = np.reshape([fit.log_covariance for fit in fits], (-1, 2, 2))
    values = amounts.exceeded_amount(probability, shape, rate, dry)
    errors = amounts.amount_error(probability, shape, rate, covariance, dry, n)
    lows = np.maximum(values - z * errors, 0)

    def amount(fit: Fit, value: float, se: float, low: float) -> Amount:
        if value == 0:
            return _dry_amount(fit, probability, confidence_level)
        notes = [no_errors_note(fit.shape, fit.alpha)] if math.isnan(se) else []
        if probability < UPPER_TAIL_BELOW and fit.alpha > 0:
            notes.append(UPPER_TAIL_NOTE)
        return Amount(value, se, low, value + z * se, joined(notes))

    return list(map(amount, fits, values.tolist(), errors.tolist(), lows.tolist()))


def _dry_amount(fit: Fit, probability: float, confidence_level: float) -> Amount:
    """The delta method fails on the point mass. The interval ends at the fewest plausible dry values."""
    dry = fit.n - fit.n_wet
    fewest = special.betaincinv(dry, fit.n_wet + 1, (1 - confidence_level) / 2) if dry else 0.0
    high = float(amounts.exceeded_amount(probability, fit.shape, fit.rate, fewest))
    note = info(
        "amount_is_dry",
        f"Only {1 - fit.dry_probability:.0%} of the values are wet, so R{100 * probability:g} is 0 and has no "
        "standard error.",
    )
    return Amount(0.0, np.nan, 0.0, high, joined([note]))


def weights_of(values: Floats, shape: float, rate: float, alpha: float) -> Floats:
    wet = values > 0
    log_weights = alpha * amounts.log_density(values[wet], shape, rate)
    weights = np.where(np.isnan(values), np.nan, 1.0)
    weights[wet] = np.exp(log_weights - log_weights.max())
    weights.flags.writeable = False
    return weights


def discounted_among(values: Floats, weights: Floats) -> Flags:
    flags = weights < 0.5 * np.median(weights[values > 0])
    flags.flags.writeable = False
    return flags


def no_errors_note(shape: float, alpha: float) -> Note:
    return caution(
        "no_standard_errors",
        f"Standard errors exist only for shape above {asymptotics.least_shape_with_errors(alpha):.3g} at this α, "
        f"and the shape is {shape:.3g}; use a smaller α or bootstrap intervals.",
    )
