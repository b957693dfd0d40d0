"""CF and everyday spellings of a depth of water, or a depth per time.

UDUNITS is no help here: its month is 30.44 days, where "mm/month" in a rainfall file means each calendar month.
"""

import re
from typing import NamedTuple

_MILLIMETRES = {"mm": 1.0, "millimeter": 1.0, "cm": 10.0, "centimeter": 10.0, "m": 1000.0, "meter": 1000.0}
_MILLIMETRES |= {"in": 25.4, "inch": 25.4, "inche": 25.4}
# As cubic millimetres of water.
_VOLUMES = {"kg": 1e6, "kilogram": 1e6, "l": 1e6, "liter": 1e6, "g": 1e3}
_SECONDS = {"s": 1, "sec": 1, "second": 1, "min": 60, "minute": 60, "h": 3600, "hr": 3600, "hour": 3600}
_SECONDS |= {"d": 86400, "dy": 86400, "day": 86400}
_PERIODS = {"mo": "month", "mon": "month", "month": "month", "a": "year", "y": "year", "yr": "year", "year": "year"}
_PERIODS |= {"pentad": "pentad", "dekad": "dekad", "decad": "dekad", "dek": "dekad", "season": "season"}
_TERM = re.compile(r"[\s.*]*?(/)?\s*(\d*\.?\d+(?:e-?\d+)?)?\s*([a-z]+)(-?\d)?")
_PLAIN = str.maketrans({"⁻": "-", "−": "-", "¹": "1", "²": "2", "·": " ", "_": " ", "^": "", "[": "", "]": ""})


class Unit(NamedTuple):
    """`millimetres` in each step if `per` is None; else per that many seconds, or per a period such as "month"."""

    millimetres: float
    per: float | str | None = None


def parse_unit(text: str) -> Unit | None:
    """From "mm", "0.1 mm", "kg m-2 s-1", "kg/m^2/s", "mm/3hr" or "inches per month"; None for anything else."""
    rest = text.lower().translate(_PLAIN).replace("**", "").replace("tre", "ter")
    rest = re.sub(r"\bper\b", "/", re.sub(r"\bof water( equivalent)?", "", rest))
    rest = re.sub(r"/\s*\(([^()]*)\)", lambda group: "/" + "/".join(re.split(r"[\s.*]+", group[1].strip())), rest)
    rest = rest.strip()
    millimetres, dimension = 1.0, 0
    per: float | str | None = None
    while rest:
        if not (term := _TERM.match(rest)):
            return None
        rest, count = rest[term.end() :], float(term[2] or 1)
        name = term[3].removesuffix("s") if len(term[3]) > 2 and term[3] != "mms" else term[3]
        power = int(term[4] or 1) * (-1 if term[1] else 1)
        if count == 0:
            return None
        if name in _MILLIMETRES or name in _VOLUMES:
            millimetres *= count ** (-1 if term[1] else 1) * (_MILLIMETRES | _VOLUMES)[name] ** power
            dimension += power * (3 if name in _VOLUMES else 1)
        elif per is None and power == -1 and name in _SECONDS:
            per = count * _SECONDS[name]
        elif per is None and power == -1 and count == 1 and name in _PERIODS:
            per = _PERIODS[name]
        else:
            return None
    return Unit(float(f"{millimetres:.12g}"), per) if dimension == 1 else None
