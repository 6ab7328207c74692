"""Reads an agency's own centre-line layer: joins its lines into a network, and applies the tag rules."""

from __future__ import annotations

from pathlib import Path
from typing import NamedTuple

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
from .centre_overpasses import with_overpasses
from .osm.ways import Way, Ways
from .settings import CentreLineSettings

# Vertices this close are one. It has to exceed the rounding in a saved layer, and stay far below the gap between two
# roads. The value is a judgement.
_SAME_VERTEX_M = 0.05
# Two lines are one road drawn twice where they stay this close for this far. A lane is three times as wide. Judgements.
_SAME_LINE_M = 1.0
_ALONGSIDE_M = 5.0
_ANY_LEVEL = np.nan  # of a vertex that may join a line on any level
_NO_LEVEL = np.inf  # of a vertex between two levels, which joins nothing


class _Vertices(NamedTuple):
    """The vertices of all the lines, line by line and in drawn order."""

    xy: FloatArray
    line: IntArray
    level: FloatArray
    is_first: BoolArray  # of its line
    is_end: BoolArray  # first or last


def centre_line_ways(frame: gpd.GeoDataFrame, source: Path, settings: CentreLineSettings, progress: Progress) -> Ways:
    """The layer as OpenStreetMap ways.

    Lines join at their ends and at shared vertices, on one level. Where they merely cross, one passes over. A dangle
    (an end that joins nothing) is snapped to other ends within `settings.snap_m`, or else to the side of a line.
    """
    frame = frame.to_crs(local_crs(frame.get_coordinates().to_numpy(), frame.crs, str(source)))
    fields = Fields(frame, source, settings, progress)
    tags = fields.tags()
    start_level, end_level = fields.levels()
    merged = shapely.line_merge(frame.geometry.to_numpy(), directed=True)
    lines, row_of_line = shapely.get_parts(merged, return_index=True)
    vertices = _vertices(lines, start_level[row_of_line], end_level[row_of_line])

    # Join shared vertices, and then dangles to the ends near them.
    node = _shared_vertices(vertices)
    dangling = vertices.is_end & _is_alone(node)
    near_pairs = _near_misses(vertices, dangling, settings.snap_m)
    twins, on_sides = _on_other_lines(lines, vertices, node)
    near_pairs = np.r_[near_pairs, twins]
    vertex_count = len(vertices.xy)
    node = components(vertex_count, np.r_[node, near_pairs[:, 0]], np.r_[np.arange(vertex_count), near_pairs[:, 1]])
    dangling[on_sides["vertex"]] = False
    node_xy = np.zeros((node.max() + 1, 2))
    node_xy[node[dangling]] = vertices.xy[dangling]
    node_xy[node[~dangling]] = vertices.xy[~dangling]  # written last, so that a dangle moves to what it joins

    # Move each dangle that is left onto the side of a line near it, which gains that node.
    still_dangling = dangling & _is_alone(node)
    tees = _t_junctions(lines, vertices, np.flatnonzero(still_dangling), settings.snap_m)
    tee_node = node[tees["vertex"]]
    tee_points = shapely.line_interpolate_point(lines[tees["line"]], tees["along_m"].to_numpy())
    node_xy[tee_node] = shapely.get_coordinates(tee_points)
    drawn_nodes = pd.DataFrame({"line": vertices.line, "node": node, "along_m": _distances_along_m(vertices)})
    gained_nodes = tees[["line", "along_m"]].assign(node=tee_node)
    shared_nodes = on_sides[["line", "along_m"]].assign(node=node[on_sides["vertex"]]).drop_duplicates(["line", "node"])
    line_nodes = pd.concat([drawn_nodes, gained_nodes, shared_nodes])
    line_nodes = line_nodes.sort_values(["line", "along_m"], kind="stable", ignore_index=True)
    if not fields.tells_overpasses:
        highway = np.array([tags[row].get("highway", "") for row in row_of_line])
        line_nodes, node_xy = with_overpasses(line_nodes, node_xy, highway, source.name, progress)

    snapped = np.count_nonzero(dangling & ~still_dangling) + len(tees)
    if snapped:
        progress.assume(
            f"{snapped:,} line ends in {source.name} are joined across gaps of under {settings.snap_m:g} m."
        )
    # The ids of ways and nodes start at 1.
    ways = [
        Way(int(line) + 1, tags[row_of_line[line]], (nodes + 1).tolist())
        for line, nodes in line_nodes.groupby("line").node
    ]
    places = {node_id: (x, y) for node_id, (x, y) in enumerate(node_xy.tolist(), 1)}
    return Ways(str(source), ways, places, crs=frame.crs.to_wkt(), unit="lines")


def _vertices(lines: ObjectArray, start_level: FloatArray, end_level: FloatArray) -> _Vertices:
    """The lines' vertices. The levels are each line's, as `Fields.levels` gives them."""
    xy, line = shapely.get_coordinates(lines, return_index=True)
    is_first = np.diff(line, prepend=-1) > 0
    is_last = np.diff(line, append=len(lines)) > 0
    is_end = is_first | is_last
    start_level = start_level[line]
    end_level = end_level[line]
    # With one level for a whole line, such as a bridge, its ends have to join the roads on other levels.
    by_whole_line = np.where(is_end, _ANY_LEVEL, start_level)
    by_each_end = np.where(is_last, end_level, start_level)
    level = np.where(np.isnan(end_level), by_whole_line, by_each_end)
    # With levels at both ends, a line that changes level joins nothing between them.
    changes_level = np.abs(start_level - end_level) > 0
    level[changes_level & ~is_end] = _NO_LEVEL
    return _Vertices(xy, line, level, is_first, is_end)


