"""The what-if control: an outlier that is shown, and never stored."""

import numpy as np
import streamlit as st

from robustgamma_core.analysis import Result
from robustgamma_core.figures.phrases import rounded

_MULTIPLES = (0.01, 0.1, 0.25, 0.5, 1.5, 2, 2.5, 3, 4, 5, 10, 25, 100)


def planted_amounts(result: Result) -> tuple[float, ...]:
    typical, noun = float(np.median(result.values[result.values > 0])), result.totals.noun
    size, count, warning = st.columns([3, 2, 4], vertical_alignment="center")
    multiple = size.select_slider(
        f"Planted value, times a typical {noun}",
        _MULTIPLES,
        10,
        format_func="{:g}×".format,
        key="planted_multiple",
    )
    copies = count.number_input("How many", 1, max(1, len(result.values) // 3), key="planted_count")
    warning.warning(
        f"**Planted:** {copies} made-up {noun}{'' if copies == 1 else 's'} of {rounded(multiple * typical)} mm. "
        "Your data, the checks and the downloads are untouched."
    )
    return (multiple * typical,) * copies
