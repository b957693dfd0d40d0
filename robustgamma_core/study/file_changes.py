"""Add, replace, correct and remove a study's files. Each gives new data, or raises InputError and changes nothing."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from robustgamma_core.errors import InputError
from robustgamma_core.notes import caution, counted, listed
from robustgamma_core.rainfall.series import Dataset
from robustgamma_core.sources.reading import Inspection, ReadOptions, Upload, limits
from robustgamma_core.study.additions import described, notes_on_adding
from robustgamma_core.study.data import StudyData
from robustgamma_core.study.files import Batch, DataFile
from robustgamma_core.study.matching import free_name, match_series, plain_name, successors
from robustgamma_core.study.merging import combined

_MOST_MODELS = 3


class FileChange(NamedTuple):
    """`renamed` gives the new name of each series that has one."""

    data: StudyData
    renamed: Mapping[str, str]


def like_earlier_files(data: StudyData, upload: Upload) -> DataFile:
    """With the corrections of an earlier file that has the same headings and the same gauges, if there is one."""
    plain = DataFile.of(upload)
    models: list[DataFile] = []
    newest_first = data.files[::-1]
    for file in sorted(newest_first, key=lambda file: file.name != upload.name):
        is_new = all(file.options != model.options for model in models)
        if file.content is not None and is_new and (file.options != ReadOptions() or file.name == upload.name):
            models.append(file)
    for model in models[:_MOST_MODELS]:
        if model.options == ReadOptions():
            break
        like = DataFile.of(upload, model.own_options)
        found = like.inspect()
        if not found.reading or _headings(found) != _headings(model.inspect()):
            continue
        matches = match_series(found.reading.dataset, [upload.name], data.as_read)
        if any(match.by for match in matches.values()) and not _states_another_unit(plain.inspect(), found):
            return like
    return plain


def with_same_headings(files: Sequence[DataFile], model: DataFile) -> list[DataFile]:
    """Those that the model's corrections can read, and that do not have these corrections yet."""
    options, headings = model.own_options, _headings(model.inspect())
    others = (file for file in files if file.content is not None and file.own_options != options)
    trials = ((file, replace(file, options=options).inspect()) for file in others)
    return [file for file, found in trials if found.reading and _headings(found) == headings]


def added(data: StudyData, files: Sequence[DataFile], replacing: Collection[DataFile] = ()) -> FileChange:
    """The files win where they overlap others. One that covers all of a file with its name takes that file's place."""
    batch, before = Batch.read(files), data.as_read
    leaving = [*replacing, *_older_copies(data, files)]
    staying = _without(data, leaving)
    kept_files = [file for one in staying for file in one.files]
    limits.check_count(len(kept_files) + len(files), limits.MAX_FILES, "files")
    limits.check_bytes(sum(len(file.content or b"") for file in (*kept_files, *files)), limits.MAX_BYTES, "The data")

    gone = set(before.names) - set(combined(staying).names)
    matches = match_series(batch.dataset, [file.name for file in files], before, gone)
    file_names = {plain_name(file.name.rpartition(".")[0] or file.name) for file in files}
    # A file that replaces a whole series also gives it its name, unless that is only the file's name.
    renamed = {
        match.name: name
        for name, match in matches.items()
        if match.name in gone and name not in before.names and plain_name(name) not in file_names
    }
    names = {name: match.name for name, match in matches.items() if match.name != name and match.name not in renamed}
    batch = replace(batch, names=names)

    after = data.with_batches((*staying, batch), renamed)
    was = {
        (renamed.get(edit.series, edit.series), edit.date): edit for edit in data.dataset.edits if edit.was is not None
    }
    revised = [
        edit for edit in after.dataset.edits if edit.was not in (None, was.get((edit.series, edit.date), edit).was)
    ]
    notes = list(notes_on_adding(files, data.files, kept_files, matches))
    if overruling := [f"{edit.series} {edit.date}" for edit in revised if not edit.keeps]:
        text = f"It revises {counted(len(overruling), 'value')} that you edited: {listed(overruling)}."
        notes.append(caution("edited_value_revised", f"{text} An edit wins over the file until you undo it."))
    # To keep a value says nothing about the one that takes its place.
    outdated = {edit for edit in revised if edit.keeps}
    edits = tuple(edit for edit in after.dataset.edits if edit not in outdated)
    batch = described(batch, _renaming(before, renamed), after.as_read, notes)
    return FileChange(StudyData((*staying, batch), edits), renamed)


