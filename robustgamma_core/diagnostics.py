"""A result in, the evidence about it out: amounts, discounted values, rival fits and the test of fit.

Amounts are in millimetres, as fitted: with a trend removed, they are those of the middle of the record.
"""

from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from robustgamma_core.analysis import AMOUNTS, Result
from robustgamma_core.errors import InputError
from robustgamma_core.estimation import goodness_of_fit as testing
from robustgamma_core.estimation.amounts import exceeded_amount
from robustgamma_core.estimation.checks import check_probability
from robustgamma_core.estimation.fitted import Fit
from robustgamma_core.estimation.goodness_of_fit import GoodnessOfFit
from robustgamma_core.estimation.resampling import Progress
from robustgamma_core.estimation.rivals import Rival, likelihood_without_each, rivals

PROBABILITIES = (0.9, 0.8, 0.7, 0.5, 0.3, 0.2, 0.1)
_PARTS = {"amount": "value", "se": "se", "low": "low", "high": "high"}
_MOVES = [f"moves_mle_{name}" for name in ("shape", "rate", *AMOUNTS)]


def amounts_table(result: Result, probabilities: Iterable[float] = PROBABILITIES) -> pd.DataFrame:
    """The amount exceeded with each probability and its 95% interval, by both fits. `note` explains any NaN.

    `return_period` is 1/probability, counted in the result's years, wet days or values.
    """
    columns = ["probability", "return_period", *_PARTS, *(f"mle_{part}" for part in _PARTS), "note"]
    rows = []
    for given in probabilities:
        probability = check_probability(given, "exceedance probability")
        row: dict[str, Any] = {"probability": probability, "return_period": 1 / probability}
        notes = [result.problem]
        for prefix, fit in (("", result.fit), ("mle_", result.mle)):
            if fit:
                amount = fit.rainfall(probability)
                row |= {prefix + part: getattr(amount, field) for part, field in _PARTS.items()}
                notes.append(amount.note)
            elif result.always_dry:
                row[f"{prefix}amount"] = 0.0
        rows.append(row | {"note": " ".join(dict.fromkeys(filter(None, notes)))})
    return pd.DataFrame(rows, columns=columns)


def discounted_table(result: Result) -> pd.DataFrame:
    """The discounted values, least weight first; empty without a robust fit.

    Each `moves_mle_` column is the MLE of the whole record less the MLE without that one value: NaN if the
    other wet values are all equal.
    """
    fit, mle = result.fit, result.mle
    if fit is None or mle is None:
        return pd.DataFrame(columns=["period", "recorded", "fitted", "side", "weight", *_MOVES])
    rows = np.flatnonzero(fit.discounted)
    rows = rows[np.argsort(fit.weights[rows], kind="stable")]
    shape, rate = likelihood_without_each(mle.wet_values, (np.cumsum(mle.values > 0) - 1)[rows])
    dry = (mle.n - mle.n_wet) / (mle.n - 1)
    moves = [mle.shape - shape, mle.rate - rate]
    moves += [mle.rainfall(chance).value - exceeded_amount(chance, shape, rate, dry) for chance in AMOUNTS.values()]
    return pd.DataFrame(
        {
            "period": np.array(result.totals.labels)[rows],
            "recorded": result.totals.values[rows],
            "fitted": result.values[rows],
            "side": np.where(result.values[rows] > np.median(fit.wet_values), "high", "low"),
            "weight": fit.weights[rows],
            **dict(zip(_MOVES, moves, strict=True)),
        }
    )


def rivals_table(result: Result) -> pd.DataFrame:
    """The robust fit, then the six classical ones; empty if the values cannot be fitted at all."""

    def row(method: str, name: str, fit: Fit | Rival | None, note: str) -> list[Any]:
        if fit is None:
            return [method, name, *[np.nan] * (2 + len(AMOUNTS)), note]
        return [method, name, fit.shape, fit.rate, *(fit.rainfall(chance).value for chance in AMOUNTS.values()), note]

    rows = []
    if result.mle:
        rows.append(row("MDPDE", "Robust (MDPDE)", result.fit, result.problem))
        rows += [row(method, rival.name, rival, rival.note) for method, rival in rivals(result.values).items()]
    return pd.DataFrame(rows, columns=["method", "name", "shape", "rate", *AMOUNTS, "note"])


def goodness_of_fit(result: Result, *, progress: Progress | None = None) -> GoodnessOfFit:
    """The seeded test of the robust fit. Without one, the p-value is NaN and the verdict says why."""
    if result.fit is None:
        return GoodnessOfFit(np.nan, np.nan, f"There is no fit to test. {result.problem}")
    return testing.goodness_of_fit(result.fit, progress=progress)


def parse_numbers(text: str) -> list[float]:
    """From "90, 75, 50%". A comma always separates; the decimal mark is a point."""
    words = text.replace(",", " ").replace(";", " ").replace("%", " ").split()
    try:
        numbers = list(dict.fromkeys(map(float, words)))
    except ValueError:
        numbers = []
    if not 0 < len(numbers) <= 50 or not np.isfinite(numbers).all():
        raise InputError("Give up to 50 numbers with commas between them, such as 90, 75, 2.5.")
    return numbers
