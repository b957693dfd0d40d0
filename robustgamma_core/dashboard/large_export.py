"""A visitor's large export on the page: its place in the queue, its progress, and then its download."""

import html
from collections.abc import Hashable
from dataclasses import dataclass

import streamlit as st

from robustgamma_core.dashboard.export_jobs import ADDRESS, ExportJob
from robustgamma_core.dashboard.visit import part
from robustgamma_core.dashboard.widgets import literal
from robustgamma_core.export.contents import Contents
from robustgamma_core.notes import counted

_POLL_SECONDS = 1


@dataclass
class _Export:
    job: ExportJob | None = None


def start_export(contents: Contents, name: str, question: Hashable) -> None:
    """In place of the visitor's last one, unless that is the same file."""
    job = part(_Export).job
    if job and (job.name, job.question) == (name, question) and (job.is_under_way or job.is_ready):
        return
    stop_export()
    part(_Export).job = ExportJob(contents, name, question)


def stop_export() -> None:
    export = part(_Export)
    if export.job:
        export.job.stop()
    export.job = None


def show_export(question: Hashable) -> None:
    """`question` stands for what the page shows now."""
    if (job := part(_Export).job) is None:
        return
    if job.is_under_way:
        # Nothing may follow it in this container: Streamlit sometimes draws a timed fragment over the next element.
        _show_progress(question)
    elif job.is_ready:
        _show_link(job)
        _warn_if_outdated(job, question)
    elif job.problem:
        st.error(literal(job.problem))


def _warn_if_outdated(job: ExportJob, question: Hashable) -> None:
    if job.question != question:
        st.warning("You asked for this file before your last change, so it does not include that change.")


@st.fragment(run_every=_POLL_SECONDS)
def _show_progress(question: Hashable) -> None:
    job = part(_Export).job
    if job is None or not job.is_under_way:
        st.rerun()
    ahead = job.count_ahead()
    words = f"Waiting in the queue, behind {counted(ahead, 'other file')}" if ahead else job.progress.words
    st.progress(job.progress.share, f"{words}…")
    with st.container(horizontal=True, vertical_alignment="center"):
        st.button("Cancel", "cancel_export", on_click=stop_export)
        st.caption(f"Preparing {literal(job.name)}. It stops if you leave this page.")
    _warn_if_outdated(job, question)


def _show_link(job: ExportJob) -> None:
    base = st.get_option("server.baseUrlPath").strip("/")
    address = html.escape((f"/{base}/" if base else "") + ADDRESS + job.token)
    words = f"Download the {job.path.suffix} file ({max(job.path.stat().st_size / 1e6, 0.1):,.1f} MB)"
    st.html(f'<a class="export-link" href="{address}" download>{words}</a>')