def removed(data: StudyData, file: DataFile) -> FileChange:
    if not (staying := _without(data, [file])):
        raise InputError("A study needs at least one file; add another before you remove this one.")
    return FileChange(data.with_batches(staying, {}), {})


def corrected(data: StudyData, batch: Batch, files: Sequence[DataFile]) -> FileChange:
    """The batch read again from the same files, with other options."""
    position = data.batches.index(batch)
    earlier, later = data.batches[:position], data.batches[position + 1 :]
    shared = set(combined((*earlier, *later)).names)
    known, fresh = combined(earlier), Batch.read(files)
    followed = successors(batch.dataset, fresh.dataset)

    matches = match_series(fresh.dataset, [file.name for file in files], known)
    names = {name: match.name for name, match in matches.items()}
    for old, new in followed.items():
        if old == new or batch.study_name(old) in shared:
            names[new] = batch.study_name(old)
    renamed = {
        batch.study_name(old): names[new] for old, new in followed.items() if batch.study_name(old) != names[new]
    }
    return _with_batch(data, position, replace(fresh, names=_only_changes(names)), renamed)


def assigned(data: StudyData, batch: Batch, name: str | None) -> FileChange:
    """For a batch of one series: make it part of the series `name`, or with None a series of its own."""
    (series,) = batch.dataset
    position = data.batches.index(batch)
    others = combined([one for one in data.batches if one is not batch])
    names = {series.name: name or free_name(series, others.names)}
    # Read again, since its notes are about the series that it was joined to.
    fresh = Batch.read(batch.files) if batch.files[0].content is not None else batch
    renamed = {batch.study_name(series.name): names[series.name]}
    return _with_batch(data, position, replace(fresh, names=_only_changes(names)), renamed)


def _with_batch(data: StudyData, position: int, batch: Batch, renamed: Mapping[str, str]) -> FileChange:
    earlier, later = data.batches[:position], data.batches[position + 1 :]
    if earlier:
        batch = described(batch, combined(earlier), combined((*earlier, batch)))
    return FileChange(data.with_batches((*earlier, batch, *later), renamed), renamed)


def _without(data: StudyData, leaving: Collection[DataFile]) -> list[Batch]:
    """The series that stay keep their names, though fewer files read together may name them otherwise."""
    batches = []
    for batch in data.batches:
        files = [file for file in batch.files if file not in leaving]
        if len(files) == len(batch.files):
            batches.append(batch)
        elif files:
            fresh = Batch.read(files)
            names = {new: batch.study_name(old) for new, old in successors(fresh.dataset, batch.dataset).items()}
            batches.append(replace(fresh, names=_only_changes(names)))
    return batches


def _older_copies(data: StudyData, files: Sequence[DataFile]) -> list[DataFile]:
    by_name = {file.name: file for file in files}
    older = (file for file in data.files if file.name in by_name and file.content is not None)
    return [file for file in older if _covers(by_name[file.name].inspect(), file.inspect())]


def _covers(new: Inspection, old: Inspection) -> bool:
    """An agency may give every month's file the same name. Such a file must be added, not put in the other's place."""
    if not (new.reading and old.reading):
        return False
    newer, older = new.reading.dataset, old.reading.dataset
    steps = {series.step for series in (*newer, *older)}
    if "undated" in steps:
        return steps == {"undated"}
    starts, ends = ([series.amounts.index[end] for series in newer] for end in (0, -1))
    within = all(min(starts) <= series.amounts.index[0] and series.amounts.index[-1] <= max(ends) for series in older)
    return within and len(newer) >= len(older)


def _headings(found: Inspection) -> set[tuple[str, ...]]:
    return {tuple(report.names) for sheet in found.sheets if sheet.is_read for report in sheet.reports}


def _states_another_unit(guessed: Inspection, corrected: Inspection) -> bool:
    if not (guessed.reading and corrected.reading):
        return False
    stated = {report.choices["unit"] for report in guessed.reading.tables if report.unit_stated}
    return bool(stated - {report.choices["unit"] for report in corrected.reading.tables})


def _only_changes(names: Mapping[str, str]) -> dict[str, str]:
    return {name: in_study for name, in_study in names.items() if name != in_study}


def _renaming(dataset: Dataset, renamed: Mapping[str, str]) -> Dataset:
    return replace(dataset, series=tuple(replace(one, name=renamed.get(one.name, one.name)) for one in dataset))
