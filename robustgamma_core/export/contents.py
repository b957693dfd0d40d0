"""Results together with where they came from: what a workbook or a report is made of."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

from robustgamma_core.analysis import Result
from robustgamma_core.analysis.evidence import goodness_of_fit
from robustgamma_core.estimation.batch import DEFAULT_ALPHA_MAX, RULE_NAMES
from robustgamma_core.estimation.goodness_of_fit import GoodnessOfFit
from robustgamma_core.export.reproduce import Recipe, changed_fields
from robustgamma_core.rainfall.series import Dataset
from robustgamma_core.settings import Settings
from robustgamma_core.sources.reading import ReadOptions
from robustgamma_core.version import __version__

PROBABILITIES = (0.9, 0.8, 0.75, 0.7, 0.5, 0.3, 0.2, 0.1, 0.05, 0.02, 0.01)


@dataclass(frozen=True, eq=False)
class Contents:
    """`results` are some or all of the data set's, under one Settings. `focus` names one to detail among many.

    `test` gives a result's test of fit. That is most of a report's work, so a server may queue it and remember it.
    """

    dataset: Dataset
    results: Sequence[Result]
    corrections: ReadOptions = field(default_factory=ReadOptions)
    recipe: Recipe | None = None
    credit: str = ""
    focus: str = ""
    test: Callable[[Result], GoodnessOfFit] = goodness_of_fit

    @property
    def settings(self) -> Settings:
        return self.results[0].settings

    def input_facts(self) -> list[tuple[str, str]]:
        corrections = [
            f"{name.replace('_', ' ')}: {', '.join(value) if isinstance(value, tuple) else value}"
            for name, value in changed_fields(self.corrections).items()
        ]
        facts = [
            ("Input", self.dataset.name),
            *self._checksums(),
            ("Data credit", self.credit),
            ("Corrections to the reading", "; ".join(corrections)),
            ("Made with", f"robustgamma {__version__}"),
        ]
        return [(label, text) for label, text in facts if text]

    def _checksums(self) -> list[tuple[str, str]]:
        checksums = self.dataset.checksum.split(",")
        if len(checksums) == 1:
            return [("SHA-256 of the input", checksums[0])]
        names = self.recipe.files if self.recipe and not self.recipe.saved else ()
        names = names or [f"file {number}" for number in range(1, len(checksums) + 1)]
        return [(f"SHA-256 of {name}", checksum) for name, checksum in zip(names, checksums, strict=True)]

    def setting_facts(self) -> list[tuple[str, str]]:
        settings = self.settings
        alpha, years, wet = settings.alpha, settings.years, settings.wet_days_above
        if isinstance(alpha, str):
            how = (
                f"chosen by the {RULE_NAMES[alpha]} rule, from 0 to {settings.alpha_max or DEFAULT_ALPHA_MAX[alpha]:g}"
            )
        else:
            how = f"{alpha:.12g}, set by hand"
        return [
            ("Season", settings.season),
            ("Years", f"{years[0]}-{years[1]}" if years else "all"),
            ("Values fitted", "totals" if wet is None else f"amounts of the days with more than {wet:.12g} mm"),
            ("Trend", "removed" if settings.detrend else "not removed"),
            ("α", how),
            ("Counted as dry", f"up to {settings.dry_threshold:.12g} mm" if settings.dry_threshold else "0 mm"),
            ("Missing days allowed", str(settings.allowed_missing_days)),
        ]
