"""Joins lines that a planner has drawn, split, moved or turned round to the junctions that they touch.

Arrays over line ends hold the first ends of all the lines, and then their last ends. So with `n` lines, end `e` belongs
to the line in row `e % n`.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import pandas as pd
import shapely

from ...core.arrays import BoolArray, FloatArray, IntArray, ObjectArray
from ...core.errors import InputError
from ...core.progress import Progress
from .layer_fields import label

# A drawn or moved end joins a junction this near. A longer reach forgives rougher drawing, but may join the wrong
# junction. The value is a judgement.
SNAP_M = 10.0
_IN_PLACE_M = SNAP_M / 10  # an end this near the node that its fields name is left as it is
# In placing a node, the end of an untouched line has this many votes, and that of a reshaped line has one. Any number
# well above the count of lines at a junction would do.
_UNTOUCHED_VOTES = 100


class ConnectedLines(NamedTuple):
    """Each line's first and last node, and the lines with their ends on those nodes."""

    from_node: IntArray
    to_node: IntArray
    lines: ObjectArray


def connect(
    fields: pd.DataFrame, lines: ObjectArray, reshaped: BoolArray, source: str, progress: Progress
) -> ConnectedLines:
    """Give every line end a node: the one that its fields name if it lies there, else the nearest, else a new one.

    Args:
        fields: The layer's fields, of which `from_node` and `to_node` may be empty or out of date.
        lines: Each row's line, in metres.
        reshaped: Whether each line has been redrawn since it was written.
        source: What messages call the layer.
        progress: Is warned of the lines that had to be joined.
    """
    end_xy = shapely.get_coordinates(np.concatenate([shapely.get_point(lines, 0), shapely.get_point(lines, -1)]))
    named_node = _named_nodes(fields, end_xy)
    node_places = _node_places(named_node, end_xy, np.tile(reshaped, 2))
    offset_xy = node_places.reindex(named_node).to_numpy() - end_xy  # NaN where no node is named
    in_place = np.hypot(offset_xy[:, 0], offset_xy[:, 1]) <= _IN_PLACE_M
    loose_ends = np.flatnonzero(~in_place)
    node = named_node.fillna(0).to_numpy(dtype=np.int64, copy=True)
    if len(loose_ends):
        snapped_node, lines = _snap(loose_ends, end_xy, lines, node_places)
        node[loose_ends] = snapped_node
        _refuse_near_misses(fields, lines, node, end_xy=end_xy, loose_ends=loose_ends, source=source)
        joined_rows = np.unique(loose_ends % len(lines))
        progress.warn(
            f"{len(joined_rows):,} new or moved lines in {source} are joined to the junctions at "
            "their ends, and nowhere between. Each carries traffic only in the direction in which it is drawn."
        )
    from_node, to_node = np.split(node, 2)
    loops = np.flatnonzero(from_node == to_node)
    if len(loops):
        raise InputError(f"In {source}, {label(fields, loops[0])} ends where it starts. Split it in two, or delete it.")
    return ConnectedLines(from_node, to_node, lines)


def _named_nodes(fields: pd.DataFrame, end_xy: FloatArray) -> pd.Series[int]:
    """The node that the fields name for each end, with the two swapped on a line that has been turned round.

    A line has been turned round if neither end meets another end that names the same node, but one would with the
    nodes swapped.
    """
    line_count = len(fields)
    named_node = pd.concat([fields["from_node"], fields["to_node"]], ignore_index=True)
    swapped_node = pd.concat([fields["to_node"], fields["from_node"]], ignore_index=True)
    ends = pd.DataFrame({"node": named_node, "x": end_xy[:, 0], "y": end_xy[:, 1]})
    end_meets_another = ends.duplicated(keep=False).to_numpy()
    line_meets_another = end_meets_another.reshape(2, -1).any(axis=0)
    detached_ends = np.flatnonzero(np.tile(~line_meets_another, 2))
    if_swapped = ends.assign(node=swapped_node).iloc[detached_ends].reset_index()
    meeting_if_swapped = if_swapped.merge(ends.dropna())["index"]
    turned_rows = meeting_if_swapped % line_count
    row_of_end = named_node.index % line_count
    return named_node.mask(row_of_end.isin(turned_rows), swapped_node)


def _node_places(named_node: pd.Series[int], end_xy: FloatArray, reshaped: BoolArray) -> pd.DataFrame:
    """The `x` and `y` of each node: where most of its lines end, trusting untouched lines first."""
    votes = np.where(reshaped, 1, _UNTOUCHED_VOTES)
    ends = pd.DataFrame({"node": named_node, "x": end_xy[:, 0], "y": end_xy[:, 1], "votes": votes}).dropna()
    candidates = ends.groupby(["node", "x", "y"], as_index=False).sum().sort_values("votes", kind="stable")
    return candidates.drop_duplicates("node", keep="last").set_index("node")[["x", "y"]]


def _snap(
    loose_ends: IntArray, end_xy: FloatArray, lines: ObjectArray, node_places: pd.DataFrame
) -> tuple[list[int], ObjectArray]:
    """The node for each loose end, and the lines with those ends moved onto their nodes.

    An end with no node within SNAP_M makes a new one, which later ends may join.
    """
    lines = lines.copy()
    node_ids = node_places.index.to_numpy(dtype=np.int64)
    node_xy = node_places.to_numpy()
    snapped_node = []
    for end in loose_ends.tolist():
        distance_m = np.hypot(*(node_xy - end_xy[end]).T)
        if distance_m.min(initial=np.inf) > SNAP_M:
            node_ids = np.append(node_ids, node_ids.max(initial=0) + 1)
            node_xy = np.vstack([node_xy, end_xy[end]])
            distance_m = np.append(distance_m, 0)
        nearest = distance_m.argmin()
        snapped_node.append(int(node_ids[nearest]))
        row = end % len(lines)
        is_first_end = end < len(lines)
        vertices = shapely.get_coordinates(lines[row])
        vertices[0 if is_first_end else -1] = node_xy[nearest]
        lines[row] = shapely.LineString(vertices)
    return snapped_node, lines


def _refuse_near_misses(
    fields: pd.DataFrame, lines: ObjectArray, node: IntArray, *, end_xy: FloatArray, loose_ends: IntArray, source: str
) -> None:
    """Refuse a new dead end on the side of another road: it is meant as a junction, but would carry nobody.

    Args:
        fields: The layer's fields, by which the message names the lines.
        lines: The lines, after snapping.
        node: Each end's node, after snapping.
        end_xy: Where each end was drawn.
        loose_ends: The ends that were snapped.
        source: What the message calls the layer.
    """
    far_node = np.roll(node, len(lines))  # for each end, the node at the other end of its line
    tree = shapely.STRtree(lines)
    for end in loose_ends.tolist():
        neighbours = set(far_node[node == node[end]].tolist())
        if len(neighbours) > 1:  # not a dead end
            continue
        for other in tree.query(shapely.Point(end_xy[end]), predicate="dwithin", distance=SNAP_M).tolist():
            if node[end] not in (node[other], far_node[other]):
                raise InputError(
                    f"In {source}, {label(fields, end % len(lines))} ends part-way along {label(fields, other)}. "
                    "End it at a junction, or split that road there with the Split Features tool."
                )
