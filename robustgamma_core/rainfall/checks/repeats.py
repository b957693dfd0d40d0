"""Rain does not repeat itself: runs of one amount, and stretches copied from another time or another series."""

from collections.abc import Iterator, Sequence

import numpy as np
from scipy import sparse

from robustgamma_core.estimation.arrays import Flags, Floats, Integers
from robustgamma_core.rainfall.checks.findings import Finding
from robustgamma_core.rainfall.checks.neighbours import WITNESSES, Neighbour
from robustgamma_core.rainfall.checks.profiles import Profile, Track
from robustgamma_core.rainfall.checks.words import NOUNS, date_words, mm
from robustgamma_core.rainfall.edits import dates_at, stretch
from robustgamma_core.rainfall.seasons import MONTH_NAMES

_LEAST_MM = 1.0
_SHORTEST_RUN = {"hour": 6, "day": 4, "month": 3, "year": 3}
_RUNS_BY_CHANCE = 0.001
_COPIED_TOTALS = 6
_COPIED_DAYS = 5
# Matches of fewer different amounts come by chance where amounts are coarsely rounded.
_DIFFERENT_AMOUNTS = 4


def run_of_one_amount(profile: Profile) -> Iterator[Finding]:
    """Successive values of one amount, more of them than chance allows. Gaps do not end a run.

    The streak check of GHCN-Daily (Durre et al. 2010) and of GHCN-Monthly 4 (flag K).
    """
    series = profile.series
    if series.step == "undated":
        return
    amounts = series.amounts.to_numpy(float)
    rows = np.flatnonzero(~np.isnan(amounts))
    for first, stop in _unlikely_runs(amounts[rows], _SHORTEST_RUN[series.step]):
        date, amount = stretch(*dates_at(series, rows[[first, stop - 1]])), float(amounts[rows[first]])
        text = (
            f"The same {mm(amount)} stands for {stop - first:,} {NOUNS[series.step]}s in a row, {date_words(date)}; "
            "it may be a filled gap, a total shared out, or a stuck gauge."
        )
        yield Finding(series.name, date, "run_of_one_amount", text, amount * (stop - first))


def same_every_year(profile: Profile) -> Iterator[Finding]:
    """One calendar month with the same total year after year, as when gaps were filled with its mean.

    The other half of GHCN-Monthly 4's flag K.
    """
    if profile.unit != "M":
        return
    for month, totals in enumerate(profile.totals.round(6).T):
        years = np.flatnonzero(~np.isnan(totals))
        for first, stop in _unlikely_runs(totals[years], 4):
            dates = [profile.date(profile.recorded.start + 12 * year + month) for year in years[first:stop].tolist()]
            text = (
                f"The same {mm(totals[years[first]])} stands for every {MONTH_NAMES[month]} from {dates[0][:4]} to "
                f"{dates[-1][:4]}; gaps may have been filled with a mean."
            )
            yield from (
                Finding(profile.series.name, date, "same_every_year", text, totals[years[first]]) for date in dates
            )


def copied_year(profile: Profile) -> Iterator[Finding]:
    """Six or more successive wet months that equal those of an earlier year. GHCN-Monthly 4's flag D."""
    if profile.unit != "M":
        return
    table = profile.totals.round(6)
    for later, earlier in _alike_rows(table, _COPIED_TOTALS):
        for first, stop in _equal_stretches(table[later], table[earlier], _COPIED_TOTALS):
            starts = (profile.recorded.start + 12 * year for year in (later, earlier))
            date, source = (profile.date(start + first, start + stop - 1) for start in starts)
            yield _copy(profile, date, "copied_year", date_words(source), table[later, first:stop], "month")


def copied_month(profile: Profile) -> Iterator[Finding]:
    """A month whose days equal those of an earlier month. The duplicate check of GHCN-Daily (Durre et al. 2010)."""
    if profile.days is None:
        return
    dates = np.arange(profile.days.start, profile.days.stop).astype("datetime64[D]")
    months = dates.astype("datetime64[M]")
    table = np.full((len(profile.share), 31), np.nan)
    table[months.astype(int) - profile.recorded.start, (dates - months).astype(int)] = profile.days.values.round(6)
    for later, earlier in _alike_rows(table, _COPIED_DAYS):
        if _same_days(table[later], table[earlier]):
            date, source = (profile.date(profile.recorded.start + month) for month in (later, earlier))
            yield _copy(profile, date, "copied_month", date_words(source), table[later], "day")


