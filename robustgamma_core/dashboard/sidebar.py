"""The controls of the shared choice."""

from collections.abc import Iterable
from dataclasses import replace
from functools import partial
from typing import Any

import streamlit as st

from robustgamma_core.dashboard import state
from robustgamma_core.dashboard.map import india as map_india
from robustgamma_core.dashboard.navigation import Page
from robustgamma_core.dashboard.results import current_result, remembered
from robustgamma_core.dashboard.widgets import literal, mirroring, mirroring_setting
from robustgamma_core.errors import InputError
from robustgamma_core.estimation.batch import RULE_NAMES
from robustgamma_core.export.reproduce import changed_fields
from robustgamma_core.figures.phrases import alpha_text
from robustgamma_core.rainfall.seasons import MONTH_DAYS, MONTHS, Season
from robustgamma_core.settings import DECLARED
from robustgamma_core.sources import catalog

_OWN = "own"
_SAVED_INDIA = "saved"
_BY_HAND = "fixed"
_FOLDED = ("wet_days_above", "allowed_missing_days", "fill_missing", "dry_threshold")
_SET_ELSEWHERE = ("reference_year", "alpha_max", "chances", "amounts")


def show_sidebar(page: Page, *, saved_india: bool) -> None:
    """Beside India's saved estimates, which no setting can change, only the data set is on offer."""
    _data_set(saved_india)
    if saved_india:
        st.caption("These estimates are fixed. Choose other data here, or get the IMD's table to refit them.")
        return
    choice = state.current()
    titles = {series.name: series.title for series in choice.dataset}
    chosen = mirroring("series", choice.series_name, state.pick_series)
    st.selectbox("Series", list(titles), format_func=lambda name: titles.get(name, name), **chosen)
    settings, step = choice.settings, choice.series.step
    followed = [name for name, one in DECLARED.items() if step in one.steps and name not in page.ignores]
    wet_days = settings.wet_days_above is not None and "wet_days_above" in followed
    needless = {
        "allowed_missing_days": wet_days,
        "fill_missing": wet_days or not (settings.allowed_missing_days or settings.fill_missing),
    }
    names = [name for name in followed if name not in _SET_ELSEWHERE and not needless.get(name)]
    for name in names:
        if name not in _FOLDED:
            _control(name, choice)
        # Without one season there is no one α.
        if name == "alpha" and "season" not in page.ignores and (fit := current_result().fit) and fit.rule:
            st.caption(f"α = {alpha_text(fit.alpha)} here, searched from 0 to {fit.alpha_max:g}")
    if folded := [name for name in _FOLDED if name in names]:
        with st.expander("Dry values and gaps" if step in ("hour", "day") else "Dry values", _ever_used(folded)):
            for name in folded:
                _control(name, choice)


def _control(name: str, choice: state.Choice) -> None:
    """A number or a switch needs no control of its own."""
    declared = DECLARED[name]
    if name in _OWN_CONTROLS:
        _OWN_CONTROLS[name](choice)
    elif declared.kind.spinner:
        least, most, step = declared.kind.spinner
        st.number_input(declared.label, least, most, step=step, help=declared.help, **mirroring_setting(name))
    else:
        st.toggle(declared.label, help=declared.help, **mirroring_setting(name))


def _ever_used(names: Iterable[str]) -> bool:
    """At any time in this visit: were it only now, switching one off would fold the box under the user's hand."""
    if not changed_fields(state.current().settings).keys().isdisjoint(names):
        st.session_state.folded_settings_used = True
    return "folded_settings_used" in st.session_state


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


def _season(choice: state.Choice) -> None:
    season = Season.parse(choice.settings.season)
    by_dates = choice.series.step != "month" or choice.series.parts is not None or not season.whole_months

    def change(field: str, value: int) -> None:
        now = replace(Season.parse(state.current().settings.season), **{field: value})
        state.choose(season=str(replace(now, first_day=min(now.first_day, MONTH_DAYS[now.first - 1]))))

    for column, label, end in zip(st.columns(2), ("From", "To"), ("first", "last"), strict=True):
        month, day = getattr(season, end), f"{end}_day"
        chosen = mirroring(f"season_{end}", month, partial(change, end))
        column.selectbox(label, range(1, 13), format_func=lambda month: MONTHS[month - 1], **chosen)
        if by_dates:
            days = range(1, MONTH_DAYS[month - 1] + 1)
            chosen = mirroring(f"season_{day}_{month}", min(getattr(season, day), days[-1]), partial(change, day))
            column.selectbox(
                f"{end.title()} day", days, format_func="day {}".format, label_visibility="collapsed", **chosen
            )


def _trend(choice: state.Choice) -> None:
    switch, year = DECLARED["detrend"], DECLARED["reference_year"]
    if st.toggle(switch.label, help=switch.help, **mirroring_setting("detrend")) or choice.settings.reference_year:
        look: dict[str, Any] = {"value": None, "placeholder": year.unset, "help": year.help}
        st.number_input(year.label, 0, 9999, **look, **mirroring_setting("reference_year"))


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
    labels = {rule: f"Tuned: {name}" for rule, name in RULE_NAMES.items()} | {_BY_HAND: "Set by hand"}

    def change(way: str) -> None:
        fit = current_result().fit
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


def _wet_days(choice: state.Choice) -> None:
    wet_days = choice.settings.wet_days_above is not None
    switch = mirroring("wet_days", wet_days, lambda on: state.choose(wet_days_above=0.0 if on else None))
    st.toggle("Fit wet days, not totals", help="For records too short for yearly totals.", **switch)
    if wet_days:
        st.number_input(DECLARED["wet_days_above"].label, 0.0, 1e6, step=0.5, **mirroring_setting("wet_days_above"))


_OWN_CONTROLS = {
    "season": _season,
    "years": _years,
    "detrend": _trend,
    "alpha": _alpha,
    "wet_days_above": _wet_days,
}
