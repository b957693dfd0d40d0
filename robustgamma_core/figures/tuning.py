"""The criteria, the estimates and the efficiency along α, and what they mean in words."""

from collections.abc import Iterator

import numpy as np
import plotly.graph_objects as go

from robustgamma_core.analysis.advice import CHANCES, as_in_record
from robustgamma_core.analysis.stages import DROUGHT_CHANCE
from robustgamma_core.analysis.tuning import NEAR_MINIMUM, Tuning
from robustgamma_core.estimation import asymptotics
from robustgamma_core.estimation.batch import Rule
from robustgamma_core.estimation.fitted import Fit, rainfall_of
from robustgamma_core.figures.style import MLE, OBSERVED, ROBUST, ROBUST_BAND, SECOND_RULE, new_figure
from robustgamma_core.notes import Note

QUANTITIES = {**{name: f"{name} (mm)" for name in CHANCES}, "Shape": "Shape", "Rate": "Rate (per mm)"}
_MARKERS = {
    "cvm": {"color": ROBUST, "size": 13, "symbol": "circle"},
    "wj": {"color": SECOND_RULE, "size": 12, "symbol": "square"},
}
_ALPHA_AXIS = {"range": [-0.02, 1.02], "dtick": 0.1}


def criterion_figure(tuning: Tuning, rule: Rule) -> go.Figure:
    values, end, marker = tuning.criteria[rule], tuning.searched_to(rule), _MARKERS[rule]
    figure = new_figure("α", "Criterion (lower is better)", height=260)
    hover = "α = %{x:.3~f}: %{y:.4~g}<extra></extra>"
    for name, rows, line in (
        ("Searched", tuning.alphas <= end, {"color": marker["color"], "width": 3}),
        ("Not searched", tuning.alphas >= end, {"color": OBSERVED, "dash": "dot"}),
    ):
        if np.count_nonzero(rows) > 1:
            figure.add_scatter(
                x=tuning.alphas[rows], y=values[rows], name=name, mode="lines", line=line, hovertemplate=hover
            )
    if rule in tuning.chosen:
        x, y = [tuning.chosen[rule].alpha], [tuning.minimum(rule)]
        figure.add_scatter(x=x, y=y, name="Minimum", mode="markers", marker=marker, hovertemplate=hover)
    known = values[np.isfinite(values)]
    # A gross outlier makes the criterion soar at α = 0, which would hide its minimum on an even scale.
    steep = len(known) > 0 and known.max() > 8 * known.min()
    axis = {"type": "log" if steep else "linear", "exponentformat": "none", "nticks": 6}
    return figure.update_layout(xaxis=_ALPHA_AXIS, yaxis=axis)


def estimate_figure(tuning: Tuning, quantity: str) -> go.Figure:
    """One of QUANTITIES along α, with a band of one standard error, beside the MLE's and the record's own."""
    pairs = np.full((len(tuning.fits), 2), np.nan)
    pairs[[fit is not None for fit in tuning.fits]] = _estimates([fit for fit in tuning.fits if fit], quantity)
    values, errors = pairs.T
    figure = new_figure("α", QUANTITIES[quantity], height=300)
    hover = "α = %{x:.3~f}: %{y:,.4~r}<extra></extra>"
    x, margin = tuning.alphas, np.nan_to_num(errors)
    edge = {"mode": "lines", "line": {"width": 0}, "hoverinfo": "skip"}
    figure.add_scatter(x=x, y=values + margin, showlegend=False, **edge)
    figure.add_scatter(x=x, y=values - margin, name="± 1 SE", fill="tonexty", fillcolor=ROBUST_BAND, **edge)
    line = {"color": ROBUST, "width": 3}
    figure.add_scatter(x=x, y=values, showlegend=False, mode="lines", line=line, hovertemplate=hover)
    result, levels = tuning.results["cvm"], []
    if result.mle:
        levels.append(("MLE", _estimates([result.mle], quantity)[0][0], {"color": MLE, "dash": "dash"}))
    if quantity in CHANCES:
        levels.append(("Record", as_in_record(result, CHANCES[quantity]), {"color": OBSERVED, "dash": "dot"}))
    for name, level, style in levels:
        figure.add_scatter(x=[0, 1], y=[level, level], name=name, mode="lines", line=style, hoverinfo="skip")
    return _with_choices(figure, tuning, values, hover)


def efficiency_figure(tuning: Tuning) -> go.Figure:
    shapes = [fit.shape if fit else np.nan for fit in tuning.fits]
    percents = 100 * asymptotics.efficiency(shapes, tuning.alphas).T
    figure = new_figure("α", "Efficiency on clean data (%)", height=300)
    hover = "α = %{x:.3~f}: %{y:.0f}%<extra></extra>"
    for name, values, dash in zip(("Shape", "Rate"), percents, ("solid", "dot"), strict=True):
        line = {"color": ROBUST, "dash": dash}
        figure.add_scatter(x=tuning.alphas, y=values, name=name, mode="lines", line=line, hovertemplate=hover)
    return _with_choices(figure, tuning, percents[0], hover).update_layout(yaxis_range=[0, 105])


def _with_choices(figure: go.Figure, tuning: Tuning, values: np.ndarray, hover: str) -> go.Figure:
    for rule, fit in tuning.chosen.items():
        y = [values[np.searchsorted(tuning.alphas, fit.alpha)]]
        style = {"name": rule.upper(), "mode": "markers", "marker": _MARKERS[rule], "hovertemplate": hover}
        figure.add_scatter(x=[fit.alpha], y=y, **style)
    return figure.update_layout(xaxis=_ALPHA_AXIS, legend_traceorder="normal")


def _estimates(fits: list[Fit], quantity: str) -> list[tuple[float, float]]:
    if quantity in CHANCES:
        return [(amount.value, amount.se) for amount in rainfall_of(fits, CHANCES[quantity])]
    return [(fit.shape, fit.se_shape) if quantity == "Shape" else (fit.rate, fit.se_rate) for fit in fits]


def curve_notes(tuning: Tuning, rule: Rule) -> Iterator[str]:
    """What the user should know before relying on this rule's minimum."""
    alpha, end = tuning.chosen[rule].alpha, tuning.searched_to(rule)
    # The advice above the curves has the button for this.
    held = tuning.results[rule].hold(DROUGHT_CHANCE)
    yield from (Note(note, note.code, note.level) for note in held.notes if note.code == "dry_end")
    if flat := tuning.flat_range(rule):
        yield (
            f"The curve is flat: every α from {flat[0]:.2f} to {flat[1]:.2f} is within {NEAR_MINIMUM - 1:.0%} of the "
            "minimum, so the record says little about which is best."
        )
    if alpha == 0:
        yield "The minimum is at the lower end, α = 0: this rule prefers maximum likelihood, which discounts nothing."
    elif alpha == end:
        yield f"The minimum is at the upper end, α = {end:g}{', the largest there is' if end == 1 else ''}."
    if tuning.lower_beyond(rule):
        yield f"The criterion is lower still beyond {end:g}."
    if np.isnan(tuning.criteria[rule]).any():
        lacking = "a fit without each value in turn" if rule == "cvm" else "a fit with standard errors"
        yield f"The curve has gaps, at the α that do not give {lacking}."
