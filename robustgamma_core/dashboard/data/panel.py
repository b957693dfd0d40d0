"""The fold in which a reading is seen and put right: the sheets, their cells, the other choices and the evidence."""

from pathlib import PurePath

import streamlit as st

from robustgamma_core.dashboard.data import pending
from robustgamma_core.dashboard.data.cells import show_cells
from robustgamma_core.dashboard.data.cells.choices import only_sheet
from robustgamma_core.dashboard.data.corrections import LABELS, show_corrections
from robustgamma_core.dashboard.downloads import download
from robustgamma_core.dashboard.widgets import literal, mirroring
from robustgamma_core.export.file_names import file_stem
from robustgamma_core.sources.reading import Inspection, ReadOptions, pointing
from robustgamma_core.sources.reading.layout_file import layout_text
from robustgamma_core.sources.reading.sheets import SheetView

_MOST_PILLS = 10
_TOPICS = LABELS | {"rows": "Header", "times": "Dates", "across": "Times across", "rain": "Rain"}


def show_panel() -> None:
    if not (attempt := pending.subject()) or not attempt.found.sheets:
        return
    panel = st.expander("Correct how it was read", key=pending.PANEL, on_change="rerun")
    if not panel.open:
        return
    with panel:
        _show_actions(attempt)
        place = _pick_sheet(attempt)
        sheet = attempt.found.sheets[place]
        show_cells(place)
        show_corrections(attempt, sheet)
        _show_evidence(sheet)


def _show_actions(attempt: pending.Attempt) -> None:
    found = attempt.found
    with st.container(horizontal=True, gap="xsmall"):
        st.button("Undo", on_click=pending.undo, disabled=not attempt.past)
        st.button("Back to the guess", on_click=pending.back_to_guess, disabled=attempt.options == ReadOptions())
        download(
            "Download the layout",
            lambda: layout_text(found.layout),
            f"{file_stem(PurePath(attempt.uploads[0].name).stem)}.layout.json",
            help="Upload it with another file of this kind, such as next year's, to read that one the same way.",
            disabled=not found.reading,
        )


def _pick_sheet(attempt: pending.Attempt) -> int:
    found, kept = attempt.found, st.session_state.setdefault("sheets_shown", {})
    place = kept.setdefault(attempt.mark, found.focus)
    if len(found.sheets) == 1:
        return 0
    noun = "sheet" if found.sheets[place].source.of_workbook else "file"
    labels = [_sheet_label(sheet) for sheet in found.sheets]
    # The labels are in the key, since a widget reports its choice by label, and these change with the reading.
    picker = mirroring(f"sheet_{hash(tuple(labels))}", place, lambda chosen: kept.update({attempt.mark: chosen}))
    label, places = f"Show the {noun}", range(len(labels))
    if len(labels) <= _MOST_PILLS:
        st.pills(label, places, format_func=lambda at: literal(labels[at]), required=True, wrap=True, **picker)
    else:
        st.selectbox(label, places, format_func=labels.__getitem__, width=300, **picker)
    _show_sheet_actions(found, found.sheets[place], noun)
    return place


def _sheet_label(sheet: SheetView) -> str:
    status = "left out" if not sheet.is_read else "not understood" if sheet.fault else "read"
    return f"{sheet.title} · {status}"


def _show_sheet_actions(found: Inspection, sheet: SheetView, noun: str) -> None:
    model = next((one for one in found.sheets if one.is_read and not one.fault and one is not sheet), None)
    actions = {}
    if sheet.is_read:
        actions["Leave it out"] = lambda: pointing.point_at_sheet(found, sheet, read=False)
    else:
        actions["Read it too"] = lambda: pointing.point_at_sheet(found, sheet)
    if model:
        actions["Read only it"] = lambda: only_sheet(found, sheet)
        actions[f"Read it like {model.title[:30]}"] = lambda: pointing.point_at_sheet(found, sheet, like=model)
    actions[f"Read every {noun} like it"] = lambda: pointing.point_at_all_sheets(found, sheet)
    with st.container(horizontal=True, gap="xsmall"):
        for position, (label, edit) in enumerate(actions.items()):
            st.button(literal(label), f"sheet_action_{position}", on_click=lambda edit=edit: pending.follow(edit()))


def _show_evidence(sheet: SheetView) -> None:
    evidence = {topic: why for table in sheet.tables for topic, why in table.evidence.items()}
    if evidence and sheet.is_read:
        lines = (
            f":gray[{literal(_TOPICS.get(topic, topic.replace('_', ' ').capitalize()))}] &nbsp;{literal(why)}"
            for topic, why in evidence.items()
        )
        st.markdown("**Why it was read this way**  \n" + "  \n".join(lines))
