"""Cuts links where a risk contour crosses them, so that each piece has one level."""

from __future__ import annotations

from itertools import pairwise
from typing import NamedTuple

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from shapely.ops import substring

from ...core.arrays import BoolArray, FloatArray, IntArray, ObjectArray
from ..roads.signs import UNMAPPED
from ..streets import Streets

# A shorter piece joins its neighbour, and the worse level counts. A judgement: a longer limit makes fewer tiny links,
# but moves the contours farther.
SHORTEST_PIECE_M = 10.0
_TOUCH_M = 0.5  # a road that runs less than this into a band only touches it


class _RoadCuts(NamedTuple):
    """How one road is cut into pieces."""

    marks_m: list[float]  # the distances along it of its start, each cut, and its end
    levels: list[int]  # the risk level of each piece


class _Piece(NamedTuple):
    """One piece of a link that is cut."""

    link: int  # the row of the whole link
    from_node: int
    to_node: int
    share: float  # of the link's length
    level: int
    line: shapely.LineString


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
    middles = shapely.line_interpolate_point(streets.lines, 0.5, normalized=True)
    links = streets.links.assign(level=level_at(bands, middles))
    return _cut(streets, links, _contour_cuts(streets, bands))


def halved_between(streets: Streets, exits: IntArray) -> Streets:
    """Add a node midway along each road at risk that joins two exits, so that its people do not start in safety."""
    level = streets.links.level.to_numpy()
    length_m = shapely.length(streets.lines)
    joins_exits = np.isin(streets.tail, exits) & np.isin(streets.head, exits)
    to_halve = (level > 0) & joins_exits & (length_m > _TOUCH_M)
    cuts = {
        int(road): _RoadCuts(marks_m=[0.0, length_m[road] / 2, length_m[road]], levels=[int(level[road])] * 2)
        for road in streets.road[to_halve]
    }
    if not cuts:
        return streets
    return Streets(_cut(streets, streets.links, cuts))


def with_nodes_beside(streets: Streets, points: ObjectArray, among: BoolArray, reach_m: float) -> gpd.GeoDataFrame:
    """The links, cut beside each point that has no node of the links `among` within reach, but has one such link."""
    _, to_node_m = streets.nearest(points, streets.touched(among))
    roads = np.flatnonzero(among & streets.is_first_of_road)
    far = shapely.centroid(points[to_node_m > reach_m])
    point, nearest = shapely.STRtree(streets.lines[roads]).query_nearest(far, max_distance=reach_m, all_matches=False)
    if not len(point):
        return streets.links
    along_m = pd.Series(shapely.line_locate_point(streets.lines[roads[nearest]], far[point]).round())
    cuts = {}
    for road, marks_m in along_m.groupby(roads[nearest]).unique().items():
        cuts[int(road)] = _RoadCuts([0.0, *sorted(marks_m), streets.lines[road].length], [0] * (len(marks_m) + 1))
    return _cut(streets, streets.links.assign(level=0), cuts).drop(columns="level")


def _cut(streets: Streets, links: gpd.GeoDataFrame, cuts: dict[int, _RoadCuts]) -> gpd.GeoDataFrame:
    """The links, with those of each road in `cuts` replaced by their pieces. `links` has the rows of `streets`."""
    next_node = int(streets.node_id[-1]) + 1
    new_nodes = {}
    for road, road_cuts in cuts.items():
        cut_count = len(road_cuts.levels) - 1
        new_nodes[road] = list(range(next_node, next_node + cut_count))
        next_node += cut_count

    pieces = []
    for link in np.flatnonzero(np.isin(streets.road, list(cuts))).tolist():
        road = streets.road[link]
        pieces += _link_pieces(streets, link, cuts[road], new_nodes[road])
    if not pieces:
        return links

    cut_links = [piece.link for piece in pieces]
    new_links = links.iloc[cut_links].assign(
        from_node=[piece.from_node for piece in pieces],
        to_node=[piece.to_node for piece in pieces],
        level=[piece.level for piece in pieces],
        geometry=[piece.line for piece in pieces],
    )
    new_links[["length_m", "time_s"]] *= np.array([piece.share for piece in pieces])[:, None]
    if "sign" in new_links:  # it stands at the link's end, so only the last piece has it
        new_links.loc[new_links.index.duplicated(keep="last"), "sign"] = UNMAPPED
    needs_id = new_links.index.duplicated()  # every piece but a link's first
    new_links.loc[needs_id, "link_id"] = links.link_id.max() + 1 + np.arange(needs_id.sum())
    all_links = pd.concat([links.drop(index=cut_links), new_links.set_crs(links.crs, allow_override=True)])
    return all_links.sort_values("link_id", ignore_index=True)


