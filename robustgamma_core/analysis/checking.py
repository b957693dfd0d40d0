"""The record check of a data set, and the month or day behind an unusual total."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from robustgamma_core.notes import Note, caution, counted, info, listed
from robustgamma_core.rainfall.checks import downpours, extremes, repeats, slips
from robustgamma_core.rainfall.checks.beside import rain_within
from robustgamma_core.rainfall.checks.findings import Finding
from robustgamma_core.rainfall.checks.neighbours import Neighbour, neighbours_of
from robustgamma_core.rainfall.checks.profiles import Profile, profile_of, with_climates
from robustgamma_core.rainfall.checks.steps import FEWEST_YEARS, Step, change_of_level
from robustgamma_core.rainfall.checks.words import NOUNS, date_words
from robustgamma_core.rainfall.edits import dates_at, overlap, rows_of
from robustgamma_core.rainfall.from_pandas import as_dataset
from robustgamma_core.rainfall.records import dates_of, record_of
from robustgamma_core.rainfall.seasons import Season
from robustgamma_core.rainfall.series import Dataset, Series
from robustgamma_core.rainfall.sums import sum_over
from robustgamma_core.rainfall.windows import Windows

COLUMNS = ["series", "date", "rain_mm", "kind", "evidence"]
_SERIES_AT_ONCE = 64


@dataclass(frozen=True, eq=False)
class SeriesCheck:
    """`findings` are in time order, with any step last. `kept` are the suspects that the user's edits let stand."""

    profile: Profile
    neighbours: Sequence[Neighbour]
    findings: tuple[Finding, ...]
    kept: tuple[Finding, ...]
    step: Step | None

    @property
    def series(self) -> Series:
        return self.profile.series

    @property
    def suspects(self) -> list[Finding]:
        return [finding for finding in self.findings if finding.kind == "suspect"]

    @property
    def most_doubtful(self) -> str | None:
        """The gravest suspect, or else the last edit, the most unusual total or the largest value; None without any."""
        if self.suspects:
            return max(self.suspects, key=lambda finding: finding.at_stake).date
        if self.series.edits:
            return self.series.edits[-1].date
        if (scores := np.nan_to_num(np.abs(self.profile.scores.values))).any():
            return self.profile.date(self.profile.scores.start + int(scores.argmax()))
        return dates_at(self.series, [int(self.series.amounts.argmax())])[0] if self.series.amounts.count() else None

    def findings_at(self, date: str) -> list[Finding]:
        """Those about any of a date's values, kept ones included."""
        about_values = (finding for finding in (*self.findings, *self.kept) if finding.kind != "step")
        return [finding for finding in about_values if overlap(self.series, finding.date, date)]

    def row(self, finding: Finding) -> tuple[str, str, float, str, str]:
        """A stretch is listed by its first value, and a step by its first year and new level."""
        date = finding.date
        if "/" in date:
            date = dates_at(self.series, [rows_of(self.series, date).start])[0]
        amount = self.step.after if self.step and finding.kind == "step" else rain_within(self.series, date)
        return finding.series, date, amount, finding.kind, finding.evidence


