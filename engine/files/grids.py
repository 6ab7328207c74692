"""Reads rasters."""

from __future__ import annotations

import warnings
from pathlib import Path
from typing import Any, NamedTuple

import geopandas as gpd
import numpy as np
import shapely
from pyproj import CRS

from ..core.arrays import FloatArray
from ..core.errors import InputError
from ..core.limits import within
from .archives import check_size
from .features import NO_CRS, Source

GRID_SUFFIXES = (".tif", ".tiff", ".asc", ".img", ".bil", ".flt")
# A straight edge bends in another coordinate system, so it gets a vertex this often before it is moved there. Closer
# vertices follow the bend better, and take longer. The value is a judgement.
_VERTEX_SPACING_M = 500


class Grid(NamedTuple):
    """One band, with NaN where there is no data."""

    values: FloatArray
    transform: Any
    crs: CRS


def is_grid(source: Path) -> bool:
    """Whether a source is a raster, or a folder of them."""
    return bool(grid_files(source))


def grid_files(source: Path) -> list[Path]:
    """The raster, or those in a folder."""
    path = Source.of(source).path
    candidates = sorted(path.iterdir()) if path.is_dir() else [path]
    return [item for item in candidates if item.suffix.lower() in GRID_SUFFIXES]


def read_grid(path: Path, crs: CRS | None, around: gpd.GeoSeries | None = None) -> Grid:
    """The whole raster, or the cells that cover some shapes. `crs` counts only if the file has none."""
    import rasterio
    from rasterio.windows import Window

    # A file of any size may be read in part, as the cells in the window are counted below.
    if around is None or not path.exists():
        check_size(path)
    try:
        with warnings.catch_warnings(), rasterio.open(path) as file:
            warnings.simplefilter("ignore")
            if file.crs:
                crs = CRS(file.crs.to_wkt())
            if crs is None:
                raise InputError(NO_CRS.format(path))
            if file.count != 1:
                raise InputError(f"{path} has {file.count} bands. Save the one that you mean as a file of its own.")
            window = Window(0, 0, file.width, file.height) if around is None else _window_around(file, around, crs)
            within(window.width * window.height, "cells in a grid", path, "Clip it, or make its cells larger.")
            values = file.read(1, window=window, masked=True).astype(np.float64).filled(np.nan)
            return Grid(values * file.scales[0] + file.offsets[0], file.window_transform(window), crs)
    except rasterio.errors.RasterioError as error:
        raise InputError(f"{path} cannot be read as a raster. Save it as a GeoTIFF in QGIS.") from error


def _window_around(file: Any, shapes: gpd.GeoSeries, crs: CRS) -> Any:
    """The smallest window of an open raster, whose coordinate system is `crs`, that covers the shapes."""
    from rasterio.windows import Window

    xy = shapes.segmentize(_VERTEX_SPACING_M).to_crs(crs).get_coordinates().to_numpy()
    column_and_row = _apply_affine(~file.transform, xy)
    size = (file.width, file.height)
    start = np.clip(np.floor(np.min(column_and_row, axis=0)), 0, size)
    stop = np.clip(np.ceil(np.max(column_and_row, axis=0)), 0, size)
    return Window(*start.astype(int), *(stop - start).astype(int))


def areas(grid: Grid) -> gpd.GeoDataFrame:
    """A polygon for each patch of cells with one `value`. Meant for a grid with few distinct values."""
    from rasterio import features

    known = np.isfinite(grid.values)
    distinct_values, label_of_cell = np.unique(grid.values[known], return_inverse=True)
    labels = np.zeros(known.shape, np.int32)
    labels[known] = label_of_cell
    patches = list(features.shapes(labels, known, transform=grid.transform))
    shapes = shapely.make_valid([shapely.geometry.shape(shape) for shape, _ in patches])
    values = distinct_values[[int(label) for _, label in patches]]
    return gpd.GeoDataFrame({"value": values}, geometry=shapes, crs=grid.crs)


def _apply_affine(transform: Any, xy: FloatArray) -> FloatArray:
    """The points under a raster's affine transform (from column and row to the map), or under its inverse."""
    matrix = np.reshape(transform[:6], (2, 3))
    return np.asarray(np.c_[xy, np.ones(len(xy))] @ matrix.T)


def cells(grid: Grid) -> gpd.GeoDataFrame:
    """A polygon for each cell whose `value` is above 0."""
    row, column = np.nonzero(grid.values > 0)
    corner_offsets = ((0, 0), (1, 0), (1, 1), (0, 1))
    corners = [_apply_affine(grid.transform, np.c_[column + x, row + y]) for x, y in corner_offsets]
    shapes = shapely.polygons(np.stack(corners, axis=1)) if len(row) else []
    return gpd.GeoDataFrame({"value": grid.values[row, column]}, geometry=shapes, crs=grid.crs)
