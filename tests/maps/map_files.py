"""Small map files, written as a GIS would write them."""

import io
import tempfile
import zipfile
from pathlib import Path

import geopandas as gpd
import shapely

from robustgamma_core.sources.reading import Upload

HOSTILE_NAMES = ["=1+1", "<script>alert(1)</script>", "{{7*7}}", "**x**", "मुंबई", "${7*7}`\\ map_div2 {%"]


def basins(names=("Upper Bhima", "Nira", "Ghod")):
    """Half-degree squares in a row, starting at 74°E 18°N."""
    squares = [shapely.box(74 + k / 2, 18, 74.5 + k / 2, 18.5) for k in range(len(names))]
    return gpd.GeoDataFrame({"code": range(101, 101 + len(names)), "basin": names}, geometry=squares, crs=4326)


def zipped(members):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def written(frame, name, **options):
    with tempfile.TemporaryDirectory() as folder:
        frame.to_file(Path(folder) / name, **options)
        return {path.name: path.read_bytes() for path in Path(folder).iterdir()}


def as_upload(frame, suffix):
    if suffix == "zip":
        return Upload("basins.zip", zipped(written(frame, "basins.shp")))
    return Upload(f"basins.{suffix}", written(frame, f"basins.{suffix}")[f"basins.{suffix}"])
