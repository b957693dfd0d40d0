"""Maximum likelihood, which needs only two means of each sample and so is fast on any number of them."""

import numpy as np

from robustgamma_core.estimation.arrays import Floats
from robustgamma_core.estimation.stirling import remainder


@np.errstate(all="ignore")
def likelihood_of_rows(values: Floats) -> tuple[Floats, Floats]:
    """The exact shape and rate of each row's positive values. Zeros and NaN are absent. NaN if none differ."""
    present = values > 0
    count = np.count_nonzero(present, axis=1)
    mean = np.where(present, values, 0).sum(axis=1) / count
    shape = likelihood_shape(-np.log(np.where(present, values / mean[:, None], 1)).sum(axis=1) / count)
    return shape, shape / mean


def likelihood_shape(gap: Floats) -> Floats:
    """Solves log a − ψ(a) = gap, the log of the mean less the mean of the logs.

    The left side is nearly linear in 1/a, so Newton's method works on that.
    """
    inverse = np.where(gap > 1e-13, gap, np.nan)
    for _ in range(8):
        _, slope, curvature = remainder(1 / inverse)
        inverse = inverse - (0.5 * inverse - slope - gap) / (0.5 + curvature / inverse**2)
    return 1 / inverse
