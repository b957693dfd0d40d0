"""A rainfall record, and a set of them from one source."""

import hashlib
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import pandas as pd

from robustgamma_core.errors import InputError

Step = Literal["hour", "day", "month", "year", "undated"]


@dataclass(frozen=True, eq=False)
class Series:
    """One gauge's or region's rainfall.

    `amounts` holds float millimetres per step. Its index is a sorted, unique, naive `DatetimeIndex` of each
    step's start, or 1, 2, 3... when undated. A step that is NaN or has no row is missing.

    `accumulated` is for a daily gauge that was not read every day: by the date of each amount that covers several
    days, their number. The last of them is that date. `parts` holds the dekads or pentads from which monthly amounts
    were summed, as such a daily series. In a model's "noleap" `calendar`, 29 February is absent but not missing.
    """

    name: str
    step: Step
    amounts: pd.Series
    latitude: float | None = None
    longitude: float | None = None
    accumulated: pd.Series | None = None
    parts: "Series | None" = None
    calendar: Literal["standard", "noleap"] = "standard"

    @cached_property
    def fingerprint(self) -> str:
        """A digest of the content, so that caches serve a result only to someone who holds the same data."""
        digest = hashlib.sha256(repr((self.name, self.step, self.latitude, self.longitude)).encode())
        index = self.amounts.index
        digest.update(index.to_numpy("int64" if self.step == "undated" else "datetime64[s]").tobytes())
        digest.update(self.amounts.to_numpy("float64").tobytes())
        if self.accumulated is not None:
            digest.update(self.accumulated.index.to_numpy("datetime64[s]").tobytes())
            digest.update(self.accumulated.to_numpy("int64").tobytes())
        if self.parts or self.calendar != "standard":
            digest.update(f"{self.calendar}{self.parts and self.parts.fingerprint}".encode())
        return digest.hexdigest()


@dataclass(frozen=True, eq=False)
class Dataset:
    """Series with distinct names. `checksum` is the SHA-256 of the input file (comma-separated for several)."""

    name: str
    series: tuple[Series, ...]
    checksum: str = ""
    notes: tuple[str, ...] = ()

    @property
    def names(self) -> list[str]:
        return [series.name for series in self.series]

    @cached_property
    def fingerprint(self) -> str:
        return hashlib.sha256("".join(series.fingerprint for series in self.series).encode()).hexdigest()

    def __iter__(self) -> Iterator[Series]:
        return iter(self.series)

    def __len__(self) -> int:
        return len(self.series)

    def __getitem__(self, name: str) -> Series:
        for series in self.series:
            if series.name == name:
                return series
        shown = ", ".join(self.names[:8]) + (", ..." if len(self) > 8 else "")
        raise InputError(f"There is no series named {name!r}; choose from {shown}.")
