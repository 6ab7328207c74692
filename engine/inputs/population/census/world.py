"""GHS-POP: the people in each 100 m of the world, from tiles of 1,000 km."""

from __future__ import annotations

import io
import tempfile
import zipfile
from functools import partial
from pathlib import Path

import geopandas as gpd
import numpy as np
import shapely

from ....core.arrays import IntArray
from ....core.errors import DownloadError, InputError
from ....core.progress import Progress
from ....files.grids import cells, grid_files, read_grid
from ...downloads import cache
from ...downloads.asking import ServerError, asked, check_status
from ...downloads.cache import Saved
from .servers import REMEDY, get

_MOLLWEIDE = "ESRI:54009"
_TILE_M = 1_000_000
_FIRST_CORNER = (-18_041_000, 9_000_000)  # the north-west corner of row 1, column 1
_NAME = "GHS_POP_E2025_GLOBE_R2023A_54009_100_V1_0_R{}_C{}.zip"
_VERTEX_SPACING_M = 500  # of the hazard's outline, when finding the tiles that it touches


def world_cells(
    folder_url: str, hazard: gpd.GeoSeries, streets: gpd.GeoSeries, progress: Progress, *, refresh: bool
) -> gpd.GeoDataFrame:
    """The cells round a hazard, with their `people`. `streets` are points on land, whose tiles must exist."""
    request = (folder_url, shapely.to_wkt(hazard.to_crs(4326).to_numpy(), rounding_precision=5).tolist())
    download = partial(_download_cells, folder_url, hazard, streets, progress, refresh=refresh)
    saved, _ = cache.saved_or_downloaded(cache.path_for(*request), download, progress, refresh=refresh)
    progress.assume(
        "The population is GHS-POP R2023A for 2025 (European Commission, Joint Research Centre; CC BY 4.0), downloaded "
        f"on {saved.day:%d %B %Y}. It models where residents sleep, and counts no workers or visitors."
    )
    corners = np.array([corner for tile in saved.elements for corner in tile["corners"]]).reshape(-1, 4)
    people = [count for tile in saved.elements for count in tile["people"]]
    return gpd.GeoDataFrame({"people": np.array(people, float)}, geometry=shapely.box(*corners.T), crs=_MOLLWEIDE)


def _tiles_of(shapes: gpd.GeoSeries) -> IntArray:
    """The row and column of each tile that holds a vertex."""
    x, y = shapes.to_crs(_MOLLWEIDE).get_coordinates().to_numpy().T
    west, north = _FIRST_CORNER
    return np.asarray(np.unique(np.c_[north - y, x - west] // _TILE_M + 1, axis=0), np.int64)


def _download_cells(
    folder_url: str, hazard: gpd.GeoSeries, streets: gpd.GeoSeries, progress: Progress, *, refresh: bool
) -> Saved:
    on_land = _tiles_of(streets).tolist()
    parts = []
    for tile in _tiles_of(hazard.segmentize(_VERTEX_SPACING_M)).tolist():
        url = f"{folder_url}/{_NAME.format(*tile)}"
        kept = cache.path_for(url).with_suffix(".zip")
        if refresh or not kept.exists():
            progress.step(33, "Downloading the population of the region")
            content = asked(partial(_download_tile, url, may_be_sea=tile not in on_land), url, REMEDY, progress)
            if content is None:
                continue
        else:
            content = kept.read_bytes()
        try:
            found = _cells_in(content, hazard)
        except InputError:
            cache.discard(kept)
            raise DownloadError(f"The population tile {url} is damaged, or is no raster. {REMEDY}") from None
        cache.keep(kept, content, progress)
        parts.append({"corners": found.bounds.to_numpy().tolist(), "people": found.value.tolist()})
    return Saved(cache.today(), parts)


def _download_tile(url: str, *, may_be_sea: bool) -> bytes | None:
    """A whole ZIP file; or None, since open sea has no tile."""
    response = get(url)
    if response.status_code == 404 and may_be_sea:
        return None
    check_status(response)
    if not zipfile.is_zipfile(io.BytesIO(response.content)):
        raise ServerError("sent a web page or a broken file in place of the population")
    return response.content


def _cells_in(content: bytes, hazard: gpd.GeoSeries) -> gpd.GeoDataFrame:
    with tempfile.TemporaryDirectory(prefix="clearway-") as folder:
        archive = Path(folder, "tile.zip")
        archive.write_bytes(content)
        rasters = grid_files(archive)
        if len(rasters) != 1:
            raise InputError("not one raster")
        return cells(read_grid(rasters[0], None, hazard)).to_crs(_MOLLWEIDE)
