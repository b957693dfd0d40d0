"""What the user has said about where the series are."""

import base64
from collections.abc import Mapping
from dataclasses import dataclass
from dataclasses import field as default
from typing import Any

from robustgamma_core.sources.reading import Upload

PLACE_BY = ("", "file", "coordinates", "india")
_TEXTS = ("layer", "field", "place_by")


@dataclass(frozen=True)
class MapInputs:
    """`file` holds boundaries or coordinates. An empty text leaves that choice to the page.

    `by_hand` gives a series' place, or "" to keep it off the map.
    """

    file: Upload | None = None
    layer: str = ""
    field: str = ""
    place_by: str = ""
    by_hand: Mapping[str, str] = default(default_factory=dict)

    def as_json(self) -> dict[str, Any]:
        """docs/maps.md describes this stored format: only ever add to it."""
        if self == MapInputs():
            return {}
        file = self.file and {"name": self.file.name, "base64": base64.b64encode(self.file.content).decode()}
        return {"file": file, **{name: getattr(self, name) for name in _TEXTS}, "by_hand": dict(self.by_hand)}

    @classmethod
    def from_json(cls, saved: Any) -> "MapInputs":
        """Raises ValueError if it is malformed. The map file itself is not opened."""
        damaged = ValueError("its map settings are not valid")
        try:
            texts = {name: saved.get(name, "") for name in _TEXTS}
            by_hand, file = saved.get("by_hand", {}), saved.get("file")
            upload = None if file is None else Upload(file["name"], base64.b64decode(file["base64"], validate=True))
            # Fails on anything but text, and on halves of surrogate pairs, which no page can show.
            "".join([*texts.values(), *by_hand, *by_hand.values(), upload.name if upload else ""]).encode()
        except (AttributeError, KeyError, TypeError, ValueError) as error:
            raise damaged from error
        if texts["place_by"] not in PLACE_BY:
            raise damaged
        return cls(upload, by_hand=dict(by_hand), **texts)
