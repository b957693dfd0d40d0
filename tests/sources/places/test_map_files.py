import json
import math
import socket
import sqlite3
import struct
from contextlib import closing

import geopandas as gpd
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

from robustgamma_core.errors import InputError
from robustgamma_core.sources.places import best_field, layer, places_in_layer, read_layer
from robustgamma_core.sources.reading import Upload
from tests.sources.places.map_files import HOSTILE_NAMES, as_upload, basins, written, zipped

FORMATS = ["geojson", "gpkg", "zip"]
UNNAMED_PROJECTION = "+proj=lcc +lat_1=12 +lat_2=30 +lon_0=79 +datum=WGS84"


def geojson(*geometries, **members):
    features = [{"type": "Feature", "geometry": shape and shape.__geo_interface__} for shape in geometries]
    return Upload("a.geojson", json.dumps({"type": "FeatureCollection", "features": features, **members}).encode())


def edited_geopackage(script):
    with closing(sqlite3.connect(":memory:")) as database:
        database.deserialize(as_upload(basins(), "gpkg").content)
        database.executescript(script)
        return Upload("basins.gpkg", database.serialize())


@pytest.mark.parametrize(
    ("suffix", "crs"),
    [(suffix, crs) for suffix in FORMATS for crs in (4326, 32643, 3857)]
    + [("gpkg", UNNAMED_PROJECTION), ("zip", UNNAMED_PROJECTION)],
)
def test_any_format_and_projection_comes_back_in_degrees_with_its_names(suffix, crs):
    frame = basins(HOSTILE_NAMES)
    read = read_layer(as_upload(frame.to_crs(crs), suffix))
    assert read.fields["basin"].tolist() == HOSTILE_NAMES
    assert read.fields["code"][0] == "101"
    assert shapely.bounds(read.shapes) == pytest.approx(frame.bounds.to_numpy(), abs=1e-7)
    assert read.notes == ()


@pytest.mark.parametrize("encoding", ["UTF-8", "ISO-8859-1"])
def test_a_shapefile_without_its_code_page_keeps_its_accents(encoding):
    parts = written(basins(["São João"]), "b.shp", encoding=encoding)
    del parts["b.cpg"]
    assert read_layer(Upload("b.zip", zipped(parts))).fields["basin"][0] == "São João"


def test_a_shapefile_without_a_projection_is_read_only_if_it_could_be_degrees():
    def without_prj(frame):
        return Upload("b.zip", zipped({k: v for k, v in written(frame, "b.shp").items() if k != "b.prj"}))

    assert "assumed" in read_layer(without_prj(basins())).notes[0]
    with pytest.raises(InputError, match=r"no coordinate system.*\.prj"):
        read_layer(without_prj(basins().to_crs(32643)))


def test_a_layer_is_chosen_by_name(tmp_path):
    both = written(basins(), "all.shp") | written(basins(["Mula"]), "one.shp")
    members = {f"maps/{name.upper()}": part for name, part in both.items()} | {"__MACOSX/._all.shp": b""}
    basins().to_file(tmp_path / "b.gpkg", layer="maps/ALL")
    basins(["Mula"]).to_file(tmp_path / "b.gpkg", layer="maps/ONE")
    for upload in Upload("b.zip", zipped(members)), Upload("b.gpkg", (tmp_path / "b.gpkg").read_bytes()):
        assert read_layer(upload).choices == ("maps/ALL", "maps/ONE")
        assert read_layer(upload, "maps/ONE").fields["basin"].tolist() == ["Mula"]


def test_crossed_outlines_are_mended_and_lines_are_reported():
    bow_tie = shapely.Polygon([(0, 0), (2, 2), (2, 0), (0, 2)])
    read = read_layer(geojson(None, bow_tie, shapely.LineString([(0, 0), (1, 1)])))
    assert [shape.area for shape in read.shapes] == [2]
    assert read.fields.to_dict("list") == {"Feature number": ["2"]}
    assert "2 of 3" in read.notes[0]


