"""From a grid's metadata and the settings to the steps to read and their factors to millimetres.

What can be refused is refused here, before any rainfall is read.
"""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from robustgamma_core.errors import InputError
from robustgamma_core.estimation.arrays import Floats
from robustgamma_core.estimation.checks import FEWEST_WET_VALUES
from robustgamma_core.grid.options import GridOptions
from robustgamma_core.grid.steps import Length, Steps, join_times, place_steps, step_length
from robustgamma_core.grid.times import Times, date_of
from robustgamma_core.grid.units import Unit, parse_unit
from robustgamma_core.rainfall.seasons import Season
from robustgamma_core.settings import Settings

_UNIT_EXAMPLES = "such as mm, m, mm/day or 'kg m-2 s-1'"


class Part(NamedTuple):
    """The rain variable of one file. `attributes` include its packing."""

    name: str
    attributes: Mapping[Any, Any]
    times: Times


@dataclass(frozen=True, eq=False)
class Plan:
    settings: Settings
    steps: Steps  # only those in the chosen season and years
    factors: Floats  # for each step, to millimetres
    resolutions: Floats  # for each step, the gap between packed values; 0 if not packed
    missing: tuple[float, ...]
    notes: tuple[str, ...]


def make_plan(parts: Sequence[Part], settings: Settings, options: GridOptions) -> Plan:
    times = join_times([part.times for part in parts])
    length = step_length(times, options.step)
    if options.stamps:
        times = Times(times.calendar, np.concatenate([part.times.stamps for part in parts]), None)
    era5_hours = length.per_day > 1 and all(_is_ecmwf(part.attributes) for part in parts)
    stamps = options.stamps or ("end" if era5_hours else "start")
    steps = _chosen(place_steps(times, length, stamps == "end"), settings)

    spellings = [options.unit or _stated_unit(part, length) for part in parts]
    owners = np.repeat(np.arange(len(parts)), [len(part.times.stamps) for part in parts])[steps.positions]
    factors = np.empty(len(owners))
    for spelling in set(spellings):
        theirs = (np.array(spellings) == spelling)[owners]
        factors[theirs] = steps.to_millimetres(_unit(spelling))[theirs]
    resolutions = np.array([abs(float(np.ravel(part.attributes.get("scale_factor", 0))[0])) for part in parts])
    resolutions *= [np.dtype(part.attributes.get("dtype", float)).kind in "iu" for part in parts]

    first, last = (
        date_of(end, times.calendar).strftime("%Y-%m-%d") for end in (times.stamps.min(), times.stamps.max())
    )
    notes = [
        f"Read {parts[0].name} as {' and '.join(dict.fromkeys(spellings))}, one value every {length}, "
        f"from {first} to {last} ({times.calendar} calendar)."
    ]
    if times.bounds is None and (length.per_day > 1 or stamps == "end"):
        notes.append(f"Each time is taken as the {stamps} of its step.")
    if times.bounds is None and length.kind == "year" and not options.step:
        notes.append("Each value is taken to cover a whole year.")
    if ranges := [name for name in ("valid_range", "valid_min", "valid_max") if name in parts[0].attributes]:
        stated = " and ".join(f"{name} {np.asarray(parts[0].attributes[name]).tolist()}" for name in ranges)
        notes.append(f"Values beyond its {stated} count as missing.")
    left_out = steps.incomplete(Season.parse(settings.season), settings.allowed_missing_days)
    if left_out and settings.wet_days_above is None:
        more = f" and {len(left_out) - 6} more" if len(left_out) > 6 else ""
        notes.append(f"Left out of every cell as incomplete: {', '.join(left_out[:6])}{more}.")
    return Plan(settings, steps, factors, resolutions[owners], options.missing, tuple(notes))


def _chosen(steps: Steps, settings: Settings) -> Steps:
    season = Season.parse(settings.season)
    if settings.wet_days_above is not None and steps.length.kind != "day":
        raise InputError("Wet-day amounts need a daily or hourly grid; fit this one's totals instead.")
    if steps.length.kind == "year" and season != Season():
        raise InputError(
            f"The grid holds one value a year, so {season} cannot be taken from it; leave the season as Jan-Dec."
        )
    if steps.length.kind == "month" and not season.whole_months:
        raise InputError(
            f"The grid holds one value a month, which does not fill {season} exactly; choose whole months."
        )
    windows = season.windows(steps.calendar, season.years_in(steps.calendar, settings.years))
    window = windows.holding(steps.windows.starts)
    kept = window >= 0
    count = len(np.unique(window[kept]))
    if count < (FEWEST_WET_VALUES if settings.wet_days_above is None else 1):
        span = f" in {settings.years[0]}-{settings.years[1]}" if settings.years else ""
        fix = "give more years" + (" or fit wet-day amounts" if count and steps.length.kind == "day" else "")
        raise InputError(
            f"A fit needs at least {FEWEST_WET_VALUES} values and the grid has {season} of {count} "
            f"year{'' if count == 1 else 's'}{span}; {fix}."
        )
    return steps.only(kept)


def _unit(spelling: str) -> Unit:
    if (unit := parse_unit(str(spelling))) is None:
        raise InputError(f"{spelling!r} is not a known unit of rainfall; set --unit to one {_UNIT_EXAMPLES}.")
    return unit


def _stated_unit(part: Part, length: Length) -> str:
    """The unit in the file, unless the rest of its metadata shows that it may not mean what it says."""
    spelling = str(part.attributes.get("units", part.attributes.get("unit", ""))).strip()
    if not spelling:
        raise InputError(f"{part.name} states no unit; set --unit to one {_UNIT_EXAMPLES}.")
    unit = _unit(spelling)
    if _is_ecmwf(part.attributes) and unit == Unit(1000.0) and length.per_day != 24:
        if length.kind == "month" and part.attributes.get("GRIB_stepType") == "avgad":
            return "m/day"
        raise InputError(
            f"ERA5 writes {spelling!r} for totals and for averages alike; set --unit to m/day (monthly means), "
            f"m/h (means or samples of hourly values) or m (totals for each {length})."
        )
    methods = re.findall(r"\b(?:\w*time|t): (?:\w+: )*(\w+)", str(part.attributes.get("cell_methods", "")).lower())
    method = methods[-1] if methods else ""
    one_step = unit.per in (length.kind, length.seconds)
    if (method == "mean" and unit.per is None and length.kind != "day") or (
        method == "sum" and unit.per is not None and not one_step
    ):
        raise InputError(
            f"{part.name} is a {method} over each {length} but its unit is {spelling!r}, which can be read two ways; "
            "set --unit to a depth such as mm for totals, or to a rate such as mm/day for means."
        )
    return spelling


def _is_ecmwf(attributes: Mapping[Any, Any]) -> bool:
    """ECMWF's total precipitation, converted from GRIB. Its files have no time bounds."""
    converted = attributes.get("long_name") == "Total precipitation" and attributes.get("units") == "m"
    return converted or str(attributes.get("GRIB_paramId")) == "228"