def _same_level(one: FloatArray, other: FloatArray) -> BoolArray:
    """Whether two levels may join. _ANY_LEVEL (NaN) goes with any, and _NO_LEVEL (infinity) with none."""
    matching = np.isnan(one) | np.isnan(other) | (one == other)
    return np.asarray(matching & ~np.isinf(one) & ~np.isinf(other))


def _is_alone(node: IntArray) -> BoolArray:
    """Whether each vertex is the only one at its node."""
    return np.asarray(np.bincount(node)[node] == 1)


def _shared_vertices(vertices: _Vertices) -> IntArray:
    """For each vertex, the first of those that lie in the same place and on the same level."""
    one, other = cKDTree(vertices.xy).query_pairs(_SAME_VERTEX_M, output_type="ndarray").T
    joined = _same_level(vertices.level[one], vertices.level[other])
    group = components(len(vertices.xy), one[joined], other[joined])
    _, first_of_group = np.unique(group, return_index=True)
    return first_of_group[group]


def _near_misses(vertices: _Vertices, dangling: BoolArray, snap_m: float) -> IntArray:
    """Pairs of vertices, one to a row: a dangle, and each end of another line that is near it."""
    ends = np.flatnonzero(vertices.is_end)
    near_each_dangle = cKDTree(vertices.xy[ends]).query_ball_point(vertices.xy[dangling], snap_m)
    pairs = []
    for dangle, near in zip(np.flatnonzero(dangling), near_each_dangle, strict=True):
        near_ends = ends[near]
        on_other_line = vertices.line[near_ends] != vertices.line[dangle]
        on_same_level = _same_level(vertices.level[near_ends], vertices.level[dangle])
        pairs += [sorted((dangle, other)) for other in near_ends[on_other_line & on_same_level]]
    return np.unique(np.array(pairs, np.int64).reshape(-1, 2), axis=0)


def _on_other_lines(lines: ObjectArray, vertices: _Vertices, node: IntArray) -> tuple[IntArray, pd.DataFrame]:
    """Where a line runs along another that has other vertices. Once both have them all, it can be told as a copy.

    Returns pairs of vertices that are one, and the vertices that the other line lacks, as `_t_junctions` does.
    """
    points = shapely.points(vertices.xy)
    vertex, line = shapely.STRtree(lines).query(points, predicate="dwithin", distance=_SAME_LINE_M)
    has_node = np.isin(line * len(node) + node[vertex], vertices.line * len(node) + node)
    vertex = vertex[~has_node]
    line = line[~has_node]

    along_own_m = _distances_along_m(vertices)[vertex]
    own = lines[vertices.line[vertex]]
    runs_along = np.zeros(len(vertex), bool)
    for at_m in (along_own_m - _ALONGSIDE_M, along_own_m + _ALONGSIDE_M):
        is_on_own = (at_m >= 0) & (at_m <= shapely.length(own))
        runs_along |= is_on_own & shapely.dwithin(shapely.line_interpolate_point(own, at_m), lines[line], _SAME_LINE_M)
    runs_along &= _same_level(vertices.level[vertex], _side_levels(vertices)[line])
    vertex = vertex[runs_along]
    line = line[runs_along]

    near = cKDTree(vertices.xy).query_ball_point(vertices.xy[vertex], 2 * _SAME_LINE_M)
    twin = np.full(len(vertex), -1)
    for row, candidates in enumerate(map(np.array, near)):
        on_line = candidates[vertices.line[candidates] == line[row]]
        if len(on_line):
            twin[row] = on_line[np.argmin(shapely.distance(points[on_line], points[vertex[row]]))]
    along_m = shapely.line_locate_point(lines[line], points[vertex])
    on_sides = pd.DataFrame({"vertex": vertex, "line": line, "along_m": along_m})
    return np.c_[vertex, twin][twin >= 0], on_sides[twin < 0]


def _side_levels(vertices: _Vertices) -> FloatArray:
    """The level of each line between its ends."""
    lowest, highest = pd.Series(vertices.level).groupby(vertices.line).agg(["min", "max"]).to_numpy().T
    return np.where(lowest < highest, _NO_LEVEL, lowest)


def _t_junctions(lines: ObjectArray, vertices: _Vertices, dangles: IntArray, snap_m: float) -> pd.DataFrame:
    """The dangles that stop just short of another line's side, or just past it.

    Each row has the dangle's `vertex`, the nearest such `line`, and `along_m`, how far along that line they meet.
    """
    dangle_points = shapely.points(vertices.xy[dangles])
    which_dangle, line = shapely.STRtree(lines).query(dangle_points, predicate="dwithin", distance=snap_m)
    vertex = dangles[which_dangle]
    may_join = (line != vertices.line[vertex]) & _same_level(vertices.level[vertex], _side_levels(vertices)[line])
    vertex = vertex[may_join]
    line = line[may_join]
    points = shapely.points(vertices.xy[vertex])
    along_m = shapely.line_locate_point(lines[line], points)
    candidates = pd.DataFrame({"vertex": vertex, "line": line, "along_m": along_m})
    nearest_first = np.argsort(shapely.distance(lines[line], points), kind="stable")
    return candidates.iloc[nearest_first].drop_duplicates("vertex")


def _distances_along_m(vertices: _Vertices) -> FloatArray:
    """How far each vertex is from the start of its line."""
    step_x, step_y = np.diff(vertices.xy, axis=0, prepend=vertices.xy[:1]).T
    step_m = np.where(vertices.is_first, 0, np.hypot(step_x, step_y))
    running_m = np.cumsum(step_m)  # over all the lines, one after another
    at_line_start_m = np.maximum.accumulate(np.where(vertices.is_first, running_m, 0))
    return np.asarray(running_m - at_line_start_m)
