"""The cost of 52 tuned weeks of a 60-year daily record: python -m benchmarks.calendar"""

import time
from collections.abc import Callable

import numpy as np
import pandas as pd

import robustgamma_core as rg
from robustgamma_core.rainfall.periods import PERIODS


def best_of_three(work: Callable[[], object]) -> float:
    def once() -> float:
        start = time.process_time()
        work()
        return time.process_time() - start

    return min(once() for _ in range(3))


def main() -> None:
    days, random = pd.date_range("1961-01-01", "2020-12-31"), np.random.default_rng(0)
    rain = random.gamma(0.7, 12, len(days)) * (random.random(len(days)) < 0.45)
    series = rg.Series("gauge", "day", pd.Series(rain.round(1), days))
    together = best_of_three(lambda: rg.calendar(series, by="week", need=20))
    apart = best_of_three(lambda: [rg.analyse(series, rg.Settings(season=str(week))).row() for week in PERIODS["week"]])
    print(f"rg.calendar, 52 weeks of 60 years, CVM rule   {together:.2f} s of CPU")
    print(f"rg.analyse on each week in turn               {apart:.2f} s of CPU, {apart / together:.1f} times as long")


if __name__ == "__main__":
    main()
