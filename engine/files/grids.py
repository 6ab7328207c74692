"""Reads rasters."""

from __future__ import annotations

import html
import re
import warnings
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import geopandas as gpd
import numpy as np
import shapely
from pyproj import CRS

from ..core.arrays import FloatArray
from ..core.errors import InputError
from ..core.limits import within
from .archives import check_size, datasets, in_archive, member_bytes, member_names
from .features import NO_CRS, Source

GRID_SUFFIXES = (".tif", ".tiff", ".asc", ".img", ".bil", ".flt", ".vrt")
_NOT_A_FILE = re.compile(r"^[/\\]vsi|^[/\\]{2}|^[^/\\]{2,}:|://")  # a GDAL prefix, a share or an address
# A straight edge bends in another coordinate system, so it gets a vertex this often before it is moved there. Closer
# vertices follow the bend better, and take longer. The value is a judgement.
_VERTEX_SPACING_M = 500


class Grid(NamedTuple):
    """One band, with NaN where there is no data."""

    values: FloatArray
    transform: Any
    crs: CRS


class GridFile(NamedTuple):
    """A raster on disk, or in an archive."""

    path: Path  # for messages; in an archive, as if that were a folder
    dataset: str  # what GDAL opens


def is_grid(source: Path) -> bool:
    """Whether a source is a raster, or a folder or archive of them."""
    return bool(grid_files(source))


def grid_files(source: Path) -> list[GridFile]:
    """The raster, or those in a folder or in a ZIP with no map layers. A VRT stands for the files that it names."""
    path, wanted, _ = Source.of(source)
    files: dict[GridFile, Callable[[], bytes]]  # each with a way to read it
    if path.suffix.lower() == ".zip" and path.is_file():
        check_size(path)
        names = [name for name in sorted(member_names(path)) if name.lower().endswith(GRID_SUFFIXES)]
        if names and datasets(path):
            return []
        files = {GridFile(path / name, in_archive(path, name)): partial(member_bytes, path, name) for name in names}
    else:
        candidates = sorted(path.iterdir()) if path.is_dir() else [path]
        rasters = [item for item in candidates if item.suffix.lower() in GRID_SUFFIXES]
        files = {GridFile(item, str(item)): item.read_bytes for item in rasters}
    named: set[Path] = set()
    for file, read in files.items():
        if file.path.suffix.lower() == ".vrt" and path.exists():
            named |= _named_by_vrt(file.path, read())
    found = [file for file in files if file.path not in named]
    return [file for file in found if file.path.stem == wanted] or found


def _named_by_vrt(path: Path, content: bytes) -> set[Path]:
    """The files that a VRT is made of. It could also make GDAL ask a server or run code, which is refused."""
    text = content.decode(errors="replace")
    names = [
        html.unescape(name).strip() for name in re.findall(r"<Source(?:Filename|Dataset)[^>]*>([^<]*)", text, re.I)
    ]
    is_plain = all(name.lower().endswith(GRID_SUFFIXES[:-1]) and not _NOT_A_FILE.search(name) for name in names)
    if not names or not is_plain or re.search("PixelFunction|<!\\[CDATA|<!DOCTYPE", text, re.IGNORECASE):
        raise InputError(f"{path} is not made of plain raster files on this computer. Save it as a GeoTIFF in QGIS.")
    return {path.parent / name for name in names}


def read_grid(source: GridFile, crs: CRS | None, around: gpd.GeoSeries | None = None) -> Grid:
    """The whole raster, or the cells that cover some shapes. `crs` counts only if the file has none."""
    import rasterio
    from rasterio.windows import Window

    # A file of any size may be read in part, as the cells in the window are counted below.
    path = source.path
    if source.dataset == str(path) and (around is None or not path.exists()):
        check_size(path)
    try:
        with warnings.catch_warnings(), rasterio.open(source.dataset) as file:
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
