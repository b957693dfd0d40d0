"""The fit of a block of cells, as numbers alone: a row's note becomes a status and a set of cautions."""

from enum import IntEnum, IntFlag, auto

import numpy as np

from robustgamma_core.analysis import COLUMNS, TREND_LEVEL, Result, analyse_totals
from robustgamma_core.estimation.arrays import Floats
from robustgamma_core.estimation.checks import FEWEST_WET_VALUES
from robustgamma_core.estimation.fitting import SHORT_RECORD
from robustgamma_core.estimation.mdpde import LEAST_SUPPORT
from robustgamma_core.grid.plan import Plan
from robustgamma_core.grid.sums import Block, Reader, sum_block
from robustgamma_core.rainfall.seasons import Season
from robustgamma_core.rainfall.totals import Totals
from robustgamma_core.settings import Settings

_NUMBERS = COLUMNS[1 : COLUMNS.index("note")]
VARIABLES = [*_NUMBERS, "status", "cautions"]
_CELLS_AT_ONCE = 256


# The numbers and names of both sets of flags are stored in users' files: add to their ends only.
class Status(IntEnum):
    FITTED = 0
    ALWAYS_DRY = 1
    NO_DATA = 2
    TOO_FEW_WET_VALUES = 3
    NEGATIVE_OR_INFINITE = 4
    VALUES_NEARLY_EQUAL = 5
    NO_FIT_AT_THIS_ALPHA = 6


class Caution(IntFlag):
    SHORT_RECORD = auto()
    GAPS_LEFT_OUT = auto()
    TOTALS_LACK_DAYS = auto()
    TREND_NOT_REMOVED = auto()
    NO_SLOPE = auto()
    ALPHA_AT_END_OF_RANGE = auto()
    WEAKLY_SUPPORTED = auto()
    UNBOUNDED_INFLUENCE = auto()
    NO_STANDARD_ERRORS = auto()
    AMOUNT_IS_DRY = auto()
    NO_CVM = auto()


def fit_block(read: Reader, shape: tuple[int, ...], plan: Plan) -> Floats:
    """An array of (VARIABLES, *shape)."""
    cells = int(np.prod(shape))
    block = sum_block(read, cells, plan)
    table = np.full((len(VARIABLES), cells), np.nan)
    table[VARIABLES.index("n")] = table[-1] = 0
    table[-2] = np.where(block.impossible, Status.NEGATIVE_OR_INFINITE, Status.NO_DATA)
    usable = np.flatnonzero(block.any_value & ~block.impossible).tolist()
    for start in range(0, len(usable), _CELLS_AT_ONCE):
        group = usable[start : start + _CELLS_AT_ONCE]
        results = analyse_totals([("", _totals(block, cell, plan.settings)) for cell in group], plan.settings)
        for cell, result in zip(group, results, strict=True):
            row = result.row()
            cautions = _cautions(result, row) | Caution.GAPS_LEFT_OUT * int(block.gaps[cell])
            cautions |= Caution.TOTALS_LACK_DAYS * int(block.short[cell])
            table[:, cell] = [*(row[name] for name in _NUMBERS), _status(result), cautions]
    return table.reshape(len(VARIABLES), *shape)


def _totals(block: Block, cell: int, settings: Settings) -> Totals:
    values, season = block.values[cell], Season.parse(settings.season)
    if settings.wet_days_above is None:
        kept = ~np.isnan(values)
        return Totals(values[kept], block.years[kept], "year", season)
    kept = values > settings.wet_days_above + 1e-9
    return Totals(values[kept], block.years[kept], "wet day", season)


def _status(result: Result) -> Status:
    if result.fit:
        return Status.FITTED
    if result.always_dry:
        return Status.ALWAYS_DRY
    if np.count_nonzero(result.values) < FEWEST_WET_VALUES:
        return Status.TOO_FEW_WET_VALUES
    return Status.NO_FIT_AT_THIS_ALPHA if result.mle else Status.VALUES_NEARLY_EQUAL


def _cautions(result: Result, row: dict[str, float]) -> int:
    fit, trend = result.fit, result.trend_test
    if fit is None:
        return Caution.SHORT_RECORD * (result.always_dry and len(result.values) < SHORT_RECORD)
    weights = fit.weights[fit.values > 0]
    applies = {
        Caution.SHORT_RECORD: fit.n_wet < SHORT_RECORD,
        Caution.TREND_NOT_REMOVED: not result.settings.detrend and trend and trend.p_value < TREND_LEVEL,
        Caution.NO_SLOPE: np.isnan(result.slope),
        Caution.ALPHA_AT_END_OF_RANGE: fit.alpha == fit.alpha_max and fit.alpha < 1,
        Caution.WEAKLY_SUPPORTED: weights.sum() ** 2 < LEAST_SUPPORT * fit.n_wet * (weights @ weights),
        Caution.UNBOUNDED_INFLUENCE: fit.alpha > 0 and fit.shape <= 1,
        Caution.NO_STANDARD_ERRORS: np.isnan(fit.se_shape),
        Caution.AMOUNT_IS_DRY: row["R70"] == 0,
        Caution.NO_CVM: np.isnan(result.cvm),
    }
    return sum(caution for caution, holds in applies.items() if holds)
