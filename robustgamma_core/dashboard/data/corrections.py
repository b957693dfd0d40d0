"""A control for each of the reader's guesses."""

from collections.abc import Sequence
from typing import Any

import streamlit as st

from robustgamma_core.dashboard.data import pending
from robustgamma_core.dashboard.widgets import mirroring
from robustgamma_core.sources.reading import ReadOptions
from robustgamma_core.sources.reading import options as allowed
from robustgamma_core.sources.reading.report import Report, shortlist
from robustgamma_core.sources.reading.units import COMMON_UNITS

LABELS = {
    "sheet": "Sheet",
    "column": "Rain column",
    "unit": "Unit",
    "step": "One value covers",
    "date_column": "Date or year column",
    "date_order": "Date order",
    "water_year": "Year of an Oct-Sep row",
    "series_column": "Station column",
    "missing": "Also missing",
    "dry": "Also no rain",
    "header_row": "Header row",
    "separator": "Separator",
    "decimal": "Decimal mark",
    "encoding": "Encoding",
}
_WORDING = {
    "step": {"hour": "An hour", "day": "A day", "month": "A month", "year": "A year", "undated": "No dates: a list"},
    "date_order": {"day-first": "Day first", "month-first": "Month first", "year-first": "Year first"},
    "water_year": {"starts": "Starts in that year", "ends": "Ends in that year", "calendar": "All in that year"},
    "decimal": {"point": "Point, as in 1,234.5", "comma": "Comma, as in 1.234,5"},
    "series_column": {allowed.NO_SERIES_COLUMN: "None: one station"},
    "sheet": {allowed.ALL_SHEETS: "All sheets"},
    "header_row": {"0": "No header"},
}
_HELP = {
    "missing": "Type a code, such as 999.9, that marks a missing value.",
    "dry": "Type a mark that means no rain, or choose 'blank' if dry days are empty or have no row.",
    "unit": "A rate is multiplied by the length of each step. You may type another, such as mm/month.",
}
_ENCODINGS = (
    "utf-8",
    "utf-16",
    "cp1252",
    "cp1250",
    "cp1251",
    "cp1253",
    "cp1254",
    "cp1256",
    "cp932",
    "gb18030",
    "cp949",
)
_TYPED_FREELY = {"unit", "encoding", "missing", "dry"}
_HEADER_ROWS = 200


def choice_label(option: str, choice: object) -> str:
    return _WORDING.get(option, {}).get(str(choice), str(choice))


def show_corrections(tables: Sequence[Report], options: ReadOptions) -> None:
    """An empty control shows the reader's own choice in grey; clearing one returns to that."""
    first = tables[0]
    columns = list(dict.fromkeys(name for table in tables for name in table.columns))
    found = first.choices | {"column": shortlist(first.rain_columns, 3)}
    offered: dict[str, Sequence[Any]] = {
        "sheet": [*first.sheets, allowed.ALL_SHEETS] if len(first.sheets) > 1 else [],
        "column": columns,
        "unit": COMMON_UNITS,
        "step": allowed.STEPS,
        "date_column": columns,
        "date_order": allowed.DATE_ORDERS if "date_order" in found else [],
        "water_year": allowed.WATER_YEARS if "water_year" in found else [],
        "series_column": [allowed.NO_SERIES_COLUMN, *columns],
        "missing": ["999", "999.9", "99.9", "-1"],
        "dry": [allowed.BLANK, "-", "-1"],
        "header_row": range(_HEADER_ROWS) if "header_row" in found else [],
        "separator": list(allowed.SEPARATORS) if "encoding" in found else [],
        "decimal": list(allowed.DECIMALS),
        "encoding": _ENCODINGS if "encoding" in found else [],
    }
    with st.container(horizontal=True):
        for option, choices in offered.items():
            if choices or getattr(options, option) not in (None, ()):
                _control(option, list(choices), getattr(options, option), found.get(option, ""))
    if options != ReadOptions():
        st.button("Undo all corrections", on_click=lambda: pending.request(pending.subject()[0]))


def _control(option: str, choices: list[Any], given: Any, found: str) -> None:
    several = isinstance(given, tuple)
    choices += [value for value in (given if several else [given]) if value is not None and value not in choices]
    shared: dict[str, Any] = {
        "placeholder": choice_label(option, found) or ("None" if option in ("missing", "dry") else "Automatic"),
        "accept_new_options": option in _TYPED_FREELY,
        "format_func": lambda choice: choice_label(option, choice),
        "help": _HELP.get(option),
        "width": 200,
    }
    shown = list(given) if several else given
    shared |= mirroring(f"correct_{option}", shown, lambda value: pending.correct(**{option: value}))
    if several:
        st.multiselect(LABELS[option], choices, **shared)
    else:
        st.selectbox(LABELS[option], choices, index=None, **shared)
