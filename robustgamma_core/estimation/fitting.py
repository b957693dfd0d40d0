"""Values in, fits out: checks, the estimator, and notes on what the user should know."""

from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import ArrayLike

from robustgamma_core.errors import InputError
from robustgamma_core.estimation.asymptotics import log_covariance
from robustgamma_core.estimation.batch import (
    DEFAULT_ALPHA_MAX,
    RULE_NAMES,
    Alpha,
    Estimates,
    estimate,
    estimate_path,
)
from robustgamma_core.estimation.checks import Checked, check_alpha, check_threshold, check_values, refusal
from robustgamma_core.estimation.fitted import Fit, no_errors_note
from robustgamma_core.estimation.mdpde import LEAST_SUPPORT
from robustgamma_core.notes import Note, caution, info

SHORT_RECORD = 30


def fit(
    values: ArrayLike,
    alpha: float | str = "cvm",
    *,
    alpha_max: float | None = None,
    dry_threshold: float = 0.0,
) -> Fit:
    """Fit a gamma distribution by minimum density power divergence.

    `alpha` is a number in [0, 1], where 0 is maximum likelihood, or the rule that chooses it on
    [0, `alpha_max`]: "cvm" (up to 0.5 by default) or "wj" (up to 1). Values up to `dry_threshold` are dry, and
    NaN is missing. Raises InputError, a ValueError, for what cannot be fitted.
    """
    (outcome,) = fit_many([values], alpha, alpha_max=alpha_max, dry_threshold=dry_threshold)
    if isinstance(outcome, InputError):
        raise outcome
    return outcome


def fit_many(
    samples: Sequence[ArrayLike],
    alpha: float | str = "cvm",
    *,
    alpha_max: float | None = None,
    dry_threshold: float = 0.0,
) -> list[Fit | InputError]:
    """`fit` for many samples at once, and much faster. A sample that cannot be fitted gives its error."""
    choice = check_alpha(alpha, alpha_max)
    check_threshold(dry_threshold, "dry threshold")
    if not isinstance(choice, str):
        alpha_max = None
    elif alpha_max is None:
        alpha_max = DEFAULT_ALPHA_MAX[choice]

    checked: dict[int, Checked] = {}
    outcomes: dict[int, Fit | InputError] = {}
    for position, values in enumerate(samples):
        try:
            checked[position] = check_values(values, dry_threshold)
        except InputError as error:
            outcomes[position] = error.with_traceback(None)

    estimates = estimate([sample.values[sample.wet] for sample in checked.values()], choice, alpha_max=alpha_max)
    covariances = log_covariance(estimates.shape, estimates.alpha)
    for row, (position, sample) in enumerate(checked.items()):
        if np.isnan(estimates.shape[row]):
            outcomes[position] = _no_minimum(sample, choice)
        else:
            outcomes[position] = _assemble(sample, estimates, row, covariances[row], choice, alpha_max)
    return [outcomes[position] for position in range(len(samples))]


def fit_along(values: ArrayLike, alphas: Sequence[float]) -> list[Fit | InputError]:
    """`fit` for one sample at each of several fixed α."""
    sample = check_values(values)
    estimates = estimate_path(sample.values[sample.wet], alphas)
    covariances = log_covariance(estimates.shape, estimates.alpha)
    return [
        _no_minimum(sample, alpha)
        if np.isnan(estimates.shape[row])
        else _assemble(sample, estimates, row, covariances[row], alpha, None)
        for row, alpha in enumerate(alphas)
    ]


def _assemble(
    sample: Checked,
    estimates: Estimates,
    row: int,
    unit_covariance: np.ndarray,
    choice: Alpha,
    alpha_max: float | None,
) -> Fit:
    alpha, shape, rate, support = (float(column[row]) for column in estimates[:4])
    n, n_wet = int(np.count_nonzero(~np.isnan(sample.values))), int(np.count_nonzero(sample.wet))
    covariance = unit_covariance / n_wet
    sample.values.flags.writeable = covariance.flags.writeable = False
    return Fit(
        shape=shape,
        rate=rate,
        alpha=alpha,
        se_shape=shape * float(np.sqrt(covariance[0, 0])),
        se_rate=rate * float(np.sqrt(covariance[0, 0] - 2 * covariance[0, 1] + covariance[1, 1])),
        n=n,
        n_wet=n_wet,
        dry_probability=(n - n_wet) / n,
        rule=choice if isinstance(choice, str) else None,
        alpha_max=alpha_max,
        notes=(
            *_sample_notes(len(sample.values) - n, n_wet),
            *_estimate_notes(shape, alpha, alpha_max, support, bool(np.isnan(covariance[0, 0]))),
        ),
        values=sample.values,
        log_covariance=covariance,
    )


def _sample_notes(missing: int, n_wet: int) -> Iterator[Note]:
    if missing:
        yield info("missing_values", f"{missing} missing {'value was' if missing == 1 else 'values were'} left out.")
    if n_wet < SHORT_RECORD:
        yield caution(
            "short_record",
            f"Only {n_wet} wet values: under {SHORT_RECORD}, the estimates and their intervals are rough.",
        )


def _estimate_notes(
    shape: float, alpha: float, alpha_max: float | None, support: float, without_errors: bool
) -> Iterator[Note]:
    if support < LEAST_SUPPORT:
        yield caution(
            "weakly_supported",
            f"The fit rests on only about {support:.0%} of the wet values, as no better supported one exists at "
            "this α; try a smaller α.",
        )
    if without_errors:
        yield no_errors_note(shape, alpha)
    if alpha > 0 and shape <= 1:
        yield info(
            "unbounded_influence",
            "With a shape of 1 or less, influence is unbounded near zero: very small amounts are not discounted.",
        )
    if alpha_max is not None and alpha == alpha_max < 1:
        yield info(
            "alpha_at_end_of_range",
            f"α is at the end of the range searched ({alpha_max:g}); a wider range may find a better one.",
        )


def _no_minimum(sample: Checked, choice: Alpha) -> InputError:
    wet = sample.values[sample.wet]
    levels, counts = np.unique(wet, return_counts=True)
    if np.ptp(wet) < 1e-3 * wet.max():
        return refusal(
            "values_nearly_equal", "The wet values are too nearly equal for a gamma fit; check the column chosen."
        )
    cause = (
        f"{counts.max()} of the {len(wet)} wet values equal {levels[counts.argmax()]:g}"
        if counts.max() > 1
        else "the wet values are too few or too bunched"
    )
    if isinstance(choice, str):
        return refusal(
            "no_fit_at_this_alpha",
            f"The {RULE_NAMES[choice]} rule cannot choose α, because {cause}; set a small α yourself.",
        )
    return refusal("no_fit_at_this_alpha", f"There is no fit at α = {choice:g}, because {cause}; use a smaller α.")
