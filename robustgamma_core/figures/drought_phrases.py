"""The drought index in words, for the page, the terminal and the report. All text is plain."""

import math

import numpy as np
import pandas as pd

from robustgamma_core.analysis.drought import Drought, class_names, dates_of
from robustgamma_core.analysis.drought_findings import Extent, as_extreme, culprits, latest
from robustgamma_core.estimation.drought_index import CLASSES, LIMIT, rounded_within_class
from robustgamma_core.notes import Level, Note, caution, counted
from robustgamma_core.rainfall.checks.words import date_words, mm
from robustgamma_core.rainfall.seasons import MONTH_NAMES

# "The driest since last year" says nothing.
_YEARS_WORTH_SAYING = 4


def month_words(month: int, annual: bool) -> str:
    return date_words(str(dates_of(np.array([month]), annual)[0]))


def index_text(value: float) -> str:
    """A limited index is marked as a bound."""
    if math.isnan(value):
        return ""
    bound = "≤ " if value <= -LIMIT else "≥ " if value >= LIMIT else ""
    return bound + f"{rounded_within_class(value):+z.2f}".replace("-", "−")


def interval_text(drought: Drought, position: int) -> str:
    return " to ".join(dict.fromkeys(index_text(end[position]) for end in (drought.index.low, drought.index.high)))


def departure_text(departure: float) -> str:
    """With IMD's grade, which goes by whole per cent."""
    if math.isnan(departure):
        return ""
    whole = round(departure)
    grade = "normal" if abs(whole) < 20 else "large " * (abs(whole) >= 60) + ("excess" if whole > 0 else "deficient")
    return f"{whole:+,}%, {'no rain' if departure == -100 else grade}".replace("-", "−")


def scale_words(scale: int, annual: bool) -> str:
    if annual:
        return "annual totals" if scale == 12 else f"{scale // 12}-year totals"
    return f"{scale}-month totals"


def subject(drought: Drought) -> str:
    years = drought.years_used
    return scale_words(drought.question.scale, drought.annual) + (f" against {years[0]}-{years[1]}" if years else "")


def headline(drought: Drought, month: int) -> str:
    """Such as "September 2002 was an extreme drought, the driest July to September since 1918"."""
    when, position = month_words(month, drought.annual), drought.position_of(month)
    if position is None or math.isnan(number := drought.classes[position]):
        return f"{when} has no index"
    name = CLASSES[int(number) + 3]
    said = f"{when} was {'an ' if number == -3 else 'a ' if number < 0 else ''}{name}"
    if number == 0:
        return said
    year, others = month // 12, as_extreme(drought, position)
    most = f"the {'driest' if number < 0 else 'wettest'} {_window_words(drought, month)}"
    if not len(others):
        return f"{said}, {most} on record"
    if len(earlier := others[others < year]):
        return f"{said}, {most} since {earlier[-1]}" if year - earlier[-1] >= _YEARS_WORTH_SAYING else said
    recorded_before = np.isfinite(drought.index.totals[position % drought.period : position : drought.period]).sum()
    return f"{said}, {most} recorded until then" if recorded_before >= _YEARS_WORTH_SAYING else said


def detail(drought: Drought, month: int) -> str:
    """The figures behind the headline, or the reason why there are none."""
    if (position := drought.position_of(month)) is None:
        first, last = (month_words(end, drought.annual) for end in drought.months[[0, -1]].tolist())
        return f"The record runs from {first} to {last}."
    index = drought.index
    if math.isnan(index.spi[position]):
        return drought.notes_at(position)[0]
    spi, standard = index_text(index.spi[position]), index_text(index.standard[position])
    rain = f"{mm(index.totals[position])} against a normal of {mm(index.normal[position])}"
    departure = departure_text(index.departure[position])
    interval = f" (95% interval {interval_text(drought, position)})"
    return f"{rain}{f' ({departure})' if departure else ''}. SPI {spi}{interval}; standard SPI {standard}."


def latest_words(drought: Drought) -> str:
    position = latest(drought)
    when, name = date_words(str(drought.dates[position])), class_names(drought.classes[position])
    return f"The latest index, for {when}, is {index_text(drought.index.spi[position])}: {name}."


