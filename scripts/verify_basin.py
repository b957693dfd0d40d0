"""Measures filling and extension on real records. docs/verification/basin.md has the figures.

python -m scripts.verify_basin FOLDER

FOLDER holds data/imd_subdivisions_1901_2017.csv and uploads/mundau_dados_pre_mundau.csv.
"""

import sys
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

import robustgamma_core as rg
from robustgamma_core.analysis.checking import check_records
from robustgamma_core.analysis.neighbourhood import Neighbourhood
from robustgamma_core.analysis.prepared import Prepared
from robustgamma_core.analysis.stages import analyse_totals
from robustgamma_core.rainfall.estimating.donors import DonorPool
from robustgamma_core.rainfall.estimating.normal_ratio import estimate
from robustgamma_core.rainfall.estimating.skill import Skill, trials_of
from robustgamma_core.rainfall.series import Dataset, Series

IMD = "data/imd_subdivisions_1901_2017.csv"
MUNDAU = "uploads/mundau_dados_pre_mundau.csv"
R75 = 0.75


class Stretch(NamedTuple):
    """R75 from a few years of one series, as shares of that from all its years."""

    series: str
    own: float
    own_covers: bool
    extended: float
    covers: bool
    bootstrap_covers: float
    is_extended: bool
    worth: float


def pool_of(data: Dataset | list[Series]) -> DonorPool:
    return DonorPool([check.profile.distrusting(check.suspects) for check in check_records(data)])


def filling_skill(data: Dataset) -> Skill:
    """Every whole month is hidden once."""
    return Skill.of(trials_of(pool_of(data), enough_months=10**9))


def tenfold_effects(data: Dataset, count: int = 300) -> np.ndarray:
    """How far one tenfold error in the best donor moves the estimate of that month, in usual months of the series.

    The error is in the very month that is estimated, or on the wettest day of that month.
    """
    random, sound = np.random.default_rng(0), check_records(data)
    pool = pool_of(data)
    effects: list[float] = []
    while len(effects) < count:
        row = int(random.integers(len(data)))
        if not len(donors := pool.donors_of(row).rows):
            continue
        own, donor = pool.profiles[row], data.series[donors[0]]
        month = int(random.choice(own.recorded.start + np.flatnonzero(own.share == 1)))
        amounts = donor.amounts[donor.amounts.index.to_numpy("datetime64[M]").astype(int) == month]
        if not (amounts.max() > 0 and own.usual_at(month) >= np.nanmean(own.usual)):
            continue
        spoilt = replace(
            donor, amounts=donor.amounts.where(donor.amounts.index != amounts.idxmax(), 10 * amounts.max())
        )
        checks = check_records([spoilt if one is donor else one for one in data], sound)
        other = DonorPool([check.profile.distrusting(check.suspects) for check in checks])
        by_day = donor.step == "day"
        moments = amounts.index.to_numpy("datetime64[D]" if by_day else "datetime64[M]").astype(int)
        before, after = (np.nansum(estimate(one, row, moments, by_day=by_day).amounts) for one in (pool, other))
        effects.append(abs(after - before) / own.usual_at(month))
    return np.array(effects)


def stretches(
    data: Dataset, settings: rg.Settings, years: int = 12, stride: int = 6, *, resample: bool = False
) -> Iterator[Stretch]:
    """Each series in turn is cut to so many consecutive years, and the others keep all of theirs."""
    whole = check_records(data)
    neighbourhood = Neighbourhood(list(whole))
    truths = {result.name: result.hold(R75).amount.value for result in rg.analyse_all(data, settings)}
    for series in data:
        dates = series.amounts.index
        totals = []
        for first in range(dates[0].year, dates[-1].year - years + 2, stride):
            short = replace(series, amounts=series.amounts[(dates.year >= first) & (dates.year < first + years)])
            checked = check_records([short], None).by_name[series.name]
            checks = [checked if one.series.name == series.name else one for one in whole]
            prepared = Prepared(short, short, checked, neighbourhood.with_checks(checks))
            totals += [prepared.totals(settings), prepared.totals(replace(settings, extend_record=True))]
        results = analyse_totals([(series.name, one) for one in totals], settings)
        for own, longer in zip(results[::2], results[1::2], strict=True):
            if longer.fit is None or (own.fit is None and years >= 8):
                continue
            truth, before, after = truths[series.name], own.hold(R75).amount, longer.hold(R75).amount
            drawn = rg.bootstrap(longer.fit, resamples=200).rainfall(R75) if resample else None
            yield Stretch(
                series=series.name,
                own=before.value / truth - 1,
                own_covers=before.low <= truth <= before.high,
                extended=after.value / truth - 1,
                covers=after.low <= truth <= after.high,
                bootstrap_covers=drawn.low <= truth <= drawn.high if drawn else np.nan,
                is_extended=longer.totals.extension is not None,
                worth=longer.equivalent_years,
            )


def root_mean_square(errors: pd.Series) -> float:
    return float(np.sqrt((errors**2).mean()))


def summary(table: pd.DataFrame) -> str:
    own, extended = root_mean_square(table["own"]), root_mean_square(table["extended"])
    return (
        f"{len(table)} periods, {table['is_extended'].mean():.0%} extended,"
        f" equivalent years {table['worth'].median():.0f};"
        f" error {own:.1%} -> {extended:.1%} ({extended / own - 1:+.0%}); cover {table['own_covers'].mean():.0%} -> "
        f"{table['covers'].mean():.0%}, bootstrap {table['bootstrap_covers'].astype(float).mean():.0%}"
    )


def as_years(data: Dataset, settings: rg.Settings) -> Dataset:
    """The seasonal totals as annual series, which have no months to choose neighbours on."""
    series = []
    for result in rg.analyse_all(data, replace(settings, alpha=0, skip_check=True)):
        dates = pd.DatetimeIndex((result.totals.years - 1970).astype("datetime64[Y]").astype("datetime64[s]"))
        series.append(Series(result.name, "year", pd.Series(result.totals.values, dates)))
    return Dataset(data.name, tuple(series))


def main(folder: Path) -> None:
    imd = rg.read(folder / IMD)
    for name, data in (("IMD", imd), ("Mundaú", rg.read(folder / MUNDAU))):
        skill, effects = filling_skill(data), tenfold_effects(data)
        print(f"{name}: {skill}, ratio {skill.ratio:.2f}")
        print(f"  a tenfold error: median, 95% and largest effect {np.quantile(effects, [0.5, 0.95, 1]).round(2)}")
    monsoon = rg.Settings(season="Jun-Sep")
    table = pd.DataFrame(stretches(imd, monsoon, resample=True))
    print("12 monsoons:", summary(table))
    by_series = table.groupby("series")[["own", "extended"]].agg(root_mean_square)
    print("  gain under 5%:", by_series[by_series["extended"] > 0.95 * by_series["own"]].round(3).to_dict("index"))
    print("12 monsoons, α = 0:", summary(pd.DataFrame(stretches(imd, replace(monsoon, alpha=0)))))
    for years in (6, 8, 20, 30):
        print(f"{years} monsoons:", summary(pd.DataFrame(stretches(imd, monsoon, years))))
    print("12 times Oct-Dec:", summary(pd.DataFrame(stretches(imd, rg.Settings(season="Oct-Dec")))))
    print("12 monsoons, no months:", summary(pd.DataFrame(stretches(as_years(imd, monsoon), rg.Settings()))))


if __name__ == "__main__":
    main(Path(sys.argv[1]))
