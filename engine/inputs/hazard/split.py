"""Cuts links where a risk contour crosses them, so that each piece has one level."""

from __future__ import annotations

from itertools import pairwise

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from shapely.ops import substring

from ...core.arrays import FloatArray, IntArray, ObjectArray
from ..streets import Streets

SHORTEST_PIECE_M = 10.0  # a shorter piece joins its neighbour, and the worse level counts
_TOUCH_M = 0.5
_Pieces = dict[int, tuple[list[float], list[int]]]  # by road: the distances at which pieces end, and their levels


def level_at(bands: gpd.GeoDataFrame, points: ObjectArray) -> IntArray:
    """The risk level at each point; 0 outside the hazard."""
    x, y = shapely.get_coordinates(points).T
    level = np.zeros(len(points), np.int64)
    for band, shape in zip(bands.level, bands.geometry, strict=True):
        shapely.prepare(shape)
        level[shapely.intersects_xy(shape, x, y)] = band
    return level


def split_at_contours(links: gpd.GeoDataFrame, bands: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    """The links with a `level`. A cut link's first piece keeps its id, and both directions share the new nodes."""
    streets = Streets(links.reset_index(drop=True))
    links = streets.links.assign(
        level=level_at(bands, shapely.line_interpolate_point(streets.lines, 0.5, normalized=True))
    )
    return _cut(streets, links, _pieces(streets, bands))


def halved_between(streets: Streets, exits: IntArray) -> Streets:
    """With a node midway along each road at risk that joins two exits, so that its people do not start in safety."""
    level = streets.links.level.to_numpy()
    length_m = shapely.length(streets.lines)
    between = (level > 0) & np.isin(streets.tail, exits) & np.isin(streets.head, exits) & (length_m > _TOUCH_M)
    halves = {
        int(road): ([0.0, length_m[road] / 2, length_m[road]], [int(level[road])] * 2) for road in streets.road[between]
    }
    return Streets(_cut(streets, streets.links, halves)) if halves else streets


def _cut(streets: Streets, links: gpd.GeoDataFrame, pieces_of: _Pieces) -> gpd.GeoDataFrame:
    next_node = int(streets.node_id[-1]) + 1
    inner_nodes = {}
    for road, (_, levels) in pieces_of.items():
        inner_nodes[road] = list(range(next_node, next_node := next_node + len(levels) - 1))

    rows = []
    for link in np.flatnonzero(np.isin(streets.road, list(pieces_of))):
        road = streets.road[link]
        (marks_m, levels) = pieces_of[road]
        line = streets.lines[road]
        nodes = [streets.node_id[streets.tail[road]], *inner_nodes[road], streets.node_id[streets.head[road]]]
        way = 1 if streets.tail[link] == streets.tail[road] else -1
        for (start, end), (start_m, end_m), level in zip(
            pairwise(nodes[::way]), pairwise(marks_m[::way]), levels[::way], strict=True
        ):
            shape = substring(line, start_m, end_m) if len(levels) > 1 else streets.lines[link]
            rows.append((link, start, end, abs(end_m - start_m) / line.length, level, shape))
    if not rows:
        return links
    cut, from_node, to_node, share, piece_level, shapes = map(list, zip(*rows, strict=True))
    pieces = links.iloc[cut].assign(from_node=from_node, to_node=to_node, level=piece_level, geometry=shapes)
    pieces[["length_m", "time_s"]] *= np.array(share)[:, None]
    later = pieces.index.duplicated()
    pieces.loc[later, "link_id"] = links.link_id.max() + 1 + np.arange(later.sum())
    whole = pd.concat([links.drop(index=cut), pieces.set_crs(links.crs, allow_override=True)])
    return whole.sort_values("link_id", ignore_index=True)


def _pieces(streets: Streets, bands: gpd.GeoDataFrame) -> _Pieces:
    """The pieces of each road that a contour touches."""
    corners, ring = shapely.get_coordinates(shapely.get_rings(shapely.get_parts(bands.geometry)), return_index=True)
    edges = shapely.linestrings(np.stack([corners[:-1], corners[1:]], axis=1)[ring[:-1] == ring[1:]])
    roads = np.unique(streets.road[shapely.length(streets.lines) > _TOUCH_M])
    hit, edge = shapely.STRtree(edges).query(streets.lines[roads], predicate="intersects")
    crossings, pair = shapely.get_coordinates(
        shapely.intersection(streets.lines[roads[hit]], edges[edge]), return_index=True
    )
    crossed = roads[hit[pair]]
    along_m = shapely.line_locate_point(streets.lines[crossed], shapely.points(crossings))

    marks = pd.DataFrame({"road": np.r_[crossed, crossed, crossed]})
    marks["at"] = np.r_[along_m, np.zeros(len(crossed)), shapely.length(streets.lines[crossed])]
    marks = marks.drop_duplicates().sort_values(["road", "at"])
    marks["end"] = marks.groupby("road")["at"].shift(-1)
    marks = marks.dropna()
    middles = shapely.line_interpolate_point(streets.lines[marks.road], ((marks["at"] + marks.end) / 2).to_numpy())
    ends_m = marks.end.to_numpy()
    levels = level_at(bands, middles)
    return {road: _joined(ends_m[rows], levels[rows]) for road, rows in marks.groupby("road").indices.items()}


def _joined(ends_m: FloatArray, levels: IntArray) -> tuple[list[float], list[int]]:
    marks_m = [0.0]
    joined = list[int]()
    for length_m, end_m, level in zip(np.diff(ends_m, prepend=0), ends_m.tolist(), levels.tolist(), strict=True):
        if length_m < _TOUCH_M and (joined or end_m < ends_m[-1]):
            continue
        while joined and (
            joined[-1] == level or min(end_m - marks_m[-1], marks_m[-1] - marks_m[-2]) < SHORTEST_PIECE_M
        ):
            marks_m.pop()
            level = max(level, joined.pop())
        marks_m.append(end_m)
        joined.append(level)
    marks_m[-1] = float(ends_m[-1])
    return marks_m, joined
