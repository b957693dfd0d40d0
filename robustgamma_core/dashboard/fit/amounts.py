"""The Amounts tab: the exceedance curve, amounts for any chances, and the chance of any amount."""

import math

import numpy as np
import pandas as pd
import streamlit as st

from robustgamma_core.analysis import Result, evidence
from robustgamma_core.analysis.against_record import disagrees
from robustgamma_core.analysis.held import Held
from robustgamma_core.dashboard import state
from robustgamma_core.dashboard.downloads import download
from robustgamma_core.dashboard.results import for_series
from robustgamma_core.dashboard.widgets import chart, literal, mirroring, show_notes
from robustgamma_core.digits import percent, rounded
from robustgamma_core.errors import InputError
from robustgamma_core.export.csv import csv_bytes
from robustgamma_core.figures.phrases import at_level, interval, reached, reached_phrase
from robustgamma_core.figures.probability_plots import exceedance_figure
from robustgamma_core.notes import info

_CHANCES, _PERIODS = "Chances", "Return periods"
_MISTYPED = "mistyped_chances"


def show_amounts(result: Result) -> None:
    left, right = st.columns([2, 3], gap="medium")
    with left:
        chart(
            for_series("exceedance", lambda: exceedance_figure(result)),
            key="exceedance",
            file_name="robustgamma-exceedance",
        )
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
        if way == _CHANCES:
            shown = ", ".join(f"{100 * chance:.10g}" for chance in result.settings.chances or evidence.PROBABILITIES)
            text = st.text_input(
                "Chances (%)", **mirroring("asked_chances", st.session_state.get(_MISTYPED, shown), _ask)
            )
        else:
            opening = "2, 5, 10, 25, 50, 100"
            text = st.text_input(f"Once in so many {noun}s", opening, key="asked_periods", persist_state="session")
    try:
        chances = evidence.parse_probabilities(text, as_periods=way == _PERIODS)
    except InputError as error:
        st.error(literal(error))
        return
    table, held = for_series(
        ("amounts", *chances), lambda: (evidence.amounts_table(result, chances), result.hold_each(chances))
    )
    # Without a robust fit, the interval shown is the MLE's.
    amounts = [one.amount if result.fit else one.mle for one in held]
    columns = {
        "Chance": [f"{100 * chance:.4g}%" for chance in chances],
        "Once in": [f"{period:,.{0 if period > 100 else 2}f}".replace(".00", "") for period in table["return_period"]],
        f"{'Robust' if result.fit else 'MLE'} (mm)": [f"**{rounded(one.value, one.se)}**" for one in amounts],
        "95% interval": [interval(one).removesuffix(" mm") for one in amounts],
    }
    if result.fit:
        columns["MLE (mm)"] = list(map(rounded, table["mle_amount"], table["mle_se"]))
        counts = list(map(_counts, held))
        columns["Reached in"] = [whole for whole, _ in counts]
        if held[0].of_lately:
            columns[held[0].lately.removeprefix("the ").capitalize()] = [lately for _, lately in counts]
    del columns["Once in" if way == _CHANCES else "Chance"]
    show_table(pd.DataFrame(columns), table, "amounts")
    fit = result.fit or result.mle
    assert fit is not None
    notes = [note for one in held for note in one.notes if note.code not in {said.code for said in result.notes}][:1]
    if any(one.value == 0 for one in amounts):
        text = f"Only {1 - fit.dry_probability:.0%} of the {noun}s are wet, so a surer amount than that is 0."
        notes.append(info("amount_is_dry", text))
    # The rarest amount's note holds all that the other wet ones' do.
    if (rarest := fit.rainfall(min(chances))).value > 0:
        notes.append(rarest.note)
    show_notes(notes, "amounts")


def _counts(held: Held) -> list[str]:
    """Over the whole record and lately, with any count that is out of line in orange."""
    pairs = ((held.reached, held.of), (held.reached_lately, held.of_lately))
    return [
        f":orange[**{text}**]" if held.doubt and disagrees(*pair, held.chance) else text
        for text, pair in zip(reached(held), pairs, strict=True)
    ]


def _ask(text: str) -> None:
    """The chances go with the settings to links, maps and downloads. Mistyped text stays, beside its error."""
    try:
        state.choose(chances=evidence.parse_probabilities(text))
        st.session_state.pop(_MISTYPED, None)
    except InputError:
        st.session_state[_MISTYPED] = text


def _how_likely(result: Result) -> None:
    typical = float(f"{np.median(result.totals.values[result.values > 0]):.2g}")
    asked = result.settings.amounts or (typical,)
    kept = mirroring("asked_amount", asked[0], lambda new: state.choose(amounts=(new, *asked[1:]) if new else ()))
    step = 10.0 ** (math.floor(math.log10(typical)) - 1)
    st.number_input("How likely is at least this much (mm)?", 0.0, 1e300, step=step, format="%g", **kept)
    notes = []
    for found in map(result.chance, asked):
        chance = found.chance if result.fit else found.mle
        spread = f" (95% interval: {percent(chance.low)} to {percent(chance.high)})" if chance.se > 0 else ""
        beside = f"The MLE says {percent(found.mle.value)}." if result.fit else "That is by the MLE."
        st.markdown(
            f"**The chance of at least {found.amount:,g} mm is {percent(chance.value)}**{at_level(result)}{spread}. "
            f"{beside} It was reached in {reached_phrase(found, result.totals.noun)}."
        )
        notes += [chance.note, *(found.notes if result.settings.amounts else ())]
    show_notes(notes, "chance")
