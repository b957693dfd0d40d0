"""Everything that the live slider shows, worked out beforehand for each α, so that the browser only draws."""

import base64
import json
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from robustgamma_core.analysis import AMOUNTS, Result
from robustgamma_core.errors import InputError
from robustgamma_core.estimation.arrays import Floats
from robustgamma_core.estimation.fitted import Amount, Fit, rainfall_of
from robustgamma_core.estimation.fitting import fit, fit_along
from robustgamma_core.figures.fit_charts import FitCharts
from robustgamma_core.figures.phrases import SUREST_FIRST, answer_from, interval, with_error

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
                "meanings": [f"Exceeded {10 * share:.0f} {self.noun}s in 10" for share in SUREST_FIRST],
                "noun": self.noun,
                "mle": _estimates(charts.mle, [charts.mle.rainfall(share) for share in SUREST_FIRST]),
                "frames": self._frames(fits),
            }
        )

    def frame_at(self, alpha: float) -> dict[str, Any]:
        """For an α between the steps, such as a tuned one."""
        return self._frames(fit_along(self.values, [alpha]))[0]

    def _frames(self, outcomes: Sequence[Fit | InputError]) -> list[dict[str, Any]]:
        fits = [one for one in outcomes if isinstance(one, Fit)]
        amounts = zip(*(rainfall_of(fits, share) for share in SUREST_FIRST), strict=True)
        frames = map(self._frame, fits, amounts, self.charts.influence(fits))
        return [
            next(frames) if isinstance(one, Fit) else {"answer": "No fit at this α", "detail": str(one)}
            for one in outcomes
        ]

    def _frame(self, fit: Fit, amounts: Sequence[Amount], influence: Floats) -> dict[str, Any]:
        # A copy takes the weights, which a fit keeps: those of a long series at every α would fill the memory.
        weighed = replace(fit)
        weights, discounted = self.charts.weights(weighed)
        drawn = len(self.charts.weighed)
        return {
            "answer": answer_from(amounts, fit.dry_probability, self.noun),
            "detail": self._detail(weighed, amounts),
            "estimates": _estimates(fit, amounts),
            "density": [_packed(self.charts.density(fit))],
            "shape": [_packed(influence[0])],
            "rate": [_packed(influence[1])],
            "weights": [
                _packed(np.where(discounted, np.nan, weights)[:drawn]),
                _packed(np.where(discounted, weights, np.nan)[:drawn]),
                *([_packed(weights[-1:])] if self.charts.planted else []),
            ],
        }

    def _detail(self, fit: Fit, amounts: Sequence[Amount]) -> str:
        parts = []
        if surest := next((amount for amount in amounts if amount.value > 0), None):
            parts.append(f"95% interval: {interval(surest)}" if surest.se > 0 else "No interval exists at this α")
        count = np.count_nonzero(fit.discounted)
        parts.append(f"{count or 'no'} {self.noun}{'' if count == 1 else 's'} discounted")
        if fit.dry_probability:
            parts.append(f"{fit.dry_probability:.0%} dry")
        return " · ".join(parts)


def _estimates(fit: Fit, amounts: Sequence[Amount]) -> list[str]:
    pairs = [*((amount.value, amount.se) for amount in amounts), (fit.shape, fit.se_shape), (fit.rate, fit.se_rate)]
    return [with_error(value, se) for value, se in pairs]


def _packed(numbers: Floats) -> str:
    return base64.b64encode(numbers.clip(-1e30, 1e30).astype("<f4").tobytes()).decode()
