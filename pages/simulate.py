"""Simulate: how every estimator fares on made-up samples, whose truth is known."""

import pandas as pd
import streamlit as st

from robustgamma_core.dashboard.fit.amounts import show_table
from robustgamma_core.dashboard.simulate.runs import LIKE_MY_SERIES, PRESETS, Run, carry_on, preset_design, quick_study
from robustgamma_core.dashboard.widgets import chart, literal, show_notes
from robustgamma_core.errors import InputError
from robustgamma_core.estimation.simulation import METHOD_NAMES, PARAMETERS, Design
from robustgamma_core.figures.phrases import rounded, with_error
from robustgamma_core.figures.simulation import headline, score_figure, scores_for

with st.container(horizontal=True, horizontal_alignment="distribute"):
    preset = st.segmented_control(
        "Outliers in made-up samples", [*PRESETS, LIKE_MY_SERIES], default="Severe", required=True, key="outliers",
        bind="query-params", persist_state="session",
        help="Severe and Moderate are the paper's two designs. The last imitates the fit of the series in the sidebar.",
    )  # fmt: skip
    parameter = st.segmented_control(
        "Errors in", ("R30", "shape", "rate"), default="R30", required=True, key="errors_in", bind="query-params"
    )
start = preset_design(preset)
if st.session_state.get("simulation_start") != start:
    st.session_state.update(simulation_start=start, simulation=None)

with st.form("design", border=False), st.container(horizontal=True, vertical_alignment="bottom"):

    def number(label: str, value: float, explanation: str | None = None) -> float:
        key, style = f"{label} {start}", "%d" if isinstance(value, int) else "%g"
        return st.number_input(
            label, value=value, format=style, key=key, help=explanation, width=105, persist_state="session"
        )

    shape, rate, n = number("Shape", start.shape), number("Rate", start.rate), int(number("Values", start.n))
    percent = number("Outliers (%)", float(start.percent))
    outlier = number("Outlier", start.outlier, "The amount that replaces those values: high or low.")
    replicates, seed = int(number("Samples", min(1000, 100_000 // start.n))), int(number("Seed", 0))
    submitted = st.form_submit_button("Run", type="primary")
with st.container():
    if submitted:
        try:
            design = Design(shape=shape, rate=rate, n=n, outlier=outlier, percent=percent)
            st.session_state.simulation = Run(design, replicates, seed)
        except InputError as error:
            st.error(literal(error))
    if run := st.session_state.simulation:
        carry_on(run)
    study = run.study if run else quick_study(start)

st.subheader(headline(study, parameter), anchor=False)
status = f"{run.ended}, after " if run and run.ended else "" if run else "A quick run: "
truth = rounded(study.design.truth[PARAMETERS.index(parameter)])
st.markdown(f":gray[{status}{study.replicates:,} samples of {study.design}. The true {parameter} is {truth}.]")
left, right = st.columns(2)
with left:
    chart(score_figure(study, parameter, "bias"), key="bias", file_name="robustgamma-bias")
with right:
    chart(score_figure(study, parameter, "mse"), key="mse", file_name="robustgamma-mse")

left, right = st.columns(2, vertical_alignment="center")
with left:
    chart(score_figure(study, parameter, "coverage"), key="coverage", file_name="robustgamma-coverage")
right.markdown(
    "**Bias** is the average miss. **Mean squared error** (MSE) adds the scatter; the heading gives its root, as a "
    "share of the truth. **Coverage** should be 95%: a biased fit's interval is narrow, but in the wrong place.\n\n"
    "Whiskers are 95% Monte Carlo limits, and ± below is one Monte Carlo error. Four times the samples halves both."
)
show_notes(study.notes)

rows = [
    {
        "Method": METHOD_NAMES[score.method],
        "Bias": with_error(score.bias, score.se_bias),
        "MSE": with_error(score.mse, score.se_mse),
        "Coverage": f"{score.coverage:.1%} ± {100 * score.se_coverage:.1f}" if score.intervals else "no interval",
    }
    for score in scores_for(study, parameter)
]
show_table(pd.DataFrame(rows), pd.DataFrame(study.scores), "simulation")
if run:
    st.caption("The same figures from the command line:")
    st.code(f"{run.command} --details", "bash", wrap_lines=True)
