import geopandas as gpd
import pytest
import shapely

from robustgamma_core.paths import DATA_FOLDER
from robustgamma_core.sources.subdivisions import ISLANDS, NAMES

FILE = DATA_FOLDER / "subdivisions.geojson"
EQUAL_AREA = "EPSG:6933"


@pytest.fixture(scope="module")
def ours():
    return gpd.read_file(FILE).set_index("id")


def test_the_file_is_small_and_numbered_as_imd_does(ours):
    assert FILE.stat().st_size < 500_000
    assert ours["name"].to_dict() == dict(enumerate(NAMES, start=1))


def test_the_mainland_has_no_overlaps_gaps_or_slivers(ours):
    assert ours.is_valid.all()
    assert shapely.coverage_is_valid(ours.geometry.to_numpy())
    assert not any(part.interiors for part in shapely.get_parts(ours.union_all()))
    parts = ours[~ours["name"].isin(ISLANDS)].to_crs(EQUAL_AREA).explode()
    assert parts.area.min() > 5e6
    mean_width_m = 2 * parts.area / parts.length
    assert mean_width_m.min() > 500


def test_the_mainland_agrees_with_an_independent_dissolve_of_the_2011_census(ours, outside):
    census = gpd.read_file(outside / "reference" / "subdivisions_2011.geojson").set_index("id")
    census = census.to_crs(EQUAL_AREA).make_valid()
    shapes = ours.to_crs(EQUAL_AREA)
    overlap = shapes.intersection(census).area / shapes.union(census).area
    assert overlap[~ours["name"].isin(ISLANDS)].min(skipna=False) >= 0.88


@pytest.mark.parametrize(
    ("longitude", "latitude", "name"),
    [
        pytest.param(73.86, 18.52, "Madhya Maharashtra", id="Pune"),
        pytest.param(77.21, 28.61, "Haryana, Chandigarh & Delhi", id="Delhi"),
        pytest.param(80.33, 26.45, "East Uttar Pradesh", id="Kanpur"),
        pytest.param(78.57, 25.45, "West Uttar Pradesh", id="Jhansi"),
        pytest.param(76.92, 15.14, "South Interior Karnataka", id="Ballari"),
        pytest.param(82.22, 16.73, "Coastal Andhra Pradesh & Yanam", id="Yanam"),
        pytest.param(92.72, 11.62, "Andaman & Nicobar Islands", id="Port Blair"),
    ],
)
def test_towns_lie_in_their_subdivision(ours, longitude, latitude, name):
    assert ours["name"][ours.contains(shapely.Point(longitude, latitude))].tolist() == [name]
