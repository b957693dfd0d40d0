"""Keep, mend or drop a value, undo that, and carry the edits in and out as CSV."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import PurePath
from typing import Any

import numpy as np
import pandas as pd
import streamlit as st

from robustgamma_core.analysis import analyse
from robustgamma_core.analysis.checking import SeriesCheck
from robustgamma_core.dashboard import controls, history, state
from robustgamma_core.dashboard.check.focus import open_at
from robustgamma_core.dashboard.downloads import download
from robustgamma_core.dashboard.requests import asks
from robustgamma_core.dashboard.results import current_result, for_series
from robustgamma_core.dashboard.widgets import literal, show_messages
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
from robustgamma_core.sources.reading import Upload


def show_editor(one: SeriesCheck, date: str) -> None:
    series = one.series
    rows, was = rows_of(series, date), rain_within(series.original or series, date)
    if np.isnan(was):
        return
    edits = edits_within(series, date)
    if edits:
        _show_done(series, date, edits)
    single, key = rows.stop - rows.start == 1, controls.form_key("edit", (series.fingerprint, date))
    suspect = next((found for found in one.suspects if rows_of(series, found.date) == rows), None)
    factor = suspect.factor if suspect else None

    fields = {"amount": f"{key}-amount", "reason": f"{key}-reason"}
    shown_data = state.current().data.batches

    def saving(make: Callable[[str, float | None], Sequence[Edit]]) -> Callable[[], None]:
        def save(typed: dict[str, Any]) -> None:
            if state.current().data.batches != shown_data:
                raise InputError("The data changed before this edit arrived, so it was not made.")
            open_at(series.name, date)
            made = make((typed["reason"] or "").strip(), typed["amount"])
            history.change(f"edit {date_words(date, series.step)}", state.current().with_edits(made))

        return controls.submits(save, fields, place="edit")

    def typed_amount(reason: str, amount: float | None) -> list[Edit]:
        if amount is None:
            raise InputError("Type the right amount first, or keep the value or mark it missing.")
        return [Edit(series.name, spelt_out(series, date), amount, reason)]

    def setting(amount: float | None) -> Callable[[], None]:
        return saving(lambda reason, _: [Edit(series.name, spelt_out(series, date), amount, reason)])

    with (
        st.expander("Edit it again") if edits else st.container(),
        st.form(key, False, enter_to_submit=single, border=False),
    ):
        if single:
            likely = round(rain_within(series, date) / factor, 2) if factor else None
            st.number_input("Right amount (mm)", value=likely, step=0.1, format="%g", key=fields["amount"])
        else:
            st.caption(f"To type an amount, click a bar or give the date of one {NOUNS[series.step]}.")
        st.text_input("Reason", placeholder="Such as: the observer's sheet", max_chars=500, key=fields["reason"])
        with st.container(horizontal=True, gap="xsmall"):
            if single:
                st.form_submit_button("Use this amount", on_click=saving(typed_amount), type="primary")
            elif factor:
                label = f"Divide by {factor:g}" if factor > 1 else f"Multiply by {1 / factor:g}"
                divide = saving(lambda reason, _: divided(series, date, factor, reason))
                st.form_submit_button(label, on_click=divide, type="primary")
            st.form_submit_button("Mark missing", on_click=setting(None))
            if 0 <= was < np.inf:
                st.form_submit_button("Keep", on_click=setting(was))
    show_messages("edit")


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
        st.button("Undo", f"undo {series.name} {date}", on_click=asks(_remove, edits))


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


def _remove(edits: Sequence[Edit]) -> None:
    study, unwanted = state.current(), set(edits)
    kept = [edit for edit in study.dataset.edits if edit not in unwanted]
    if count := len(study.dataset.edits) - len(kept):
        history.change(f"remove {counted(count, 'edit')}", replace(study, data=study.data.with_edits(kept)))


def show_edits() -> None:
    dataset = state.current().dataset
    edits = dataset.edits
    st.subheader(f"Your edits ({len(edits):,})" if edits else "Your edits", anchor=False)
    st.caption("They apply on every page, and are kept with the study. Your file stays as it is.")
    for note in dataset.notes:
        if getattr(note, "code", "") == UNMATCHED:
            st.warning(literal(note))
    if edits:
        titles = {series.name: series.title for series in dataset}
        table = pd.DataFrame(
            [(titles.get(edit.series, edit.series), edit.date, _change(edit), edit.reason) for edit in edits],
            columns=["Series", "Date", "Edit", "Reason"],
        )
        selection = controls.table_selection("edits", (dataset.fingerprint, len(edits)), lambda rows: None)
        ticked = [edits[row] for row in st.dataframe(table, hide_index=True, **selection).selection.rows]
        with st.container(horizontal=True):
            st.button("Undo the ticked edits", on_click=asks(_remove, ticked), disabled=not ticked)
            name = file_stem(PurePath(dataset.name).stem, "edits") + ".csv"
            download("Download the edits", lambda: csv_bytes(edits_table(edits)), name)
    history.show_undo()
    label = "Add edits from a CSV file of series,date,rain_mm,reason"
    controls.uploader("edits_file", label, _add_from, type=["csv", "txt"], max_upload_size=20, place="edits file")
    show_messages("edits file")


def _add_from(uploads: list[Upload]) -> None:
    for upload in uploads:
        edits = parse_edits(upload.content, upload.name)
        history.change(f"add the edits of {upload.name}", state.current().with_edits(edits))
