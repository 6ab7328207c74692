"""Turns a CSV or Excel table with coordinates into features."""

from __future__ import annotations

import re
from pathlib import Path

import geopandas as gpd
import numpy as np
import shapely
from pyproj import CRS

from ..core.errors import InputError
from ..core.progress import current
from .sheets import Sheet, find_sheet

_UNIT = r"(?:_?\(?(?:deg|degrees|dd|wgs84|m|ft)\)?)?"
# Each pair: the names of the eastward and northward columns, with any common prefix, and whether they are degrees.
_PAIRS = (
    (rf"(.*?)(?:longitude|long|lon|lng){_UNIT}", rf"(.*?)(?:latitude|lat){_UNIT}", True),
    (rf"(|.*_)(?:x|x_?coord|easting){_UNIT}", rf"(|.*_)(?:y|y_?coord|northing){_UNIT}", False),
)
_SHAPES = ("wkt", "geometry", "geom", "the_geom")


def read_points(path: Path, tab: str | None, crs: CRS | None) -> gpd.GeoDataFrame:
    """The table's text, indexed by line number less 1. X and Y get `crs`, and are never guessed at."""
    lacking = ["columns named latitude and longitude, or X and Y"]
    sheet = find_sheet(path, lambda names: [] if _coordinates(names) or set(names) & set(_SHAPES) else lacking, tab)
    if not (pairs := _coordinates(list(sheet.cells))):
        name = next(name for name in _SHAPES if name in sheet.cells)
        shapes = shapely.from_wkt(sheet.text(name).to_numpy(object), on_invalid="ignore")
        sheet.refuse(shapely.is_missing(shapes), name, "Give a shape as well-known text, such as POINT (1 2).")
        return _features(sheet, shapes, crs)
    east, north, in_degrees = pairs[0]
    if sum(pair[2] == in_degrees for pair in pairs) > 1:
        current().warn(f"{path.name} has several pairs of coordinates. The first is used: {north} and {east}.")
    x, y = (sheet.numbers(name, required=True, signed=True) for name in (east, north))
    if in_degrees:
        sheet.refuse(
            np.abs(y) > 90, north, "That is no latitude. Are the columns swapped? For a map grid, head them X and Y."
        )
        sheet.refuse((x < -180) | (x > 360), east, "That is no longitude. For a map grid, head the columns X and Y.")
        x = np.where(x > 180, x - 360, x)
        crs = CRS(4326)
    return _features(sheet, shapely.points(x, y), crs)


def _coordinates(names: list[str]) -> list[tuple[str, str, bool]]:
    found = []
    for east, north, in_degrees in _PAIRS:
        xs, ys = ({match[1]: name for name in names if (match := re.fullmatch(form, name))} for form in (east, north))
        found += [(xs[prefix], ys[prefix], in_degrees) for prefix in sorted(xs, key=bool) if prefix in ys]
    return found


def _features(sheet: Sheet, shapes: np.ndarray, crs: CRS | None) -> gpd.GeoDataFrame:
    if crs is None:
        raise InputError(f"{sheet.path} does not say what coordinate system it is in. Give its EPSG code (--crs).")
    table = sheet.cells.drop(columns="geometry", errors="ignore").set_axis(sheet.cells.index - 1)
    frame = gpd.GeoDataFrame(table, geometry=shapes, crs=crs)
    frame.attrs["decimal"] = sheet.decimal
    return frame
