"""Numbers as people should read them: with no more digits than their standard errors support."""

import math


def rounded(value: float, se: float = math.nan) -> str:
    """To the second digit of the standard error, or to three digits where there is none."""
    if not math.isfinite(value):
        return "–"
    if value == 0:
        return "0"
    size = _magnitude(value)
    last_digit = _magnitude(se, 2) - 1 if se > 0 and math.isfinite(se) else size - 2
    # An error larger than the value must not round the value away.
    last_digit = min(last_digit, _magnitude(value, 2) - 1)
    if not -5 < size < 9:
        return f"{value:.{size - last_digit}e}"
    return f"{round(value, -last_digit):,.{max(0, -last_digit)}f}"


def as_recorded(value: float) -> str:
    """An amount that someone may look up in their file."""
    return f"{value:,.1f}".removesuffix(".0") if 1 <= value < 1e9 else rounded(value)


def signed(change: float) -> str:
    return ("+" if change > 0 else "−" if change < 0 else "") + rounded(abs(change), abs(change))


def percent(chance: float) -> str:
    if math.isnan(chance):
        return "–"
    if not 1e-5 <= chance <= 1 - 1e-5:
        return "under 0.001%" if chance < 0.5 else "over 99.999%"
    nearness = 100 * min(chance, 1 - chance)
    return f"{100 * chance:.{max(0, 1 - math.floor(math.log10(nearness)))}f}%"


def _magnitude(value: float, digits: int = 3) -> int:
    """Of the value once it is rounded to so many digits."""
    return math.floor(math.log10(abs(float(f"{value:.{digits}g}"))))