def copied_from_neighbour(profile: Profile, neighbours: Sequence[Neighbour]) -> Iterator[Finding]:
    """Totals that equal a neighbour's: six in a row, or one whose days are equal too.

    GHCN-Monthly 2 finds duplicate stations by their runs of identical months.
    """
    start, own = profile.recorded.start, profile.recorded.values.round(6)
    for other in (neighbour.profile for neighbour in neighbours[:WITNESSES]):
        theirs = other.recorded.over(start, profile.recorded.stop).round(6)
        by_day = profile.days is not None and other.days is not None
        for first, stop in _equal_stretches(own, theirs, 1 if by_day else _COPIED_TOTALS):
            date = profile.date(start + first, start + stop - 1)
            if (
                profile.days
                and other.days
                and not _same_days(*_days_of(start + first, start + stop, profile.days, other.days))
            ):
                continue
            noun = "day" if by_day else NOUNS["month" if profile.unit == "M" else "year"]
            yield _copy(profile, date, "copied_from_neighbour", other.series.title, own[first:stop], noun)


def _copy(profile: Profile, date: str, check: str, source: str, amounts: Floats, noun: str) -> Finding:
    text = (
        f"The amounts of {date_words(date)} equal those of {source}, {noun} for {noun}; one may be a copy of the other."
    )
    return Finding(profile.series.name, date, check, text, float(np.nansum(amounts)))


def runs_of(flags: Flags) -> Integers:
    """The start and stop of each run of true flags."""
    return np.flatnonzero(np.diff(flags, prepend=False, append=False)).reshape(-1, 2)


def _unlikely_runs(amounts: Floats, shortest: int) -> Iterator[tuple[int, int]]:
    repeated = (amounts[1:] == amounts[:-1]) & (amounts[1:] >= _LEAST_MM)
    if np.count_nonzero(repeated) < shortest - 1:
        return
    runs, wet = runs_of(repeated) + np.array([0, 1]), np.count_nonzero(amounts > 0)
    for first, stop in runs[runs[:, 1] - runs[:, 0] >= shortest].tolist():
        length = stop - first
        # How often the amount comes up elsewhere says how coarsely the record is rounded.
        elsewhere = np.count_nonzero(amounts == amounts[first]) - length + 1
        if elsewhere * min(elsewhere / (wet - length + 20), 0.5) ** (length - 1) < _RUNS_BY_CHANCE:
            yield first, stop


def _alike_rows(table: Floats, fewest: int) -> list[tuple[int, int]]:
    """Pairs of a row and an earlier one that hold the same rain in so many columns."""
    rows, columns = np.nonzero(table >= _LEAST_MM)
    if not len(rows):
        return []
    tokens = np.unique(table[rows, columns], return_inverse=True)[1] * table.shape[1] + columns
    held = sparse.csr_array((np.ones(len(rows), np.int8), (rows, tokens)))
    matches = (held @ held.T).tocoo()
    alike = (matches.data >= fewest) & (matches.row > matches.col)
    return sorted(zip(matches.row[alike].tolist(), matches.col[alike].tolist(), strict=True))


def _equal_stretches(one: Floats, other: Floats, fewest: int) -> Iterator[tuple[int, int]]:
    """Stretches with no difference and so many wet totals. Gaps do not end one."""
    equal = (one == other) & (one >= _LEAST_MM)
    if np.count_nonzero(equal) < fewest:
        return
    for first, stop in runs_of(~(np.abs(one - other) > 0)).tolist():
        wet = first + np.flatnonzero(equal[first:stop])
        if len(wet) >= fewest and len(np.unique(one[wet])) >= min(fewest, _DIFFERENT_AMOUNTS):
            yield int(wet[0]), int(wet[-1]) + 1


def _days_of(first_month: int, stop_month: int, *tracks: Track) -> list[Floats]:
    start, stop = np.array([first_month, stop_month], "datetime64[M]").astype("datetime64[D]").astype(int).tolist()
    return [track.over(start, stop).round(6) for track in tracks]


def _same_days(one: Floats, other: Floats) -> bool:
    wet = one[(one == other) & (one >= _LEAST_MM)]
    return (
        len(wet) >= _COPIED_DAYS and len(np.unique(wet)) >= _DIFFERENT_AMOUNTS and not (np.abs(one - other) > 0).any()
    )
