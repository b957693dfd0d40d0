"""The reverse of an exceedance amount: how likely a given amount is to be reached."""

import numpy as np
from scipy import special

from robustgamma_core.estimation.amounts import exceedance_probability
from robustgamma_core.estimation.checks import is_number, refusal
from robustgamma_core.estimation.fitted import UPPER_TAIL_BELOW, UPPER_TAIL_NOTE, Amount, Fit, no_errors_note
from robustgamma_core.notes import joined

_NUDGE = 1e-5


@np.errstate(all="ignore")
def chance_of(fit: Fit, amount: float) -> Amount:
    """The probability of at least this amount. Its 95% interval is Wald's on the log odds, so stays inside (0, 1)."""
    if not (is_number(amount) and 0 < amount < np.inf):
        raise refusal("bad_argument", f"The amount must be a number above 0, not {amount!r}.")
    wet = 1 - fit.dry_probability
    chance = float(exceedance_probability(amount, fit.shape, fit.rate, fit.dry_probability))
    notes = [UPPER_TAIL_NOTE] if chance < UPPER_TAIL_BELOW and fit.alpha > 0 else []
    if np.isnan(fit.se_shape):
        return Amount(chance, np.nan, np.nan, np.nan, joined([no_errors_note(fit.shape, fit.alpha), *notes]))

    # The smaller tail has all its digits, and the two have opposite slopes, which the variance does not see.
    tail = special.gammaincc if chance < wet / 2 else special.gammainc
    u, v = _NUDGE * np.array([[1, -1, 0, 0], [0, 0, 1, -1]])
    nudged = tail(fit.shape * np.exp(u), amount * fit.rate * np.exp(u - v))
    slopes = wet * (nudged[::2] - nudged[1::2]) / (2 * _NUDGE)
    se = float(np.sqrt(slopes @ fit.log_covariance @ slopes + chance**2 * fit.dry_probability / (wet * fit.n)))
    margin = special.ndtri(0.975) * se / (chance * (1 - chance)) if 0 < chance < 1 else 0.0
    low, high = special.expit(special.logit(chance) + np.array([-margin, margin])).tolist()
    return Amount(chance, se, low, high, joined(notes))