def test_features_that_share_a_name_become_one_place():
    read = read_layer(as_upload(basins(["Bhima", "Bhima", "Nira"]), "geojson"))
    assert best_field(read, ["BHIMA"]) == "basin"
    assert best_field(read, ["0101", "102"]) == "code"
    places = places_in_layer(read, "basin")
    assert dict(zip(places.names, shapely.area(places.shapes), strict=True)) == {"Bhima": 0.5, "Nira": 0.25}


@pytest.mark.parametrize(
    ("upload", "fix"),
    [
        (Upload("a.kml", b"<kml/>"), "use GeoJSON"),
        (Upload("a.geojson", b""), "use GeoJSON"),
        (Upload("a.json", b'{"type": "Topology"}'), "export it as a GeoJSON"),
        (Upload("a.json", b'{"type": "FeatureCollection", "feat'), "damaged"),
        (Upload("a.json", b'{"a":' * 100_000), "damaged"),
        (Upload("a.shp", b"\x00\x00\x27\x0a"), "zip it with"),
        (Upload("a.zip", zipped({"a.shp": b"", "a.shx": b""})), r"\.dbf"),
        (Upload("a.zip", zipped({"a.txt": b""})), r"no \.shp"),
        (geojson(), "no polygons or points"),
        (geojson(shapely.Point(500_000, 2_000_000)), "EPSG:4326"),
    ],
)
def test_unusable_files_are_told_the_fix(upload, fix):
    with pytest.raises(InputError, match=fix):
        read_layer(upload)


@pytest.mark.parametrize("suffix", FORMATS)
@pytest.mark.parametrize("limit", ["MAX_FILE_BYTES", "MAX_FEATURES", "MAX_FIELDS", "MAX_VERTICES"])
def test_limits_hold_in_every_format(suffix, limit, monkeypatch):
    monkeypatch.setattr(layer, limit, 1)
    with pytest.raises(InputError, match="more than 1 "):
        read_layer(as_upload(basins(), suffix))


def test_a_zip_is_measured_before_it_is_unpacked(monkeypatch):
    monkeypatch.setattr(layer, "MAX_UNPACKED_BYTES", 10_000)
    with pytest.raises(InputError, match="unpacked"):
        read_layer(Upload("b.zip", zipped(written(basins(), "b.shp") | {"b.dbf": bytes(20_000)})))


@pytest.mark.parametrize("name", ["a.geojson", "a.gpkg", "a.zip", "a.csv"])
def test_a_file_that_points_at_another_file_is_refused(name, tmp_path):
    basins().to_file(tmp_path / "other.geojson")
    pointer = (
        f'<OGRVRTDataSource><OGRVRTLayer name="other"><SrcDataSource>{tmp_path}/other.geojson'
        "</SrcDataSource></OGRVRTLayer></OGRVRTDataSource>"
    ).encode()
    assert len(gpd.read_file(pointer)) == 3, "GDAL itself follows the pointer"
    content = zipped(dict.fromkeys(["a.shp", "a.shx", "a.dbf"], pointer)) if name == "a.zip" else pointer
    with pytest.raises(InputError):
        read_layer(Upload(name, content))


def test_a_linked_coordinate_system_is_never_fetched():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        address = f"http://127.0.0.1:{listener.getsockname()[1]}/crs"
        for crs in (
            {"type": "link", "properties": {"href": address}},
            {"type": "name", "properties": {"name": address}},
        ):
            with pytest.raises(InputError, match="coordinate system"):
                read_layer(geojson(shapely.Point(1, 1), crs=crs))
        listener.setblocking(False)
        with pytest.raises(BlockingIOError):
            listener.accept()


def test_a_coordinate_system_may_not_name_a_grid_file(tmp_path):
    parts = written(basins().to_crs(32643), "b.shp")
    definition = f"+proj=utm +zone=43 +ellps=WGS84 +nadgrids={tmp_path}/shift.gsb"
    for prj in definition, parts["b.prj"].decode()[:-1] + f',EXTENSION["PROJ4","{definition}"]]':
        with pytest.raises(InputError, match="needs other files"):
            read_layer(Upload("b.zip", zipped(parts | {"b.prj": prj})))