@dataclass(frozen=True, eq=False)
class Checked:
    by_name: Mapping[str, SeriesCheck]

    def __iter__(self) -> Iterator[SeriesCheck]:
        return iter(self.by_name.values())

    def only(self, names: Iterable[str]) -> "Checked":
        return Checked({name: self.by_name[name] for name in names})

    @cached_property
    def suspects(self) -> list[Finding]:
        """Those with the most rain at stake first."""
        return sorted((finding for one in self for finding in one.suspects), key=lambda finding: -finding.at_stake)

    def table(self) -> pd.DataFrame:
        rows = [one.row(finding) for one in self for finding in one.findings]
        table = pd.DataFrame(rows, columns=COLUMNS).astype({"rain_mm": float})
        table.attrs["notes"] = self.notes
        return table

    @cached_property
    def verdict(self) -> str:
        values, nouns = sum(one.series.amounts.count() for one in self), {NOUNS[one.series.step] for one in self}
        among = counted(values, nouns.pop() if len(nouns) == 1 else "value")
        if not self.suspects:
            return f"No suspects {'are left ' if any(one.series.edits for one in self) else ''}among {among}"
        doubted = sum(bool(one.suspects) for one in self)
        where = f", in {doubted:,} of {len(self.by_name):,} series" if len(self.by_name) > 1 else ""
        return f"{counted(len(self.suspects), 'suspect')} among {among}{where}"

    @cached_property
    def detail(self) -> str:
        supported = sum(finding.kind == "supported" for one in self for finding in one.findings)
        steps, kept = sum(bool(one.step) for one in self), sum(len(one.kept) for one in self)
        sentences = [
            supported and f"Neighbours support {counted(supported, 'extreme')}.",
            steps and ("The level changes." if len(self.by_name) == 1 else f"The level changes in {steps:,} series."),
            kept and f"Edits keep {counted(kept, 'suspect')}.",
            self.suspects and "A suspect may still be real.",
        ]
        return " ".join(sentence for sentence in sentences if isinstance(sentence, str))

    @cached_property
    def notes(self) -> tuple[Note, ...]:
        """What is wrong with a whole series, and what the check could not do."""
        notes = []
        for grade, code, applies, text in _NOTES:
            if titles := [one.series.title for one in self if applies(one)]:
                every = len(titles) == len(self.by_name)
                who = listed(titles) if not every else "This series" if len(titles) == 1 else "Every series"
                notes.append(grade(code, f"{who} {'has' if every or len(titles) == 1 else 'have'} {text}"))
        return tuple(notes)


_NOTES: list[tuple[Callable[[str, str], Note], str, Callable[[SeriesCheck], bool], str]] = [
    (
        caution,
        "out_of_scale",
        lambda one: slips.out_of_scale(one.profile, one.neighbours),
        "over six times the rain of the neighbours, or under a sixth; check the unit.",
    ),
    (
        caution,
        "skips_a_weekday",
        lambda one: downpours.skips_a_weekday(one.profile),
        "too few wet days on one day of the week, so some days' amounts are probably totals of several days.",
    ),
    (
        caution,
        "too_short_to_check",
        lambda one: bool(np.isnan(one.profile.scores.values).all()),
        "too few different wet totals to say what is usual, so an unusual total goes unseen.",
    ),
    (
        info,
        "no_neighbours",
        lambda one: not one.neighbours,
        "no neighbour to compare with, so a real extreme cannot be told from an error, and only gross ones are found. "
        "Nearby gauges in the same data set would help.",
    ),
    (
        info,
        "too_short_for_steps",
        lambda one: bool(one.profile.unit) and (one.profile.share > 0).sum() < FEWEST_YEARS * one.profile.per_year,
        f"fewer than {FEWEST_YEARS} years, too few to find a change of level.",
    ),
]


def check(data: Dataset | Series | pd.DataFrame | pd.Series, series: Iterable[str] | None = None) -> pd.DataFrame:
    """Suspects, supported extremes and steps, as `robustgamma check` prints them. `attrs["notes"]` has the notes.

    `series` names those to list; the others still serve as their neighbours.
    """
    dataset = as_dataset(data)
    names = dataset.only([series] if isinstance(series, str) else series or dataset.names).names
    return check_records(dataset).only(names).table()


def check_records(
    data: Iterable[Series], earlier: Checked | None = None, progress: Callable[[float], object] = lambda share: None
) -> Checked:
    """Reuses what `earlier` found where a series and its neighbours are unchanged. `progress` gets the share done."""
    given = list(data)
    known = {one.series.fingerprint: one.profile for one in earlier or ()}
    fresh = [one for one in given if not known or one.fingerprint not in known]
    made: dict[str, Profile] = {}
    for start in range(0, len(fresh), _SERIES_AT_ONCE):
        group = with_climates([_screened(one) for one in fresh[start : start + _SERIES_AT_ONCE]])
        made |= {profile.series.name: profile for profile in group}
        progress(0.6 * len(made) / len(fresh))
    profiles = [made.get(one.name) or known[one.fingerprint] for one in given]
    checks = {}
    for profile, neighbours in zip(profiles, neighbours_of(profiles), strict=True):
        old = earlier and earlier.by_name.get(profile.series.name)
        same = old and [old.profile, *(one.profile for one in old.neighbours)] == [
            profile,
            *(one.profile for one in neighbours),
        ]
        checks[profile.series.name] = old if old and same else _checked(profile, neighbours)
        if len(checks) % _SERIES_AT_ONCE == 0:
            progress(0.6 + 0.4 * len(checks) / len(given))
    return Checked(checks)


