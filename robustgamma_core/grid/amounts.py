"""From the values that a grid stores to the millimetres that fell in each step."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from robustgamma_core.errors import InputError
from robustgamma_core.estimation.arrays import Floats, Integers
from robustgamma_core.grid.lengths import Clues, Length
from robustgamma_core.grid.options import GridOptions
from robustgamma_core.grid.steps import Steps
from robustgamma_core.grid.times import Times
from robustgamma_core.grid.units import Unit, parse_unit

Reader = Callable[[Integers], np.ndarray]  # positions on the time axis to (steps, cells), NaN where missing

_SINGLE_PRECISION = 2e-7
_GRIB_PRECISION_MM = 0.001
_UNIT_EXAMPLES = "such as mm, m, mm/day or 'kg m-2 s-1'"
_AFRESH, _UNKNOWN = -1, -2


class Part(NamedTuple):
    """The rain variable of one file. `attributes` include its packing, and the file's history."""

    name: str
    attributes: Mapping[Any, Any]
    times: Times
    merged: bool = False  # from ERA5's final and preliminary versions

    @property
    def unit(self) -> str:
        return str(self.attributes.get("units", self.attributes.get("unit", ""))).strip()

    @property
    def is_ecmwf(self) -> bool:
        """ECMWF's total precipitation, converted from GRIB. Its files have no time bounds."""
        converted = self.attributes.get("long_name") == "Total precipitation" and self.unit == "m"
        return converted or str(self.attributes.get("GRIB_paramId")) == "228"

    @property
    def is_monthly_mean(self) -> bool:
        return self.is_ecmwf and self.attributes.get("GRIB_stepType") == "avgad"

    @property
    def resolution(self) -> float:
        """The gap between packed values; 0 if it is not packed."""
        packed = np.dtype(self.attributes.get("dtype", float)).kind in "iu"
        return packed * abs(self.number("scale_factor", 0))

    def number(self, name: str, default: float) -> float:
        return float(np.ravel(self.attributes.get(name, default))[0])

    def clues(self, given_unit: str | None) -> Clues:
        per = (parse_unit(str(given_unit or self.unit)) or Unit(1)).per
        yearly = per == "year" or bool(re.search(r"annual|yearly", str(self.attributes.get("long_name")).lower()))
        return Clues(self.is_monthly_mean, yearly, per is not None or (self.is_monthly_mean and not given_unit))


@dataclass(frozen=True, eq=False)
class Conversion:
    """`factors`, `owners` and `earlier` have an entry for each position on the time axis; the others, for each file."""

    spellings: tuple[str, ...]
    resolutions: Floats
    ranges: Floats  # the lowest and highest valid value, unpacked
    factors: Floats
    owners: Integers
    earlier: Integers | None  # of running totals: the position of the total to take away
    missing: tuple[float, ...]

    def millimetres(self, read: Reader, positions: Integers) -> Floats:
        if self.earlier is None:
            return self._converted(read, positions)
        earlier = self.earlier[positions]
        needed = np.union1d(positions, earlier[earlier >= 0])
        totals = self._converted(read, needed)
        now, before = totals[np.searchsorted(needed, positions)], totals[np.searchsorted(needed, earlier)]
        before[earlier == _AFRESH], before[earlier == _UNKNOWN] = 0, np.nan
        amounts = now - before
        amounts[(amounts < 0) & (amounts >= -self.jitter(now, positions))] = 0
        return amounts

    def jitter(self, totals: Floats, positions: Integers) -> Floats:
        """How far rounding alone can move these millimetres."""
        packing = 1.01 * self.resolutions[self.owners[positions]] * self.factors[positions]
        return packing[:, None] + _GRIB_PRECISION_MM + _SINGLE_PRECISION * np.abs(totals)

    def _converted(self, read: Reader, positions: Integers) -> Floats:
        values, owners = np.array(read(positions), dtype=float, order="C"), self.owners[positions, None]
        for code in self.missing:
            values[np.isclose(values, code, rtol=_SINGLE_PRECISION, atol=0)] = np.nan
        if np.isfinite(self.ranges).any():
            values[(values < self.ranges[owners, 0]) | (values > self.ranges[owners, 1])] = np.nan
        if self.resolutions.any():
            # Packing with an offset cannot store 0, only the nearest of its levels.
            values[np.abs(values) <= 0.501 * self.resolutions[owners]] = 0
        values *= self.factors[positions, None]
        return values


