"""A map to take away: GeoJSON for a GIS, and a web page that needs no network."""

import html
import json
import math
from collections.abc import Mapping
from typing import Any

import pandas as pd
import shapely

from robustgamma_core.figures.maps.leaflet import blank_map, paint_layer
from robustgamma_core.figures.maps.painting import Shown, painting
from robustgamma_core.sources.places import Places


def map_geojson(table: pd.DataFrame, places: Places, placed: Mapping[str, str], description: str) -> bytes:
    """One feature for each placed series, with its row of `table` and its full geometry in WGS 84."""
    shapes = dict(zip(places.names, shapely.orient_polygons(places.shapes), strict=True))
    features = [
        {
            "type": "Feature",
            "properties": {
                "series": series,
                "place": placed[series],
                **{column: _or_null(value) for column, value in row.items()},
            },
            "geometry": shapes[placed[series]].__geo_interface__,
        }
        for series, row in table.to_dict("index").items()
        if series in placed
    ]
    collection = {
        "type": "FeatureCollection",
        "description": ". ".join(filter(None, [description, places.credit])),
        "features": features,
    }
    return json.dumps(collection, ensure_ascii=False, allow_nan=False).encode()


def map_html(shown: Shown, places: Places, placed: Mapping[str, str]) -> bytes:
    """The map as on screen, without any base map: its reader may be offline."""
    drawing = blank_map(places, tiles=False).add_child(paint_layer(painting(shown, places, placed)))
    page: Any = drawing.get_root()
    page.title = html.escape(shown.title)
    return page.render().encode()


def _or_null(value: Any) -> Any:
    return None if isinstance(value, float) and not math.isfinite(value) else value
