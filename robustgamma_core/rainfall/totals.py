"""From a series to the values that are fitted: seasonal totals or wet-day amounts, and what was left out."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np

from robustgamma_core.errors import InputError
from robustgamma_core.estimation.arrays import Flags, Floats, Integers
from robustgamma_core.rainfall.calendar_sums import Monthly, daily_amounts, monthly_sums, season_totals
from robustgamma_core.rainfall.seasons import MONTHS, Season
from robustgamma_core.rainfall.series import Series

Years = tuple[int, int]


class LeftOut(NamedTuple):
    period: str
    reason: str


@dataclass(frozen=True, eq=False)
class Totals:
    """Millimetres in time order, none missing. `noun` says what one of them is.

    `years` holds the year in which each one's season starts, or its position in an undated series.
    """

    values: Floats
    years: Integers
    noun: Literal["year", "wet day", "value"] = "year"
    season: Season = field(default_factory=Season)
    dates: np.ndarray | None = None  # of wet days
    left_out: tuple[LeftOut, ...] = ()
    notes: tuple[str, ...] = ()
    from_days: bool = False

    @cached_property
    def labels(self) -> list[str]:
        """Names such as 1987, 1987/88, 1987-07-14 or #12."""
        if self.dates is not None:
            return list(np.datetime_as_string(self.dates).tolist())
        return [f"#{year}" if self.noun == "value" else self.season.label(year) for year in self.years.tolist()]


def totals_of(
    series: Series,
    season: Season,
    years: Years | None = None,
    *,
    allowed_missing_days: int = 0,
    wet_days_above: float | None = None,
) -> Totals:
    amounts = series.amounts.to_numpy(float)
    if np.isnan(amounts).all():
        raise InputError("The series has no values; check the column chosen and its missing-value codes.")
    # Checked here because a sum would hide them.
    if (impossible := (amounts < -1e-9) | np.isinf(amounts)).any():
        first = int(impossible.argmax())
        where = f"position {first + 1}" if series.step == "undated" else str(series.amounts.index[first].date())
        raise InputError(
            f"Rainfall cannot be negative or infinite, but the series has {amounts[first]:g} at {where}; correct it, "
            "or mark it as a missing-value code."
        )
    if wet_days_above is not None:
        return _wet_days(series, season, years, wet_days_above)
    if series.step in ("year", "undated"):
        return _as_given(series, season, years)
    return _seasonal(monthly_sums(series), season, years, allowed_missing_days, by_month=series.step == "month")


def within(labels: Integers, years: Years | None) -> Flags:
    return np.ones(len(labels), dtype=bool) if years is None else (labels >= years[0]) & (labels <= years[1])


def _as_given(series: Series, season: Season, years: Years | None) -> Totals:
    undated = series.step == "undated"
    if season != Season():
        holds = "has no dates" if undated else "holds one total a year"
        raise InputError(f"The series {holds}, so {season} cannot be taken from it; leave the season as Jan-Dec.")
    if undated and years is not None:
        raise InputError("The series has no dates, so years cannot be chosen from it; use the whole record.")
    recorded = series.amounts.dropna()
    labels = np.asarray(recorded.index if undated else recorded.index.year, dtype=np.intp)
    gaps = np.setdiff1d(np.arange(labels[0], labels[-1] + 1), labels)
    left_out = [LeftOut(f"#{gap}" if undated else str(gap), "no value") for gap in gaps[within(gaps, years)]]
    kept = within(labels, years)
    noun: Literal["year", "value"] = "value" if undated else "year"
    return Totals(recorded.to_numpy(float)[kept], labels[kept], noun, left_out=tuple(left_out))


def _seasonal(monthly: Monthly, season: Season, years: Years | None, allowed: int, *, by_month: bool) -> Totals:
    seasons = season_totals(monthly, season, allowed)
    recorded = np.flatnonzero(monthly.missing_days < monthly.days)
    if not len(recorded):
        raise InputError("The series has no whole day of hourly values; check its time step.")
    starts = 12 * (seasons.years - monthly.first_year) + season.first - 1
    ends = starts + season.length - 1
    wanted = (ends >= recorded[0]) & (starts <= recorded[-1]) & within(seasons.years, years)
    kept = wanted & ~np.isnan(seasons.totals)

    left_out = []
    for row in np.flatnonzero(wanted & ~kept):
        gaps = starts[row] + np.flatnonzero(monthly.missing_days[starts[row] : ends[row] + 1])
        if seasons.missing_days[row] == seasons.days[row]:
            reason = "no values"
        elif by_month:
            reason = f"{', '.join(MONTHS[gap % 12] for gap in gaps)} missing"
        else:
            reason = f"{seasons.missing_days[row]} of {seasons.days[row]} days missing"
        if starts[row] < recorded[0] or ends[row] > recorded[-1]:
            reason = f"the record {'starts' if starts[row] < recorded[0] else 'ends'} within it: {reason}"
        left_out.append(LeftOut(season.label(int(seasons.years[row])), reason))

    short = np.count_nonzero(seasons.missing_days[kept])
    notes = (
        [f"{short} of the totals lack up to {seasons.missing_days[kept].max()} days and may be low."] if short else []
    )
    return Totals(
        seasons.totals[kept],
        seasons.years[kept],
        "year",
        season,
        None,
        tuple(left_out),
        tuple(notes),
        not by_month,
    )


def _wet_days(series: Series, season: Season, years: Years | None, threshold: float) -> Totals:
    if series.step not in ("hour", "day"):
        raise InputError("Wet-day amounts need a daily or hourly series; fit this one's totals instead.")
    dates, amounts, whole = daily_amounts(series)
    since_start = dates.astype("datetime64[M]").astype(np.intp) - (season.first - 1)
    labels = 1970 + since_start // 12
    wanted = (since_start % 12 < season.length) & within(labels, years)
    # The margin keeps ten hours of 0.1 mm from passing a threshold of 1 mm by rounding.
    kept = wanted & whole & (amounts > threshold + 1e-9)
    left_out = tuple(LeftOut(str(date), "hours missing") for date in dates[wanted & ~whole])
    notes = ["Wet days in a run are not independent, so the intervals are somewhat too narrow."]
    if threshold > 0:
        notes.append(f"The gamma starts at 0 but these amounts start above {threshold:g} mm: trust its low end least.")
    return Totals(amounts[kept], labels[kept], "wet day", season, dates[kept], left_out, tuple(notes), True)
