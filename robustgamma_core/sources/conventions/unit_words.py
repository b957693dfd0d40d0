"""Units written in words: in a heading, in a legend, or by the user."""

import re
from functools import lru_cache

from robustgamma_core.errors import InputError
from robustgamma_core.sources.conventions.unit_symbols import unit_of_symbols
from robustgamma_core.sources.conventions.units import COMMON_UNITS, Unit
from robustgamma_core.sources.folding import fold

_START, _END = r"(?<![a-z])", r"(?![a-z])"
_SPELLED = {
    "mm": rf"{_START}(mms?|mill?imet\w+|мм|毫米|(kg|l) ?(/ ?m\W{{0,2}}2|[ .*]?m\W{{0,3}}2)){_END}",
    "cm": rf"{_START}(cms?|centimet\w+|см){_END}",
    "in": rf"{_START}(inch(es)?|pulgadas?|polegadas?|zoll){_END}|"
    rf"[(\[] ?(0[.,]0?1 ?)?(in|ins|\")\.? ?(?=[)\]/])|, ?in\.?$",
    "m": r"[(\[] ?(m|met(er|re)s?) ?(?=[)\]/]| s| of water)",
}
# In a heading or a cell of units, unlike in a sentence, these are units.
_BARE = {"in": r"(^|[\s_,.\d-])(in|ins)\.?(?=$|/|[ _]per)|^[^\"]*\"$", "m": r"(^|[_,] ?)(m|met(er|re)s?)(?=$|/| s)"}
_PERIODS = {
    "s": "s|sec|second",
    "min": "min|minute",
    "h": "h|hr|hour|hora|heure|stunde",
    "day": "d|day|dia|jour|j|tag|dag|24 ?h|сут",
    "month": "month|mon|mo|mes|mois|monat",
    "year": "year|yr|y|a|an|ano|jahr",
}
_TENTHS = r"(?<![\d.,])0[.,]1(?!\d)|1/10(?!\d)|tenth|10th|tiende|zehntel|dixieme|decim[ao]s?\b|mm ?[*x×] ?10(?!\d)"
_HUNDREDTHS = r"(?<![\d.,])0[.,]01(?!\d)|1/100(?!\d)|hundredth|100th|(mm|in\w*) ?[*x×] ?100(?!\d)"
# Date formats, thresholds and precisions mention millimetres without giving the unit, and Inch is a place.
_NOT_THE_UNIT = re.compile(
    r"(yy|aa|jj|dd|hh)\W?mm|mm\W?(dd|yy|ss|jj)|mm ?= ?m(aand|onth|onat)|"
    r"\b(at|for|near|station|site|name|location)\W+inch\b|"
    r"([<>≤≥]=?|than|below|under|above|least|nearest|resolution|precision|accura\w+)[a-z :=]{0,8}[\d.,]+ ?[a-z]+|"
    r"[\d.,]+ ?[a-z]+ (resolution|precision|tip\w*|bucket|gauge|or (more|less))|to (the nearest )?(ten|hundred)ths?"
)
_OTHER_UNITS = re.compile(r"[(\[]?(deg ?[cf]?|°.?|%|days|hours|hpa|mb|kpa|m/s|km/h|units?|w/m2|[ymdh:/. -]{4,})[)\]]?")


def unit_in(text: str, *, is_label: bool = False) -> Unit | None:
    """The first unit that the text states. A label is a heading or a cell of units."""
    text = re.sub(r"(?<=[a-z]{2})(?=(In|Inches|MM|Mm|CM|Cm)$)", "_", text[:600]) if is_label else text[:600]
    text = _NOT_THE_UNIT.sub(" ", fold(text).replace("−", "-")).strip()
    patterns = [*_SPELLED.items(), *(_BARE.items() if is_label else ())]
    matches = [(match, depth) for depth, pattern in patterns if (match := re.search(pattern, text))]
    if not matches:
        return None
    match, depth = min(matches, key=lambda found: found[0].start())
    near, after = text[max(0, match.start() - 24) : match.end() + 14], text[match.end() :]
    # Météo-France's "mm et 1/10" means millimetres with one decimal.
    if depth in ("mm", "in") and "et 1/10" not in near:
        depth = ("0.01" if re.search(_HUNDREDTHS, near) else "0.1" if re.search(_TENTHS, near) else "") + depth
    for period, spelled in _PERIODS.items():
        if re.match(rf"[ _]?(/|per|par|por|pro)[ _]?({spelled}){_END}|[ .*]?({spelled})[*^ ]*-1|_({spelled})$", after):
            return Unit(depth, period)
    return Unit(depth)


@lru_cache(maxsize=64)
def unit_named(text: str) -> Unit | None:
    """From text that holds a unit and nothing else, in symbols or in words."""
    if unit := unit_of_symbols(text):
        return unit
    cleaned = re.sub(r"^tenths?$", "0.1mm", text.strip().lower())
    if not (unit := unit_in(cleaned, is_label=True)):
        return None
    loses_its_scale = re.match(r"[\d.,]+(?![\d/])", cleaned) and not unit.depth.startswith("0")
    loses_its_period = re.search(r"[a-z] ?/ ?(?! |m(?![a-z]))|\bper\b|[a-z][*^]*-1", cleaned) and not unit.per
    is_garbled = re.search(r"^[a-z]+ (s|h|hr|d|day|month|year)$|/.*/", cleaned)
    return None if loses_its_scale or loses_its_period or is_garbled else unit


def parse_unit(text: str) -> Unit:
    """`unit_named`, with a refusal in place of None."""
    if not (unit := unit_named(text)):
        raise InputError(
            f"{text[:60]!r} is not a unit of rainfall; set --unit to one such as {', '.join(COMMON_UNITS)}."
        )
    return unit


def is_unit_label(text: str) -> bool:
    bare = fold(text).strip("()[] ")
    if _OTHER_UNITS.fullmatch(bare) and not re.fullmatch("y+|y+m+d*h*", bare):
        return True
    return bool(re.match(r"(0[.,]0?1 ?)?(mm|cm|in|inch|inches|millimet\w+|kg)\b", bare)) and len(bare) < 16
