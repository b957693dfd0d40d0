"""The script that Streamlit runs: navigation and the shared choice around one page."""

from pathlib import Path

import streamlit as st

from robustgamma_core.dashboard import links
from robustgamma_core.dashboard.map import india as map_india
from robustgamma_core.dashboard.navigation import LANDING, PAGES, page_after
from robustgamma_core.dashboard.sidebar import show_sidebar
from robustgamma_core.dashboard.widgets import follow_lead, literal, page_link, warn_of_doubtful_reading
from robustgamma_core.errors import InputError

ASSETS = Path(__file__).with_name("assets")

sections: dict[str, list[st.Page]] = {}
for name, entry in PAGES.items():
    listed = st.Page(entry.path, title=entry.title, url_path=name, default=name == LANDING)
    sections.setdefault(entry.section, []).append(listed)

# An emoji, since Streamlit would fetch any other icon from the internet.
st.set_page_config(page_icon="🌧️", layout="wide")
page = st.navigation(sections, position="top")
st.set_page_config(page_title=f"{page.title} · robustgamma")
st.html(ASSETS / "shell.css")
with st.container(key="scripts"):
    scripts = ((ASSETS / name).read_text("utf-8") for name in ("keep_history.js", "hold_downloads.js"))
    st.html(f"<script>{''.join(scripts)}</script>", unsafe_allow_javascript=True)

opened = PAGES[page.url_path or LANDING]
follow_lead()
link_problems = links.follow_link()
saved_india = page.url_path == "map" and map_india.only_as_saved()
with st.sidebar:
    show_sidebar(opened, saved_india=saved_india)
links.show_in_address(saved_india=saved_india)
# A container of its own keeps the page in place, and its charts mounted, when the warnings go.
with st.container(key="warnings"):
    for problem in link_problems:
        st.warning(literal(problem))
    if page.url_path not in ("data", "simulate", "theory") and not saved_india:
        warn_of_doubtful_reading()
try:
    page.run()
except InputError as error:
    st.error(literal(error))
following = page_after(opened)
with st.container(key="next_page"):
    page_link(following.name, f"Next: {following.invitation}")
