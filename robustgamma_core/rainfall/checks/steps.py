"""A lasting change of level in the yearly totals, by themselves and beside the neighbours'."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from robustgamma_core.estimation.arrays import Floats, Integers
from robustgamma_core.rainfall.checks.findings import Finding
from robustgamma_core.rainfall.checks.neighbours import WITNESSES, Neighbour
from robustgamma_core.rainfall.checks.profiles import Profile, medians
from robustgamma_core.rainfall.checks.words import mm

# With fewer, Pettitt's p cannot fall below the level.
FEWEST_YEARS = 18
_LEVEL = 0.005
_FEWEST_FOR_A_PATTERN = 3
_NOTABLE_CHANGE = 0.2


class Years(NamedTuple):
    """Yearly totals, and what the neighbours suggest for them, which is NaN where none has the year."""

    years: Integers
    totals: Floats
    pattern: Floats


class Step(NamedTuple):
    """`year` is the first at the new level. The levels are medians of the yearly totals."""

    year: int
    before: float
    after: float
    finding: Finding


def yearly(profile: Profile, neighbours: Sequence[Neighbour]) -> Years:
    """The pattern (Searcy and Hardison 1960) is the median of the best neighbours' totals, scaled to this series."""
    own = profile.by_year
    kept = np.flatnonzero(~np.isnan(own.values))
    totals = own.values[kept]
    theirs = np.array([one.profile.by_year.over(own.start, own.stop)[kept] for one in neighbours])
    theirs = theirs.reshape(len(neighbours), len(kept))
    scaled = theirs * medians((totals / np.where(theirs > 0, theirs, np.nan)).T)[:, None]
    scaled[np.cumsum(~np.isnan(scaled), axis=0) > WITNESSES] = np.nan
    return Years(1970 + own.start + kept, totals, medians(scaled))


def change_of_level(profile: Profile, neighbours: Sequence[Neighbour]) -> Step | None:
    """The strongest step by Pettitt's (1979) test: in the totals, or failing that in their ratio to the pattern."""
    if not profile.unit:
        return None
    years, totals, pattern = yearly(profile, neighbours)
    if len(years) < FEWEST_YEARS:
        return None
    first, p = pettitt(totals)
    compared = pattern > 0
    ratios = totals[compared] / pattern[compared]
    if hidden := p >= _LEVEL:
        if len(neighbours) < _FEWEST_FOR_A_PATTERN or len(ratios) < FEWEST_YEARS:
            return None
        split, p = pettitt(ratios)
        first = int(np.flatnonzero(compared)[split])
    year, (before, after) = int(years[first]), _levels(totals, first)
    relative = _change(*_levels(ratios, int(compared[:first].sum())))
    if p >= _LEVEL or (hidden and not abs(relative) >= _NOTABLE_CHANGE):
        return None

    change, sure = _change(before, after), "p < 0.001" if p < 0.001 else f"p = {p:.1g}"
    levels = f"from {mm(before)} to {mm(after)}"
    if hidden:
        text = (
            f"Beside its neighbours it changes by {relative:+.0%} from {year} on ({sure}), while its usual year goes "
            f"{levels}; that points to a change of gauges."
        )
    else:
        size = f"{change:+.0%}, " if np.isfinite(change) else ""
        text = f"The usual year {'rises' if after > before else 'falls'} {levels} from {year} on ({size}{sure})"
        text += _cause(change, relative)
    return Step(
        year,
        before,
        after,
        Finding(profile.series.name, f"{year:04d}", "change_of_level", text, abs(after - before), "step"),
    )


def pettitt(values: Floats) -> tuple[int, float]:
    """How many values come before the likeliest change, and a p-value that allows for the search."""
    ordered, n = np.sort(values), len(values)
    twice_ranks = np.searchsorted(ordered, values) + np.searchsorted(ordered, values, "right") + 1
    u = np.abs(np.cumsum(twice_ranks - (n + 1)))[:-1]
    return int(u.argmax()) + 1, min(1.0, 2 * float(np.exp(-6 * float(u.max()) ** 2 / (n**3 + n**2))))


def _cause(change: float, relative: float) -> str:
    if np.isnan(relative):
        return "; without neighbours, a change of gauge cannot be told from a change of climate."
    if relative / change < 1 / 3:
        return "; its neighbours share most of that, which points to the climate."
    if relative / change < 2 / 3:
        return f"; its neighbours share about half of that, and beside them the change is {relative:+.0%}."
    return f"; beside its neighbours the change is {relative:+.0%}, so the cause is local: gauges or climate."


def _levels(values: Floats, first: int) -> tuple[float, float]:
    before, after = (float(np.median(part)) if len(part) >= 3 else np.nan for part in (values[:first], values[first:]))
    return before, after


def _change(before: float, after: float) -> float:
    return after / before - 1 if before > 0 and after != before else np.nan
