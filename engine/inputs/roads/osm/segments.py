"""Cuts ways into straight segments, and applies the barriers on them."""

from __future__ import annotations

from dataclasses import dataclass, replace
from itertools import chain, compress

import numpy as np
import pandas as pd

from ....core.arrays import BoolArray, FloatArray, IntArray
from ..table import MAIN_CLASSES
from .access import Access, barrier_access
from .ways import Way, Ways


@dataclass(frozen=True)
class Segments:
    """Segments in drawn order. Nodes are numbered from 0."""

    way: IntArray  # each segment's position in the list of ways
    ends: IntArray  # a row per segment: its first and last node
    gated: BoolArray  # on a stretch between junctions that has a gate
    node_id: IntArray  # each node's id in the data
    node_xy: FloatArray


def cut_segments(data: Ways, ways: list[Way], rank: IntArray) -> Segments:
    """The segments of `ways` that have both their nodes. `rank` is larger for a smaller road."""
    # A vertex is one mention of a node by a way.
    vertex_id = np.fromiter(chain.from_iterable(way.nodes for way in ways), dtype=np.int64)
    vertex_way = np.repeat(np.arange(len(ways)), [len(way.nodes) for way in ways])
    node_id, vertex_node = np.unique(vertex_id, return_inverse=True)
    xy = np.array([data.places.get(ref, (np.nan, np.nan)) for ref in node_id.tolist()], dtype=float).reshape(-1, 2)
    placed = np.isfinite(xy).all(axis=1)[vertex_node]
    same_way = vertex_way[:-1] == vertex_way[1:]
    both_placed = placed[:-1] & placed[1:]
    different_nodes = vertex_node[:-1] != vertex_node[1:]
    first_vertex = np.flatnonzero(same_way & both_placed & different_nodes)
    way = vertex_way[first_vertex]
    ends = np.column_stack([vertex_node[first_vertex], vertex_node[first_vertex + 1]])

    stretch = _stretches(way, ends)
    gated_ends, blocked_ends = _barred_ends(data, ways, rank, way=way, end_ids=node_id[ends.ravel()])
    gated = np.isin(stretch, stretch[gated_ends // 2])

    # Each side of a bollard is its own dead end, so each blocked end gets a new node in the same place.
    blocked_nodes = ends.flat[blocked_ends]
    ends.flat[blocked_ends] = len(node_id) + np.arange(len(blocked_ends))
    new_ids = node_id.max(initial=0) + 1 + np.arange(len(blocked_ends))
    return Segments(way, ends, gated, np.concatenate([node_id, new_ids]), np.concatenate([xy, xy[blocked_nodes]]))


def drawn_once(segments: Segments, driven: BoolArray, rank: IntArray) -> Segments:
    """The segments, less those that another already gives: one road on the ground has one capacity.

    Of those between the same two nodes, a two-way one is kept before a one-way one, and then the larger road. Opposite
    one-way segments are both kept.

    Args:
        segments: In drawn order.
        driven: For each way, whether it may be driven as drawn, and against.
        rank: For each way, a number that is larger for a smaller road.
    """
    start, end = segments.ends.T
    pair = np.minimum(start, end) * len(segments.node_id) + np.maximum(start, end)
    shared = np.flatnonzero(pd.Series(pair).duplicated(keep=False))
    way = segments.way[shared]
    kept = np.ones(len(pair), bool)
    taken: set[tuple[int, int]] = set()
    for segment in shared[np.lexsort((rank[way], ~driven[way].all(axis=1)))].tolist():
        ends = (int(start[segment]), int(end[segment]))
        arcs = set(compress((ends, ends[::-1]), driven[segments.way[segment]]))
        kept[segment] = not arcs <= taken
        taken |= arcs
    return replace(segments, way=segments.way[kept], ends=segments.ends[kept], gated=segments.gated[kept])


def _stretches(way: IntArray, ends: IntArray) -> IntArray:
    """A number for each segment, shared by those in an unbroken stretch of one way between junctions."""
    degree = np.bincount(ends.ravel())
    new_way = way[1:] != way[:-1]
    after_gap = ends[1:, 0] != ends[:-1, 1]
    at_junction = degree[ends[1:, 0]] > 2
    starts_stretch = np.ones(len(way), dtype=bool)
    starts_stretch[1:] = new_way | after_gap | at_junction
    return np.cumsum(starts_stretch)


def _barred_ends(
    data: Ways, ways: list[Way], rank: IntArray, *, way: IntArray, end_ids: IntArray
) -> tuple[IntArray, IntArray]:
    """The positions in `end_ids` that are at a gate, and those that are blocked.

    A barrier drawn on a junction belongs to the smallest road there, and to a side road before a through road.

    Args:
        data: Holds the barriers.
        ways: The ways that were cut.
        rank: For each way, a number that is larger for a smaller road.
        way: Each segment's position in `ways`.
        end_ids: The ids of the first and the last node of each segment in turn.
    """
    ends_by_barrier: dict[int, list[int]] = {}
    for end in np.flatnonzero(np.isin(end_ids, list(data.barriers))).tolist():
        ends_by_barrier.setdefault(int(end_ids[end]), []).append(end)
    barred: dict[Access, list[int]] = {access: [] for access in Access}
    for barrier, ends_here in ends_by_barrier.items():
        if len(ends_here) < 2:  # a barrier at a dead end bars nothing
            continue
        ways_here = [int(way[end // 2]) for end in ends_here]
        # A through road has two ends here, and a side road has one.
        claims = [(int(rank[end_way]), -ways_here.count(end_way)) for end_way in ways_here]
        strongest_claim = max(claims)
        for end, end_way, claim in zip(ends_here, ways_here, claims, strict=True):
            if claim == strongest_claim:
                main_road = ways[end_way].tags["highway"] in MAIN_CLASSES
                access = barrier_access(data.barriers[barrier], main_road=main_road)
                barred[access].append(end)
    return np.array(barred[Access.PRIVATE], dtype=np.int64), np.array(barred[Access.CLOSED], dtype=np.int64)
