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
    return [
        item for item in (sorted(path.iterdir()) if path.is_dir() else [path]) if item.suffix.lower() in GRID_SUFFIXES
    ]


def read_grid(path: Path, crs: CRS | None, around: gpd.GeoSeries | None = None) -> Grid:
    """The whole raster, or the cells that cover some shapes. `crs` counts only if the file has none."""
    import rasterio
    from rasterio.windows import Window

    if around is None or not path.exists():
        check_size(path)
    try:
        with warnings.catch_warnings(), rasterio.open(path) as file:
            warnings.simplefilter("ignore")
            if (crs := CRS(file.crs.to_wkt()) if file.crs else crs) is None:
                raise InputError(NO_CRS.format(path))
            if file.count != 1:
                raise InputError(f"{path} has {file.count} bands. Save the one that you mean as a file of its own.")
            window = Window(0, 0, file.width, file.height)
            if around is not None:
                corners = _moved(~file.transform, around.segmentize(500).to_crs(crs).get_coordinates().to_numpy()).T
                ends = np.clip(
                    [np.floor(np.min(corners, axis=1)), np.ceil(np.max(corners, axis=1))], 0, (file.width, file.height)
                )
                window = Window(*ends[0].astype(int), *(ends[1] - ends[0]).astype(int))
            within(window.width * window.height, "cells in a grid", path, "Clip it, or make its cells larger.")
            values = file.read(1, window=window, masked=True).astype(np.float64).filled(np.nan)
            return Grid(values * file.scales[0] + file.offsets[0], file.window_transform(window), crs)
    except rasterio.errors.RasterioError as error:
        raise InputError(f"{path} cannot be read as a raster. Save it as a GeoTIFF in QGIS.") from error


def areas(grid: Grid) -> gpd.GeoDataFrame:
    """A polygon for each patch of cells with one `value`. The grid has few different ones."""
    from rasterio import features

    known = np.isfinite(grid.values)
    kinds, kind = np.unique(grid.values[known], return_inverse=True)
    labels = np.zeros(known.shape, np.int32)
    labels[known] = kind
    found = list(features.shapes(labels, known, transform=grid.transform))
    shapes = shapely.make_valid([shapely.geometry.shape(shape) for shape, _ in found])
    return gpd.GeoDataFrame({"value": kinds[[int(label) for _, label in found]]}, geometry=shapes, crs=grid.crs)


def _moved(transform: Any, xy: FloatArray) -> FloatArray:
    return np.asarray(np.c_[xy, np.ones(len(xy))] @ np.reshape(transform[:6], (2, 3)).T)


def cells(grid: Grid) -> gpd.GeoDataFrame:
    """A polygon for each cell whose `value` is above 0."""
    row, column = np.nonzero(grid.values > 0)
    corners = [_moved(grid.transform, np.c_[column + x, row + y]) for x, y in ((0, 0), (1, 0), (1, 1), (0, 1))]
    shapes = shapely.polygons(np.stack(corners, axis=1)) if len(row) else []
    return gpd.GeoDataFrame({"value": grid.values[row, column]}, geometry=shapes, crs=grid.crs)
