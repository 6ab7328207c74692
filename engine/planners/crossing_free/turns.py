"""Expands each junction into its turns, and tells which of them cross."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numba import njit

from ...core.arrays import BoolArray, FloatArray, IntArray
from ...inputs.streets import leg_bearings
from ...model.scenario import Network

_CORNER_DEG = 45.0  # where only two roads meet, a sharper bend than this is a turn


@njit(cache=True)
def chords_cross(a: Any, b: Any, c: Any, d: Any) -> Any:
    """Whether the chord a-b of a circle crosses c-d, for numbers or arrays. With an end in common, they do not."""
    return (a != c) & (b != d) & (((c > a) != (c > b)) != ((d > a) != (d > b)))


@dataclass(frozen=True)
class Turns:
    """Every way from one arc to the next, but for U-turns and bans, in order of node and then of `before`.

    The lanes that meet at a node are its ports, numbered clockwise. Roads that pass at different levels share no node.
    """

    network: Network
    before: IntArray
    after: IntArray
    enters: IntArray  # each arc's port at its head
    leaves: IntArray  # and at its tail
    bend_deg: FloatArray  # to the right, from -180 to 180
    at_junction: BoolArray

    @classmethod
    def of(cls, net: Network, banned: IntArray | None = None, *, left_hand: bool = False) -> Turns:
        """The turns of a network that has the shapes of its links."""
        back = net.link_id < 0
        arcs = np.arange(net.arc_count)
        at_start, at_end = leg_bearings(net.shape)
        bearing = np.r_[np.where(back, at_start, at_end), np.where(back, at_end, at_start)].round(6)
        # Seen from a node, lanes that leave it are on the driving side. Reversed lanes lie nearer the middle.
        side = np.r_[np.where(back, 1, -2), np.where(back, -1, 2)] * (-1 if left_hand else 1)
        node = np.r_[net.head, net.tail]
        enters, leaves = np.split(np.argsort(np.lexsort((side, bearing, node))), 2)
        pairs = pd.DataFrame({"node": net.head, "before": arcs}).merge(pd.DataFrame({"node": net.tail, "after": arcs}))
        before, after = pairs.sort_values(["node", "before", "after"])[["before", "after"]].to_numpy().T
        bend_deg = (bearing[net.arc_count + after] - bearing[before]) % 360 - 180
        legs = np.bincount(np.unique(np.c_[node, bearing], axis=0)[:, 0].astype(int), minlength=net.node_count)
        at_junction = (legs[net.head[before]] > 2) | (np.abs(bend_deg) > _CORNER_DEG)
        kept = (net.tail[before] != net.head[after]) | (bend_deg != -180)
        if banned is not None:
            kept &= ~np.isin(before * net.arc_count + after, banned @ (net.arc_count, 1))
        return cls(net, before[kept], after[kept], enters, leaves, bend_deg[kept], at_junction[kept])

    def __len__(self) -> int:
        return len(self.before)

    @cached_property
    def node(self) -> IntArray:
        return self.network.head[self.before]

    @cached_property
    def of_node(self) -> IntArray:
        """Node n has the turns from `of_node[n]` up to `of_node[n + 1]`."""
        return np.searchsorted(self.node, np.arange(self.network.node_count + 1))

    @cached_property
    def _index(self) -> pd.Index:
        return pd.Index(self.before * self.network.arc_count + self.after)

    def between(self, before: IntArray, after: IntArray) -> IntArray:
        """The turn from each arc to another; -1 where there is none."""
        return np.asarray(self._index.get_indexer(before * self.network.arc_count + after), np.int64)

    def crossings(self, among: IntArray) -> tuple[IntArray, IntArray]:
        """Each of some turns, paired with every turn that crosses it."""
        first = self.of_node[self.node[among]]
        counts = np.diff(self.of_node)[self.node[among]]
        one = np.repeat(among, counts)
        other = np.repeat(first - np.cumsum(counts) + counts, counts) + np.arange(len(one))
        entry = self.enters[self.before]
        exit_ = self.leaves[self.after]
        crossing = chords_cross(entry[one], exit_[one], entry[other], exit_[other])
        return one[crossing], other[crossing]
