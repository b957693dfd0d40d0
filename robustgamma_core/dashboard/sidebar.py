"""The controls of the shared choice."""

from dataclasses import replace

import streamlit as st

from robustgamma_core.dashboard import state
from robustgamma_core.dashboard.map import india as map_india
from robustgamma_core.dashboard.results import current_result, remembered
from robustgamma_core.dashboard.widgets import literal, mirroring, mirroring_setting
from robustgamma_core.errors import InputError
from robustgamma_core.estimation.batch import RULE_NAMES
from robustgamma_core.figures.phrases import alpha_text
from robustgamma_core.rainfall.seasons import MONTHS, Season
from robustgamma_core.sources import catalog

_OWN = "own"
_SAVED_INDIA = "saved"
_BY_HAND = "fixed"


def show_sidebar(*, saved_india: bool) -> None:
    """Beside India's saved estimates, which no setting can change, only the data set is on offer."""
    _data_set(saved_india)
    if saved_india:
        st.caption("These estimates are fixed. Choose other data here, or get the IMD's table to refit them.")
        return
    choice = state.current()
    st.selectbox("Series", choice.dataset.names, **mirroring("series", choice.series_name, state.pick_series))
    step = choice.series.step
    if step not in ("year", "undated"):
        _season(Season.parse(choice.settings.season))
    if step != "undated":
        _years(choice)
        st.toggle(
            "Remove the trend",
            help="Scales each year to the middle of the record.",
            **mirroring_setting("detrend"),
        )
    _alpha(choice)
    with st.expander("Dry values and gaps" if step in ("hour", "day") else "Dry values", _dry_options_used(choice)):
        if step in ("hour", "day"):
            _daily_options(choice)
        st.number_input("Count as dry up to (mm)", 0.0, 1e6, step=0.5, **mirroring_setting("dry_threshold"))


def _dry_options_used(choice: state.Choice) -> bool:
    """At any time in this visit: were it only now, switching one off would fold the box under the user's hand."""
    settings = choice.settings
    if settings.wet_days_above is not None or settings.dry_threshold or settings.allowed_missing_days:
        st.session_state.dry_options_used = True
    return "dry_options_used" in st.session_state


def _data_set(saved_india: bool) -> None:
    titles = {key: entry.title for key, entry in catalog.BUILT_IN.items() if entry.path}
    source = state.current().source
    if own := state.own_source():
        titles = {_OWN: own.title} | titles
    in_use = source.key or _OWN
    titles.setdefault(in_use, source.title)
    if saved_india:
        titles = {_SAVED_INDIA: "India, saved estimates"} | titles

    def switch(key: str) -> None:
        try:
            if key == in_use:
                map_india.leave()
            elif key == _OWN:
                state.return_to_own_data()
            else:
                state.open_built_in(key)
        except InputError as error:
            st.session_state.data_set_problem = str(error)

    # The key changes with the user's file, or the box would go on showing the last file's name.
    chosen = mirroring(f"data_set{titles.get(_OWN, '')}", _SAVED_INDIA if saved_india else in_use, switch)
    st.selectbox("Data set", list(titles), format_func=titles.__getitem__, **chosen)
    if problem := st.session_state.pop("data_set_problem", None):
        st.error(literal(problem))


def _season(season: Season) -> None:
    for column, label, end in zip(st.columns(2), ("From", "To"), ("first", "last"), strict=True):

        def change(month: str, end: str = end) -> None:
            now = Season.parse(state.current().settings.season)
            state.choose(season=str(replace(now, **{end: MONTHS.index(month) + 1})))

        column.selectbox(label, MONTHS, **mirroring(f"season_{end}", MONTHS[getattr(season, end) - 1], change))


def _years(choice: state.Choice) -> None:
    def span() -> tuple[int, int]:
        dated = [series.amounts.index for series in choice.dataset if series.step != "undated" and len(series.amounts)]
        return min((index[0].year for index in dated), default=0), max((index[-1].year for index in dated), default=0)

    first, last = whole = remembered(("span", choice.dataset.fingerprint), span)
    shown = choice.settings.years or whole
    first, last = min(first, shown[0]), max(last, shown[1])
    if first < last:
        chosen = mirroring(
            f"years_{first}_{last}",
            shown,
            lambda years: state.choose(years=None if tuple(years) == whole else years),
        )
        st.slider("Years", first, last, **chosen)


def _alpha(choice: state.Choice) -> None:
    alpha = choice.settings.alpha
    fit = current_result().fit
    labels = {rule: f"Tuned: {name}" for rule, name in RULE_NAMES.items()} | {_BY_HAND: "Set by hand"}

    def change(way: str) -> None:
        state.choose(alpha=way if way != _BY_HAND else round(fit.alpha, 2) if fit else 0.1)

    st.selectbox(
        "α, how firmly outliers are discounted",
        list(labels),
        format_func=labels.__getitem__,
        **mirroring("alpha_way", alpha if isinstance(alpha, str) else _BY_HAND, change),
    )
    if not isinstance(alpha, str):
        st.number_input(
            "α", 0.0, 1.0, step=0.05, format="%g", label_visibility="collapsed", **mirroring_setting("alpha")
        )
    elif fit:
        st.caption(f"α = {alpha_text(fit.alpha)} for this series, searched from 0 to {fit.alpha_max:g}")


def _daily_options(choice: state.Choice) -> None:
    wet_days = choice.settings.wet_days_above is not None
    switch = mirroring("wet_days", wet_days, lambda on: state.choose(wet_days_above=0.0 if on else None))
    st.toggle("Fit wet days, not totals", help="For records too short for yearly totals.", **switch)
    if wet_days:
        st.number_input("A wet day has more than (mm)", 0.0, 1e6, step=0.5, **mirroring_setting("wet_days_above"))
    else:
        st.number_input("Missing days allowed in a total", 0, 365, **mirroring_setting("allowed_missing_days"))
