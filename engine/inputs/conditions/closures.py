"""Finds the links that closures and incidents fall on."""

from __future__ import annotations

from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from pyproj import CRS

from ...core.arrays import IntArray, ObjectArray
from ...core.errors import InputError
from ...core.progress import Progress
from ...files.features import numbers, projected, read_features
from ..streets import Streets

_ON_ROAD_M = 10.0  # a line this near to a road lies on it
_ALONG_M = 30.0  # more than a cross street has inside that width
_NEAR_POINT_M = 50.0


def read_closures(source: Path, crs: CRS | None) -> gpd.GeoDataFrame:
    """Shapes with `start_min`, `end_min` (infinite if the road stays so) and `factor`."""
    frame = read_features(source, ("point", "line", "polygon"), prefer="closures")
    frame = projected(frame, crs, source) if crs else frame
    return gpd.GeoDataFrame(periods(frame, source), geometry=frame.geometry)


def periods(frame: pd.DataFrame, source: Path) -> pd.DataFrame:
    """The checked times and factors of a table of closures."""
    start_min = numbers(frame, "start_min", source)
    factor = numbers(frame, "factor", source)
    ends = any(name.lower() == "end_min" for name in frame)
    end_min = numbers(frame, "end_min", source, blank=np.inf) if ends else np.full(len(frame), np.inf)
    for wrong, fault in (
        (factor > 1, "`factor` is over 1. Give the share of capacity that is left: 0 closes the road"),
        (end_min <= start_min, "`end_min` is not after `start_min`. Leave it empty if the road stays closed"),
    ):
        if wrong.any():
            raise InputError(f"{source}, row {np.argmax(wrong) + 1}: {fault}.")
    return pd.DataFrame({"start_min": start_min, "end_min": end_min, "factor": factor}, frame.index)


def on_links(closures: gpd.GeoDataFrame, links: gpd.GeoDataFrame, progress: Progress) -> pd.DataFrame:
    """A row for each closure and link. Both directions of a street are closed alike."""
    lines = links.geometry.to_numpy()
    index = shapely.STRtree(lines)
    hits = [links_under(shape, lines, index) for shape in closures.geometry]
    if missed := [str(row + 1) for row, hit in enumerate(hits) if not len(hit)]:
        progress.warn(f"{len(missed)} closures touch no road and have no effect: rows {', '.join(missed[:10])}.")
    rows = closures.drop(columns="geometry").iloc[np.repeat(np.arange(len(hits)), list(map(len, hits)))]
    return pd.DataFrame(rows).assign(link_id=links.link_id.to_numpy()[np.concatenate(hits)])


def by_id(ids: str, links: gpd.GeoDataFrame) -> pd.DataFrame:
    """The streets of some links, closed from the order on."""
    wanted = [word.strip() for word in ids.split(",")]
    known = links.link_id.astype(str)
    if unknown := sorted(set(wanted) - set(known)):
        raise InputError(
            f"Links to close (--close-links): there is no link '{unknown[0]}'. See `link_id` in the roads."
        )
    road = Streets(links.reset_index(drop=True)).road
    shut = links.link_id[np.isin(road, road[known.isin(wanted)])]
    return pd.DataFrame({"start_min": 0.0, "end_min": np.inf, "factor": 0.0, "link_id": shut})


def as_hazard_arrives(links: gpd.GeoDataFrame, lead_min: pd.Series) -> pd.DataFrame:
    """Each link closes at the lead time of its band."""
    table = pd.DataFrame({"start_min": links.level.map(lead_min), "end_min": np.inf, "factor": 0.0})
    return table.assign(link_id=links.link_id).dropna()


def links_under(shape: shapely.Geometry, lines: ObjectArray, index: shapely.STRtree) -> IntArray:
    """The links that a polygon touches, that are nearest to a point, or that a line lies on."""
    if shapely.get_dimensions(shape) == 2:
        return np.asarray(index.query(shape, predicate="intersects"))
    if shapely.get_dimensions(shape) == 0:
        near = index.query(shape, predicate="dwithin", distance=_NEAR_POINT_M)
        away_m = shapely.distance(shape, lines[near])
        return np.asarray(near[away_m <= away_m.min(initial=np.inf) + 0.01])
    # A line closes the roads that it runs along; if there are none, it is a barrier across those that it meets.
    near = index.query(shape, predicate="dwithin", distance=_ON_ROAD_M)
    beside_m = shapely.length(shapely.intersection(lines[near], shape.buffer(_ON_ROAD_M, cap_style="flat")))
    along = beside_m >= np.minimum(_ALONG_M, 0.95 * shapely.length(lines[near]))
    return np.asarray(near[along] if along.any() else near[shapely.dwithin(shape, lines[near], _ON_ROAD_M / 2)])
