"""Times whose spelling would be cut apart, or misread, as cells."""

import re

_RESPELLINGS = (
    (re.compile(r'^("?)(\d\d:\d\d(?::\d\d)?) (\d\d/\d\d/\d{4})', re.MULTILINE), r"\1\3 \2"),
    (re.compile(r"\b((?:19|20)\d{6})(?::|(?<=,\d{8}) (?=\d{4},))([0-2]\d)([0-5]\d)\b"), r"\1T\2:\3"),
    (
        re.compile(r'(?<![^\t;|"\n])([12]\d{3}),([01]\d),([0-3]\d),([0-2]\d)[,:]?([0-5]\d)(?=[\t;|"])'),
        r"\1-\2-\3 \4:\5",
    ),
    (re.compile(r'(?<![^\t;|"\n])([12]\d{3}),([01]\d),([0-3]\d),([0-2]\d)(?=[\t;|"])'), r"\1-\2-\3 \4:00"),
    (re.compile(r"\b([12]\d{3}-[01]\d-[0-3]\d)[-/]([0-2]\d:\d\d)"), r"\1 \2"),
)


def respelled(text: str) -> str:
    """Such as 09:00 31/01/1990, 19900131:0900 and 1990,01,31,09."""
    for pattern, spelling in _RESPELLINGS:
        if pattern.search(text[:4000]):
            return pattern.sub(spelling, text)
    return text
