"""A set of choices, each declared once. Its flag, link parameter and saved entry follow from the declaration."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields, replace
from functools import cache
from typing import Any, Self

from robustgamma_core.settings.kinds import Declaration, Kind


def choice(default: Any, label: str, help: str, kind: Kind, **more: Any) -> Any:
    """A field of a `Choices` class. `more` holds further fields of `Declaration`."""
    return field(default=default, metadata={"declared": Declaration(label, help, kind, **more)})


@dataclass(frozen=True, kw_only=True)
class Choices:
    """The fields are plain values, checked and normalised on creation."""

    def __post_init__(self) -> None:
        for entry in fields(self):
            value = entry.metadata["declared"].checked(getattr(self, entry.name), entry.name)
            object.__setattr__(self, entry.name, entry.default if value in (None, ()) else value)

    @classmethod
    @cache
    def declared(cls) -> dict[str, Declaration]:
        """The declaration of each field, by its name."""
        return {entry.name: entry.metadata["declared"] for entry in fields(cls)}

    @classmethod
    def flags_for(cls, values: Mapping[str, Any]) -> list[str]:
        """The command-line arguments that set these values. Switching a choice off takes no flag."""
        flags = []
        for name, value in values.items():
            declared = cls.declared()[name]
            if not declared.has_flag or value is None or value is False:
                continue
            flags.append(flag_of(name))
            if value is not True:
                flags.append(declared.to_text(value))
        return flags

    def changed(self, **changes: Any) -> Self:
        """A copy with these fields changed."""
        return replace(self, **changes)

    def differences(self) -> dict[str, Any]:
        """The fields that are not at their default, by name."""
        values = ((entry, getattr(self, entry.name)) for entry in fields(self))
        return {entry.name: value for entry, value in values if value != entry.default}


def flag_of(name: str) -> str:
    return "--" + name.replace("_", "-")
