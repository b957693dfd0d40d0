"""How one cell spells a number, a date or a time of day."""

import re
import unicodedata
from enum import IntEnum
from typing import NamedTuple

from robustgamma_core.sources.folding import fold
from robustgamma_core.sources.reading.vocabulary import DRY, MISSING, MONTH_NUMBERS, TRACE


class CellKind(IntEnum):
    BLANK = 0
    TEXT = 1
    MISSING = 2
    TRACE = 3
    NUMBER = 4
    DATE = 5
    MONTH = 6
    CLOCK = 7


class Mark(IntEnum):
    """The decimal mark that a number shows. In 1.234 and 1,234 it may be a thousands separator instead."""

    NONE = 0
    POINT = 1
    COMMA = 2
    POINT_OR_THOUSANDS = 3
    COMMA_OR_THOUSANDS = 4


class Number(NamedTuple):
    value: float
    mark: Mark
    flag: str


ABSENT = -1
FIRST_YEAR, LAST_YEAR = 1600, 2400
BUDDHIST_YEARS = range(2443, 2644)  # as Thailand writes 1900 to 2100
Day = tuple[int, int, int]  # year, month, day; the last two may be ABSENT, and a year under 100 lacks its century
CLOCK = (
    r"(?P<hour>\d{1,2})[:h](?P<minute>\d\d)(?::(?P<second>\d\d)(?:[.,]\d+)?)? ?(?P<half>[AaPp]\.?[Mm]\.?)? ?"
    r"(?:[A-Za-z]{1,4})? ?(?P<offset>[+-]\d\d(?::?\d\d)?)?"
)
ISO_DATE = r"[0-9]{4}-[01][0-9](?:-[0-3][0-9])?"  # the one spelling that may have any year, as models' do
_CLOCK = re.compile(CLOCK)
_CLOCK_AT_END = re.compile(rf"(?:[Tt_]|,? +){CLOCK}$")
_SYMBOLS = r"*#?!†‡^~$&@+\"″"
_SIMPLE_NUMBER = re.compile(r"-?[0-9]+(?:\.[0-9]+)?")
_FOUR_NUMBERS = re.compile(r"\D*+\d++(?:\D++\d++){3}")
_NUMBER = re.compile(
    rf"[(\[{_SYMBOLS}']?(?P<sign>[+-]?)(?P<digits>[.,]?\d(?:[\d.,' ]*\d)?[.,]?)(?P<power>[eE][+-]?\d{{1,3}})? ?"
    rf"(?P<flag>[)\]{_SYMBOLS}]{{1,3}}|[(\[]?[A-Za-z]{{1,3}}\.?[)\]]?|(?i:inch(?:es)?)|мм)?"
)
# No amount of rain has more than two separators. The short group is for India's 1,23,456.
_GROUPED = re.compile(r"[1-9]\d{0,2}(?P<group>[.,' ])(?:\d{3}(?P=group)|\d\d,)?\d{3}(?:(?!(?P=group))[.,]\d*)?")
_DATE_NOISE = re.compile(
    r"(?<=\d)(st|nd|rd|th|er)\b|^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\b|\b(de|of|г)\b|[年月日년월일]|(?<=\d{4})m(?=\d)"
)


def kind_of(text: str) -> CellKind:
    if not text:
        return CellKind.BLANK
    if len(text) > 48:
        return CellKind.TEXT
    if _SIMPLE_NUMBER.fullmatch(text):
        return CellKind.NUMBER
    if any(map(str.isdigit, text)):
        if _CLOCK.fullmatch(text):
            return CellKind.CLOCK
        if number_in(text) and not re.search(r"\d ?[A-Za-z]{3}", text):
            return CellKind.NUMBER
        if date_readings(_CLOCK_AT_END.sub("", text)):
            return CellKind.DATE
        if re.fullmatch(r"[<≤] ?0?[.,]\d+ ?(mm|in)?|[<≤] ?1", text):
            return CellKind.TRACE
        return CellKind.NUMBER if number_in(text) else CellKind.MISSING if text == "#DIV/0!" else CellKind.TEXT
    letters = re.sub(r"[\W_]+", "", fold(text))
    if not letters or MISSING.fullmatch(letters):
        # As words these are headings; only with a # are they a spreadsheet's errors.
        return CellKind.TEXT if letters in ("value", "name", "num", "ref") and text[0] != "#" else CellKind.MISSING
    if TRACE.fullmatch(letters) or DRY.fullmatch(letters):
        return CellKind.TRACE
    return CellKind.MONTH if letters in MONTH_NUMBERS else CellKind.TEXT