def notes_on(drought: Drought, month: int) -> list[Note]:
    """The month's own doubts, then the series' notes. A finding is told once, in the graver of its two forms."""
    position = drought.position_of(month)
    if position is None:
        return list(drought.notes)
    cautioned = [note.doubted for note in drought.notes if note.level == Level.CAUTION]
    doubts = [note for note in drought.notes_at(position) if note.doubted]
    own = [note for note in doubts if note.doubted not in cautioned]
    if drought.index.set_aside[position] and not any(note.code == "suspect_value" for note in doubts):
        date, _, rain_mm, usual_mm = culprits(drought)[position]
        text = "This total is set aside from the robust fit, as a rare extreme or an error. Check "
        own.append(caution("set_aside", f"{text}{blame_words(date, rain_mm, usual_mm)}."))
    said = {note.code for note in own}
    return [*own, *(note for note in drought.notes if note.level != Level.INFO or note.code not in said)]


def blame_words(date: str, rain_mm: float, usual_mm: float) -> str:
    return f"{date_words(date)}, with {mm(rain_mm)} against a usual {mm(usual_mm)}{' for the month' * (len(date) > 7)}"


def differences_words(differences: pd.DataFrame, drought: Drought) -> str:
    unit = "year" if drought.annual else "month"
    if differences.empty:
        why = "" if drought.index.set_aside.any() else ", as no total in the baseline is a gross error"
        return f"The two indices give every {unit} the same class{why}."
    blamed = differences.value_counts(["blamed_date", "blamed_mm", "usual_mm"])
    whom = "The value to blame is" if len(blamed) == 1 else f"Of {len(blamed)} values to blame, the worst is"
    date, rain_mm, usual_mm = blamed.index.tolist()[0]
    return (
        f"The standard index puts {counted(len(differences), unit)} in another class. "
        f"{whom} {blame_words(date, rain_mm, usual_mm)}."
    )


def events_words(events: pd.DataFrame, annual: bool) -> str:
    if events.empty:
        return "The index never reaches −1, so the record has no drought."
    gravest = events.to_dict("records")[int(events["severity"].argmax())]
    span = " to ".join(dict.fromkeys(date_words(gravest[end]) for end in ("start", "end")))
    length = "at least " * (not gravest["complete"]) + length_words(gravest["months"], annual)
    count = counted(len(events), "drought")
    return f"The record has {count}. The greatest, by length and depth together, lasted {length}: {span}."


def length_words(months: int, annual: bool) -> str:
    return counted(months // 12, "year") if annual else counted(months, "month")


def events_listed(events: pd.DataFrame, annual: bool) -> pd.DataFrame:
    """To be read: the most severe first."""
    doubts = {"May be longer": ~events["complete"], "Holds a total set aside": events["set_aside"]}
    columns = {
        "Start": events["start"],
        "End": events["end"],
        "Years" if annual else "Months": events["months"] // (12 if annual else 1),
        "Severity": events["severity"],
        "Peak": events["peak"],
        "Lowest SPI": events["peak_spi"],
        "Class": events["class"],
        "Note": ["; ".join(text for text, rows in doubts.items() if rows[row]) for row in events.index],
    }
    return pd.DataFrame(columns).sort_values("Severity", ascending=False, kind="stable")


def differences_listed(differences: pd.DataFrame) -> pd.DataFrame:
    """To be read: the largest first."""
    ordered = differences.iloc[np.argsort(-(differences["spi"] - differences["standard_spi"]).abs(), kind="stable")]
    names = {"date": "Date", "spi": "SPI", "class": "Class", "standard_spi": "Standard", "standard_class": "Its class"}
    listed = ordered[list(names)].rename(columns=names)
    blamed = zip(ordered["blamed_date"], ordered["blamed_mm"], strict=True)
    listed["Value to blame"] = [f"{date_words(date)}: {mm(amount)}" for date, amount in blamed]
    return listed


def extent_subject(extent: Extent) -> str:
    scale, baseline = extent.question.scale, extent.question.baseline
    against = f"{baseline[0]}-{baseline[1]}" if baseline else "all years"
    return f"{scale_words(scale, extent.annual)} against {against}"


def extent_words(extent: Extent, month: int) -> str:
    when, at = month_words(month, extent.annual), np.flatnonzero(extent.months == month)
    if not len(at) or not (total := extent.counted[at[0]]):
        return f"No series has an index for {when}"
    dry, _, extreme = extent.in_drought[:, at[0]]
    return f"{when}: {dry:,} of {total:,} series in drought" + (f", {extreme:,} extreme" if extreme else "")


def _window_words(drought: Drought, month: int) -> str:
    scale, last = drought.question.scale, MONTH_NAMES[month % 12]
    if drought.annual:
        return "year" if scale == 12 else f"{scale // 12} years"
    if scale >= 12:
        return f"{scale} months to {last}"
    return last if scale == 1 else f"{MONTH_NAMES[(month + 1 - scale) % 12]} to {last}"
