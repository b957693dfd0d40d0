"""Dates and amounts as the evidence says them."""

from robustgamma_core.rainfall.seasons import MONTH_NAMES
from robustgamma_core.rainfall.series import Step

NOUNS: dict[Step, str] = {"hour": "hour", "day": "day", "month": "month", "year": "year", "undated": "value"}


def mm(amount: float) -> str:
    if abs(amount) >= 1e7:
        return f"{amount:.3g} mm"
    return f"{amount:,.{0 if abs(amount) >= 10 else 1}f}".removesuffix(".0") + " mm"


def date_words(date: str, step: Step = "day") -> str:
    """Such as "August 1969", "14 August 1969 03:00" or "1969 to 1971", for a date that `bounds_of` accepts."""
    if "/" in date:
        return " to ".join(date_words(end.strip(), step) for end in date.split("/"))
    if step == "undated":
        return f"value {date}"
    parts = [date[8:10].lstrip("0"), date[5:7] and MONTH_NAMES[int(date[5:7]) - 1], date[:4], date[11:16]]
    return " ".join(filter(None, parts))


def against(amount: float, usual: float) -> str:
    """Words that lead up to the usual amount, such as "4.1 times" or "8% of"."""
    ratio = amount / usual
    if ratio >= 1.95:
        return f"{ratio:,.{int(ratio < 9.95)}f} times"
    return f"{ratio - 1:.0%} above" if ratio > 1 else f"{ratio:.0%} of" if ratio >= 0.01 else "under 1% of"
