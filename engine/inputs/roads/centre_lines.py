"""Reads an agency's own centre-line layer: joins its lines into a network, and applies the tag rules."""

from __future__ import annotations

from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from scipy.spatial import cKDTree

from ...core.arrays import BoolArray, FloatArray, IntArray, ObjectArray
from ...core.progress import Progress
from ...files.projection import local_crs
from ...graph.shortest import components
from .centre_fields import Fields
from .osm.ways import Way, Ways
from .settings import CentreLineSettings

_SAME_M = 0.05  # vertices this close are one


def centre_line_ways(frame: gpd.GeoDataFrame, source: Path, settings: CentreLineSettings, progress: Progress) -> Ways:
    """Lines join at their ends and at shared vertices, on one level. Where they merely cross, one passes over."""
    frame = frame.to_crs(local_crs(frame.get_coordinates().to_numpy(), frame.crs, str(source)))
    fields = Fields(frame, source, settings, progress)
    tags = fields.tags()
    (start, end) = fields.levels()
    lines, row = shapely.get_parts(shapely.line_merge(frame.geometry.to_numpy(), directed=True), return_index=True)
    xy, line = shapely.get_coordinates(lines, return_index=True)
    first, last = np.diff(line, prepend=-1) > 0, np.diff(line, append=len(lines)) > 0
    start, end = start[row][line], end[row][line]
    # With levels at both ends, a line that changes level joins nothing between them.
    level = np.where(np.isnan(end), np.where(first | last, np.nan, start), np.where(last, end, start))
    level[~first & ~last & (np.abs(start - end) > 0)] = np.inf

    node = _shared_vertices(xy, level)
    loose = (first | last) & (np.bincount(node)[node] == 1)
    near = _near_misses(xy, level, line, loose, first | last, settings.snap_m)
    node = components(len(xy), np.r_[node, near[:, 0]], np.r_[np.arange(len(xy)), near[:, 1]])
    place = np.zeros((node.max() + 1, 2))
    for ends in (loose, ~loose):  # a loose end moves to what it joins
        place[node[ends]] = xy[ends]
    was_loose = loose
    loose = loose & (np.bincount(node)[node] == 1)
    stops = pd.DataFrame({"line": line, "node": node, "at": _distances(xy, first)})
    sides = _side_junctions(lines, xy, level, line, np.flatnonzero(loose), settings.snap_m)
    place[node[sides.end]] = shapely.get_coordinates(
        shapely.line_interpolate_point(lines[sides.line], sides["at"].to_numpy())
    )
    stops = pd.concat([stops, sides.assign(node=node[sides.pop("end")])]).sort_values(["line", "at"], kind="stable")

    if count := np.count_nonzero(was_loose & ~loose) + len(sides):
        progress.assume(f"{count:,} line ends in {source.name} are joined across gaps of under {settings.snap_m:g} m.")
    ways = [
        Way(int(number) + 1, tags[row[number]], (nodes + 1).tolist()) for number, nodes in stops.groupby("line").node
    ]
    return Ways(str(source), ways, {k: (x, y) for k, (x, y) in enumerate(place.tolist(), 1)}, crs=frame.crs.to_wkt())


def _same_level(one: FloatArray, other: FloatArray) -> BoolArray:
    """NaN goes with any level, and infinity with none."""
    return np.asarray((np.isnan(one) | np.isnan(other) | (one == other)) & ~np.isinf(one) & ~np.isinf(other))


def _shared_vertices(xy: FloatArray, level: FloatArray) -> IntArray:
    pairs = cKDTree(xy).query_pairs(_SAME_M, output_type="ndarray")
    label = components(len(xy), *pairs[_same_level(*level[pairs].T)].T)
    return np.unique(label, return_index=True)[1][label]


def _near_misses(
    xy: FloatArray, level: FloatArray, line: IntArray, loose: BoolArray, is_end: BoolArray, snap_m: float
) -> IntArray:
    """Pairs of a loose end and each end of another line that is near it."""
    ends = np.flatnonzero(is_end)
    pairs = []
    index = cKDTree(xy[ends])
    for end, near in zip(np.flatnonzero(loose), index.query_ball_point(xy[loose], snap_m), strict=True):
        others = ends[near][(line[ends[near]] != line[end]) & _same_level(level[ends[near]], level[end])]
        pairs += [sorted((end, other)) for other in others]
    return np.unique(np.array(pairs, np.int64).reshape(-1, 2), axis=0)


def _side_junctions(
    lines: ObjectArray, xy: FloatArray, level: FloatArray, line: IntArray, loose: IntArray, snap_m: float
) -> pd.DataFrame:
    """The loose ends that stop just short of another line's side, or just past it, and how far along it."""
    end, other = shapely.STRtree(lines).query(shapely.points(xy[loose]), predicate="dwithin", distance=snap_m)
    end = loose[end]
    own = pd.Series(level).groupby(line).agg(["min", "max"]).to_numpy()
    side_level = np.where(own[:, 0] < own[:, 1], np.inf, own[:, 0])
    kept = (other != line[end]) & _same_level(level[end], side_level[other])
    end, other, points = end[kept], other[kept], shapely.points(xy[end[kept]])
    found = pd.DataFrame({"end": end, "line": other, "at": shapely.line_locate_point(lines[other], points)})
    return found.iloc[np.argsort(shapely.distance(lines[other], points), kind="stable")].drop_duplicates("end")


def _distances(xy: FloatArray, first: BoolArray) -> FloatArray:
    """Of each vertex along its line."""
    total = np.cumsum(np.where(first, 0, np.hypot(*np.diff(xy, axis=0, prepend=xy[:1]).T)))
    return np.asarray(total - np.maximum.accumulate(total * first))
