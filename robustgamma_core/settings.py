"""Every choice that decides a result, in one frozen value."""

import re
from dataclasses import dataclass
from numbers import Integral
from typing import Any

from robustgamma_core.errors import InputError
from robustgamma_core.estimation.checks import check_alpha, check_threshold
from robustgamma_core.rainfall.seasons import Season


@dataclass(frozen=True, kw_only=True)
class Settings:
    """How a series becomes a fit. The fields are plain values, checked and normalised on creation.

    season: a month or run of months, such as "Jul", "Jun-Sep" or "Oct-Mar".
    years: the first and last year in which a season may start; None for all.
    detrend: remove the exponential trend before fitting.
    alpha, alpha_max, dry_threshold: as for `fit`.
    allowed_missing_days: how many days a total may lack and still count.
    wet_days_above: fit the amounts of the days with more than this many millimetres, in place of totals.
    """

    season: str = "Jan-Dec"
    years: tuple[int, int] | None = None
    detrend: bool = False
    alpha: float | str = "cvm"
    alpha_max: float | None = None
    dry_threshold: float = 0.0
    allowed_missing_days: int = 0
    wet_days_above: float | None = None

    def __post_init__(self) -> None:
        alpha, allowed, wet = (
            check_alpha(self.alpha, self.alpha_max),
            self.allowed_missing_days,
            self.wet_days_above,
        )
        if not isinstance(self.detrend, bool):
            raise InputError(f"detrend must be True or False, not {self.detrend!r}.")
        if not (_is_whole(allowed) and 0 <= allowed <= 365):
            raise InputError(f"The missing days allowed must be a whole number from 0 to 365, not {allowed!r}.")
        normalised = {
            "season": str(Season.parse(self.season)),
            "years": None if self.years is None else _check_years(self.years),
            "alpha": alpha,
            "alpha_max": float(self.alpha_max) if self.alpha_max and isinstance(alpha, str) else None,
            "dry_threshold": check_threshold(self.dry_threshold, "dry threshold"),
            "allowed_missing_days": int(allowed),
            "wet_days_above": None if wet is None else check_threshold(wet, "wet-day threshold"),
        }
        for name, value in normalised.items():
            object.__setattr__(self, name, value)


def parse_years(text: str) -> tuple[int, int]:
    """From "1951-2014"."""
    if not (match := re.fullmatch(r"\s*(\d{1,4})\s*[-–:]\s*(\d{1,4})\s*", text)):
        raise InputError(f"{text!r} is not a range of years; write it like 1951-2014.")
    return _check_years((int(match[1]), int(match[2])))


def parse_alpha(text: str) -> float | str:
    """From "0.25", "cvm" or "wj"."""
    try:
        number = float(text)
    except ValueError:
        return check_alpha(text.strip())
    return check_alpha(number)


def _check_years(years: Any) -> tuple[int, int]:
    if not (isinstance(years, tuple | list) and len(years) == 2 and all(map(_is_whole, years))):
        raise InputError(f"The years must be a pair such as (1951, 2014), not {years!r}.")
    if not 0 <= years[0] <= years[1] <= 9999:
        raise InputError(f"The years must run forwards, between 0 and 9999, not from {years[0]} to {years[1]}.")
    return int(years[0]), int(years[1])


def _is_whole(value: Any) -> bool:
    return isinstance(value, Integral) and not isinstance(value, bool)
