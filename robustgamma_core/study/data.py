"""A study's files and edits, and the one prepared data set that every page, command and export uses."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property

from robustgamma_core.rainfall.edits import with_edits
from robustgamma_core.rainfall.series import Dataset, Edit, networked
from robustgamma_core.sources.subdivisions import with_proper_names
from robustgamma_core.study.files import Batch, DataFile
from robustgamma_core.study.merging import combined


@dataclass(frozen=True, eq=False)
class StudyData:
    """It is apart from the rest of a study, so that a change of settings does not prepare the data again.

    `built_in` is a key of the catalog, if these are that data set's values.
    """

    batches: tuple[Batch, ...]
    edits: tuple[Edit, ...] = ()
    built_in: str | None = None

    @cached_property
    def as_read(self) -> Dataset:
        return networked(with_proper_names(combined(self.batches)))

    @cached_property
    def dataset(self) -> Dataset:
        return with_edits(self.as_read, self.edits) if self.edits else self.as_read

    @property
    def files(self) -> list[DataFile]:
        return [file for batch in self.batches for file in batch.files]

    def batch_of(self, file: DataFile) -> Batch:
        return next(batch for batch in self.batches if file in batch.files)

    def with_edits(self, edits: Iterable[Edit]) -> "StudyData":
        """Under exactly these edits."""
        edited = replace(self, edits=tuple(edits))
        # Sharing the series keeps their fingerprints, and so the results that are remembered for them.
        vars(edited)["as_read"] = self.as_read
        return edited

    def with_batches(self, batches: Iterable[Batch], renamed: Mapping[str, str]) -> "StudyData":
        """An edit goes to its series' new name if it no longer matches a value under the old one."""
        changed = StudyData(tuple(batches), self.dataset.edits)
        lost = {(edit.series, edit.date) for edit in changed.dataset.unmatched_edits if edit.series in renamed}
        if not lost:
            return changed
        return changed.with_edits(
            replace(edit, series=renamed[edit.series]) if (edit.series, edit.date) in lost else edit
            for edit in changed.edits
        )
