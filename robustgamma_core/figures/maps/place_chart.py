"""The small chart of one place's fit."""

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from robustgamma_core.analysis import Result
from robustgamma_core.estimation import amounts
from robustgamma_core.figures import style
from robustgamma_core.figures.fit_charts import FitCharts


def place_chart(row: pd.Series, result: Result | None) -> go.Figure:
    """Both densities, over the histogram. Saved estimates have only their `row`, and so no histogram."""
    if result and result.fit and result.mle:
        figure = FitCharts(result.totals, result.mle).density_figure(result.fit)
        figure.update_traces(showlegend=False, selector={"type": "bar"})
    else:
        figure = style.new_figure("Rainfall (mm)", "Density (per mm)")
        low, high = (float(amounts.exceeded_amount(p, row["shape"], row["rate"], 0)) for p in (0.9995, 0.0005))
        grid = np.linspace(low, high, 120)
        for name, prefix, line in (
            ("MLE", "mle_", {"color": style.MLE, "width": 2, "dash": "dash"}),
            ("Robust", "", {"color": style.ROBUST, "width": 3}),
        ):
            density = np.exp(amounts.log_density(grid, row[f"{prefix}shape"], row[f"{prefix}rate"]))
            figure.add_scatter(x=grid, y=density, name=name, mode="lines", line=line, hoverinfo="skip")
    figure.update_traces(name="MDPDE", selector={"name": "Robust"})
    return figure.update_layout(height=200, dragmode=False, yaxis={"showticklabels": False, "rangemode": "tozero"})
