"""Every choice that decides a result, declared once.

Flags, link parameters, saved files, reports, the "reproduce this" code and grid attributes all follow from DECLARED.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields, replace
from typing import Any

from robustgamma_core.estimation.batch import DEFAULT_ALPHA_MAX
from robustgamma_core.rainfall.series import Step
from robustgamma_core.settings import kinds
from robustgamma_core.settings.kinds import Declaration, Kind, parse_alpha, parse_years

__all__ = ["DECLARED", "Settings", "flag_of", "flags_for", "parse_alpha", "parse_years"]

_DAILY: tuple[Step, ...] = ("hour", "day")
_DATED: tuple[Step, ...] = (*_DAILY, "month", "year")


def _setting(default: Any, label: str, help: str, kind: Kind, **more: Any) -> Any:
    return field(default=default, metadata={"declared": Declaration(label, help, kind, **more)})


@dataclass(frozen=True, kw_only=True)
class Settings:
    """How a series becomes a fit. The fields are plain values, checked and normalised on creation."""

    season: str = _setting(
        "Jan-Dec",
        "Season",
        "A month, or a run of months or dates, such as Jul, Oct-Mar or 15 Jun-30 Sep.",
        kinds.SEASON,
        steps=(*_DAILY, "month"),
    )
    years: tuple[int, int] | None = _setting(
        None, "Years", "The first and last year in which a season may start.", kinds.YEARS, unset="all", steps=_DATED
    )
    detrend: bool = _setting(
        False, "Remove the trend", "Scale every year to the level of the reference year.", kinds.SWITCH, steps=_DATED
    )
    alpha: float | str = _setting(
        "cvm",
        "α",
        "How firmly outliers are discounted: from 0 (maximum likelihood) to 1, or the rule that chooses it, cvm or wj.",
        kinds.ALPHA,
    )
    alpha_max: float | None = _setting(
        None,
        "Largest α searched",
        "How far the rule searches: 0.5 for cvm and 1 for wj unless given.",
        kinds.ALPHA_MAX,
        unset="no search",
    )
    dry_threshold: float = _setting(
        0.0, "Count as dry up to (mm)", "Totals up to this count as dry.", kinds.MILLIMETRES
    )
    allowed_missing_days: int = _setting(
        0,
        "Missing days allowed in a total",
        "How many days a total may lack and still count.",
        kinds.whole(365, "N"),
        steps=_DAILY,
    )
    wet_days_above: float | None = _setting(
        None,
        "A wet day has more than (mm)",
        "Fit the amounts of the days with more than this, in place of totals.",
        kinds.MILLIMETRES,
        unset="not used: totals are fitted",
        steps=_DAILY,
    )
    set_aside: bool = _setting(
        False,
        "Set gross errors aside",
        "Leave out values far too extreme for the rest of the record, and fit the others. Real droughts stay in.",
        kinds.SWITCH,
    )
    reference_year: int | None = _setting(
        None,
        "Reference year",
        "With the trend removed, the year that the amounts describe.",
        kinds.whole(9999, "YEAR"),
        unset="the middle of the record",
        steps=_DATED,
    )
    fill_missing: bool = _setting(
        False,
        "Fill the missing days",
        "Give each allowed missing day the mean for its time of year, so that totals are not low.",
        kinds.SWITCH,
        steps=_DAILY,
    )
    chances: tuple[float, ...] = _setting(
        (),
        "Further chances (%)",
        "Give the amounts for these chances too, such as 75,90 for R75 and R90.",
        kinds.CHANCES,
        unset="none",
    )
    amounts: tuple[float, ...] = _setting(
        (),
        "Amounts asked about (mm)",
        "Give the chance of at least each of these amounts, such as 600,800.",
        kinds.AMOUNTS,
        unset="none",
    )

    def __post_init__(self) -> None:
        for entry in fields(self):
            value = DECLARED[entry.name].checked(getattr(self, entry.name), entry.name)
            object.__setattr__(self, entry.name, entry.default if value is None else value)
        if not isinstance(self.alpha, str):
            object.__setattr__(self, "alpha_max", None)

    def changed(self, **changes: Any) -> "Settings":
        """As `replace`, but the range searched stays with the rule that it was set for."""
        if changes.get("alpha", self.alpha) != self.alpha:
            changes.setdefault("alpha_max", None)
        return replace(self, **changes)

    def without_questions(self) -> "Settings":
        """Only what decides the fit."""
        return replace(self, chances=(), amounts=())

    def suited_to(self, step: Step) -> "Settings":
        """Without what a record of this time step rules out."""
        return replace(self, **{name: getattr(_PLAIN, name) for name, one in DECLARED.items() if step not in one.steps})

    def in_effect(self) -> dict[str, Any]:
        """Every value by name, with the range that the rule really searches."""
        searched = self.alpha_max or DEFAULT_ALPHA_MAX.get(str(self.alpha))
        return {name: getattr(self, name) for name in DECLARED} | {"alpha_max": searched}


DECLARED: dict[str, Declaration] = {entry.name: entry.metadata["declared"] for entry in fields(Settings)}
_PLAIN = Settings()


def flag_of(name: str) -> str:
    return "--" + name.replace("_", "-")


def flags_for(values: Mapping[str, Any]) -> list[str]:
    """Switching a setting off takes no flag."""
    flags = []
    for name, value in values.items():
        if value is not None and value is not False:
            flags += [flag_of(name)] if value is True else [flag_of(name), DECLARED[name].to_text(value)]
    return flags
