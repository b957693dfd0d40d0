"""The Warwick-Jones criterion: an estimate of the mean squared error, with the α = 1 fit standing for the truth."""

import numpy as np

from robustgamma_core.estimation.arrays import Floats, Integers
from robustgamma_core.estimation.asymptotics import log_covariance
from robustgamma_core.estimation.mdpde import Solutions


def wj_criterion(sizes: Integers, alpha: Floats, solutions: Solutions, pilot: Solutions) -> Floats:
    """Squared distance from the pilot plus variance, in (log shape, log mean) so that the unit drops out.

    The weights, ½ and the pilot's shape, are about the information in one value. NaN where there is no variance.
    """
    variance = log_covariance(np.exp(solutions.u), alpha) / sizes[:, None, None]
    shape_error = (solutions.u - pilot.u) ** 2 + variance[:, 0, 0]
    mean_error = (solutions.v - pilot.v) ** 2 + variance[:, 1, 1]
    return 0.5 * shape_error + np.exp(pilot.u) * mean_error