def test_a_geopackage_view_is_never_run():
    endless = "WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n) SELECT max(i) AS geom FROM n"
    with pytest.raises(InputError, match="no table of features"):
        read_layer(edited_geopackage(f"DROP TABLE basins; CREATE VIEW basins AS {endless}"))


def wkb(kind, *parts, order="<"):
    """Each part is a geometry, or a point's numbers."""
    packed = [part if isinstance(part, bytes) else struct.pack(f"{order}{len(part)}d", *part) for part in parts]
    return struct.pack(f"{order}?II", order == "<", kind, len(parts)) + b"".join(packed)


def with_geometry(geometry):
    return edited_geopackage(
        "PRAGMA writable_schema = ON; DELETE FROM sqlite_master WHERE type = 'trigger'; PRAGMA writable_schema = RESET;"
        "UPDATE gpkg_geometry_columns SET geometry_type_name = 'MULTISURFACE';"
        f"UPDATE basins SET geom = x'47500001e6100000{geometry.hex()}'"
    )


CIRCLE = wkb(8, (0, 0), (2, 0), (0, 0))


@pytest.mark.parametrize(
    ("geometry", "area"),
    [
        (wkb(12, shapely.box(0, 0, 1, 2).wkb, shapely.box(3, 0, 4, 1).wkb), 3),
        (wkb(1012, wkb(1010, wkb(1009, wkb(1002, (0, 0, 5), (2, 0, 5), (0, 2, 5), (0, 0, 5), order=">")))), 2),
        (wkb(12, wkb(10, shapely.LineString(shapely.box(-1, -2, 3, 2).exterior).wkb, CIRCLE)), 16 - math.pi),
        (wkb(10, wkb(9, wkb(8, (0, 0), (1, 1), (2, 0)), wkb(2, (2, 0), (1, -1), (0, 0)))), 1 + math.pi / 2),
        (wkb(10, wkb(9, wkb(8, (1, 0), (-1, 0), (0, -1)), wkb(2, (0, -1), (0, 0), (1, 0)))), 0.75 * math.pi),
    ],
    ids=["straight", "with heights", "round hole", "clockwise arc", "long arc"],
)
def test_a_geopackage_of_curved_types(geometry, area):
    assert shapely.area(read_layer(with_geometry(geometry)).shapes) == pytest.approx([area] * 3, rel=1e-3)


def test_arcs_count_toward_the_limit_on_vertices(monkeypatch):
    monkeypatch.setattr("robustgamma_core.sources.places.layer.MAX_VERTICES", 200)
    with pytest.raises(InputError, match="vertices"):
        read_layer(with_geometry(wkb(10, CIRCLE)))


def test_a_geopackage_left_in_write_ahead_mode_is_read():
    content = as_upload(basins(), "gpkg").content
    assert len(read_layer(Upload("b.gpkg", content[:18] + b"\x02\x02" + content[20:])).shapes) == 3


@pytest.fixture(scope="module")
def sound_files():
    return [as_upload(basins().to_crs(32643), suffix) for suffix in FORMATS]


@given(data=st.data(), noise=st.binary(min_size=1, max_size=8))
def test_damaged_files_give_a_layer_or_our_own_error(sound_files, data, noise):
    def damaged(content):
        at = data.draw(st.integers(0, len(content)))
        return content[:at] + noise + content[at + len(noise) :]

    parts = written(basins(), "b.shp")
    part = data.draw(st.sampled_from(sorted(parts)))
    uploads = [Upload(upload.name, damaged(upload.content)) for upload in sound_files]
    for upload in [*uploads, Upload("b.zip", zipped(parts | {part: damaged(parts[part])}))]:
        try:
            read = read_layer(upload)
        except InputError:
            continue
        assert len(read.shapes) == len(read.fields) > 0
