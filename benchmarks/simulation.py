"""The cost of a simulation and of the checks on a fit: python -m benchmarks.simulation"""

import time
from collections.abc import Callable
from functools import partial

import numpy as np

import robustgamma_core as rg


def timed(label: str, work: Callable[[], object]) -> None:
    wall, processor = time.perf_counter(), time.process_time()
    work()
    print(f"{label:<58}{time.perf_counter() - wall:6.1f} s, {time.process_time() - processor:6.1f} s of CPU")


def main() -> None:
    timed("One cell: 1,000 samples of 100, 13 estimators", partial(rg.simulate, outlier=14.237, percent=10))
    random = np.random.default_rng(0)
    for n, shape in ((64, 40), (700, 0.8), (100_000, 0.8)):
        fit = rg.fit(random.gamma(shape, 10, n))
        for check in (rg.goodness_of_fit, rg.bootstrap):
            timed(f"{check.__name__}, CVM rule, n = {n:,}, shape {shape}", partial(check, fit))
        timed(f"rivals, n = {n:,}", partial(rg.rivals, fit.values))


if __name__ == "__main__":
    main()
