"""One series' analysis, and its line in the results table."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from robustgamma_core.analysis.against_record import Held, HeldChance, hold_amounts, hold_chance
from robustgamma_core.analysis.columns import AMOUNTS, COLUMNS, amount_name, chance_name, columns_for, further_chances
from robustgamma_core.analysis.remarks import notes_on
from robustgamma_core.estimation.arrays import Flags, Floats
from robustgamma_core.estimation.checks import FEWEST_WET_VALUES, check_probability
from robustgamma_core.estimation.fitted import NO_NOTE, Amount, Fit
from robustgamma_core.notes import Note, gravest_first, info, joined
from robustgamma_core.rainfall.boxplot import Fences, adjusted_fences
from robustgamma_core.rainfall.totals import Totals
from robustgamma_core.rainfall.trend import TrendTest, cox_stuart, middle_year
from robustgamma_core.settings import Settings


@dataclass(frozen=True, eq=False)
class Result:
    """Where `fit` is None, `problem` says why; `mle` may exist even so. It is of every value, set aside or not.

    `totals.values` are as recorded. `values` are as fitted: dry ones set to 0, and detrended if asked.
    `slope` is the trend of the log amounts per year, whether or not it was removed; NaN if there is none to find.
    `gross_errors` are found whether or not they are set aside, and `plain` is the MLE without them.
    `held` has the usual amounts and those of the settings, by chance, each held against the record.
    """

    name: str
    settings: Settings
    totals: Totals
    values: Floats
    slope: float = np.nan
    fit: Fit | None = None
    mle: Fit | None = None
    cvm: float = np.nan
    problem: Note = NO_NOTE
    always_dry: bool = False
    gross_errors: Flags = field(default_factory=lambda: np.zeros(0, dtype=bool), repr=False)
    plain: Fit | None = field(default=None, repr=False)
    held: Mapping[float, Held] = field(default_factory=dict, repr=False)
    offset: float = 0.0  # where the gamma distribution starts, after a threshold
    leverage: float = 0.0  # of the reference year on the trend line
    met: tuple[Note, ...] = field(default=(), repr=False)  # notes from the stages before the fit
    proper_name: str = ""
    edited: Flags = field(default_factory=lambda: np.zeros(0, dtype=bool), repr=False)  # changed by the user's edits

    def __post_init__(self) -> None:
        for name in ("gross_errors", "edited"):
            if len(getattr(self, name)) != len(self.values):
                object.__setattr__(self, name, np.zeros(len(self.values), dtype=bool))

    @property
    def title(self) -> str:
        return self.proper_name or self.name

    @property
    def set_aside(self) -> Flags:
        if self.fit:
            return self.fit.set_aside
        return self.gross_errors & self.settings.set_aside

    @property
    def described_year(self) -> int | None:
        """The year to whose level the values were scaled, if they were."""
        if not self.settings.detrend or np.isnan(self.slope):
            return None
        chosen = self.settings.reference_year
        return int(middle_year(self.totals.years)) if chosen is None else chosen

    @property
    def mostly_dry(self) -> bool:
        """There is no gamma fit, but the dry share alone makes an amount 0."""
        return self.mle is None and any(self.hold(chance).amount.value == 0 for chance in self.asked)

    @property
    def asked(self) -> list[float]:
        """The chances whose amounts are in the table."""
        return [*AMOUNTS.values(), *further_chances(self.settings)]

    def hold(self, chance: float) -> Held:
        """The amount exceeded with this chance, and how often the record reached it."""
        return self.hold_each([chance])[0]

    def hold_each(self, chances: Iterable[float]) -> list[Held]:
        """`hold` for several chances, in about the time of one."""
        asked = [check_probability(chance, "exceedance probability") for chance in chances]
        new = [chance for chance in asked if chance not in self.held]
        held = {**self.held, **hold_amounts([self], new)[0]} if new else self.held
        return [held[chance] for chance in asked]

    def chance(self, amount: float) -> HeldChance:
        """The chance of at least this amount, and how often the record reached it."""
        return hold_chance(self, amount)

    @cached_property
    def trend_test(self) -> TrendTest | None:
        """Cox-Stuart on the recorded totals; None for a series too short to fit."""
        return cox_stuart(self.totals.values) if len(self.values) >= FEWEST_WET_VALUES else None

    @cached_property
    def fences(self) -> Fences | None:
        """The adjusted boxplot of the wet values as fitted; None if there are too few."""
        wet = self.values[self.values > 0]
        return adjusted_fences(wet) if len(wet) >= FEWEST_WET_VALUES else None

    @property
    def flagged(self) -> Flags:
        """Values outside the fences. They are shown, never removed."""
        wet = self.values > 0
        return wet & self.fences.outside(self.values) if self.fences else np.zeros_like(wet)

    @property
    def outlier_share(self) -> float:
        return float(self.flagged.mean()) if self.fences else np.nan

    @cached_property
    def notes(self) -> tuple[Note, ...]:
        """All that the user should know, the gravest first."""
        return gravest_first(notes_on(self))

    def row(self) -> dict[str, Any]:
        """This result's line of the results table. `note` gives the reason for every NaN."""
        row: dict[str, Any] = {"series": self.name, "n": len(self.values), "slope": self.slope, "cvm": self.cvm}
        row["set_aside"], notes = int(np.count_nonzero(self.set_aside)), list(self.notes)
        if self.mostly_dry:
            row["dry_probability"] = float(np.mean(self.values == 0))
        for prefix, fit in (("mle_", self.mle), ("", self.fit)):
            if fit:
                row |= {prefix + name: getattr(fit, name) for name in ("shape", "rate", "se_shape", "se_rate")}
                row["dry_probability"] = fit.dry_probability
        if self.fit:
            row["alpha"] = self.fit.alpha
            if self.totals.noun == "value":
                notes.append(info("no_dates", "The values have no dates, so no slope."))

        def enter(name: str, robust: Amount, mle: Amount) -> None:
            row.update({name: robust.value, f"se_{name}": robust.se, f"low_{name}": robust.low})
            row.update({f"high_{name}": robust.high, f"mle_{name}": mle.value, f"mle_se_{name}": mle.se})
            notes.extend((robust.note, mle.note))

        for chance in self.asked:
            held, name = self.hold(chance), amount_name(chance)
            enter(name, held.amount, held.mle)
            row[f"reached_{name}"] = held.share
        for found in map(self.chance, self.settings.amounts):
            enter(chance_name(found.amount), found.chance, found.mle)
            row[f"reached_{found.amount:.10g}"] = found.share
            notes += found.notes
        row["note"] = joined(notes)
        columns = columns_for(self.settings) if self.settings.chances or self.settings.amounts else COLUMNS
        return {name: row.get(name, np.nan) for name in columns}


def results_table(results: Iterable[Result]) -> pd.DataFrame:
    """One row per series, as `robustgamma fit` prints it."""
    rows = [result.row() for result in results]
    return pd.DataFrame(rows) if rows else pd.DataFrame(columns=COLUMNS)
