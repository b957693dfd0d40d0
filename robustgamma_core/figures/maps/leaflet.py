"""The folium map. Leaflet and our own script are embedded, so it makes no request."""

import base64
import json
import os
from functools import cache
from importlib.resources import files
from typing import Any
from weakref import WeakKeyDictionary

import folium
from folium.template import Template

from robustgamma_core.figures.maps.outline import outline
from robustgamma_core.sources.places import Places

TILE_URL_VARIABLE = "ROBUSTGAMMA_TILE_URL"
TILE_CREDIT_VARIABLE = "ROBUSTGAMMA_TILE_CREDIT"

# Text passes through Jinja ({), a script element (<) and st_folium's renaming of variables (_).
_INERT = {ord(char): f"\\u{ord(char):04x}" for char in "<>&{}_"}
_outlines: WeakKeyDictionary[Places, str] = WeakKeyDictionary()


class _Script(folium.MacroElement):
    _template = Template("{% macro script(this, kwargs) %}{{ this.code }}{% endmacro %}")

    def __init__(self, code: str) -> None:
        super().__init__()
        self.code = code


def _literal(value: Any) -> str:
    """A JavaScript expression for the value, in which no text can be taken for code or markup."""
    text = json.dumps(value, separators=(",", ":"), allow_nan=False)
    return f"JSON.parse({json.dumps(text).translate(_INERT)})"


@cache
def _embedded(package: str, path: str) -> tuple[str, str]:
    kind = "css" if path.endswith(".css") else "javascript"
    content = base64.b64encode(files(package).joinpath(path).read_bytes()).decode()
    return path, f"data:text/{kind};base64,{content}"


def blank_map(places: Places, *, tiles: bool = True) -> folium.Map:
    """The places, uncoloured. With `tiles`, over the base map that the administrator has set, if any."""
    drawing = folium.Map(location=(0, 0), zoom_start=2, tiles=None, zoom_snap=0, maxZoom=18)
    drawing.glyphicons_css = ""
    leaflet, ours = "xstatic.pkg.leaflet", "robustgamma_core.figures.maps"
    drawing.default_js = [
        _embedded(leaflet, "data/leaflet.js"),
        _embedded(ours, "rain_guides.js"),
        _embedded(ours, "rain_map.js"),
    ]
    drawing.default_css = [_embedded(leaflet, "data/leaflet.css"), _embedded(ours, "rain_map.css")]
    if places not in _outlines:
        _outlines[places] = _literal(outline(places))
    url = os.environ.get(TILE_URL_VARIABLE, "") if tiles else ""
    credits = [places.credit, os.environ.get(TILE_CREDIT_VARIABLE, "") if url else ""]
    backdrop = _literal({"tiles": url, "credit": " | ".join(filter(None, credits)), "ownPlaces": not places.credit})
    arguments = f"{drawing.get_name()}, Object.assign({_outlines[places]}, {backdrop})"
    drawing.add_child(_Script(f"window.rain = rainMap({arguments});"))
    return drawing


def paint_layer(painting: dict[str, Any]) -> folium.FeatureGroup:
    """Colours, tooltips and legend for a blank map. st_folium swaps this layer without redrawing the map."""
    layer = folium.FeatureGroup(control=False)
    layer.add_child(_Script(f"window.rain.paint({_literal(painting)});"))
    return layer
