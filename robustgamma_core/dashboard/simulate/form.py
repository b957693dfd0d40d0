"""The form of a run. Unless the user is typing in it, it shows the numbers that the results were made with."""

from dataclasses import asdict
from functools import partial

import streamlit as st

from robustgamma_core.dashboard import controls
from robustgamma_core.dashboard.simulate.runs import start
from robustgamma_core.estimation.simulation import Design
from robustgamma_core.settings.questions import SimulateQuestion

PLACE = "simulation"


def show_form(preset: str, design: Design, replicates: int, seed: int) -> None:
    numbers = asdict(design) | {"percent": float(design.percent), "replicates": replicates, "seed": seed}
    form = controls.form_key("design", (preset, *numbers.values()))
    keys = {}
    with st.form(form, border=False), st.container(horizontal=True, vertical_alignment="bottom"):
        for name, declared in SimulateQuestion.declared().items():
            if name in numbers:
                keys[name] = f"{form}-{name}"
                style = "%d" if isinstance(numbers[name], int) else "%g"
                hint = declared.help if name == "outlier" else None
                st.number_input(declared.label, value=numbers[name], format=style, key=keys[name], help=hint, width=105)
        run = controls.submits(partial(start, preset), keys, place=PLACE)
        st.form_submit_button("Run", type="primary", on_click=run)