def _screened(series: Series) -> Profile:
    """With the faults that would spoil its climate. A whole stretch in another unit may beat the world record."""
    profile = profile_of(series)
    profile = profile.distrusting([*slips.in_another_unit(profile), *slips.beyond_world_record(series)])
    profile = profile.distrusting([*repeats.run_of_one_amount(profile)])
    copies = (*repeats.copied_year(profile), *repeats.copied_month(profile), *repeats.same_every_year(profile))
    return profile.distrusting(copies)


def _checked(profile: Profile, neighbours: Sequence[Neighbour]) -> SeriesCheck:
    """The plainest faults come first, and a value is listed once."""
    series = profile.series
    candidates = [
        *profile.faults,
        *repeats.copied_from_neighbour(profile, neighbours),
        *downpours.total_after_gap(profile, neighbours),
        *downpours.unusual_downpour(profile, neighbours),
        *extremes.long_silence(profile, neighbours),
        *extremes.rainless_wet_month(profile, neighbours),
        *extremes.unusual_total(profile, neighbours),
    ]
    listed_already, let_stand = np.zeros((2, len(series.amounts)), dtype=bool)
    for edit in series.edits:
        let_stand[rows_of(series, edit.date)] = edit.keeps or edit.rain_mm is None
    found: list[Finding] = []
    kept: list[Finding] = []
    for finding in sorted(candidates, key=lambda finding: finding.kind != "suspect"):
        rows = rows_of(series, finding.date)
        if not listed_already[rows].any():
            listed_already[rows] = True
            (kept if finding.kind == "suspect" and let_stand[rows].all() else found).append(finding)
    found.sort(key=lambda finding: rows_of(series, finding.date).start)
    step = change_of_level(profile, neighbours)
    return SeriesCheck(profile, neighbours, (*found, *([step.finding] if step else [])), tuple(kept), step)


class Blame(NamedTuple):
    """`words` name the date, as in "August 1969". `usual_mm` is the median for its month, or for the whole record."""

    date: str
    words: str
    rain_mm: float
    usual_mm: float


def most_to_blame(series: Series, year: int, season: Season) -> Blame:
    """The month that takes a season's total furthest from the usual, or the day that holds most of that month's excess.

    `year` is one of `Totals.years`. It needs no fit and no neighbours.
    """
    if series.step in ("year", "undated"):
        date = str(year) if series.step == "undated" else f"{year:04d}"
        amount = rain_within(series, date)
        return Blame(date, date_words(date, series.step), amount, float(series.amounts.median()))
    record = record_of(series if season.whole_months else series.parts or series)
    years = season.years_in(record.calendar)
    edges = season.edges(record.calendar, years, cut_on=[1])
    sums = sum_over(record, Windows(edges[:, :-1].ravel(), edges[:, 1:].ravel()))
    totals = np.ma.masked_invalid(sums.totals(allowed_missing_days=31).reshape(len(years), -1))
    usual, row = np.ma.median(totals, axis=0).filled(0), int(year - years[0])
    excess = (totals[row] - usual).filled(0)
    wetter = totals[row].sum() >= np.ma.median(totals[totals.count(axis=1) >= totals[row].count()].sum(axis=1))
    month = int(excess.argmax() if wetter else excess.argmin())
    date, amount = str(dates_of(record.calendar, edges[row, month]))[:-3], float(usual[month] + excess[month])
    if series.step != "month" and excess[month] > 0:
        days = np.flatnonzero((record.steps.ends > edges[row, month]) & (record.steps.ends <= edges[row, month + 1]))
        wettest = days[record.amounts[days].argmax()]
        if record.amounts[wettest] > excess[month] / 2:
            date, amount = str(dates_of(record.calendar, record.steps.ends[wettest] - 1)), record.amounts[wettest]
    return Blame(date, date_words(date), float(amount), float(usual[month]))
