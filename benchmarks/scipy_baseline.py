"""The estimator as one would first write it with SciPy. It shares no code with the package, so tests use it too."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray
from scipy import optimize, special

Floats = NDArray[np.float64]


def log_density(logs: Sequence[float] | Floats, values: Floats) -> Floats:
    """`logs` is (log shape, log mean)."""
    shape, rate = np.exp(logs[0]), np.exp(logs[0] - logs[1])
    return shape * np.log(rate) + (shape - 1) * np.log(values) - rate * values - special.gammaln(shape)


def divergence(logs: Floats, values: Floats, alpha: float) -> float:
    """The paper's objective, plus the constant 1/α that keeps its digits as α falls to 0."""
    density = log_density(logs, values)
    if alpha == 0:
        return -float(density.mean())
    shape = np.exp(logs[0])
    tilted = shape * (1 + alpha) - alpha
    if tilted <= 0:
        return 1e30
    log_integral = special.gammaln(tilted) - (1 + alpha) * special.gammaln(shape) - tilted * np.log1p(alpha)
    integral = np.exp(log_integral + alpha * (logs[0] - logs[1]))
    return float(integral - 1 - (1 + 1 / alpha) * np.expm1(alpha * density).mean())


def minimum(values: Floats, alpha: float, start: Floats) -> Floats:
    return optimize.minimize(divergence, start, args=(values, alpha), method="L-BFGS-B").x


def moments(values: Floats) -> Floats:
    return np.log([values.mean() ** 2 / values.var(), values.mean()])


def cvm(values: Floats, alpha: float) -> float:
    """One minimisation per left-out value, each started from the full sample's solution."""
    ordered = np.sort(values) / np.median(values)
    full = minimum(ordered, alpha, moments(ordered))
    u, v = np.array([minimum(np.delete(ordered, row), alpha, full) for row in range(len(ordered))]).T
    fitted = special.gammainc(np.exp(u), np.exp(u - v) * ordered)
    return float(np.mean((np.arange(1, len(ordered) + 1) / (len(ordered) + 1) - fitted) ** 2))


def tuned(values: Floats) -> tuple[float, float, float]:
    """α by Brent's method on [0, 0.5], with its shape and rate."""
    search = optimize.minimize_scalar(
        lambda alpha: cvm(values, alpha), bounds=(0, 0.5), method="bounded", options={"xatol": 1e-3}
    )
    scale = np.median(values)
    u, v = minimum(values / scale, search.x, moments(values / scale))
    return float(search.x), float(np.exp(u)), float(np.exp(u - v) / scale)
