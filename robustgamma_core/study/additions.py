"""What the user should know about files that joined a study: what they revised, and any doubt that they belong."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from robustgamma_core.notes import Note, caution, counted, info, listed
from robustgamma_core.rainfall.series import Dataset, Series
from robustgamma_core.sources.reading import ReadOptions
from robustgamma_core.study.files import Batch, DataFile, Revision
from robustgamma_core.study.matching import Match, agreement, can_join
from robustgamma_core.study.merging import revisions_between

MOST_REVISIONS = 10_000
_MOST_NAMED = 10
_FEWEST_WET = 8
_OTHER_UNIT = 5  # times more, or less, than the same months of the earlier record
_WHOLE_RECORD = 24  # wet values; a revision of fewer is ordinary


def described(batch: Batch, before: Dataset, after: Dataset, more_notes: Sequence[Note] = ()) -> Batch:
    """A newly read batch, with its revisions and the notes on them."""
    revisions, count = revisions_between(before, after, MOST_REVISIONS)
    known = {series.name: series for series in before}
    pairs = [(series, known[name]) for series in batch.dataset if (name := batch.study_name(series.name)) in known]
    pairs = [(new, old) for new, old in pairs if can_join(new, old)]
    notes = [*_revised(revisions, count, pairs), *_other_unit(batch, pairs), *more_notes]
    dataset = replace(batch.dataset, notes=(*batch.dataset.notes, *notes))
    return replace(batch, dataset=dataset, revisions=tuple(revisions))


def notes_on_adding(
    files: Sequence[DataFile], earlier: Sequence[DataFile], kept: Sequence[DataFile], matches: Mapping[str, Match]
) -> Iterator[Note]:
    """`earlier` are the study's files before, and `kept` those of them that stay."""
    for match in matches.values():
        if match.by == "dates":
            yield caution(
                "taken_as_continuation",
                f"The file names no gauge. Its dates follow those of {match.name}, so it was added to that series.",
            )
    corrected = [file for file in earlier if file.options != ReadOptions()]
    if model := next((old for old in corrected for new in files if old.options == new.options), None):
        yield info("corrections_reused", f"It was read with the same corrections as {model.name}.")
    if shared := {file.name for file in files} & {file.name for file in kept}:
        yield info(
            "same_file_name",
            f"The earlier {listed(sorted(shared))} is still used, because it covers dates or series that the new file "
            "does not. Remove the earlier file to use only the new one.",
        )


def revision_words(revision: Revision) -> str:
    now = "missing" if revision.new_mm is None else f"{revision.new_mm:,.10g} mm"
    return f"{revision.series} {revision.date} ({revision.old_mm:,.10g} mm, now {now})"


def _revised(revisions: Sequence[Revision], count: int, pairs: Sequence[tuple[Series, Series]]) -> Iterator[Note]:
    if not count:
        return
    named = ", ".join(map(revision_words, revisions[:_MOST_NAMED]))
    more = f" and {count - _MOST_NAMED:,} more" if count > _MOST_NAMED else ""
    text = f"It revises {counted(count, 'value')}: {named}{more}."
    agreements = ((old.name, *agreement(new, old)) for new, old in pairs)
    if others := [name for name, shared, equal in agreements if shared >= _WHOLE_RECORD and equal < 0.5]:
        doubt = f"Most values of {listed(others, 3)} changed: check that it is the same gauge, in the right unit."
        yield caution("values_revised", f"{doubt} {text}")
    else:
        yield info("values_revised", text)


def _other_unit(batch: Batch, pairs: Sequence[tuple[Series, Series]]) -> Iterator[Note]:
    """A month or two of data is too little for the reader's own test of the unit."""
    if batch.reading is None or all("unit" in report.layout.given for report in batch.reading.tables):
        return
    ratios = []
    for new, old in pairs:
        added = new.amounts[new.amounts > 0]
        usual = old.amounts[(old.amounts > 0) & old.amounts.index.month.isin(added.index.month)]
        if min(len(added), len(usual)) >= _FEWEST_WET:
            ratios.append(added.mean() / usual.mean())
    if ratios and not 1 / _OTHER_UNIT < (ratio := float(np.median(ratios))) < _OTHER_UNIT:
        size = f"{ratio:.0f} times larger" if ratio > 1 else f"{1 / ratio:.0f} times smaller"
        yield caution("doubtful_unit", f"Its amounts are about {size} than those of the earlier files; check the unit.")
