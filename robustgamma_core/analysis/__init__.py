"""The one road from series to results, and the further questions that are built on it."""

from robustgamma_core.analysis.road import (
    AMOUNTS,
    COLUMNS,
    TREND_LEVEL,
    Result,
    analyse,
    analyse_all,
    analyse_totals,
    results_table,
)

__all__ = ["AMOUNTS", "COLUMNS", "TREND_LEVEL", "Result", "analyse", "analyse_all", "analyse_totals", "results_table"]
