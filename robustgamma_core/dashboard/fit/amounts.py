"""The Amounts tab: the exceedance curve, amounts for any chances, and the chance of any amount."""

import math

import numpy as np
import pandas as pd
import streamlit as st

from robustgamma_core.analysis import Result, evidence
from robustgamma_core.dashboard import state
from robustgamma_core.dashboard.downloads import download
from robustgamma_core.dashboard.widgets import chart, literal, mirroring, show_notes
from robustgamma_core.errors import InputError
from robustgamma_core.estimation.chances import chance_of
from robustgamma_core.estimation.fitted import Amount
from robustgamma_core.export.csv import csv_bytes
from robustgamma_core.figures.phrases import interval, rounded
from robustgamma_core.figures.probability_plots import exceedance_figure

_CHANCES, _PERIODS = "Chances", "Return periods"


def show_amounts(result: Result) -> None:
    left, right = st.columns(2, gap="medium")
    with left:
        chart(exceedance_figure(result), key="exceedance", file_name="robustgamma-exceedance")
        _how_likely(result)
    with right:
        _amounts(result)


def show_table(shown: pd.DataFrame, exact: pd.DataFrame, name: str) -> None:
    """`shown` holds Markdown, and the download holds `exact`."""
    st.table(shown, border="horizontal", hide_index=True)
    look = {"key": f"download_{name}", "type": "tertiary", "icon": ":material/download:"}
    download("Download as CSV", lambda: csv_bytes(exact), f"robustgamma-{name}.csv", **look)


def _amounts(result: Result) -> None:
    noun = result.totals.noun
    with st.container(horizontal=True, vertical_alignment="bottom"):
        way = st.segmented_control(
            "Amounts for", (_CHANCES, _PERIODS), default=_CHANCES, required=True, key="ask_by", persist_state="session"
        )
        label, opening = {
            _CHANCES: ("Chances (%)", ", ".join(f"{100 * chance:g}" for chance in evidence.PROBABILITIES)),
            _PERIODS: (f"Once in so many {noun}s", "2, 5, 10, 25, 50, 100"),
        }[way]
        text = st.text_input(label, opening, key=f"asked_{way}", persist_state="session")
    try:
        chances = evidence.parse_probabilities(text, as_periods=way == _PERIODS)
    except InputError as error:
        st.error(literal(error))
        return
    table = evidence.amounts_table(result, chances)
    # Without a robust fit, the interval shown is the MLE's.
    prefix = "" if result.fit else "mle_"
    amounts = [Amount(*row) for row in table[[prefix + part for part in ("amount", "se", "low", "high")]].to_numpy()]
    columns = {
        "Chance": [f"{100 * chance:.4g}%" for chance in chances],
        "Once in": [f"{period:,.{0 if period > 100 else 2}f}".replace(".00", "") for period in table["return_period"]],
        f"{'Robust' if result.fit else 'MLE'} (mm)": [f"**{rounded(one.value, one.se)}**" for one in amounts],
        "95% interval": [interval(one).removesuffix(" mm") for one in amounts],
    }
    if result.fit:
        columns["MLE (mm)"] = list(map(rounded, table["mle_amount"], table["mle_se"]))
    del columns["Once in" if way == _CHANCES else "Chance"]
    show_table(pd.DataFrame(columns), table, "amounts")
    fit = result.fit or result.mle
    assert fit is not None
    notes = []
    if any(one.value == 0 for one in amounts):
        notes.append(f"Only {1 - fit.dry_probability:.0%} of the {noun}s are wet, so a surer amount than that is 0.")
    # The rarest amount's note holds all that the other wet ones' do.
    if (rarest := fit.rainfall(min(chances))).value > 0 and rarest.note:
        notes.append(rarest.note)
    show_notes(notes)


def _how_likely(result: Result) -> None:
    fit, mle, noun = result.fit or result.mle, result.mle, result.totals.noun
    assert fit is not None and mle is not None
    typical = float(f"{np.median(result.totals.values[result.values > 0]):.2g}")
    # What was typed stays for as long as it asks about the same thing: through other years, α, tabs and pages.
    about = (state.current().series.fingerprint, result.settings.season, noun)
    typed: dict[tuple[str, ...], float] = st.session_state.setdefault("asked_amounts", {})
    kept = mirroring("asked_amount", typed.get(about, typical), lambda new: typed.update({about: new}))
    step = 10.0 ** (math.floor(math.log10(typical)) - 1)
    amount = st.number_input("How likely is at least this much (mm)?", 0.0, step=step, format="%g", **kept)
    try:
        chance, by_mle = chance_of(fit, amount), chance_of(mle, amount)
    except InputError as error:
        st.error(literal(error))
        return
    spread = f" (95% interval: {_percent(chance.low)} to {_percent(chance.high)})" if chance.se > 0 else ""
    beside = f" The MLE says {_percent(by_mle.value)}." if result.fit else " That is by the MLE."
    reached = int(np.count_nonzero(result.values >= amount))
    counted = f" In the {'detrended ' * result.settings.detrend}record, {reached:,} of {fit.n:,} {noun}s reach it."
    st.markdown(f"**The chance of at least {amount:,g} mm is {_percent(chance.value)}**{spread}.{beside}{counted}")
    if chance.note:
        st.info(literal(chance.note))


def _percent(chance: float) -> str:
    if not 1e-5 <= chance <= 1 - 1e-5:
        return "under 0.001%" if chance < 0.5 else "over 99.999%"
    nearness = 100 * min(chance, 1 - chance)
    return f"{100 * chance:.{max(0, 1 - math.floor(math.log10(nearness)))}f}%"
