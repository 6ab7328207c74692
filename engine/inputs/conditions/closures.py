"""Finds the links that closures and incidents fall on."""

from __future__ import annotations

from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from pyproj import CRS

from ...core.accounts import Account
from ...core.arrays import IntArray, ObjectArray
from ...core.errors import InputError
from ...core.limits import LONGEST_LEAD_MIN
from ...core.progress import Progress
from ...files.features import Source, numbers, projected, read_features
from ..streets import Streets

# These four are judgements. A longer reach forgives rougher drawing, but may close a neighbouring road too.
_ON_ROAD_M = 10.0  # a line this near to a road lies on it
_ALONG_M = 30.0  # a line runs along a road if it lies on this much of it; a cross street has only twice _ON_ROAD_M
_ALONG_SHARE = 0.95  # or, for a shorter link, on this share of it
_NEAR_POINT_M = 50.0  # a point closes the nearest road within this distance

_TIE_M = 0.01  # links this much farther from a point are as near, like the two directions of a street
_POINT, _POLYGON = 0, 2  # dimensions of a geometry
_ROWS_LISTED = 10  # in a message


def read_closures(source: Path, crs: CRS | None) -> gpd.GeoDataFrame:
    """Shapes with `start_min`, `end_min` (infinite if the road stays so) and `factor`."""
    frame = read_features(source, ("point", "line", "polygon"), prefer="closures")
    if crs:
        frame = projected(frame, crs, source)
    closures = gpd.GeoDataFrame(periods(frame, source), geometry=frame.geometry)
    if closures.start_min.max() > LONGEST_LEAD_MIN:
        raise InputError(
            f"{source}: `start_min` goes up to {closures.start_min.max():,.0f}. Give minutes from the order."
        )
    closures.attrs["name"] = Source.of(source).path.name
    return closures


def periods(frame: pd.DataFrame, source: Path) -> pd.DataFrame:
    """The checked times and factors of a table of closures."""
    start_min = numbers(frame, "start_min", source)
    factor = numbers(frame, "factor", source)
    has_end = any(name.lower() == "end_min" for name in frame)
    end_min = numbers(frame, "end_min", source, blank=np.inf) if has_end else np.full(len(frame), np.inf)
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
    missed = [str(row + 1) for row, hit in enumerate(hits) if not len(hit)]
    left_out = {"that touch no road": len(missed)}
    progress.account(Account("closures", closures.attrs.get("name", "the closures"), "rows", len(hits), left_out))
    if missed:
        listing = ", ".join(missed[:_ROWS_LISTED])
        progress.warn(f"{len(missed)} closures touch no road and have no effect: rows {listing}.")
    closure_of_hit = np.repeat(np.arange(len(hits)), [len(hit) for hit in hits])
    rows = closures.drop(columns="geometry").iloc[closure_of_hit]
    return pd.DataFrame(rows).assign(link_id=links.link_id.to_numpy()[np.concatenate(hits)])


def by_id(ids: str, links: gpd.GeoDataFrame) -> pd.DataFrame:
    """Closures from the order on, in both directions, for the links in a comma-separated list of ids."""
    wanted = [word.strip() for word in ids.split(",")]
    known = links.link_id.astype(str)
    unknown = sorted(set(wanted) - set(known))
    if unknown:
        raise InputError(
            f"Links to close (--close-links): there is no link '{unknown[0]}'. See `link_id` in the roads."
        )
    road = Streets(links.reset_index(drop=True)).road
    closed_ids = links.link_id[np.isin(road, road[known.isin(wanted)])]
    return pd.DataFrame({"start_min": 0.0, "end_min": np.inf, "factor": 0.0, "link_id": closed_ids})


def as_hazard_arrives(links: gpd.GeoDataFrame, lead_min: pd.Series) -> pd.DataFrame:
    """Each link closes at the lead time of its band."""
    table = pd.DataFrame({"start_min": links.level.map(lead_min), "end_min": np.inf, "factor": 0.0})
    return table.assign(link_id=links.link_id).dropna()


def links_under(shape: shapely.Geometry, lines: ObjectArray, index: shapely.STRtree) -> IntArray:
    """The links that a polygon touches, that are nearest to a point, or that a line lies on."""
    if shapely.get_dimensions(shape) == _POLYGON:
        return np.asarray(index.query(shape, predicate="intersects"))
    if shapely.get_dimensions(shape) == _POINT:
        near = index.query(shape, predicate="dwithin", distance=_NEAR_POINT_M)
        away_m = shapely.distance(shape, lines[near])
        return np.asarray(near[away_m <= away_m.min(initial=np.inf) + _TIE_M])
    # A line closes the roads that it runs along; if there are none, it is a barrier across those that it meets.
    near = index.query(shape, predicate="dwithin", distance=_ON_ROAD_M)
    beside_m = shapely.length(shapely.intersection(lines[near], shape.buffer(_ON_ROAD_M, cap_style="flat")))
    along = beside_m >= np.minimum(_ALONG_M, _ALONG_SHARE * shapely.length(lines[near]))
    if along.any():
        return np.asarray(near[along])
    met = shapely.dwithin(shape, lines[near], _ON_ROAD_M / 2)
    return np.asarray(near[met])
