"""Turns a CSV or Excel table with coordinates into features."""

from __future__ import annotations

import re
from pathlib import Path
from typing import NamedTuple

import geopandas as gpd
import numpy as np
import shapely
from pyproj import CRS

from ..core.errors import InputError
from ..core.progress import current
from .sheets import Sheet, find_sheet


class _Axes(NamedTuple):
    """The headings of a pair of coordinate columns, or patterns for them."""

    east: str
    north: str
    in_degrees: bool


_UNIT = r"(?:_?\(?(?:deg|degrees|dd|wgs84|m|ft)\)?)?"
# The first group of each pattern is a prefix that the two headings must share, as in home_lon and home_lat.
_AXIS_PATTERNS = (
    _Axes(rf"(.*?)(?:longitude|long|lon|lng){_UNIT}", rf"(.*?)(?:latitude|lat){_UNIT}", in_degrees=True),
    _Axes(rf"(|.*_)(?:x|x_?coord|easting){_UNIT}", rf"(|.*_)(?:y|y_?coord|northing){_UNIT}", in_degrees=False),
)
_WKT_HEADINGS = ("wkt", "geometry", "geom", "the_geom")


def read_points(path: Path, tab: str | None, crs: CRS | None) -> gpd.GeoDataFrame:
    """The table's text as features, indexed by line number less 1.

    Columns X and Y, or well-known text, are in `crs`: their coordinate system is never guessed.
    """
    sheet = find_sheet(path, _missing_coordinates, tab)
    pairs = _coordinate_columns(list(sheet.cells))
    if not pairs:
        name = next(name for name in _WKT_HEADINGS if name in sheet.cells)
        shapes = shapely.from_wkt(sheet.text(name).to_numpy(object), on_invalid="ignore")
        sheet.refuse(shapely.is_missing(shapes), name, "Give a shape as well-known text, such as POINT (1 2).")
        return _features(sheet, shapes, crs)
    east, north, in_degrees = pairs[0]
    if any(other.in_degrees == in_degrees for other in pairs[1:]):
        current().warn(f"{path.name} has several pairs of coordinates. The first is used: {north} and {east}.")
    x = sheet.numbers(east, required=True, signed=True)
    y = sheet.numbers(north, required=True, signed=True)
    if in_degrees:
        sheet.refuse(
            np.abs(y) > 90, north, "That is no latitude. Are the columns swapped? For a map grid, head them X and Y."
        )
        sheet.refuse((x < -180) | (x > 360), east, "That is no longitude. For a map grid, head the columns X and Y.")
        x = np.where(x > 180, x - 360, x)
        crs = CRS(4326)
    return _features(sheet, shapely.points(x, y), crs)


def _missing_coordinates(headings: list[str]) -> list[str]:
    if _coordinate_columns(headings) or any(name in headings for name in _WKT_HEADINGS):
        return []
    return ["columns named latitude and longitude, or X and Y"]


def _coordinate_columns(headings: list[str]) -> list[_Axes]:
    """The pairs of coordinate columns: degrees before map grids, and in each the pair with no prefix first."""
    pairs = []
    for patterns in _AXIS_PATTERNS:
        east = _by_prefix(patterns.east, headings)
        north = _by_prefix(patterns.north, headings)
        prefixes = sorted(east, key=lambda prefix: prefix != "")
        pairs += [_Axes(east[prefix], north[prefix], patterns.in_degrees) for prefix in prefixes if prefix in north]
    return pairs


def _by_prefix(pattern: str, headings: list[str]) -> dict[str, str]:
    """The headings that match a pattern, each under its prefix."""
    matches = (re.fullmatch(pattern, name) for name in headings)
    return {match[1]: match[0] for match in matches if match}


def _features(sheet: Sheet, shapes: np.ndarray, crs: CRS | None) -> gpd.GeoDataFrame:
    if crs is None:
        raise InputError(f"{sheet.path} does not say what coordinate system it is in. Give its EPSG code (--crs).")
    table = sheet.cells.drop(columns="geometry", errors="ignore").set_axis(sheet.cells.index - 1)
    frame = gpd.GeoDataFrame(table, geometry=shapes, crs=crs)
    frame.attrs["decimal"] = sheet.decimal
    return frame
