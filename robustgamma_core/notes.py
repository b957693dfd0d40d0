"""What the user should know about a result. A note is a sentence that code can tell apart without reading it."""

from collections.abc import Iterable, Mapping, Sequence
from enum import StrEnum
from typing import Any, NamedTuple, Self

from robustgamma_core.note_codes import CODES


class Level(StrEnum):
    """The gravest first."""

    PROBLEM = "problem"  # there is no result
    CAUTION = "caution"  # the result may mislead
    INFO = "info"  # sound records get these too


class Remedy(NamedTuple):
    """Changes to the settings that settle a note, and the words on the button that makes them."""

    label: str
    changes: Mapping[str, Any]


class Doubted(NamedTuple):
    """A finding of the record check. `rg.Edit(series, date, None)` settles it.

    That marks a suspect value as missing. For a finding about a whole series, `date` is a code such as
    "change_of_level 1957", and the edit accepts the record as it is.
    """

    series: str
    date: str


class Note(str):
    """`code` names the kind of note, and stays the same between releases; the wording may change.

    `remedies` are changes of settings that settle it, and `doubted` the findings of the record check behind it.
    """

    code: str
    level: Level
    remedies: tuple[Remedy, ...]
    doubted: tuple[Doubted, ...] = ()
    _parts: tuple["Note", ...] = ()

    def __new__(cls, text: str, code: str = "", level: Level = Level.INFO, remedies: Sequence[Remedy] = ()) -> Self:
        note = super().__new__(cls, text)
        note.code, note.level, note.remedies = code, level, tuple(remedies)
        return note

    def reworded(self, text: str) -> "Note":
        return Note(text, self.code, self.level, self.remedies).about(self.doubted)

    def about(self, doubted: Iterable[Doubted]) -> "Note":
        note = Note(self, self.code, self.level, self.remedies)
        note.doubted = tuple(doubted)
        return note


def problem(code: str, text: str, *remedies: Remedy) -> Note:
    return Note(text, _registered(code), Level.PROBLEM, remedies)


def caution(code: str, text: str, *remedies: Remedy) -> Note:
    return Note(text, _registered(code), Level.CAUTION, remedies)


def info(code: str, text: str, *remedies: Remedy) -> Note:
    return Note(text, _registered(code), Level.INFO, remedies)


def _registered(code: str) -> str:
    if code not in CODES:
        raise LookupError(f"Add the code {code!r} to note_codes.py.")
    return code


def gravest_first(notes: Iterable[str]) -> tuple[Note, ...]:
    """Each once, with joined notes taken apart. Plain text counts as information."""
    given = (note if isinstance(note, Note) else info("other", note) for note in notes if note)
    single = dict.fromkeys(part for note in given for part in note._parts or (note,))
    return tuple(sorted(single, key=lambda note: _GRAVITY[note.level]))


def joined(notes: Iterable[str]) -> Note:
    """One note for a table's cell, with the code and level of the gravest."""
    if not (parts := gravest_first(notes)):
        return Note("")
    whole = parts[0].reworded(" ".join(parts))
    whole._parts = parts
    return whole


def one_line_each(notes_by_series: Mapping[str, Iterable[str]], most_named: int = 5) -> tuple[Note, ...]:
    """One line for each kind of note, however many series have it."""
    kinds: dict[tuple[str, Level], dict[str, Note]] = {}
    for name, notes in notes_by_series.items():
        for note in gravest_first(notes):
            kinds.setdefault((note if note.code == "other" else note.code, note.level), {}).setdefault(name, note)
    lines = []
    for found in kinds.values():
        (first, note), names = next(iter(found.items())), list(found)
        if len(set(found.values())) > 1:
            text = f"{first}: {note} There is a similar note for {listed(names[1:], most_named)}."
        else:
            text = f"{'Every series' if 1 < len(names) == len(notes_by_series) else listed(names, most_named)}: {note}"
        lines.append(note.reworded(text).about(place for one in found.values() for place in one.doubted))
    return gravest_first(lines)


def listed(names: Sequence[str], most: int = 5) -> str:
    """Such as "1956, 1961 and 6 more"."""
    return ", ".join(names[:most]) + (f" and {len(names) - most:,} more" if len(names) > most else "")


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


_GRAVITY = {level: rank for rank, level in enumerate(Level)}
