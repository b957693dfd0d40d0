"""Exceedance amounts of a gamma distribution with a point mass at zero, and their delta-method errors."""

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from robustgamma_core.estimation.arrays import Floats

_NUDGE = 1e-5


def log_density(amount: ArrayLike, shape: ArrayLike, rate: ArrayLike) -> Floats:
    scaled = np.multiply(amount, rate)
    return special.xlogy(np.subtract(shape, 1), scaled) - scaled - special.gammaln(shape) + np.log(rate)


def exceeded_amount(probability: ArrayLike, shape: ArrayLike, rate: ArrayLike, dry: ArrayLike = 0.0) -> Floats:
    """The amount exceeded with this probability: 0 where the wet share is too small to reach it."""
    return special.gammainccinv(shape, _among_wet(probability, dry)) / rate


def exceedance_probability(amount: ArrayLike, shape: ArrayLike, rate: ArrayLike, dry: ArrayLike = 0.0) -> Floats:
    return np.subtract(1, dry) * special.gammaincc(shape, np.multiply(amount, rate))


@np.errstate(all="ignore")
def amount_error(
    probability: ArrayLike,
    shape: ArrayLike,
    rate: ArrayLike,
    covariance: Floats,
    dry: ArrayLike = 0.0,
    n: ArrayLike = 1,
) -> Floats:
    """`covariance` is that of the estimated (log shape, log mean); the dry share of n values adds its own."""
    amount = exceeded_amount(probability, shape, rate, dry)
    above, below = (
        exceeded_amount(probability, np.multiply(shape, factor), np.multiply(rate, factor), dry)
        for factor in np.exp([_NUDGE, -_NUDGE])
    )
    by_shape = (above - below) / (2 * _NUDGE)
    variance = (
        by_shape**2 * covariance[..., 0, 0]
        + 2 * by_shape * amount * covariance[..., 0, 1]
        + amount**2 * covariance[..., 1, 1]
    )
    wet = np.subtract(1, dry)
    by_dry = np.divide(probability, wet**2) / np.exp(log_density(amount, shape, rate))
    variance = variance + np.where(wet < 1, by_dry**2 * wet * dry / n, 0)
    return np.where(amount > 0, np.sqrt(variance), np.nan)


def _among_wet(probability: ArrayLike, dry: ArrayLike) -> Floats:
    share = np.divide(probability, np.subtract(1, dry))
    # 0.3/(1 − 0.7) is 1, whatever the rounding says.
    return np.where(share > 1 - 1e-14, 1.0, share)
