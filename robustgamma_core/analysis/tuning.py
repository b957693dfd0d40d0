"""Both ways of choosing α for one series: their criteria along α, and which of them suits the record."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import special

from robustgamma_core.analysis.columns import AMOUNTS
from robustgamma_core.analysis.result import Result
from robustgamma_core.analysis.road import analyse_totals
from robustgamma_core.estimation.arrays import Flags, Floats
from robustgamma_core.estimation.batch import DEFAULT_ALPHA_MAX, Rule, estimate_path
from robustgamma_core.estimation.fitted import Fit
from robustgamma_core.estimation.fitting import fit_along, fit_many

# A criterion within this factor of its minimum is as good as the minimum.
NEAR_MINIMUM = 1.05
# Two amounts differ materially when they are this many standard errors apart.
MATERIAL_ERRORS = 0.5
# Outliers lie in a tail of this probability, in numbers that a clean record reaches less often than BY_CHANCE.
FAR_TAIL = 0.025
BY_CHANCE = 0.001


class Gap(NamedTuple):
    """The amount on which the two rules differ most."""

    name: str
    values: dict[Rule, float]
    se: float

    @property
    def errors_apart(self) -> float:
        return abs(self.values["cvm"] - self.values["wj"]) / self.se


@dataclass(frozen=True, eq=False)
class Tuning:
    """`fits` and each of `criteria` follow `alphas`, with None and NaN where there is no fit."""

    results: dict[Rule, Result]
    alphas: Floats
    criteria: dict[Rule, Floats]
    fits: list[Fit | None]

    @cached_property
    def chosen(self) -> dict[Rule, Fit]:
        """The fits of the rules that could choose an α."""
        return {rule: result.fit for rule, result in self.results.items() if result.fit}

    def searched_to(self, rule: Rule) -> float:
        return self.results[rule].settings.alpha_max or DEFAULT_ALPHA_MAX[rule]

    def minimum(self, rule: Rule) -> float:
        return float(self.criteria[rule][np.searchsorted(self.alphas, self.chosen[rule].alpha)])

    def flat_range(self, rule: Rule) -> tuple[float, float] | None:
        """The stretch around the minimum that is as good as it, if that is at least half of the range searched."""
        near = (self.criteria[rule] <= NEAR_MINIMUM * self.minimum(rule)) & (self.alphas <= self.searched_to(rule))
        runs = np.cumsum(~near)
        stretch = self.alphas[near & (runs == runs[np.searchsorted(self.alphas, self.chosen[rule].alpha)])]
        wide = len(stretch) and np.ptp(stretch) >= self.searched_to(rule) / 2
        return (float(stretch[0]), float(stretch[-1])) if wide else None

    def lower_beyond(self, rule: Rule) -> bool:
        """Whether a wider range would find a lower criterion."""
        return bool((self.criteria[rule][self.alphas > self.searched_to(rule)] < self.minimum(rule)).any())

    @cached_property
    def gap(self) -> Gap | None:
        """In the MLE's standard errors if a robust fit has none. None without two fits and an amount above 0."""
        mle = self.results["cvm"].mle
        if len(self.chosen) < 2 or mle is None:
            return None
        gaps = []
        for name, probability in AMOUNTS.items():
            amounts = {rule: fit.rainfall(probability) for rule, fit in self.chosen.items()}
            errors = [amount.se for amount in amounts.values() if amount.se > 0] or [mle.rainfall(probability).se]
            if errors[0] > 0:
                values = {rule: amount.value for rule, amount in amounts.items()}
                gaps.append(Gap(name, values, min(errors)))
        return max(gaps, key=lambda gap: gap.errors_apart, default=None)

    @cached_property
    def outlying(self) -> Flags:
        """The values in either far tail of the firmer fit, where they are more than a clean record would hold.

        Counting finds a group of moderate outliers, none of which would be remarkable alone.
        """
        fit = max(self.chosen.values(), key=lambda fit: fit.alpha)
        wet, found = np.flatnonzero(fit.values > 0), np.zeros(len(fit.values), dtype=bool)
        for tail in (special.gammainc, special.gammaincc):
            chances = tail(fit.shape, fit.rate * fit.values[wet])
            order = np.argsort(chances)[: np.count_nonzero(chances < FAR_TAIL)]
            as_many = special.bdtrc(np.arange(len(order)), len(wet), chances[order])
            if len(order) and as_many.min() < BY_CHANCE:
                found[wet[order[: np.flatnonzero(as_many == as_many.min())[-1] + 1]]] = True
        return found

    @cached_property
    def without_outliers(self) -> Fit | None:
        (fit,) = fit_many([self.results["cvm"].values[~self.outlying]], 0)
        return fit if isinstance(fit, Fit) else None

    @property
    def suited(self) -> Rule | None:
        """Where the rules differ materially, the one nearer to maximum likelihood without the outliers."""
        if self.gap is None or self.gap.errors_apart < MATERIAL_ERRORS:
            return None
        if self.without_outliers is None:
            return max(self.chosen, key=lambda rule: self.chosen[rule].alpha)
        target, values = self.without_outliers.rainfall(AMOUNTS[self.gap.name]).value, self.gap.values
        return min(values, key=lambda rule: abs(values[rule] - target))


def tune(result: Result, alpha_max: dict[Rule, float]) -> Tuning:
    """For a result that has an MLE. `alpha_max` says how far to search under each rule."""
    results = {}
    for rule, end in alpha_max.items():
        settings = replace(result.settings, alpha=rule, alpha_max=None if end == DEFAULT_ALPHA_MAX[rule] else end)
        same = settings == result.settings
        results[rule] = result if same else analyse_totals([(result.name, result.totals)], settings)[0]
    marked = [*alpha_max.values(), *(tuned.fit.alpha for tuned in results.values() if tuned.fit)]
    alphas = np.union1d(np.arange(51) / 50, marked)
    path = estimate_path(result.values[result.values > 0], alphas, criteria=("cvm", "wj"))
    fits = [fit if isinstance(fit, Fit) else None for fit in fit_along(result.values, alphas.tolist())]
    return Tuning(results, alphas, {"cvm": path.cvm, "wj": path.wj}, fits)
