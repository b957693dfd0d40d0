"""Everything that the live slider shows, worked out beforehand for each α, so that the browser only draws."""

import base64
import json
from collections.abc import Sequence
from typing import Any

import numpy as np

from robustgamma_core.analysis import AMOUNTS, Result
from robustgamma_core.errors import InputError
from robustgamma_core.estimation.arrays import Floats
from robustgamma_core.estimation.fitted import Fit
from robustgamma_core.estimation.fitting import fit, fit_along
from robustgamma_core.figures.fit_charts import FitCharts
from robustgamma_core.figures.phrases import answer, interval, with_error

STEPS = [step / 100 for step in range(101)]


class LiveFrames:
    """For a result that has an MLE. `planted` amounts are added to a copy of its values."""

    def __init__(self, result: Result, planted: Sequence[float] = ()) -> None:
        self.values = np.concatenate([result.values, planted])
        self.noun = result.totals.noun
        self.charts = charts = FitCharts(result.totals, fit(self.values, 0), len(planted))
        fits = fit_along(self.values, STEPS)
        # The axes are set for the tallest density likely to be shown.
        firm = next(one for one in fits[50::-1] if isinstance(one, Fit))
        figures = {
            "density": charts.density_figure(firm),
            "weights": charts.weights_figure(firm),
            "shape": charts.influence_figure(firm, 0),
            "rate": charts.influence_figure(firm, 1),
        }
        self.scene = json.dumps(
            {
                "figures": {name: json.loads(figure.to_json()) for name, figure in figures.items()},
                "rows": [*(f"{name} (mm)" for name in reversed(AMOUNTS)), "Shape", "Rate (per mm)"],
                "meanings": [f"Exceeded {10 * share:.0f} {self.noun}s in 10" for share in reversed(AMOUNTS.values())],
                "noun": self.noun,
                "mle": _estimates(charts.mle),
                "frames": [self._frame(one) for one in fits],
            }
        )

    def frame_at(self, alpha: float) -> dict[str, Any]:
        """For an α between the steps, such as a tuned one."""
        return self._frame(fit_along(self.values, [alpha])[0])

    def _frame(self, fit: Fit | InputError) -> dict[str, Any]:
        if isinstance(fit, InputError):
            return {"answer": "No fit at this α", "detail": str(fit)}
        weights, discounted = self.charts.weights(fit)
        drawn = len(self.charts.weighed)
        shape, rate = self.charts.influence(fit)
        return {
            "answer": answer(fit, self.noun),
            "detail": self._detail(fit),
            "estimates": _estimates(fit),
            "density": [_packed(self.charts.density(fit))],
            "shape": [_packed(shape)],
            "rate": [_packed(rate)],
            "weights": [
                _packed(np.where(discounted, np.nan, weights)[:drawn]),
                _packed(np.where(discounted, weights, np.nan)[:drawn]),
                *([_packed(weights[-1:])] if self.charts.planted else []),
            ],
        }

    def _detail(self, fit: Fit) -> str:
        parts = []
        surest = next((amount for share in (0.7, 0.5, 0.3) if (amount := fit.rainfall(share)).value > 0), None)
        if surest:
            parts.append(f"95% interval: {interval(surest)}" if surest.se > 0 else "No interval exists at this α")
        count = np.count_nonzero(fit.discounted)
        parts.append(f"{count or 'no'} {self.noun}{'' if count == 1 else 's'} discounted")
        if fit.dry_probability:
            parts.append(f"{fit.dry_probability:.0%} dry")
        return " · ".join(parts)


def _estimates(fit: Fit) -> list[str]:
    amounts = [fit.rainfall(probability) for probability in reversed(AMOUNTS.values())]
    pairs = [
        *((amount.value, amount.se) for amount in amounts),
        (fit.shape, fit.se_shape),
        (fit.rate, fit.se_rate),
    ]
    return [with_error(value, se) for value, se in pairs]


def _packed(numbers: Floats) -> str:
    return base64.b64encode(numbers.clip(-1e30, 1e30).astype("<f4").tobytes()).decode()
