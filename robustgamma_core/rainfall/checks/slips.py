"""Amounts that cannot be, and the slips of pen and unit that make them."""

from collections.abc import Callable, Iterator, Sequence

import numpy as np

from robustgamma_core.estimation.arrays import Floats
from robustgamma_core.rainfall.checks.findings import Finding
from robustgamma_core.rainfall.checks.neighbours import WITNESSES, Neighbour
from robustgamma_core.rainfall.checks.profiles import Profile, impossible, medians
from robustgamma_core.rainfall.checks.words import NOUNS, against, date_words, mm
from robustgamma_core.rainfall.edits import dates_at
from robustgamma_core.rainfall.series import Series

WORLD_RECORDS = {"hour": 305.0, "day": 1825.0, "month": 9300.0, "year": 26470.0, "undated": 26470.0}
_CODES = {99.9, 99.99, 888.8, 999.0, 999.9, 8888.0, 9999.0, 9999.9, 99999.0}
_POINT = "a slipped decimal point"
_SLIPS = {
    10: _POINT,
    0.1: _POINT,
    100: _POINT,
    0.01: _POINT,
    1 / 25.4: "inches taken for millimetres",
    25.4: "millimetres taken for inches",
}
_UNITS = {
    10: "tenths of a millimetre",
    0.1: "centimetres",
    1 / 25.4: "inches",
    25.4: "millimetres but converted as inches",
    100: "hundredths of a millimetre",
}
# Log-likelihood ratios. No one total counts for more than its limit, so a stretch has at least six months or two years.
_ENOUGH_EVIDENCE = 15.0
_MOST_FROM_ONE = {12: 2.5, 1: 7.5}
_LEAST_SPREAD = {12: 0.5, 1: 0.25}
_MOST_STRETCHES = 5


def likely_slip(amount: float, fits: Callable[[float], bool]) -> tuple[str, float | None]:
    """The end of a sentence, and the factor that the amount is out by. `fits` says whether another would be usual."""
    if amount == 0:
        return "; a zero may stand for missing.", None
    if round(amount, 2) in _CODES:
        return f"; {amount:g} may be a code for missing.", None
    for factor, cause in _SLIPS.items():
        if fits(amount / factor):
            return f"; but for {cause} it would be {round(amount / factor, 2):,g} mm.", factor
    return ".", None


def beyond_world_record(series: Series) -> Iterator[Finding]:
    """More rain than was ever measured in such a step, or less than none.

    The bounds check of GHCN-Daily (Durre et al. 2010). The records are those of Holt in 1947, Foc-Foc in 1966 and
    Cherrapunji in 1860-61; see docs/checking.md.
    """
    amounts, record = series.amounts.to_numpy(float), WORLD_RECORDS[series.step]
    covered = 1 if series.accumulated is None else series.accumulated.reindex(series.amounts.index).fillna(1).to_numpy()
    rows = np.flatnonzero((amounts > record * covered) | impossible(series))
    most = amounts[amounts <= record].max(initial=0) if len(rows) else 0
    for date, amount in zip(dates_at(series, rows), amounts[rows].tolist(), strict=True):
        ending, factor = likely_slip(amount, lambda other: 0 < other <= most)
        noun = NOUNS["year" if series.step == "undated" else series.step]
        claim = f"beats the world record for one {noun} ({mm(record)})" if amount > 0 else "is less than no rain"
        yield Finding(
            series.name, date, "beyond_world_record", f"{mm(amount)} {claim}{ending}", abs(amount), factor=factor
        )


@np.errstate(divide="ignore", invalid="ignore")
def in_another_unit(profile: Profile) -> list[Finding]:
    """A stretch whose totals are about 10 or 25.4 times too large or too small.

    The factors are those of IntenseQC's monthly factor check (QC25). That compares with a neighbour; this compares
    with the rest of the record, since a change of unit often strikes every series in a file.
    """
    totals = profile.totals
    if len(totals) < 3 or not profile.unit:
        return []
    level = np.log(np.nansum(totals, axis=1) / np.nansum(np.where(np.isnan(totals), np.nan, profile.usual), axis=1))
    if not len(known := np.sort(level[np.isfinite(level)])):
        return []
    ordinary = totals[np.abs(level - known[len(known) // 2]) < np.log(3)]
    usual = medians(ordinary)
    logs = np.log(np.where((totals > 0) & (usual >= 5), totals / usual, np.nan))
    spread = np.fmax(1.5 * medians(np.abs(np.log(ordinary / usual))), _LEAST_SPREAD[profile.per_year])
    limit, tenfold = _MOST_FROM_ONE[profile.per_year], np.log(10)
    found: list[Finding] = []
    for sign in (1, -1):
        evidence = np.nan_to_num((tenfold * (sign * logs - tenfold / 2) / spread**2).clip(-limit, limit)).ravel()
        for _ in range(_MOST_STRETCHES):
            first, stop = _strongest_run(evidence)
            if evidence[first:stop].sum() < _ENOUGH_EVIDENCE:
                break
            evidence[first:stop] = -_ENOUGH_EVIDENCE
            found += _unit_finding(profile, first, stop, np.resize(usual, totals.size))
    return found


def out_of_scale(profile: Profile, neighbours: Sequence[Neighbour]) -> bool:
    """Whether the whole series is over six times as wet or as dry as each of its best neighbours."""
    own, theirs = profile.usual.sum(), np.array([one.profile.usual.sum() for one in neighbours[:WITNESSES]])
    return bool(len(theirs) > 1 and own > 0 and ((own > 6 * theirs).all() or (6 * own < theirs).all()))


def _strongest_run(evidence: Floats) -> tuple[int, int]:
    running = np.concatenate([[0], np.cumsum(evidence)])
    stop = int((running - np.minimum.accumulate(running)).argmax())
    return stop - int(running[stop::-1].argmin()), stop


def _unit_finding(profile: Profile, first: int, stop: int, usual: Floats) -> Iterator[Finding]:
    totals, usual = profile.totals.ravel()[first:stop], usual[first:stop]
    counted = (totals > 0) & (usual > 0)
    rain, expected = float(totals[counted].sum()), float(usual[counted].sum())
    factor = min(_UNITS, key=lambda one: abs(np.log(rain / expected / one)))
    if not 0.2 < rain / expected < 5:
        date = profile.date(profile.recorded.start + first, profile.recorded.start + stop - 1)
        text = (
            f"The rain of {date_words(date)} is {against(rain, expected)} the usual ({mm(rain)} against {mm(expected)})"
        )
        likely = 0.5 < rain / expected / factor < 2
        text += f"; it may be in {_UNITS[factor] if likely else 'another unit'}"
        text += ", unless it is the rest that is wrong." if len(totals) > profile.totals.size / 10 else "."
        yield Finding(
            profile.series.name, date, "in_another_unit", text, abs(rain - expected), factor=factor if likely else None
        )
