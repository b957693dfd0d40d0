"""A saved analysis: data, corrections and settings in one JSON file. docs/saved-analysis.md describes the format.

Every released version of the format must stay readable. A new setting or correction needs no new version: a file that
lacks it gets its default, and an older release refuses a file that uses it by name.
"""

import hashlib
import json
import os
import re
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field, fields, replace
from pathlib import Path
from typing import Any

from robustgamma_core.errors import InputError
from robustgamma_core.export.series_as_json import member, pack, pack_series, size_of, unpack, unpack_series, values_in
from robustgamma_core.notes import Level, Note, caution, info
from robustgamma_core.rainfall.edits import with_edits
from robustgamma_core.rainfall.series import Dataset, Edit
from robustgamma_core.settings import DECLARED, Settings
from robustgamma_core.sources.edits_file import COLUMNS as EDIT_COLUMNS
from robustgamma_core.sources.reading import ReadOptions, Upload, read_uploads
from robustgamma_core.sources.reading.reader import with_layout_loaded
from robustgamma_core.version import __version__

FORMAT = "robustgamma-analysis"
VERSION = 2
MAX_BYTES = 200_000_000
MAX_VALUES = 60_000_000
MAX_SERIES = 50_000
MAX_ORIGINAL_BYTES = 400_000_000
# Parsed, a JSON value takes some 30 times its text, so their number is bounded before parsing.
_MAX_PUNCTUATION = 2_000_000
_FIRST_SETTINGS = list(DECLARED)[:8]  # those of version 1, which every file states
_JSON_OBJECT = re.compile(rb'(?:\xef\xbb\xbf)?\s*\{\s*"')
# Version 1 stored notes as bare sentences.
_DOUBTFUL_UNIT_IN_VERSION_1 = re.compile(r"a mean of \S+ mm a year")


@dataclass(frozen=True, eq=False)
class SavedAnalysis:
    """`dataset` holds the series as understood, with any edits; `files` and `corrections` are where they came from.

    `files` is empty if they were too large to keep. `built_in` is a key of the catalog; `map` is the Map page's inputs.
    """

    dataset: Dataset
    settings: Settings
    series_name: str
    files: Sequence[Upload] = field(default=(), repr=False)
    corrections: ReadOptions = field(default_factory=ReadOptions)
    built_in: str | None = None
    map: Mapping[str, Any] = field(default_factory=dict, repr=False)


def is_saved_analysis(upload: Upload) -> bool:
    """True of a damaged one as well, so that it gets a message about saved analyses and not about rainfall tables."""
    marked = _JSON_OBJECT.match(upload.content) and f'"{FORMAT}"'.encode() in upload.content
    return bool(marked) or upload.name.lower().endswith(".json")


def load_analysis(path: str | os.PathLike[str], **corrections: Any) -> SavedAnalysis:
    """Open a saved analysis: `rg.analyse_all(saved.dataset, saved.settings)` then gives its numbers.

    `corrections` are options of `rg.read`. With any, the original files are read again.
    """
    return corrected(parse_analysis(upload_of(path, MAX_BYTES)), with_layout_loaded(corrections))


def upload_of(path: str | os.PathLike[str], most: int) -> Upload:
    """A file's name and bytes. It stops one byte past `most`, which is enough to refuse the file."""
    try:
        with Path(path).open("rb") as file:
            return Upload(Path(path).name, file.read(most + 1))
    except IsADirectoryError:
        raise InputError(f"{path} is a folder; name the files in it.") from None
    except OSError as error:
        raise InputError(f"{path} cannot be opened ({error.strerror}); check the path.") from error


def corrected(saved: SavedAnalysis, corrections: Mapping[str, Any]) -> SavedAnalysis:
    """With its original files read again, under these corrections on top of its own."""
    if not corrections:
        return saved
    if not saved.files:
        raise InputError("This saved analysis does not hold its original files, so correct the reading on those.")
    options = replace(saved.corrections, **corrections)
    dataset = with_edits(read_uploads(saved.files, options).dataset, saved.dataset.edits)
    chosen = saved.series_name if saved.series_name in dataset.names else dataset.names[0]
    return replace(saved, dataset=dataset, series_name=chosen, corrections=options, built_in=None)


