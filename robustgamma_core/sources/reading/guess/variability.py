"""Whether values vary as rain does."""

import numpy as np


def is_unlike_rain(values: np.ndarray, step: str) -> bool:
    """Rain varies more than temperature, humidity, pressure or wind do, and is never negative."""
    values = values[:3000]
    known = values[values > -90]
    if len(known) < 10 or not (mean := abs(known.mean())):
        return False
    if np.mean(known < 0) > 0.05 and len(np.unique(known[known < -0.5])) > 4:
        return True
    variation = known.std() / mean
    if step == "month":
        changes = np.abs(values[12:] - values[:-12])
        steady = np.count_nonzero(changes >= 0) >= 12 and 0 < np.nanmean(changes) < 0.1 * mean
    else:
        steady = variation < (0.03 if step in ("year", "undated") else 0.3 if len(known) < 60 else 0.65)
    return bool(steady) and len(np.unique(known)) > 4
