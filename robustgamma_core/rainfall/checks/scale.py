"""A whole series that is in another unit than its neighbours."""

from collections.abc import Sequence

import numpy as np

from robustgamma_core.estimation.arrays import Flags, Floats
from robustgamma_core.rainfall.checks.neighbours import WITNESSES, Neighbour
from robustgamma_core.rainfall.checks.profiles import Profile
from robustgamma_core.rainfall.checks.slips import likely_unit

_FAR = float(np.log(6))
_FAR_AMONG_CLOSE_GAUGES = float(np.log(3))
_CLOSE_CORRELATION = 0.8
_SAME_LEVEL = float(np.log(1.5))
_COMMON_YEARLY_MM = (150.0, 4500.0)
_HUNDREDTHS_OF_AN_INCH = 100 / 25.4


def out_of_scale(profile: Profile, neighbours: Sequence[Neighbour]) -> float | None:
    """How many times its neighbours' rain the whole series has, if a difference of climate is unlikely to explain it.

    IntenseQC's monthly factor check (QC25), for a whole record.
    """
    asked = neighbours[: 2 * WITNESSES]
    pairs = [np.array([profile.usual, one.profile.usual]) for one in asked]
    sums = np.array([pair[:, ~np.isnan(pair).any(axis=0)].sum(axis=1) for pair in pairs])
    if not asked or not (sums > 0).all():
        return None
    logs = np.log(sums[:, 0] / sums[:, 1])
    is_common = np.array([_has_common_rainfall(one.profile) for one in asked])
    # Where the series disagree, those whose yearly rain is common on land are believed.
    if _has_common_rainfall(profile):
        if not is_common.any():
            return None
    elif is_common.any() and (np.abs(logs[is_common]) > _FAR).all():
        return float(np.exp(np.median(logs[is_common])))
    is_close = np.array([one.correlation >= _CLOSE_CORRELATION for one in asked])
    return _against_most(logs) or _against_the_closest(logs, is_close)


def unit_of_series(ratio: float) -> float | None:
    """The factor of the unit that gives a series so many times its neighbours' rain, if there is one."""
    return _HUNDREDTHS_OF_AN_INCH if 3 < ratio < 5.5 else likely_unit(ratio)


def _has_common_rainfall(profile: Profile) -> bool:
    """True also for a record of only some months, whose yearly rain is not known."""
    yearly = profile.usual.sum()
    return not (yearly < _COMMON_YEARLY_MM[0] or yearly > _COMMON_YEARLY_MM[1])


def _against_most(logs: Floats) -> float | None:
    """Most neighbours must show half of the factor; not all, since another gauge may have the same fault."""
    middle = float(np.median(logs))
    agreeing = np.mean(np.sign(middle) * logs > _FAR - np.log(2))
    return float(np.exp(middle)) if len(logs) > 1 and abs(middle) > _FAR and agreeing > 0.6 else None


def _against_the_closest(logs: Floats, is_close: Flags) -> float | None:
    """A smaller factor is enough beside neighbours that share its weather closely, and that agree with each other."""
    close = logs[is_close][:WITNESSES]
    if len(close) < 2 or np.ptp(close) > _SAME_LEVEL:
        return None
    middle = float(np.median(close))
    return float(np.exp(middle)) if abs(middle) > _FAR_AMONG_CLOSE_GAUGES else None
