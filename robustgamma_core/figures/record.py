"""The record in time, with its trend and flagged values."""

from typing import Any

import numpy as np
import plotly.graph_objects as go

from robustgamma_core.analysis import Result
from robustgamma_core.estimation.arrays import Floats, Integers
from robustgamma_core.figures.style import FLAGGED, OBSERVED, ROBUST, new_figure
from robustgamma_core.rainfall.totals import Totals
from robustgamma_core.rainfall.trend import trend_factor

_MOST_POINTS = 4000


def time_title(totals: Totals) -> str:
    if totals.noun == "year":
        return "Year in which the season starts" if totals.season.crosses_new_year else "Year"
    return "Date" if totals.noun == "wet day" else "Position in the file"


def times_of(totals: Totals) -> np.ndarray:
    return totals.years if totals.dates is None else np.array(totals.labels)


def thinned(importance: Floats, most: int) -> Integers:
    """The positions to draw of a long series: the most important half of `most`, and an even spread of the rest."""
    if len(importance) <= most:
        return np.arange(len(importance))
    spread = np.linspace(0, len(importance) - 1, most // 2).astype(np.intp)
    return np.union1d(spread, np.argsort(importance)[-(most // 2) :])


def record_figure(result: Result) -> go.Figure:
    """The totals as recorded. Values are flagged as fitted, so after detrending if that is on."""
    totals = result.totals
    figure = new_figure(time_title(totals), "Rainfall (mm)")
    times, labels, flagged = times_of(totals), np.array(totals.labels), result.flagged
    shown = thinned(np.where(flagged, np.inf, totals.values), _MOST_POINTS)

    def points(rows: Integers, name: str, **style: Any) -> None:
        hover = "%{text}: %{y:,.1f} mm<extra></extra>"
        figure.add_scatter(
            x=times[rows], y=totals.values[rows], text=labels[rows], name=name, hovertemplate=hover, **style
        )

    name = "Recorded" if len(shown) == len(times) else f"Recorded ({len(shown):,} of {len(times):,} drawn)"
    points(shown, name, mode="markers", marker={"color": OBSERVED, "size": 7 if len(shown) < 300 else 4})
    if np.isfinite(result.slope):
        factor, wet = trend_factor(totals.years, result.slope), totals.values > 0
        level = np.exp(np.median(np.log(totals.values[wet] / factor[wet])))
        rows = np.unique(totals.years, return_index=True)[1]
        line = {"color": ROBUST, "dash": "dot"}
        figure.add_scatter(
            x=times[rows], y=level * factor[rows], name="Trend", mode="lines", line=line, hoverinfo="skip"
        )
    if flagged.any():
        ring = {"color": FLAGGED, "symbol": "diamond", "size": 11}
        points(shown[flagged[shown]], "Flagged as unusual", mode="markers", marker=ring, cliponaxis=False)
    return figure.update_layout(showlegend=True, yaxis_rangemode="tozero")
