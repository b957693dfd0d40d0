"""Corrections to what a grid's metadata says, or leaves unsaid."""

from collections.abc import Iterable
from typing import Any, NamedTuple

from robustgamma_core.errors import InputError
from robustgamma_core.estimation.checks import is_number

STEPS = ("hour", "day", "month", "year")
STAMPS = ("start", "end")


class GridOptions(NamedTuple):
    variable: str | None
    unit: str | None
    step: str | None
    stamps: str | None
    missing: tuple[float, ...]

    @classmethod
    def checked(
        cls, variable: str | None, unit: str | None, step: str | None, stamps: str | None, missing: Any
    ) -> "GridOptions":
        for name, value, allowed in (("step", step, STEPS), ("stamps", stamps, STAMPS)):
            if value is not None and value not in allowed:
                raise InputError(f"The {name} cannot be {value!r}; choose from {', '.join(allowed)}.")
        codes = list(missing) if isinstance(missing, Iterable) else [missing]
        if not all(map(is_number, codes)):
            raise InputError(f"Missing-value codes must be numbers, not {missing!r}.")
        return cls(variable, unit, step, stamps, tuple(map(float, codes)))
