"""Headings that count: 1, 2, 3 or VAL01, VAL02, VAL03."""

import re

from robustgamma_core.sources.reading.vocabulary import Role, role_of

MORE_THAN_A_WEEK = 200  # mm; few places' median week is wetter
_NUMBERED = re.compile(r"(\D*?)0*(\d{1,4})(?:\.0)?(\D*)")
_OF_STATIONS = re.compile(
    r"(?i)st(?!ep)|ga[ug]|site|sub|grid|cell|point|well|zone|basin|est|post|loc|rg|member|ens|run|sim"
)


def numbers_in(names: list[str]) -> dict[int, int]:
    """Each number's place, if nearly all the names have one in the same wording. Empty for stations'."""
    groups: dict[str, dict[int, int]] = {}
    for place, name in enumerate(names[:400]):
        if match := _NUMBERED.fullmatch(name):
            wording = re.sub(r"^(st|nd|rd|th)\b", "", match[3]) + match[1]
            groups.setdefault(wording.strip().casefold(), {}).setdefault(int(match[2]), place)
    wording = max(groups, key=lambda wording: len(groups[wording]), default="")
    of_stations = _OF_STATIONS.match(wording) or role_of(wording) in (Role.STATION_NAME, Role.STATION_ID)
    return {} if of_stations or not groups or len(groups[wording]) < len(names) - 4 else groups[wording]
