"""A gauge or logger that reports its total so far, to the rain of each step."""

import numpy as np
import pandas as pd

from robustgamma_core.sources.reading.extract.steps import PERIODS, Cadence, slots

_KEPT_BY_A_DIP = 0.5  # A total that falls to less than this share was reset. A smaller fall is evaporation or noise.


def own_amounts(times: np.ndarray, totals: np.ndarray, cadence: Cadence, since: str) -> np.ndarray:
    """`since` is the day, month or year at whose start the total is 0, or "record". NaN where a step is unknown."""
    known = np.flatnonzero(totals >= 0)
    amounts, times, totals = np.where(totals < 0, totals, np.nan), times[known], totals[known]
    if not len(known):
        return amounts
    ends = times + (1 if cadence.step == "undated" else slots(times, cadence)[1])
    follows = np.r_[False, (times[1:] == ends[:-1]) | bool(cadence.way)]
    fresh = np.r_[True, totals[1:] < _KEPT_BY_A_DIP * totals[:-1]]
    from_zero = fresh & follows
    if since in PERIODS and cadence.step != "undated":
        periods = times.astype(f"datetime64[{PERIODS[since]}]")
        fresh |= np.r_[True, periods[1:] != periods[:-1]]
        from_zero |= times == periods
    # After a dip, rain counts only once the total has passed its earlier height.
    highest = pd.Series(totals).groupby(np.cumsum(fresh)).cummax().to_numpy()
    rises = np.where(fresh, totals, np.diff(highest, prepend=0)).round(9)
    amounts[known] = np.where(from_zero | (follows & ~fresh) | (totals == 0), rises, np.nan)
    return amounts


def period_of_resets(amounts: pd.Series) -> str:
    """The period at whose start a running total falls, if it falls nowhere else."""
    totals, times = amounts.to_numpy(), amounts.index.to_numpy()
    resets = totals[1:] < _KEPT_BY_A_DIP * totals[:-1]
    for since in ("year", "month", "day") if resets.any() else ():
        periods = times.astype(f"datetime64[{PERIODS[since]}]")
        turns = periods[1:] != periods[:-1]
        if turns[resets].all() and resets[turns & (totals[:-1] > 0)].mean() > 0.5 and not turns.all():
            return since
    return "record"
