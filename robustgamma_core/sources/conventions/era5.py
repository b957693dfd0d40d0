"""ECMWF's total precipitation (parameter 228), which is written in metres whatever time it covers.

An hourly value is the rain of the hour that ends at its stamp. ERA5-Land's is a running total since 00:00 UTC, so its
value at 00:00 is the whole of the day before. Source: ECMWF's conversion table for accumulated variables.
"""

from robustgamma_core.sources.conventions.stamps import DAY, HOUR

UNITS = ("m/h", "m")
TWO_MEANINGS = "an ERA5 value is one hour's rain (m/h) unless you summed the hours (m)"


def is_stamped_at_end(step_seconds: int) -> bool:
    return step_seconds < DAY


def has_two_meanings(step_seconds: int, running_total: str | None) -> bool:
    """Values further apart than an hour may be sums of the hours, or a sample or mean of them."""
    return step_seconds != HOUR and running_total in (None, "no")
