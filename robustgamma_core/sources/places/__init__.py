"""Where series go on a map: India's subdivisions, station coordinates, or the user's own boundaries."""

from robustgamma_core.sources.name_matching import Matches, match_names
from robustgamma_core.sources.places.files import SUFFIXES, read_layer
from robustgamma_core.sources.places.layer import Layer
from robustgamma_core.sources.places.places import (
    Places,
    best_field,
    india,
    is_indian,
    places_in_layer,
    stations,
)

__all__ = [
    "SUFFIXES",
    "Layer",
    "Matches",
    "Places",
    "best_field",
    "india",
    "is_indian",
    "match_names",
    "places_in_layer",
    "read_layer",
    "stations",
]
