"""The density power divergence of a gamma distribution, with its gradient and Hessian.

The parameters are u = log shape and v = log mean: they are unbounded and nearly orthogonal. With
k = 1/mean, d = log(kz) − kz + 1 and e = kz − 1, the log density is shape·d + g(shape) − log z.
"""

from typing import NamedTuple

import numpy as np

from robustgamma_core.estimation.arrays import Floats
from robustgamma_core.estimation.stirling import HALF_LOG_TWO_PI, remainder

# Below this the divergence is the negative log-likelihood to all the digits that it has.
_LIKELIHOOD_BELOW = 1e-9


class Model(NamedTuple):
    """All that depends on the parameters alone, for each row of a batch."""

    alpha: Floats
    shape: Floats
    k: Floats
    d_at_one: Floats
    g: Floats
    g_u: Floats
    g_uu: Floats
    integral: Floats  # of the density to the power 1 + α
    log_integral_u: Floats
    log_integral_uu: Floats

    @classmethod
    def at(cls, u: Floats, v: Floats, alpha: Floats) -> "Model":
        shape, power = np.exp(u), 1 + alpha
        floor = alpha / power
        margin = shape - floor
        tilted = power * margin
        both, rows = remainder(np.concatenate([shape, tilted])), len(shape)
        s, s1, s2 = (part[:rows] for part in both)
        t, t1, t2 = (part[rows:] for part in both)
        log_ratio, nearness = np.log1p(-floor / shape), floor / margin
        log_normal = 0.5 * u - HALF_LOG_TWO_PI
        log_integral = alpha * (log_normal - v + 1) + (tilted - 0.5) * log_ratio - 0.5 * np.log1p(alpha) + t - power * s
        first = 1.5 * alpha + power * shape * (log_ratio + t1 - s1) - 0.5 * nearness
        second = power * shape * (nearness + shape * (power * t2 - s2)) + nearness * (1 + 0.5 * nearness)
        k_less_one = np.expm1(-v)
        g_u = 0.5 - shape * s1
        return cls(
            alpha=alpha,
            shape=shape,
            k=np.exp(-v),
            d_at_one=-k_less_one - v,
            g=log_normal - s,
            g_u=g_u,
            g_uu=g_u - 0.5 - shape * shape * s2,
            integral=np.exp(log_integral),
            log_integral_u=first,
            log_integral_uu=first + second - 1.5 * alpha,
        )

    def weight_exponent(self) -> Floats:
        """log(density^α) as coefficients of 1, log z and z − 1."""
        exponent = np.empty((len(self.shape), 3))
        exponent[:, 0] = self.alpha * (self.shape * self.d_at_one + self.g)
        exponent[:, 1] = self.alpha * (self.shape - 1)
        exponent[:, 2] = -self.alpha * self.shape * self.k
        return exponent


class Derivatives(NamedTuple):
    value: Floats
    noise: Floats  # how far rounding may move the value
    u: Floats
    v: Floats
    uu: Floats
    uv: Floats
    vv: Floats


def derivatives(model: Model, means: Floats) -> Derivatives:
    """The objective from the sample means of w·(1, L, p, L², Lp, p²), where w = density^α."""
    w, log, excess, log_log, log_excess, excess_excess = means
    alpha, shape, k, integral = model.alpha, model.shape, model.k, model.integral
    power, k_less_one = 1 + alpha, k - 1

    # The scores are shape·(L − kp + offset) for u and shape·(kp + k − 1) for v.
    offset = model.d_at_one + model.g_u / shape
    k_excess, k_log_excess, kk_excess = k * excess, k * log_excess, k * k * excess_excess
    gap = log - k_excess
    mean_u, mean_v = gap + offset * w, k_excess + k_less_one * w
    mean_uu = log_log - 2 * k_log_excess + kk_excess + offset * (gap + mean_u)
    mean_uv = k_log_excess - kk_excess + offset * k_excess + k_less_one * mean_u
    mean_vv = kk_excess + k_less_one * (k_excess + mean_v)

    mean_d = gap + model.d_at_one * w
    fit_term = np.where(
        alpha < _LIKELIHOOD_BELOW,
        shape * mean_d + model.g - log,
        power * w / np.maximum(alpha, _LIKELIHOOD_BELOW),
    )
    pull, spread, slope = power * shape, alpha * shape, integral * model.log_integral_u
    return Derivatives(
        value=integral - fit_term,
        noise=1e-11 * (integral + np.abs(fit_term)),
        u=slope - pull * mean_u,
        v=-alpha * integral - pull * mean_v,
        uu=integral * model.log_integral_uu
        + slope * model.log_integral_u
        - pull * (mean_d + spread * mean_uu)
        - power * model.g_uu * w,
        uv=-alpha * slope - pull * (mean_v + spread * mean_uv),
        vv=alpha * alpha * integral + pull * (mean_v + w - spread * mean_vv),
    )
