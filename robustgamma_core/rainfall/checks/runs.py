"""Finding stretches in a sequence."""

import numpy as np

from robustgamma_core.estimation.arrays import Flags, Floats, Integers


def runs_of(flags: Flags) -> Integers:
    """The start and stop of each run of true flags."""
    return np.flatnonzero(np.diff(flags, prepend=False, append=False)).reshape(-1, 2)


def strongest_run(evidence: Floats) -> tuple[int, int]:
    """The start and stop of the stretch with the largest sum."""
    running = np.concatenate([[0], np.cumsum(evidence)])
    stop = int((running - np.minimum.accumulate(running)).argmax())
    return stop - int(running[stop::-1].argmin()), stop


def strong_runs(evidence: Floats, enough: float, most: int = 5) -> list[tuple[int, int]]:
    """Separate stretches that each sum to at least `enough`, the strongest first."""
    remaining = evidence.copy()
    found = []
    for _ in range(most):
        first, stop = strongest_run(remaining)
        if remaining[first:stop].sum() < enough:
            break
        found.append((first, stop))
        remaining[first:stop] = -enough
    return found