def analysis_json(saved: SavedAnalysis, *, max_bytes: int = MAX_BYTES) -> tuple[bytes, bool]:
    """The file, and whether the original files fitted into it. It is never one that `parse_analysis` would refuse."""
    max_bytes, dataset = min(max_bytes, MAX_BYTES), with_edits(saved.dataset, ())
    too_large = InputError(
        f"This analysis is too large for a saved file, which holds up to {max_bytes / 1e6:,.0f} MB, {MAX_SERIES:,} "
        f"series and {MAX_VALUES:,} values; save fewer series, or keep the data files and the command."
    )
    series = list(pack_series(dataset))
    if len(series) > MAX_SERIES or sum(map(values_in, series)) > MAX_VALUES:
        raise too_large
    document = {
        "format": FORMAT,
        "version": VERSION,
        "written_by": f"robustgamma {__version__}",
        "settings": _stated(saved.settings),
        "chosen_series": saved.series_name,
        "corrections": {name: value for name, value in asdict(saved.corrections).items() if value not in (None, ())},
        "data": {
            "name": dataset.name,
            "checksum": dataset.checksum,
            "notes": [_note_json(note) for note in dataset.notes],
            "built_in": saved.built_in,
            "series": series,
        },
        "edits": [{name: getattr(edit, name) for name in EDIT_COLUMNS} for edit in saved.dataset.edits],
        "map": dict(saved.map),
    }
    keepable = sum(len(file.content) for file in saved.files) <= MAX_ORIGINAL_BYTES
    for files in (saved.files, ()) if keepable else ((),):
        packed = [{"name": file.name, "size": len(file.content), "content": pack(file.content)} for file in files]
        whole = _encodable(document | {"files": packed})
        text = json.dumps(whole | {"sha256": digest_of(whole)}, ensure_ascii=False, allow_nan=False, indent=1)
        content = f"{text}\n".encode()
        if len(content) <= max_bytes and _punctuation(content) <= _MAX_PUNCTUATION:
            return content, len(files) == len(saved.files)
    raise too_large


def parse_analysis(upload: Upload) -> SavedAnalysis:
    document = _document(upload)
    try:
        version = member(document, "version", int)
        if version > VERSION:
            raise InputError(
                f"{upload.name} was saved by a newer robustgamma (format {version}, and this one reads up to "
                f"{VERSION}); upgrade robustgamma to open it."
            )
        if version < 1:
            raise ValueError('"version" is below 1')
        stated = member(document, "sha256", str)
        del document["sha256"]
        if stated != digest_of(document):
            raise ValueError("it was changed after it was saved")
        return _analysis(document if version == VERSION else _from_version_1(document), upload.name)
    except InputError:
        raise
    except UnicodeError as error:
        raise _damaged(upload.name, "it holds text that is not Unicode") from error
    except (ValueError, OverflowError, RecursionError) as error:
        raise _damaged(upload.name, str(error)) from error


def digest_of(document: Mapping[str, Any]) -> str:
    """Of the content, not its layout: other indentation, line ends or order of members give the same."""
    text = json.dumps(document, ensure_ascii=False, sort_keys=True, separators=(",", ":"))
    return hashlib.sha256(text.encode()).hexdigest()


def _encodable(value: Any) -> Any:
    """A file name that is not Unicode reaches Python with halves of surrogate pairs, which UTF-8 cannot hold."""
    if isinstance(value, dict):
        return {name: _encodable(part) for name, part in value.items()}
    if isinstance(value, list | tuple):
        return list(map(_encodable, value))
    return value.encode(errors="backslashreplace").decode() if isinstance(value, str) and not value.isascii() else value


def _document(upload: Upload) -> dict[str, Any]:
    name, content = upload.name, upload.content
    foreign = InputError(f"{name} is not a saved robustgamma analysis; give a rainfall table, or a file saved here.")
    if len(content) > MAX_BYTES or _punctuation(content) > _MAX_PUNCTUATION:
        raise InputError(f"{name} is larger than any saved analysis; check that it is the right file.")
    try:
        document = json.loads(content)
    except (ValueError, RecursionError) as error:
        if FORMAT.encode() in content or f'{{"format":"{FORMAT}'.encode().startswith(b"".join(content[:99].split())):
            raise _damaged(name, "it is cut short or is no longer valid JSON") from error
        raise foreign from error
    if not isinstance(document, dict) or document.get("format") != FORMAT:
        raise foreign
    return document


