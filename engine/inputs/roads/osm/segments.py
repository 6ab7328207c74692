"""Cuts ways into straight segments, and applies the barriers on them."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import chain

import numpy as np

from ....core.arrays import BoolArray, FloatArray, IntArray
from ..table import MAIN_CLASSES
from .access import Access, barrier_access
from .ways import Way, Ways


@dataclass(frozen=True)
class Segments:
    """Segments in drawn order. Nodes are numbered from 0."""

    way: IntArray
    ends: IntArray  # a row per segment: its first and last node
    gated: BoolArray  # on a stretch between junctions that has a gate
    node_id: IntArray
    node_xy: FloatArray


def cut_segments(data: Ways, ways: list[Way], rank: IntArray) -> Segments:
    """The segments of `ways` that have both their nodes. `rank` is larger for a smaller road."""
    refs = np.fromiter(chain.from_iterable(way.nodes for way in ways), dtype=np.int64)
    owner = np.repeat(np.arange(len(ways)), [len(way.nodes) for way in ways])
    node_id, node = np.unique(refs, return_inverse=True)
    xy = np.array([data.places.get(ref, (np.nan, np.nan)) for ref in node_id.tolist()], dtype=float).reshape(-1, 2)
    placed = np.isfinite(xy).all(axis=1)[node]
    first = np.flatnonzero((owner[:-1] == owner[1:]) & placed[:-1] & placed[1:] & (node[:-1] != node[1:]))
    way = owner[first]
    ends = np.column_stack([node[first], node[first + 1]])

    degree = np.bincount(ends.ravel(), minlength=len(node_id))
    starts = np.ones(len(way), dtype=bool)
    starts[1:] = (way[1:] != way[:-1]) | (ends[1:, 0] != ends[:-1, 1]) | (degree[ends[1:, 0]] > 2)
    stretch = np.cumsum(starts)

    gates, blocks = _barred_ends(data, ways, rank, way, ends, node_id)
    copied = ends.ravel()[blocks]
    ends.ravel()[blocks] = len(node_id) + np.arange(len(blocks))  # each side of a bollard is its own dead end
    new_ids = node_id.max(initial=0) + 1 + np.arange(len(blocks))
    gated = np.isin(stretch, stretch[gates // 2])
    return Segments(way, ends, gated, np.concatenate([node_id, new_ids]), np.concatenate([xy, xy[copied]]))


def _barred_ends(
    data: Ways, ways: list[Way], rank: IntArray, way: IntArray, ends: IntArray, node_id: IntArray
) -> tuple[IntArray, IntArray]:
    """The positions in `ends.ravel()` that are at a gate, and those that are blocked.

    A barrier drawn on a junction belongs to the smallest road there, and to a side road before a through road.
    """
    end_ids = node_id[ends.ravel()]
    at_barrier: dict[int, list[int]] = {}
    for end in np.flatnonzero(np.isin(end_ids, list(data.barriers))).tolist():
        at_barrier.setdefault(int(end_ids[end]), []).append(end)
    barred: dict[Access, list[int]] = {access: [] for access in Access}
    for barrier, here in at_barrier.items():
        if len(here) < 2:
            continue
        owners = [int(way[end // 2]) for end in here]
        minor = [(int(rank[owner]), -owners.count(owner)) for owner in owners]
        for end, owner, order in zip(here, owners, minor, strict=True):
            if order == max(minor):
                main_road = ways[owner].tags["highway"] in MAIN_CLASSES
                barred[barrier_access(data.barriers[barrier], main_road=main_road)].append(end)
    return np.array(barred[Access.PRIVATE], dtype=np.int64), np.array(barred[Access.CLOSED], dtype=np.int64)
