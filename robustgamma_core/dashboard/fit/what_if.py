"""The what-if control: an outlier that is shown, and never added to the data."""

import numpy as np
import streamlit as st

from robustgamma_core.analysis import Result
from robustgamma_core.dashboard import controls, state
from robustgamma_core.figures.phrases import rounded
from robustgamma_core.settings.questions import ERROR_SIZES


def planted_amounts(result: Result) -> tuple[float, ...]:
    typical, noun = float(np.median(result.values[result.values > 0])), result.totals.noun
    size, count, warning = st.columns([3, 2, 4], vertical_alignment="center")
    question, most = state.current().questions.fit, max(1, len(result.values) // 3)
    multiple, copies = question.error_size, min(question.error_count, most)
    with size:
        label, resize = f"Planted value, times a typical {noun}", state.asking("fit", "error_size")
        controls.select_slider("error_size", label, ERROR_SIZES, multiple, resize, format_func="{:g}×".format)
    with count:
        controls.number("error_count", "How many", 1, most, copies, state.asking("fit", "error_count"))
    warning.warning(
        f"**Planted:** {copies} made-up {noun}{'' if copies == 1 else 's'} of {rounded(multiple * typical)} mm. "
        "Your data, the checks and the downloads are untouched."
    )
    return (multiple * typical,) * copies