def number_in(text: str) -> Number | None:
    """From 12.5, 12,5, 1 234,5, 1,23,456, 12.5* or 12.5 mm. A lone mark is taken as the decimal one."""
    if not text.isascii():
        text = unicodedata.normalize("NFKC", text).translate({0x2212: "-", 0x2013: "-", 0x2019: "'", 0x66B: "."})
    if not (match := _NUMBER.fullmatch(text)):
        return None
    digits = match["digits"]
    mark = Mark.NONE
    if grouped := _GROUPED.fullmatch(digits):
        group = grouped["group"]
        if group in ".," and len(re.findall(r"\D", digits)) == 1 and not match["power"]:
            mark = Mark.POINT_OR_THOUSANDS if group == "." else Mark.COMMA_OR_THOUSANDS
        elif not match["power"]:
            digits = digits.replace(group, "")
            mark = {",": Mark.POINT, ".": Mark.COMMA}.get(group, Mark.NONE)
    if not re.fullmatch(r"\d*[.,]?\d*", digits):
        return None
    mark = mark or (Mark.POINT if "." in digits else Mark.COMMA if "," in digits else Mark.NONE)
    value = float(match["sign"] + digits.replace(",", ".") + (match["power"] or ""))
    return Number(value, mark, match["flag"] or (text[0] if text[0] in _SYMBOLS.replace("+", "") else ""))


def date_readings(text: str) -> tuple[Day, Day, Day] | None:
    """A date without its time, as read day-first, month-first and year-first. A reading may be an impossible day."""
    if re.fullmatch(ISO_DATE, text) and not FIRST_YEAR <= int(text[:4]) <= LAST_YEAR and 1 <= int(text[5:7]) <= 12:
        return _sure(int(text[:4]), int(text[5:7]), int(text[8:] or ABSENT))
    folded = fold(text)
    # No date has four numbers. This saves time, since the search for the separator tries whole lines as dates.
    if _FOUR_NUMBERS.match(folded):
        return None
    cleaned = _DATE_NOISE.sub(" ", folded.lstrip("'"))
    if not re.fullmatch(r"[\w\s./,'’\-–]+", cleaned):
        return None
    parts = re.findall(r"\d+|[^\W\d_]+", cleaned)
    numbers = [part for part in parts if part.isdecimal()]
    names = [part for part in parts if not part.isdecimal()]
    if len(parts) not in (2, 3) or len(names) > 1 or any(len(number) not in (1, 2, 4) for number in numbers):
        return None
    values = [int(number) for number in numbers]
    years = [place for place, number in enumerate(numbers) if len(number) == 4]
    if len(parts) == 3 and len(years) == 1 and values[years[0]] in BUDDHIST_YEARS:
        values[years[0]] -= 543
    if any(not FIRST_YEAR <= values[place] <= LAST_YEAR for place in years):
        return None
    if names:
        return _with_month_name(MONTH_NUMBERS.get(names[0]), values, years)
    if len(values) == 2:
        if years == [0, 1] or (years == [0] and values[1] > 12):
            return _sure(values[0], ABSENT, ABSENT) if values[1] % 100 == (values[0] + 1) % 100 else None
        return _sure(values[years[0]], values[1 - years[0]], ABSENT) if years else None
    first, second, third = values
    if years == [0]:
        return _sure(first, second, third)
    if years not in ([], [2]):
        return None
    return (third, second, first), (third, first, second), (ABSENT, 0, 0) if years else (first, second, third)


def _with_month_name(month: int | None, values: list[int], years: list[int]) -> tuple[Day, Day, Day] | None:
    if month is None or len(years) > 1:
        return None
    if len(values) == 1:
        return _sure(values[0], month, ABSENT)
    if years:
        return _sure(values[years[0]], month, values[1 - years[0]])
    return (values[1], month, values[0]), (values[1], month, values[0]), (values[0], month, values[1])


def _sure(year: int, month: int, day: int) -> tuple[Day, Day, Day]:
    return ((year, month, day),) * 3


def clock_in(text: str) -> tuple[int, int] | None:
    """Seconds since midnight, and the seconds by which the clock is ahead of UTC."""
    if not (match := _CLOCK.fullmatch(text)):
        return None
    hour = int(match["hour"])
    offset = (match["offset"] or "+00").replace(":", "")
    if match["half"]:
        hour = hour % 12 + 12 * (match["half"][0] in "Pp")
    ahead = (3600 * int(offset[1:3]) + 60 * int(offset[3:] or 0)) * (-1 if offset[0] == "-" else 1)
    return 3600 * hour + 60 * int(match["minute"]) + int(match["second"] or 0), ahead