def _link_pieces(streets: Streets, link: int, cuts: _RoadCuts, new_nodes: list[int]) -> list[_Piece]:
    """The pieces of a link, in the order in which they are driven. `new_nodes` are the ids at its road's cuts."""
    road = streets.road[link]
    road_line = streets.lines[road]
    nodes = [streets.node_id[streets.tail[road]], *new_nodes, streets.node_id[streets.head[road]]]
    marks_m, levels = cuts
    runs_against_road = streets.tail[link] != streets.tail[road]
    if runs_against_road:
        nodes = nodes[::-1]
        marks_m = marks_m[::-1]
        levels = levels[::-1]

    pieces = []
    for (from_node, to_node), (start_m, end_m), level in zip(pairwise(nodes), pairwise(marks_m), levels, strict=True):
        line = substring(road_line, start_m, end_m) if len(levels) > 1 else streets.lines[link]
        share = abs(end_m - start_m) / road_line.length
        pieces.append(_Piece(link, from_node, to_node, share, level, line))
    return pieces


def _contour_cuts(streets: Streets, bands: gpd.GeoDataFrame) -> dict[int, _RoadCuts]:
    """The cuts in each road that a contour touches."""
    # The contours, as straight segments.
    corners, ring = shapely.get_coordinates(shapely.get_rings(shapely.get_parts(bands.geometry)), return_index=True)
    same_ring = ring[:-1] == ring[1:]
    segments = shapely.linestrings(np.stack([corners[:-1], corners[1:]], axis=1)[same_ring])

    # For each crossing of a road and a segment: the road, and how far along it.
    roads = np.unique(streets.road[shapely.length(streets.lines) > _TOUCH_M])
    hit, segment = shapely.STRtree(segments).query(streets.lines[roads], predicate="intersects")
    intersections = shapely.intersection(streets.lines[roads[hit]], segments[segment])
    crossing_xy, intersection = shapely.get_coordinates(intersections, return_index=True)
    crossed = roads[hit[intersection]]
    along_m = shapely.line_locate_point(streets.lines[crossed], shapely.points(crossing_xy))

    # A stretch runs from each crossing or end of a road to the next, and has the level at its middle.
    stretches = pd.DataFrame({"road": np.r_[crossed, crossed, crossed]})
    stretches["start_m"] = np.r_[along_m, np.zeros(len(crossed)), shapely.length(streets.lines[crossed])]
    stretches = stretches.drop_duplicates().sort_values(["road", "start_m"])
    stretches["end_m"] = stretches.groupby("road").start_m.shift(-1)
    stretches = stretches.dropna()
    middle_m = ((stretches.start_m + stretches.end_m) / 2).to_numpy()
    levels = level_at(bands, shapely.line_interpolate_point(streets.lines[stretches.road], middle_m))
    ends_m = stretches.end_m.to_numpy()
    return {road: _joined(ends_m[rows], levels[rows]) for road, rows in stretches.groupby("road").indices.items()}


def _joined(ends_m: FloatArray, levels: IntArray) -> _RoadCuts:
    """A road's stretches as pieces. Neighbours are joined if they have the same level, or if either is too short."""
    marks_m = [0.0]
    piece_levels: list[int] = []
    for length_m, end_m, level in zip(np.diff(ends_m, prepend=0), ends_m.tolist(), levels.tolist(), strict=True):
        # A mere touch is passed over, unless that would leave the road with no piece at all.
        if length_m < _TOUCH_M and (piece_levels or end_m < ends_m[-1]):
            continue
        while piece_levels:
            this_m = end_m - marks_m[-1]
            previous_m = marks_m[-1] - marks_m[-2]
            if piece_levels[-1] != level and min(this_m, previous_m) >= SHORTEST_PIECE_M:
                break
            marks_m.pop()
            previous_level = piece_levels.pop()
            level = max(level, previous_level)
        marks_m.append(end_m)
        piece_levels.append(level)
    marks_m[-1] = float(ends_m[-1])
    return _RoadCuts(marks_m, piece_levels)
