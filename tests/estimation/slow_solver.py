"""The definition of the estimate, followed literally and slowly: every minimum, then the lowest supported one."""

import numpy as np
from scipy import ndimage, optimize

from benchmarks.scipy_baseline import divergence, log_density


def polished(values, alpha, start):
    options = {"xatol": 1e-8, "fatol": 1e-14, "maxiter": 600}
    return optimize.minimize(divergence, start, args=(values, alpha), method="Nelder-Mead", options=options)


@np.errstate(all="ignore")
def slow_fit(values, alpha):
    """Shape and rate."""
    scale = np.median(values)
    scaled = np.asarray(values) / scale
    log_shapes = np.linspace(np.log(alpha / (1 + alpha) + 0.03), np.log(2e4), 36)
    log_means = np.unique(np.log([*np.quantile(scaled, np.linspace(0.03, 0.97, 24)), scaled.mean(), scaled.max()]))
    surface = np.array([[divergence(np.array([u, v]), scaled, alpha) for v in log_means] for u in log_shapes])
    supported = []
    for row, column in np.argwhere(surface == ndimage.minimum_filter(surface, 3, mode="nearest")):
        if row == len(log_shapes) - 1:
            continue
        found = polished(scaled, alpha, [log_shapes[row], log_means[column]])
        weights = np.exp(alpha * log_density(found.x, scaled))
        if found.x[0] < 15 and weights.sum() ** 2 / (weights**2).sum() >= len(scaled) / 3:
            supported.append(found)
    u, v = min(supported, key=lambda found: found.fun).x
    return np.exp(u), np.exp(u - v) / scale
