"""Joins lines that a planner has drawn, split, moved or turned round to the junctions that they touch."""

from __future__ import annotations

import numpy as np
import pandas as pd
import shapely

from ...core.arrays import BoolArray, FloatArray, IntArray, ObjectArray
from ...core.errors import InputError
from ...core.progress import Progress
from .layer_fields import label

SNAP_M = 10.0


def connect(
    fields: pd.DataFrame, lines: ObjectArray, reshaped: BoolArray, source: str, progress: Progress
) -> tuple[IntArray, IntArray, ObjectArray]:
    """Each line's first and last node, and the lines with their ends on those nodes."""
    xy = shapely.get_coordinates(np.concatenate([shapely.get_point(lines, 0), shapely.get_point(lines, -1)]))
    named = _named_ends(fields, xy)
    places = _places(named, xy, np.tile(reshaped, 2))
    gap_m = np.hypot(*(places.reindex(named).to_numpy() - xy).T)
    node = named.fillna(0).to_numpy(dtype=np.int64, copy=True)
    loose = np.flatnonzero(~(gap_m <= SNAP_M / 10))
    if len(loose):
        lines = lines.copy()
        ids = places.index.to_numpy(dtype=np.int64)
        points = places.to_numpy()
        for end in loose.tolist():
            distance_m = np.hypot(*(points - xy[end]).T)
            if distance_m.min(initial=np.inf) > SNAP_M:
                ids = np.append(ids, ids.max(initial=0) + 1)
                points = np.vstack([points, xy[end]])
                distance_m = np.append(distance_m, 0)
            node[end] = ids[distance_m.argmin()]
            row = end % len(lines)
            shape = shapely.get_coordinates(lines[row])
            shape[0 if end < len(lines) else -1] = points[distance_m.argmin()]
            lines[row] = shapely.LineString(shape)
        _refuse_near_misses(fields, lines, node, xy, loose, source)
        progress.warn(
            f"{len(np.unique(loose % len(lines))):,} new or moved lines in {source} are joined to the junctions at "
            "their ends, and nowhere between. Each carries traffic only in the direction in which it is drawn."
        )
    start, end_node = np.split(node, 2)
    if len(loops := np.flatnonzero(start == end_node)):
        raise InputError(f"In {source}, {label(fields, loops[0])} ends where it starts. Split it in two, or delete it.")
    return start, end_node, lines


def _named_ends(fields: pd.DataFrame, xy: FloatArray) -> pd.Series[int]:
    """The nodes that the fields give all first ends and then all last ends, swapped on a line that is turned round."""
    named = pd.concat([fields["from_node"], fields["to_node"]], ignore_index=True)
    swapped = pd.concat([fields["to_node"], fields["from_node"]], ignore_index=True)
    ends = pd.DataFrame({"node": named, "x": xy[:, 0], "y": xy[:, 1]})
    joined = ends.duplicated(keep=False).to_numpy().reshape(2, -1).any(axis=0)
    adrift = np.flatnonzero(np.tile(~joined, 2))
    others = ends.assign(node=swapped).iloc[adrift].reset_index().merge(ends.dropna())["index"] % len(fields)
    return named.mask((named.index % len(fields)).isin(others), swapped)


def _places(named: pd.Series[int], xy: FloatArray, reshaped: BoolArray) -> pd.DataFrame:
    """Where each node is: where most of its lines end, trusting untouched lines first."""
    ends = pd.DataFrame({"node": named, "x": xy[:, 0], "y": xy[:, 1], "votes": np.where(reshaped, 1, 100)}).dropna()
    votes = ends.groupby(["node", "x", "y"], as_index=False).sum().sort_values("votes", kind="stable")
    return votes.drop_duplicates("node", keep="last").set_index("node")[["x", "y"]]


def _refuse_near_misses(
    fields: pd.DataFrame, lines: ObjectArray, node: IntArray, xy: FloatArray, loose: IntArray, source: str
) -> None:
    """A new dead end on the side of another road is meant as a junction, but would carry nobody."""
    far_node = np.roll(node, len(lines))
    tree = shapely.STRtree(lines)
    for end in loose.tolist():
        if len(set(far_node[node == node[end]].tolist())) > 1:
            continue
        for other in tree.query(shapely.Point(xy[end]), predicate="dwithin", distance=SNAP_M).tolist():
            if node[end] not in (node[other], far_node[other]):
                raise InputError(
                    f"In {source}, {label(fields, end % len(lines))} ends part-way along {label(fields, other)}. "
                    "End it at a junction, or split that road there with the Split Features tool."
                )
