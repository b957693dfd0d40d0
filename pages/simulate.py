"""Simulate: how every estimator fares on made-up samples, whose truth is known."""

import pandas as pd
import streamlit as st

from robustgamma_core.dashboard import controls, state
from robustgamma_core.dashboard.notices import show_notes
from robustgamma_core.dashboard.simulate.form import PLACE, show_form
from robustgamma_core.dashboard.simulate.runs import carry_on, preset_design, quick_study, run_of, usual_replicates
from robustgamma_core.dashboard.tables import show_table
from robustgamma_core.dashboard.widgets import chart, literal, show_messages
from robustgamma_core.errors import InputError
from robustgamma_core.estimation.simulation import METHOD_NAMES, PARAMETERS
from robustgamma_core.figures.phrases import rounded, with_error
from robustgamma_core.figures.simulation import headline, score_figure, scores_for
from robustgamma_core.settings.questions import OUTLIER_PRESETS

question = state.current().questions.simulate
preset, parameter = question.outliers, question.errors_in
with st.container(horizontal=True, horizontal_alignment="distribute"):
    hint = "Severe and Moderate are the paper's two designs. The last imitates the fit of the series in the sidebar."
    choose = state.asking("simulate", "outliers")
    controls.segmented("outliers", "Outliers in made-up samples", OUTLIER_PRESETS, preset, choose, help=hint)
    choose = state.asking("simulate", "errors_in")
    controls.segmented("errors_in", "Errors in", ("R30", "shape", "rate"), parameter, choose)

try:
    run, refusal = run_of(question), ""
except InputError as error:
    run, refusal = None, f"The run that was asked for cannot be made, so this is the preset. {error}"
design = run.design if run else preset_design(preset)
show_form(preset, design, run.replicates if run else usual_replicates(design), run.seed if run else 0)
with st.container():
    show_messages(PLACE)
    if refusal:
        st.warning(literal(refusal))
    if run:
        carry_on(run)
    study = run.study if run else quick_study(design)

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
