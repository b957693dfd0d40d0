"""The user's corrections to single values. They are laid over the record, whose original stays."""

import math
import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from robustgamma_core.notes import caution, counted, listed
from robustgamma_core.rainfall.series import DATE_UNITS, Dataset, Edit, Series

_UNMATCHED = "edits_unmatched"
_DATE = re.compile(r"\d{4}(-\d\d(-\d\d([T ]\d\d:\d\d(:\d\d)?)?)?)?")


def with_edits(dataset: Dataset, edits: Iterable[Edit]) -> Dataset:
    """The original data under exactly these edits, a later one of a date replacing an earlier.

    Those that match no value are kept in `unmatched_edits`, and named in a note.
    """
    by_series: dict[str, dict[str, Edit]] = defaultdict(dict)
    for edit in edits:
        by_series[edit.series].pop(edit.date, None)
        by_series[edit.series][edit.date] = replace(edit, was=None)
    series, unmatched = [], []
    for one in dataset:
        original = replace(one.original, proper_name=one.proper_name) if one.original else one
        edited, left = _edited(original, list(by_series.pop(one.name, {}).values()))
        series.append(edited)
        unmatched += left
    unmatched += [edit for others in by_series.values() for edit in others.values()]
    notes = [note for note in dataset.notes if getattr(note, "code", "") != _UNMATCHED]
    if unmatched:
        places = listed([f"{edit.series} {edit.date}" for edit in unmatched])
        text = (
            f"{counted(len(unmatched), 'edit')} matched no value and changed nothing: {places}. An edit names a series "
            "and a date as `robustgamma read` prints them."
        )
        notes.append(caution(_UNMATCHED, text))
    return replace(dataset, series=tuple(series), notes=tuple(notes), unmatched_edits=tuple(unmatched))


def _edited(series: Series, edits: Sequence[Edit]) -> tuple[Series, list[Edit]]:
    if not edits:
        return series, []
    times, original = series.amounts.index.to_numpy(), series.amounts.to_numpy(float)
    amounts, applied, unmatched = original.copy(), [], []
    for edit in edits:
        rows = _rows(series, times, edit.date)
        known = original[rows][~np.isnan(original[rows])]
        found = replace(edit, was=float(known.sum())) if len(known) else edit
        # A month of a daily record can be kept or marked missing, but one amount cannot be shared among its days.
        if not len(known) or not (found.keeps or edit.rain_mm is None or rows.stop - rows.start == 1):
            unmatched.append(edit)
            continue
        amounts[rows] = amounts[rows] if found.keeps else math.nan if edit.rain_mm is None else edit.rain_mm
        applied.append(found)
    if not applied:
        return series, unmatched
    changed = times[(amounts != original) & ~np.isnan(original)]
    values = pd.Series(amounts, series.amounts.index)
    parts = series.parts and _without_months(series.parts, changed)
    return replace(series, amounts=values, parts=parts, edits=tuple(applied), original=series), unmatched


def _rows(series: Series, times: np.ndarray, date: str) -> slice:
    """The steps within a date, which may be a whole day, month or year of them."""
    if series.step == "undated":
        position = int(date) if date.isdecimal() and len(date) < 10 else -1
        return slice(*np.searchsorted(times, [position, position + 1]).tolist())
    try:
        when = np.datetime64(date if _DATE.fullmatch(date) else "no date")
    except ValueError:
        return slice(0, 0)
    # Spreadsheets turn 1969-08 into 1969-08-01.
    if (step := when.astype(f"datetime64[{DATE_UNITS[series.step]}]")) == when and when + 1 < step + 1:
        when = step
    bounds = np.array([when, when + 1]).astype("datetime64[s]")
    return slice(*np.searchsorted(times.astype("datetime64[s]"), bounds).tolist())


def _without_months(parts: Series, months: np.ndarray) -> Series:
    """The dekads of an edited month no longer add up to it."""
    spoilt = np.isin(parts.amounts.index.to_numpy().astype("datetime64[M]"), months.astype("datetime64[M]"))
    return replace(parts, amounts=parts.amounts.mask(spoilt))
