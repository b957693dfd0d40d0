"""Take it away: the Fit page's downloads, and how to get the same numbers without the dashboard."""

import re
from collections.abc import Callable
from pathlib import PurePath

import streamlit as st

from robustgamma_core.analysis import Result, analyse_all
from robustgamma_core.dashboard import saving, state
from robustgamma_core.dashboard.results import all_results, remembered
from robustgamma_core.dashboard.widgets import literal
from robustgamma_core.export.file_names import file_stem
from robustgamma_core.export.findings import Findings
from robustgamma_core.export.output import render
from robustgamma_core.export.reproduce import Recipe
from robustgamma_core.sources import catalog

_FORMATS = {
    ".html": ("Report", "text/html", "One page with the answer, figures and checks. It opens offline and prints well."),
    ".xlsx": (
        "Excel workbook",
        "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
        "Estimates, amounts, the values with their weights, and the settings.",
    ),
    ".csv": ("CSV", "text/csv", "One row of estimates for each series."),
}
# A browser keeps such a name as it is, on every system.
_KEPT_NAME = re.compile(r'[^\s.~][^<>:"/\\|?*\x00-\x1f]{0,100}\.\w{1,8}')


@st.fragment
def show_downloads(result: Result) -> None:
    """For the chosen series' result. No file is built before its button is clicked."""
    choice = state.current()
    st.subheader("Take it away", anchor=False)
    scopes = {False: "This series", True: f"All {len(choice.dataset):,} series"}
    every = len(choice.dataset) > 1 and st.radio(
        "What to download", list(scopes), format_func=scopes.__getitem__, horizontal=True, key="download_scope",
        label_visibility="collapsed",
    )  # fmt: skip
    recipe = _recipe(choice, () if every else (result.name,))
    stem = file_stem(PurePath(choice.dataset.name).stem if every else result.name, choice.settings.season)
    credit = catalog.BUILT_IN[choice.source.key].credit if choice.source.key else ""

    # Streamlit builds a download outside the session, so this may use nothing of st.
    def findings(results: list[Result] | None = None) -> Findings:
        results = results or (analyse_all(choice.dataset, choice.settings) if every else [result])
        return Findings(choice.dataset, results, choice.source.options, recipe, credit, result.name)

    slow_report = False
    with st.container(horizontal=True):
        for suffix, (label, mime, about) in _FORMATS.items():
            if every and suffix == ".html":
                slow_report = st.button(label, help=about, key="prepare_report")
            else:
                build = _builder(findings, suffix)
                st.download_button(label, build, stem + suffix, mime, help=about, on_click="ignore")
        saving.save_button()
    if slow_report:
        _long_report(findings(all_results()), stem)
    with st.expander("Reproduce this"):
        _show_recipe(recipe)


def _builder(findings: Callable[[], Findings], suffix: str) -> Callable[[], bytes]:
    return lambda: render(findings(), suffix)


def _long_report(findings: Findings, stem: str) -> None:
    """Testing many fits takes a while, so it shows progress, and carries on where an interruption left it."""
    from robustgamma_core.export.report import report_bytes

    bar, words = st.empty(), "Testing each fit and drawing its figures…"
    bar.progress(0, words)
    tests = remembered(("report tests", findings.dataset.fingerprint, findings.settings), dict)
    content = report_bytes(findings, lambda done: bar.progress(done, words), tests)
    bar.download_button("Download the report", content, stem + ".html", "text/html", on_click="ignore", type="primary")


def _recipe(choice: state.Choice, series: tuple[str, ...]) -> Recipe:
    """From the data files by name where the user can have them so, and otherwise from a saved analysis."""
    source = choice.source
    if source.key:
        return Recipe([catalog.BUILT_IN[source.key].file_name], choice.settings, series)
    names, reopened = [upload.name for upload in source.uploads], saving.reopened_from()
    if not reopened and names and len(set(names)) == len(names) and all(map(_KEPT_NAME.fullmatch, names)):
        return Recipe(names, choice.settings, series, source.options)
    return Recipe([reopened or saving.saved_name()], choice.settings, series, saved=True)


def _show_recipe(recipe: Recipe) -> None:
    source, name = state.current().source, recipe.files[0]
    more = f" and the {len(recipe.files) - 1:,} other files" if len(recipe.files) > 2 else ""
    st.markdown(f"Run either in the folder that holds {literal(name + more if more else ' and '.join(recipe.files))}.")
    if recipe.saved and not saving.reopened_from():
        st.caption("**Save the analysis** gives that file.")
    elif not recipe.saved and len(recipe.files) == 1:
        # Built-in and pasted data are not yet a file on the user's machine.
        path = catalog.BUILT_IN[source.key].path if source.key else None
        if path or source.uploads:
            content = path.read_bytes if path else lambda: source.uploads[0].content
            st.download_button("Download the data file", content, name, "application/octet-stream", on_click="ignore")
    st.code(recipe.command, "bash", wrap_lines=True)
    if recipe.command_caution:
        st.caption(recipe.command_caution)
    st.code(recipe.python, "python", wrap_lines=True)
