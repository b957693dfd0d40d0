"""What the estimator accepts, and one sentence for all else."""

from numbers import Real
from typing import Any, NamedTuple, cast

import numpy as np
from numpy.typing import ArrayLike

from robustgamma_core.errors import AlwaysDryError, InputError
from robustgamma_core.estimation.arrays import Flags, Floats
from robustgamma_core.estimation.batch import RULE_NAMES, Alpha
from robustgamma_core.notes import problem

FEWEST_WET_VALUES = 8
_LARGEST_VALUE = 1e100


class Checked(NamedTuple):
    """A copy of the caller's values, with dry ones set to exactly 0 and missing ones NaN."""

    values: Floats
    wet: Flags


def refusal(code: str, text: str) -> InputError:
    return InputError(problem(code, text))


def is_number(value: Any) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool)


def check_alpha(alpha: Any, alpha_max: Any = None) -> Alpha:
    if alpha_max is not None and not (is_number(alpha_max) and 0.01 <= alpha_max <= 1):
        raise refusal("bad_argument", f"The largest α to search must be a number from 0.01 to 1, not {alpha_max!r}.")
    if isinstance(alpha, str) and alpha.lower() in RULE_NAMES:
        return cast(Alpha, alpha.lower())
    if not (is_number(alpha) and 0 <= alpha <= 1):
        raise refusal("bad_argument", f"α must be a number from 0 to 1, 'cvm' or 'wj', not {alpha!r}.")
    return float(alpha) + 0.0


def check_threshold(threshold: Any, name: str) -> float:
    if not (is_number(threshold) and 0 <= threshold < np.inf):
        raise refusal("bad_argument", f"The {name} must be a number of 0 or more, not {threshold!r}.")
    return float(threshold)


def check_probability(probability: Any, name: str) -> float:
    if not (is_number(probability) and 0 < probability < 1):
        raise refusal("bad_argument", f"The {name} must be a number above 0 and below 1, not {probability!r}.")
    return float(probability)


def settle_zeros(values: ArrayLike, dry_threshold: float = 0.0) -> Floats:
    """A checked copy in which rounding noise, and amounts up to the threshold, are exactly 0."""
    array = _as_floats(values)
    known = array[~np.isnan(array)]
    if not len(known):
        raise refusal(
            "too_few_wet_values", f"There are no values to fit; at least {FEWEST_WET_VALUES} wet ones are needed."
        )
    if np.abs(known).max() > _LARGEST_VALUE:
        raise refusal(
            "negative_or_infinite", "The values include an infinite or absurdly large one; correct or remove it."
        )
    # Noise is judged against a level that a few gross errors cannot raise.
    descending = np.sort(known)[::-1]
    level = max(descending[min(FEWEST_WET_VALUES, len(known)) - 1], min(descending[0], 1000.0), 0.0)
    noise = 1e-12 * level
    if descending[-1] < -noise:
        count = np.count_nonzero(known < -noise)
        raise refusal(
            "negative_or_infinite",
            f"Rainfall cannot be negative, but {count} of the values {'is' if count == 1 else 'are'} (down to "
            f"{descending[-1]:g}); if that is a missing-value code, mark it as missing.",
        )
    array[array <= max(noise, dry_threshold)] = 0.0
    return array


def check_values(values: ArrayLike, dry_threshold: float = 0.0) -> Checked:
    array = settle_zeros(values, check_threshold(dry_threshold, "dry threshold"))
    wet = array > 0
    amounts = array[wet]
    if not len(amounts):
        raise AlwaysDryError(
            problem(
                "always_dry", "The series is always dry: every amount is 0, so there is no gamma distribution to fit."
            )
        )
    if len(amounts) < FEWEST_WET_VALUES:
        raise refusal(
            "too_few_wet_values",
            f"A fit needs at least {FEWEST_WET_VALUES} wet values and this series has {len(amounts)}; "
            "use a longer record or a wetter season.",
        )
    if np.ptp(amounts) <= 1e-9 * amounts.max():
        raise refusal(
            "values_nearly_equal",
            f"Every wet value is {amounts[0]:g}, and a gamma fit needs values that differ; check the column chosen.",
        )
    return Checked(array, wet)


def _as_floats(values: ArrayLike) -> Floats:
    try:
        if isinstance(values, str | bytes) or np.asarray(values).dtype.kind in "bcmM":
            raise TypeError
        if isinstance(values, np.ma.MaskedArray):
            values = np.ma.filled(values.astype(float), np.nan)
        array = np.array(values, dtype=float)
    except (TypeError, ValueError, OverflowError):
        raise refusal(
            "bad_argument", "The values must be a list or array of numbers, with NaN for missing ones."
        ) from None
    if array.shape[1:] == (1,):
        return array[:, 0]
    if array.ndim != 1:
        raise refusal(
            "bad_argument", f"The values must be one series, not an array of shape {array.shape}; pass one column."
        )
    return array
