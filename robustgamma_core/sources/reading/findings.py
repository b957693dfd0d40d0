"""What the reader understood, for the user to check."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from robustgamma_core.rainfall.series import Dataset, Step
from robustgamma_core.sources.reading.units import Unit


@dataclass(eq=False)
class Findings:
    """About one table. `choices` holds what was used for each field of ReadOptions that had a bearing."""

    file: str
    sheet: str = ""
    layout: str = ""
    choices: dict[str, str] = field(default_factory=dict)
    rain_columns: list[str] = field(default_factory=list)
    columns: list[str] = field(default_factory=list)
    sheets: list[str] = field(default_factory=list)
    preview: list[list[str]] = field(default_factory=list)
    unit_stated: bool = True
    named_as_rain: bool = False
    missing: Counter[str] = field(default_factory=Counter)
    notes: list[str] = field(default_factory=list)

    def note(self, text: str) -> None:
        if text not in self.notes:
            self.notes.append(text)


class Cadence(NamedTuple):
    """A series' step, and how many rows make one: twelve of 5 minutes an hour, or three dekads a month."""

    step: Step
    parts: int = 1


@dataclass(frozen=True, eq=False)
class Piece:
    """One station's rows of one table, in time order. Times may repeat, and missing values are NaN."""

    name: str  # empty if the table does not name the station
    cadence: Cadence
    times: np.ndarray  # datetime64[s], or positions when undated
    values: np.ndarray
    unit: Unit
    latitude: float | None = None
    longitude: float | None = None


@dataclass(frozen=True)
class Reading:
    """A data set, how each table was read, and the number of missing values for each reason."""

    dataset: Dataset
    tables: tuple[Findings, ...] = ()
    missing: tuple[tuple[str, int], ...] = ()


def listed(names: Sequence[str], most: int = 5) -> str:
    more = f" and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join(name[:60] for name in names[:most]) + more


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
