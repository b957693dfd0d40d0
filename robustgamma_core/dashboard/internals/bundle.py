"""Streamlit's scripts, and the order in which a browser runs them on a first visit.

A script that is missing, or that does not look as expected, is left as Streamlit sends it.
"""

import re
from functools import cache
from pathlib import Path

import streamlit as st

PLOTLY = "PlotlyChart"
# Streamlit asks for these only when it draws such an element, and the first chart needs them.
EARLY = (PLOTLY, "Html", "BidiComponent")
# These wait for the Fit page's first chart. Drawing their elements first would delay it by a quarter.
HELD = (
    "arrowFormatUtils",
    "ButtonGroup",
    "Checkbox",
    "DownloadButton",
    "NumberInput",
    "PageLink",
    "Radio",
    "Selectbox",
    "Slider",
    "TextInput",
)
# The time limit covers a page that never draws its chart.
START_HOLD = "window.firstChart = new Promise((resolve) => setTimeout((window.endHold = resolve), 4000));"
_WAIT = b"\n;await window.firstChart;\n"
# In brackets, Plotly's outer function is compiled while it downloads, and is not parsed again when it runs.
_BRACKETS = {b"?self:n,()=>{var e=": b"?self:n,(()=>{var e=", b"window.Plotly=e,e}": b"window.Plotly=e,e})"}
# Plotly sets up some fifty kinds of trace as it starts, which is half of its start-up. Scatter is always there.
TRACES = ("bar", "heatmap")
_REGISTERING = re.compile(rb"\.register\(\[((?:[\w$]+\(\),?)+)\]\)")
_IMPORT = re.compile(r'(?:from|import)"\./([\w.-]+\.js)"')


def static_folder() -> Path:
    """Holds index.html, and under static/ the files whose names change with their content."""
    return Path(st.__file__).with_name("static")


@cache
def early_scripts() -> tuple[str, ...]:
    """Their addresses, Plotly's first, and then those of the scripts that they import."""
    folder = static_folder() / "static" / "js"
    names = [path.name for stem in EARLY for path in folder.glob(f"{stem}.*.js")]
    for name in names:
        imported = _IMPORT.findall((folder / name).read_text("utf-8"))
        names += [one for one in dict.fromkeys(imported) if one not in names and (folder / one).is_file()]
    return tuple(f"static/js/{name}" for name in names)


def is_adjusted(path: Path) -> bool:
    return path.suffix == ".js" and _stem(path) in (PLOTLY, *HELD)


def adjusted(path: Path) -> bytes:
    """For Chromium only: it is the browser that the tests cover, and not all browsers let a shared module wait."""
    script = path.read_bytes()
    if _stem(path) != PLOTLY:
        return _WAIT + script
    if all(script.count(plain) == 1 for plain in _BRACKETS):
        for plain, bracketed in _BRACKETS.items():
            script = script.replace(plain, bracketed)
    # Plotly itself is then ready for the first chart, while Streamlit's own charts wait.
    return _with_only_our_traces(script) + _WAIT


def _with_only_our_traces(script: bytes) -> bytes:
    lists = _REGISTERING.findall(script)
    calls = []
    for trace in TRACES:
        # Such as `Iu=_({"lib/bar.js"`, where Iu() gives the module.
        before, found, _ = script.partition(f'({{"lib/{trace}.js"'.encode())
        loader = re.search(rb"([\w$]+)=[\w$]+$", before[-20:])
        if not (found and loader and len(lists) == 1 and loader[1] + b"()" in lists[0].split(b",")):
            return script
        calls.append(loader[1] + b"()")
    return script.replace(lists[0], b",".join(calls))


def end_hold() -> None:
    """For a Fit page that has no chart."""
    with st.container(key="end_hold"):
        st.html("<script>window.endHold?.()</script>", unsafe_allow_javascript=True)


def _stem(path: Path) -> str:
    return path.name.partition(".")[0]