def _stated(settings: Settings) -> dict[str, Any]:
    """A later setting is left out while it is off, so that earlier releases can still open the file."""
    plain = asdict(Settings())
    return {name: value for name, value in asdict(settings).items() if name in _FIRST_SETTINGS or value != plain[name]}


def _note_json(note: str) -> dict[str, str]:
    coded = note if isinstance(note, Note) else info("other", note)
    return {"text": str(note), "code": coded.code, "level": coded.level.value}


def _from_version_1(document: dict[str, Any]) -> dict[str, Any]:
    data = member(document, "data", dict)
    notes = member(data, "notes", list)
    if not all(isinstance(note, str) for note in notes):
        raise ValueError('"notes" has the wrong type')
    notes = [caution("doubtful_unit", note) if _DOUBTFUL_UNIT_IN_VERSION_1.search(note) else note for note in notes]
    return document | {"data": data | {"notes": list(map(_note_json, notes))}, "edits": []}


def _edit(entry: Any) -> Edit:
    series, date, reason = (member(entry, name, str) for name in ("series", "date", "reason"))
    try:
        return Edit(series, date, member(entry, "rain_mm", float, int, None), reason)
    except InputError as error:
        raise ValueError("an edit has an impossible amount") from error


def _analysis(document: dict[str, Any], name: str) -> SavedAnalysis:
    data, files = member(document, "data", dict), member(document, "files", list)
    entries, notes = member(data, "series", list), member(data, "notes", list)
    if (
        len(entries) > MAX_SERIES
        or sum(map(values_in, entries)) > MAX_VALUES
        or sum(size_of(file, "size") for file in files) > MAX_ORIGINAL_BYTES
    ):
        raise ValueError("it claims more data than a saved analysis can hold")
    notes = [
        Note(member(one, "text", str), member(one, "code", str), Level(member(one, "level", str))) for one in notes
    ]
    settings, corrections = _choices(document, name)
    series = tuple(unpack_series(entries))
    dataset = Dataset(member(data, "name", str), series, member(data, "checksum", str), tuple(notes))
    if len(set(dataset.names)) < len(dataset):
        raise ValueError("two series have one name")
    if (chosen := member(document, "chosen_series", str)) not in dataset.names:
        raise ValueError("the chosen series is not in it")
    uploads = tuple(
        Upload(member(file, "name", str), unpack(member(file, "content", str), file["size"])) for file in files
    )
    dataset = with_edits(dataset, map(_edit, member(document, "edits", list)))
    built_in = member(data, "built_in", str, None)
    return SavedAnalysis(dataset, settings, chosen, uploads, corrections, built_in, member(document, "map", dict))


def _choices(document: dict[str, Any], name: str) -> tuple[Settings, ReadOptions]:
    settings, corrections = member(document, "settings", dict), member(document, "corrections", dict)
    unknown = {*settings} - {*DECLARED} | {*corrections} - {option.name for option in fields(ReadOptions)}
    if unknown:
        raise InputError(
            f"{name} uses a choice, {min(unknown)[:40]!r}, that this robustgamma does not have; upgrade to open it."
        )
    for option in corrections:
        value = member(corrections, option, str, int, float, bool, list, dict)
        if isinstance(value, list) and not all(isinstance(part, str) for part in value):
            raise ValueError(f'"{option}" has the wrong type')
    if absent := [setting for setting in _FIRST_SETTINGS if setting not in settings]:
        raise ValueError(f'"{absent[0]}" is missing')
    try:
        return Settings(**settings), ReadOptions(**corrections)
    except InputError as error:
        raise ValueError("a setting or correction has an impossible value") from error


def _punctuation(content: bytes) -> int:
    return sum(map(content.count, (b",", b"[", b"{")))


def _damaged(name: str, cause: str) -> InputError:
    return InputError(f"The saved analysis {name} is damaged ({cause}); open another copy, or the original data.")
