"""Years that are written with two digits."""

import datetime

import numpy as np


def are_short(years: np.ndarray) -> np.ndarray:
    return (years >= 0) & (years < 100)


def latest_year(years: np.ndarray) -> int | None:
    """The last of the two-digit years, taken as one unbroken run that ends by this year. None if there is none."""
    if not len(present := np.unique(years[are_short(years)])):
        return None
    now = datetime.date.today().year
    last = int(present[np.argmax(np.diff(present, append=present[0] + 100))])
    return now if len(present) == 100 else now - (now - last) % 100


def with_centuries(years: np.ndarray, last: int | None = None) -> np.ndarray:
    """Two-digit years are placed in the hundred that end with `last`, or else with their own latest."""
    last = last or latest_year(years) or 0
    return np.where(are_short(years), last - (last - years) % 100, years)


def century_note(years: np.ndarray) -> str:
    years = years[years > 0]
    return f"Two-digit years were read as {years.min()} to {years.max()}; write them in full if that is wrong."