def conversion_of(parts: Sequence[Part], steps: Steps, options: GridOptions) -> Conversion:
    spellings = [options.unit or _stated_unit(part, steps.length, options) for part in parts]
    owners = np.repeat(np.arange(len(parts)), [len(part.times.stamps) for part in parts])
    factors, usual = np.full(len(owners), np.nan), {}
    for spelling in set(spellings):
        theirs, each = (np.array(spellings) == spelling)[owners[steps.positions]], steps.to_millimetres(_unit(spelling))
        factors[steps.positions[theirs]], usual[spelling] = each[theirs], each[0]
    # About what makers of data sets allow: 1,000 mm in a day, and 5,500 in a month.
    ceiling = 1000 * np.sqrt(steps.windows.days[0] / steps.length.per_day)
    ranges = [_valid_range(part, ceiling / usual[unit]) for part, unit in zip(parts, spellings, strict=True)]
    earlier = None
    if options.running_total not in (None, "no"):
        if len(set(spellings)) == 1 and np.ptp(factors[steps.positions]) > 0:
            raise InputError(f"A running total is a depth, not a rate in {spellings[0]}; set --unit, such as mm.")
        earlier = np.full(len(owners), _UNKNOWN)
        earlier[steps.positions[1:]] = np.where(np.diff(steps.slots) == 1, steps.positions[:-1], _UNKNOWN)
        # A record's first total holds whatever fell before it began.
        if options.running_total != "record":
            earlier[steps.positions[steps.firsts_of(str(options.running_total))]] = _AFRESH
    resolutions = np.array([part.resolution for part in parts])
    return Conversion(tuple(spellings), resolutions, np.array(ranges), factors, owners, earlier, options.missing)


def _valid_range(part: Part, usual_ceiling: float) -> tuple[float, float]:
    """In unpacked values. CF states it in packed ones, but many files do not."""
    attributes = part.attributes
    stated = attributes.get("valid_range", (attributes.get("valid_min"), attributes.get("valid_max")))
    try:
        low, high = (side * np.inf if end is None else float(end) for end, side in zip(stated, (-1, 1), strict=True))
    except (TypeError, ValueError):
        return -np.inf, np.inf
    if all(end is None or isinstance(end, int | np.integer) for end in stated) and part.resolution:
        if str(attributes.get("_Unsigned")).lower() == "true" and high < 0:
            high += 256 ** np.dtype(attributes["dtype"]).itemsize
        bottom, top = sorted(end * part.number("scale_factor", 1) + part.number("add_offset", 0) for end in (low, high))
        # Of two readings, one that shuts out dry steps is wrong; else the one with the likelier ceiling is right.
        nearer = high <= 0 or np.isinf(high) or top * high >= usual_ceiling**2 or top >= high
        if bottom <= part.resolution and top > 0 and nearer:
            low, high = bottom, top
    slack = part.resolution / 2 + _SINGLE_PRECISION * np.abs([low, high])
    return low - slack[0], high + slack[1]


def _unit(spelling: str) -> Unit:
    if (unit := parse_unit(str(spelling))) is None:
        raise InputError(f"{spelling!r} is not a known unit of rainfall; set --unit to one {_UNIT_EXAMPLES}.")
    return unit


def _stated_unit(part: Part, length: Length, options: GridOptions) -> str:
    """The unit in the file, unless the rest of its metadata shows that it may not mean what it says."""
    if not (spelling := part.unit):
        raise InputError(f"{part.name} states no unit; set --unit to one {_UNIT_EXAMPLES}.")
    unit = _unit(spelling)
    if part.is_ecmwf and unit == Unit(1000.0) and length.per_day != 24 and options.running_total in (None, "no"):
        if length.kind == "month" and part.is_monthly_mean and "muldpm" not in str(part.attributes.get("history")):
            return "m/day"
        raise InputError(
            f"ERA5 writes {spelling!r} for totals and for averages alike; set --unit to m/day (monthly means), "
            f"m/h (means or samples of hourly values) or m (totals for each {length})."
        )
    methods = re.findall(r"\b(?:\w*time|t): (?:\w+: )*(\w+)", str(part.attributes.get("cell_methods", "")).lower())
    method = methods[-1] if methods else ""
    if (method == "mean" and unit.per is None and length.kind != "day") or (
        method == "sum" and unit.per is not None and not length.is_per(unit.per)
    ):
        raise InputError(
            f"{part.name} is a {method} over each {length} but its unit is {spelling!r}, which can be read two ways; "
            "set --unit to a depth such as mm for totals, or to a rate such as mm/day for means."
        )
    return spelling
