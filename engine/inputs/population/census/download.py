"""Chooses the source of the count for a hazard, and leaves no street uncovered without saying so."""

from __future__ import annotations

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from ....core.errors import DownloadError
from ....core.limits import within
from ....core.progress import Progress
from ..settings import PopulationSettings
from .blocks import Box, carless_shares, census_blocks
from .servers import REMEDY, Servers
from .world import world_cells

# Boxes round the 48 states, Alaska, Hawaii and Puerto Rico. Within them, the blocks tell where the border is.
_UNITED_STATES = shapely.multipolygons(
    shapely.box(*np.array([(-125, 24, -66, 50), (-180, 51, -129, 72), (-161, 18, -154, 23), (-68, 17, -65, 19)]).T)
)
# Boxes are widened to a grid of this many cells in a degree, so that a zone that is redrawn a little needs no download.
_CELLS_IN_DEGREE = 50
# These two are judgements. A street is beyond the census if it is this far from every outline, or from every block's
# centre. Shorter distances find a border sooner, but take more shores and empty lands for one.
_FROM_OUTLINE_M = 100
_FROM_CENTRE_M = 3000
_UNCOVERED_SHARE = 0.02  # of the streets: fewer are flaws in the outlines


def downloaded_population(
    bands: gpd.GeoDataFrame, streets: gpd.GeoSeries, settings: PopulationSettings, progress: Progress
) -> gpd.GeoDataFrame:
    """Areas or points with their `people`, and the share of them with no car as `carless`.

    Args:
        bands: The risk bands.
        streets: A point on each street in the hazard, in the same CRS.
        settings: Any mirror, and whether a share with no car is given already.
        progress: Hears the source, its year and its credit.
    """
    servers = Servers.at(settings.census_url)
    refresh = settings.download.refresh
    hazard = gpd.GeoSeries([shapely.box(*bands.total_bounds)], crs=bands.crs)
    within(hazard.area.sum() / 1e6, "square km in a download", "The hazard", "Give a population layer.")
    parts = []
    is_uncovered = np.ones(len(streets), bool)
    if hazard.to_crs(4326).intersects(_UNITED_STATES).any() and (box := _box_of(hazard)):
        blocks = census_blocks(servers.blocks, box, progress, refresh=refresh)
        if blocks.people.sum():
            blocks["carless"] = 0.0
            if settings.carless is None:
                blocks["carless"] = carless_shares(servers.tracts, box, blocks, progress, refresh=refresh)
            parts.append(blocks.to_crs(bands.crs))
            is_uncovered = _is_beyond(parts[0], streets)

    uncovered_share = is_uncovered.mean()
    has_centres_only = bool(parts) and not parts[0].area.any()
    if uncovered_share > _UNCOVERED_SHARE and has_centres_only:
        progress.warn(
            f"{uncovered_share:.0%} of the streets in the hazard are far from any US census block. If they are across "
            "the border, their people are NOT counted: give a population layer."
        )
    elif uncovered_share > _UNCOVERED_SHARE:
        cells = world_cells(servers.tiles, hazard, streets, progress, refresh=refresh).to_crs(bands.crs)
        if parts:
            cells = cells[_is_beyond(parts[0], cells.centroid, reach_m=0)]
        parts.append(cells.assign(carless=0.0))
        if settings.carless is None:
            progress.warn(
                "Outside the US census, nothing says who has no car, so those people are NOT counted as riders. Give "
                "their share (--carless)."
            )
    found = gpd.GeoDataFrame(pd.concat(parts, ignore_index=True), crs=bands.crs)
    if not found.people.sum():
        raise DownloadError(f"The downloaded population has nobody in or near the hazard. {REMEDY}")
    return found[found.people > 0].reset_index(drop=True)


def _box_of(hazard: gpd.GeoSeries) -> Box | None:
    """In degrees; None if it crosses the antimeridian."""
    bounds = hazard.segmentize(_FROM_CENTRE_M).to_crs(4326).total_bounds * _CELLS_IN_DEGREE
    west, south, east, north = (np.r_[np.floor(bounds[:2]), np.ceil(bounds[2:])] / _CELLS_IN_DEGREE).tolist()
    return (west, south, east, north) if east - west < 180 else None


def _is_beyond(blocks: gpd.GeoDataFrame, points: gpd.GeoSeries, reach_m: float | None = None) -> np.ndarray:
    """Whether each point is out of reach of every block."""
    if reach_m is None:
        reach_m = _FROM_OUTLINE_M if blocks.area.any() else _FROM_CENTRE_M
    covered, _ = blocks.sindex.query(points.to_numpy(), predicate="dwithin", distance=reach_m)
    return ~np.isin(np.arange(len(points)), covered)
