"""How the record check grows with the number of series: python -m benchmarks.check [IMD_TABLE]"""

import sys
import time
from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd
from scipy import special

import robustgamma_core as rg
from robustgamma_core.analysis.checking import check_records
from robustgamma_core.sources.from_pandas import as_dataset


def gauges(count: int, years: int = 60) -> rg.Dataset:
    """Monthly totals in groups of ten that share their weather."""
    random, dates = np.random.default_rng(0), pd.date_range("1951", periods=12 * years, freq="MS")
    shared = random.normal(size=(len(dates), -(-count // 10))).repeat(10, axis=1)[:, :count]
    chances = special.ndtr(0.8 * shared + 0.6 * random.normal(size=shared.shape))
    means = 130 + 110 * np.cos(np.pi * dates.month.to_numpy() / 6)
    return as_dataset(pd.DataFrame((special.gammaincinv(4, chances) * means[:, None] / 4).round(1), dates))


def cpu_seconds(work: Callable[[], object]) -> float:
    start = time.process_time()
    work()
    return time.process_time() - start


def cost_in_a_fit(settings: rg.Settings, count: int = 1000) -> str:
    """The table of `robustgamma fit`, with the check and without it."""
    data = gauges(count)
    with_check, without = (
        cpu_seconds(lambda used=used: rg.results_table(rg.analyse_all(data, used)))  # type: ignore[misc]
        for used in (settings, replace(settings, skip_check=True))
    )
    return f"{with_check:.1f} s against {without:.1f} s without the check, {with_check / without:.2f} times"


def main() -> None:
    rg.check(gauges(10))
    print(f"Fit of 1,000 series: {cost_in_a_fit(rg.Settings())}")
    print(f"Fit of 1,000 series at α = 0: {cost_in_a_fit(rg.Settings(alpha=0))}")
    for path in sys.argv[1:]:
        print(f"{path}: {cpu_seconds(partial(rg.check, rg.read(path))):.2f} s of CPU")
    last = 0.0
    for count in (50, 500, 5000):
        seconds = cpu_seconds(partial(rg.check, gauges(count)))
        print(
            f"{count:>5,} series of 60 years: {seconds:5.2f} s of CPU"
            + (f", {seconds / last:.1f} times" if last else "")
        )
        last = seconds
    data = gauges(500)
    edited = rg.apply_edits(data, [rg.Edit("0", "1960-01", None)])
    print(
        f"  500 series again, after an edit: {cpu_seconds(partial(check_records, edited, check_records(data))):.2f} s"
    )


if __name__ == "__main__":
    main()
