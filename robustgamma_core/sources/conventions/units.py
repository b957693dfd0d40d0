"""A depth of water, or a depth per time, and its conversion to the millimetres that fell in a step.

UDUNITS is no help here: its month is 30.44 days, where "mm/month" in a rainfall file means each calendar month.
"""

import re
from collections.abc import Callable
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from robustgamma_core.errors import InputError

COMMON_UNITS = ("mm", "0.1mm", "cm", "m", "in", "0.01in", "mm/day", "mm/h", "mm/s", "in/day", "in/h")

_MILLIMETRES = {"mm": Fraction(1), "cm": Fraction(10), "m": Fraction(1000), "in": Fraction("25.4")}
_SECONDS = {"day": 86400, "h": 3600, "min": 60, "s": 1}
_COUNTED = re.compile(r"(.*?)([a-z]*)")
# Steps of uneven length that a unit may name by their usual length, as "mm/10 days" does for a dekad of 11.
_USUAL_LENGTHS = {"pentad": "5day", "dekad": "10day"}


class Unit(NamedTuple):
    """`depth` is such as "mm" or "0.01in". `per` is such as "s", "3h" or "month", and empty for a step's total."""

    depth: str = "mm"
    per: str = ""

    def __str__(self) -> str:
        return f"{self.depth}/{self.per}" if self.per else self.depth

    @classmethod
    def of(cls, millimetres: Fraction, per: Fraction | str = "") -> "Unit":
        """In its usual spelling. `per` is a number of seconds, or the name of a period."""
        usual = (f"{scale}{name}" for scale in ("", "0.1", "0.01") for name in _MILLIMETRES)
        named = {_size(depth): depth for depth in sorted(usual, key=lambda one: one.endswith("mm"))}
        named |= {size: name for name, size in _MILLIMETRES.items()}
        depth = named.get(millimetres) or f"{float(millimetres):.12g}mm"
        if isinstance(per, str):
            return cls(depth, per)
        name = next((name for name, seconds in _SECONDS.items() if per % seconds == 0), "s")
        count = per / _SECONDS[name]
        return cls(depth, name if count == 1 else f"{float(count):.12g}{name}")

    @property
    def seconds(self) -> float | None:
        """The length of `per`, if that is the same throughout the year."""
        is_fixed = self.per.lstrip("0123456789.e+-") in _SECONDS
        return float(_size(self.per)) if is_fixed else None

    def is_total_of(self, step: str) -> bool:
        """Whether a value is already the whole of such a step, which is named as `per` would name it."""
        return self.per in ("", step, _USUAL_LENGTHS.get(step))

    def in_millimetres(self, values: np.ndarray) -> np.ndarray:
        """Of the depth alone. It divides, since 3 / 10 is 0.3 and 3 * 0.1 is not."""
        size = _size(self.depth)
        return values if size == 1 else values * float(size.numerator) / float(size.denominator)

    def periods_in(
        self, step: str, starts: np.ndarray, ends: np.ndarray, month_starts: Callable[[], np.ndarray]
    ) -> np.ndarray:
        """How many times `per` fits in each step: the factor from a rate to a total.

        Times are in seconds. `month_starts` gives those of whole years around the steps, in the steps' calendar.
        """
        if self.is_total_of(step):
            return np.ones(len(starts))
        if self.seconds:
            return np.asarray((ends - starts) / self.seconds)
        if self.per not in ("month", "year"):
            raise InputError(
                f"The unit is an amount per {self.per}, but there is one value every {step}; set --unit or --step."
            )
        edges = month_starts()[:: 12 if self.per == "year" else 1]
        counts = np.arange(len(edges))
        return np.asarray(np.interp(ends, edges, counts) - np.interp(starts, edges, counts))


@lru_cache(maxsize=64)
def step_name(seconds: int) -> str:
    """A step of a day or less, as `Unit.per` would name it."""
    return Unit.of(Fraction(1), Fraction(seconds)).per


@lru_cache(maxsize=64)
def _size(text: str) -> Fraction:
    """Of a depth in millimetres, or of a time in seconds."""
    match = _COUNTED.fullmatch(text)
    assert match
    return Fraction(match[1] or 1) * (_MILLIMETRES | _SECONDS)[match[2]]
