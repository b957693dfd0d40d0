"""The reverse of an exceedance amount: how likely a given amount is to be reached."""

from robustgamma_core.estimation.fitted import Amount, Fit


def chance_of(fit: Fit, amount: float) -> Amount:
    return fit.chance(amount)
