"""Small map files, written as a GIS would write them."""

import io
import tempfile
import zipfile
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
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


def annual_rainfall(names):
    """Forty made-up years of each series, stacked. Each is wetter than the one before."""
    amounts = np.random.default_rng(5).gamma(30, 20, (40, len(names))) * np.arange(1, len(names) + 1)
    table = pd.DataFrame(amounts.round(1), pd.RangeIndex(1981, 2021, name="year"), list(names))
    return Upload("rain.csv", table.unstack().rename_axis(["station", "year"]).rename("rain_mm").to_csv().encode())
