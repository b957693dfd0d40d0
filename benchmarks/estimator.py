"""The estimator's speed against a plain SciPy baseline, and its growth: python -m benchmarks.estimator [PART]..."""

import sys
import time
import tracemalloc
from collections.abc import Callable
from typing import TypeVar

import numpy as np
import pandas as pd

import robustgamma_core as rg
from benchmarks import scipy_baseline
from robustgamma_core.estimation.batch import estimate, estimate_path
from robustgamma_core.estimation.fitting import fit_many
from robustgamma_core.rainfall.series import Series
from robustgamma_core.sources import catalog

T = TypeVar("T")


def timed(work: Callable[[], T], repeats: int = 1) -> tuple[float, T]:
    """The median time, and the outcome."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        outcome = work()
        times.append(time.perf_counter() - start)
    return float(np.median(times)), outcome


def peak_megabytes(work: Callable[[], object]) -> float:
    """Allocated by Python and NumPy during the work, which is run again so that tracing slows no timing."""
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def baseline() -> None:
    results = rg.analyse_all(catalog.load("india"), rg.Settings(season="Jun-Sep", detrend=True, alpha=0))
    samples = [result.values for result in results]
    slow, plain = zip(*(timed(lambda: scipy_baseline.tuned(sample)) for sample in samples), strict=True)  # noqa: B023
    singly = [timed(lambda: rg.fit(sample), 5)[0] for sample in samples]  # noqa: B023
    together, ours = timed(lambda: estimate(samples, "cvm"), 9)
    print(f"36 subdivisions: baseline {sum(slow):.1f} s, ours {together:.3f} s, {sum(slow) / together:.0f} times")
    ratios = np.divide(slow, singly)
    print(
        f"One series: baseline {np.median(slow):.2f} s, ours {1000 * np.median(singly):.1f} ms, "
        f"{np.median(ratios):.0f} times (medians; least {ratios.min():.0f} times)"
    )
    for result, ours_alpha, (alpha, _, _) in zip(results, ours.alpha, plain, strict=True):
        if abs(alpha - ours_alpha) > 0.005:
            criteria = estimate_path(result.values, [ours_alpha, alpha], criteria=["cvm"]).cvm
            print(f"  {result.name}: our α {ours_alpha:.3f} (criterion {criteria[0]:.6g}), ", end="")
            print(f"the baseline's {alpha:.3f} ({criteria[1]:.6g})")
    print(f"  α agrees within 0.005 for {np.sum(np.abs(np.array(plain)[:, 0] - ours.alpha) <= 0.005)} of 36")


def setting_aside() -> None:
    """In processor time, with the two sides taking turns, so that other work on the machine slows both alike."""
    for key in ("india", "india-1901"):
        results = rg.analyse_all(catalog.load(key), rg.Settings(season="Jun-Sep", detrend=True, alpha=0))
        samples, times = [result.values for result in results], np.empty((15, 2))
        for turn, set_aside in np.ndindex(times.shape):
            start = time.process_time()
            fit_many(samples, "cvm", set_aside=bool(set_aside))
            times[turn, set_aside] = time.process_time() - start
        plain, added = np.median(times[:, 0]), np.median(times[:, 1] / times[:, 0]) - 1
        print(f"{catalog.BUILT_IN[key].title}: tuning takes {plain:.3f} s, and setting aside adds {added:.0%}")


def growth(title: str, sizes: tuple[int, int], prepare: Callable[[int], Callable[[], object]]) -> None:
    measured = []
    for size in sizes:
        work = prepare(size)
        measured.append((timed(work, 3)[0], peak_megabytes(work)))
        print(f"{size:,} {title}: {measured[-1][0]:.2f} s, {measured[-1][1]:.0f} MB")
    time_ratio, memory_ratio = np.divide(measured[1], measured[0])
    print(f"  {time_ratio:.1f} times the time, {memory_ratio:.1f} times the memory")


def long_series() -> None:
    def prepare(size: int) -> Callable[[], object]:
        amounts = np.maximum(np.random.default_rng(0).gamma(0.8, 10, size).round(1), 0.1)
        return lambda: rg.fit(amounts)

    growth("wet days", (10_000, 100_000), prepare)


def many_series() -> None:
    def prepare(count: int) -> Callable[[], object]:
        years = pd.date_range("1951", periods=64, freq="YS")
        rows = np.random.default_rng(0).gamma(25, 40, (count, 64))
        series = [Series(str(number), "year", pd.Series(row, years)) for number, row in enumerate(rows)]
        return lambda: rg.analyse_all(series, rg.Settings(detrend=True))

    growth("series of 64 years", (1_000, 10_000), prepare)


PARTS = {"baseline": baseline, "aside": setting_aside, "long": long_series, "many": many_series}

if __name__ == "__main__":
    for part in sys.argv[1:] or PARTS:
        PARTS[part]()
