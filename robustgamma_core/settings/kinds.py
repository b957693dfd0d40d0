"""The kinds of value that a setting can hold: how each is checked, read from text and written."""

import re
from collections.abc import Callable, Iterable
from numbers import Integral
from typing import Any, NamedTuple, get_args

from robustgamma_core.errors import InputError
from robustgamma_core.estimation.checks import check_alpha, check_probability, check_threshold, is_number
from robustgamma_core.rainfall.seasons import Season
from robustgamma_core.rainfall.series import Step

_MOST_ASKED = 30
_ANY: tuple[Step, ...] = get_args(Step)


class Kind(NamedTuple):
    """A type of value. `check` gets it with the setting's name in words, and returns it normalised."""

    check: Callable[[Any, str], Any]
    parse: Callable[[str], Any] = str
    write: Callable[[Any], str] = str
    metavar: str | None = None
    spinner: tuple[float, float, float] | None = None  # the least, the most and the step, for a number on a page


class Declaration(NamedTuple):
    label: str
    help: str
    kind: Kind
    unset: str = ""  # what None or () means, in words, where the setting may be left so
    steps: tuple[Step, ...] = _ANY  # the records to which it applies

    def checked(self, value: Any, name: str) -> Any:
        return None if value is None and self.unset else self.kind.check(value, name.replace("_", " "))

    def from_text(self, text: str) -> Any:
        """As in a flag or a link."""
        try:
            return None if text == "off" and self.unset else self.kind.parse(text)
        except InputError:
            raise
        except ValueError:
            raise InputError(f"{text!r} is not a valid value for “{self.label}”.") from None

    def to_text(self, value: Any) -> str:
        return "off" if value in (None, ()) else self.kind.write(value)

    def in_words(self, value: Any) -> str:
        """As in a report."""
        if isinstance(value, bool):
            return "yes" if value else "no"
        return self.unset if value in (None, ()) else self.kind.write(value).removesuffix(".0")


def _is_whole(value: Any) -> bool:
    return isinstance(value, Integral) and not isinstance(value, bool)


def _check_switch(value: Any, name: str) -> bool:
    if not isinstance(value, bool):
        raise InputError(f"{name.replace(' ', '_')} must be True or False, not {value!r}.")
    return value


def whole(most: int, metavar: str) -> Kind:
    def check(value: Any, name: str) -> int:
        if not (_is_whole(value) and 0 <= value <= most):
            raise InputError(f"The {name} must be a whole number from 0 to {most}, not {value!r}.")
        return int(value)

    return Kind(check, int, metavar=metavar, spinner=(0, most, 1))


def _several(check_one: Callable[[Any, str], float], per_unit: float, metavar: str) -> Kind:
    """Numbers that are typed `per_unit` times as large, as chances are in percent."""

    def check(values: Any, name: str) -> tuple[float, ...]:
        given = list(values) if isinstance(values, Iterable) and not isinstance(values, str) else [values]
        if len(given) > _MOST_ASKED:
            raise InputError(f"Give at most {_MOST_ASKED} {name}.")
        return tuple(dict.fromkeys(float(f"{check_one(value, name.removesuffix('s')):.10g}") for value in given))

    def parse(text: str) -> list[float]:
        numbers = [float(word) for word in re.findall(r"[^\s,;%R]+", text)]
        if per_unit == 100 and not all(0 < number < 100 for number in numbers):
            raise InputError(f"Chances are percentages between 0 and 100, such as 75,90, not {text!r}.")
        if per_unit == 1 and re.search(r"(?<![\d.])\d\d?,\d{3}(?!\d)", text):
            raise InputError(f"{text!r} may be one amount or two; write 1200, or put a space after the comma.")
        return [number / per_unit for number in numbers]

    return Kind(check, parse, lambda values: ", ".join(f"{per_unit * value:.10g}" for value in values), metavar)


def _check_amount(amount: Any, name: str) -> float:
    if not (is_number(amount) and 0 < amount < float("inf")):
        raise InputError(f"The {name} must be a number above 0, not {amount!r}.")
    return float(amount)


def _check_years(years: Any, name: str = "years") -> tuple[int, int]:
    if not (isinstance(years, tuple | list) and len(years) == 2 and all(map(_is_whole, years))):
        raise InputError(f"The {name} must be a pair such as (1951, 2014), not {years!r}.")
    if not 0 <= years[0] <= years[1] <= 9999:
        raise InputError(f"The {name} must run forwards, between 0 and 9999, not from {years[0]} to {years[1]}.")
    return int(years[0]), int(years[1])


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


def _check_alpha_max(end: Any, name: str) -> float:
    check_alpha("cvm", end)
    return float(end)


SWITCH = Kind(_check_switch, lambda text: ("0", "1").index(text) == 1, lambda on: str(int(on)))
MILLIMETRES = Kind(check_threshold, float, metavar="MM", spinner=(0.0, 1e6, 0.5))
YEARS = Kind(_check_years, parse_years, lambda years: f"{years[0]}-{years[1]}", "FIRST-LAST")
SEASON = Kind(lambda text, name: str(Season.parse(text)))
ALPHA = Kind(lambda alpha, name: check_alpha(alpha), parse_alpha)
ALPHA_MAX = Kind(_check_alpha_max, float, metavar="A")
CHANCES = _several(check_probability, 100, "PERCENTS")
AMOUNTS = _several(_check_amount, 1, "MM")
