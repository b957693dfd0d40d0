"""Years that are written with two digits."""

import datetime

import numpy as np


def with_centuries(years: np.ndarray) -> bool:
    """Completes two-digit years in place, as one unbroken run that ends by this year. True if there were any."""
    short = (years >= 0) & (years < 100)
    if not short.any():
        return False
    present = np.unique(years[short])
    last = present[np.argmax(np.diff(present, append=present[0] + 100))]
    now = datetime.date.today().year
    if len(present) == 100:
        last = now % 100
    end = now - (now - last) % 100
    years[short] = end - (last - years[short]) % 100
    return True


def century_note(years: np.ndarray) -> str:
    years = years[years > 0]
    return f"Two-digit years were read as {years.min()} to {years.max()}; write them in full if that is wrong."
