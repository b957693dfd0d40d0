"""Keep, mend or drop a value, undo that, and carry the edits in and out as CSV."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import PurePath

import numpy as np
import pandas as pd
import streamlit as st

from robustgamma_core.analysis import analyse
from robustgamma_core.analysis.checking import SeriesCheck
from robustgamma_core.dashboard import state
from robustgamma_core.dashboard.check.focus import open_at
from robustgamma_core.dashboard.downloads import download
from robustgamma_core.dashboard.results import current_result, for_series
from robustgamma_core.dashboard.widgets import literal
from robustgamma_core.errors import InputError
from robustgamma_core.export.csv import csv_bytes
from robustgamma_core.export.file_names import file_stem
from robustgamma_core.figures.phrases import answer
from robustgamma_core.notes import counted
from robustgamma_core.rainfall.checks.beside import rain_within
from robustgamma_core.rainfall.checks.words import NOUNS, date_words
from robustgamma_core.rainfall.edits import UNMATCHED, divided, edits_within, rows_of, spelt_out
from robustgamma_core.rainfall.series import Edit, Series
from robustgamma_core.sources.edits_file import edits_table, parse_edits


def show_editor(one: SeriesCheck, date: str) -> None:
    series = one.series
    rows, was = rows_of(series, date), rain_within(series.original or series, date)
    if np.isnan(was):
        return
    edits = edits_within(series, date)
    if edits:
        _show_done(series, date, edits)
    single, key = rows.stop - rows.start == 1, f"{series.fingerprint}_{date}"
    suspect = next((found for found in one.suspects if rows_of(series, found.date) == rows), None)
    factor = suspect.factor if suspect else None

    def saving(make: Callable[[str], Sequence[Edit]]) -> Callable[[], None]:
        def save() -> None:
            open_at(series.name, date)
            try:
                made = make(st.session_state[f"edit_reason_{key}"].strip())
            except InputError as error:
                st.session_state.edit_problem = str(error)
                return
            state.set_edits([*state.current().dataset.edits, *made])

        return save

    def typed(reason: str) -> list[Edit]:
        if (amount := st.session_state[f"edit_amount_{key}"]) is None:
            raise InputError("Type the right amount first, or keep the value or mark it missing.")
        return [Edit(series.name, spelt_out(series, date), amount, reason)]

    def setting(amount: float | None) -> Callable[[], None]:
        return saving(lambda reason: [Edit(series.name, spelt_out(series, date), amount, reason)])

    with (
        st.expander("Edit it again") if edits else st.container(),
        st.form(f"edit_{key}", False, enter_to_submit=single, border=False),
    ):
        if single:
            likely = round(rain_within(series, date) / factor, 2) if factor else None
            st.number_input("Right amount (mm)", value=likely, step=0.1, format="%g", key=f"edit_amount_{key}")
        else:
            st.caption(f"To type an amount, click a bar or give the date of one {NOUNS[series.step]}.")
        st.text_input("Reason", placeholder="Such as: the observer's sheet", max_chars=500, key=f"edit_reason_{key}")
        with st.container(horizontal=True, gap="xsmall"):
            if single:
                st.form_submit_button("Use this amount", on_click=saving(typed), type="primary")
            elif factor:
                label = f"Divide by {factor:g}" if factor > 1 else f"Multiply by {1 / factor:g}"
                st.form_submit_button(label, on_click=saving(partial(divided, series, date, factor)), type="primary")
            st.form_submit_button("Mark missing", on_click=setting(None))
            if 0 <= was < np.inf:
                st.form_submit_button("Keep", on_click=setting(was))
    if problem := st.session_state.pop("edit_problem", None):
        st.error(literal(problem))


def _show_done(series: Series, date: str, edits: Sequence[Edit]) -> None:
    last = edits[-1]
    if len(edits) > 1:
        what = f"{counted(len(edits), 'edit')} here"
    else:
        what = f"{date_words(last.date, series.step)}: {_change(last)}"
    with st.container(border=True, key="edited"):
        st.markdown(
            f":green-badge[edited] {literal(what)}" + (f"  \n:gray[{literal(last.reason)}]" if last.reason else "")
        )
        if effect := _effect(series):
            st.caption(literal(effect))
        st.button("Undo", "undo", on_click=_undo, args=(edits,))


def _change(edit: Edit) -> str:
    if edit.was is None:
        return "matches no value"
    if edit.keeps:
        return f"{edit.was:,.10g} mm, kept"
    return f"{edit.was:,.10g} mm, now " + ("missing" if edit.rain_mm is None else f"{edit.rain_mm:,.10g} mm")


def _effect(series: Series) -> str:
    """What this series' edits do to the Fit page's answer."""
    settings, now = state.current().settings, current_result()
    before = for_series("unedited result", lambda: analyse(series.original or series, settings))
    if not (now.fit and before.fit):
        return ""
    new, old = (answer(fit, now.totals.noun) for fit in (now.fit, before.fit))
    same_start, _, amount = old.rpartition("at least ")
    unedited = "the same" if new == old else amount if new.startswith(same_start) else old
    return f"{settings.season}: {new}. Without edits: {unedited}."


def _undo(edits: Sequence[Edit]) -> None:
    undone = set(edits)
    state.set_edits(edit for edit in state.current().dataset.edits if edit not in undone)


def show_edits() -> None:
    dataset = state.current().dataset
    edits = dataset.edits
    st.subheader(f"Your edits ({len(edits):,})" if edits else "Your edits", anchor=False)
    st.caption("They apply on every page, and are saved with the analysis. Your file stays as it is.")
    for note in dataset.notes:
        if getattr(note, "code", "") == UNMATCHED:
            st.warning(literal(note))
    if edits:
        titles = {series.name: series.title for series in dataset}
        table = pd.DataFrame(
            [(titles.get(edit.series, edit.series), edit.date, _change(edit), edit.reason) for edit in edits],
            columns=["Series", "Date", "Edit", "Reason"],
        )
        key = f"edits_{dataset.fingerprint}_{len(edits)}"
        ticked = st.dataframe(table, hide_index=True, key=key, on_select="rerun").selection.rows
        with st.container(horizontal=True):
            st.button(
                "Undo the ticked edits", on_click=_undo, args=([edits[row] for row in ticked],), disabled=not ticked
            )
            name = file_stem(PurePath(dataset.name).stem, "edits") + ".csv"
            download("Download the edits", lambda: csv_bytes(edits_table(edits)), name)
    key = f"edits_file_{st.session_state.get('edits_files_read', 0)}"
    st.file_uploader(
        "Add edits from a CSV file of series,date,rain_mm,reason",
        ["csv", "txt"],
        max_upload_size=20,
        key=key,
        on_change=_add_from,
        args=(key,),
    )
    if problem := st.session_state.pop("edits_file_problem", None):
        st.error(literal(problem))


def _add_from(key: str) -> None:
    """The uploader is emptied, as the edits now stand in the list."""
    if file := st.session_state[key]:
        st.session_state.edits_files_read = st.session_state.get("edits_files_read", 0) + 1
        try:
            state.set_edits([*state.current().dataset.edits, *parse_edits(file.getvalue(), file.name)])
        except InputError as error:
            st.session_state.edits_file_problem = str(error)
