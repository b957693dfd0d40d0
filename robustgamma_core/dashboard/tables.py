"""A short table with its download."""

import pandas as pd
import streamlit as st

from robustgamma_core.dashboard.downloads import download
from robustgamma_core.export.csv import csv_bytes


def show_table(shown: pd.DataFrame, exact: pd.DataFrame, name: str) -> None:
    """`shown` holds Markdown, and the download holds `exact`."""
    st.table(shown, border="horizontal", hide_index=True)
    look = {"key": f"download_{name}", "type": "tertiary", "icon": ":material/download:"}
    download("Download as CSV", lambda: csv_bytes(exact), f"robustgamma-{name}.csv", **look)
