"""Expands each junction into its turns, and tells which of them cross.

The lanes that meet at a node are its ports, numbered clockwise round a circle. A turn is the chord from one port to
another, and two turns cross if their chords do.
"""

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

# Where only two roads meet, a sharper bend than this is a turn, with a turn's time and capacity. With less, gentle
# curves count as turns. With more, street corners do not. The value is a judgement.
_CORNER_DEG = 45.0
# Bearings are rounded to this many decimal places, so that the two directions of a road are on the same leg.
_BEARING_DIGITS = 6


@njit(cache=True)
def chords_cross(a: Any, b: Any, c: Any, d: Any) -> Any:
    """Whether the chord a-b of a circle crosses c-d, for numbers or arrays. With an end in common, they do not."""
    c_is_between = (c > a) != (c > b)
    d_is_between = (d > a) != (d > b)
    return (a != c) & (b != d) & (c_is_between != d_is_between)


@njit(cache=True)
def count_users(
    users: IntArray,
    crossed: IntArray,
    node: IntArray,
    of_node: IntArray,
    entry_port: IntArray,
    exit_port: IntArray,
    taken: IntArray,
    sign: int,
) -> None:
    """Add one path to the counts of the turns, or remove it.

    Args:
        users: The number of paths that take each turn. It is changed in place.
        crossed: The number of used turns that cross each turn. It is changed in place.
        node: The node of each turn.
        of_node: The first turn of each node.
        entry_port: The port by which each turn enters its node.
        exit_port: The port by which it leaves.
        taken: The path's turns. Numbers that are out of range are passed over.
        sign: 1 to add the path, -1 to remove it.
    """
    # Only a turn's first user and its last change which other turns are crossed.
    users_at_change = 1 if sign > 0 else 0
    for turn in taken:
        if 0 <= turn < len(users):
            users[turn] += sign
            if users[turn] == users_at_change:
                for other in range(of_node[node[turn]], of_node[node[turn] + 1]):
                    if chords_cross(entry_port[turn], exit_port[turn], entry_port[other], exit_port[other]):
                        crossed[other] += sign


@dataclass(frozen=True)
class Turns:
    """Every way from one arc to the next, but for U-turns and bans, in order of node and then of `before`.

    Roads that pass at different levels share no node, so they do not cross.
    """

    network: Network
    before: IntArray  # the arc that each turn comes from
    after: IntArray  # the arc that it leads onto
    enters: IntArray  # each arc's port at its head
    leaves: IntArray  # each arc's port at its tail
    bend_deg: FloatArray  # to the right, from -180 to 180
    at_junction: BoolArray  # false where a road merely goes on

    @classmethod
    def of(cls, net: Network, banned: IntArray | None = None, *, left_hand: bool = False) -> Turns:
        """The turns of a network that has the shapes of its links. `banned` has rows of arc before and arc after."""
        # `node`, `bearing` and `port` are by arc end: every arc's head, then every arc's tail.
        node = np.r_[net.head, net.tail]
        bearing = _end_bearings(net)
        port = _ports(net, node, bearing, left_hand=left_hand)
        enters, leaves = np.split(port, 2)

        before, after = _consecutive_arcs(net)
        bend_deg = (bearing[net.arc_count + after] - bearing[before]) % 360 - 180
        leg_node, _ = np.unique(np.c_[node, bearing], axis=0).T
        leg_count = np.bincount(leg_node.astype(int), minlength=net.node_count)
        at_junction = (leg_count[net.head[before]] > 2) | (np.abs(bend_deg) > _CORNER_DEG)

        is_u_turn = (net.tail[before] == net.head[after]) & (bend_deg == -180)
        kept = ~is_u_turn
        if banned is not None:
            banned_before, banned_after = banned.T
            kept &= ~np.isin(_pair_keys(net, before, after), _pair_keys(net, banned_before, banned_after))
        return cls(net, before[kept], after[kept], enters, leaves, bend_deg[kept], at_junction[kept])

    def __len__(self) -> int:
        return len(self.before)

    @cached_property
    def node(self) -> IntArray:
        """The node at which each turn is made."""
        return self.network.head[self.before]

    @cached_property
    def of_node(self) -> IntArray:
        """Node n has the turns from `of_node[n]` up to `of_node[n + 1]`."""
        return np.searchsorted(self.node, np.arange(self.network.node_count + 1))

    @cached_property
    def entry_port(self) -> IntArray:
        """The port by which each turn enters its node.

        A junction past the exits keeps its signal or signs, so its turns may cross. They all count as from one port.
        """
        net = self.network
        is_before_exits = np.isin(self.node, net.head[~net.past_exit])
        return np.where(is_before_exits, self.enters[self.before], -1)

    @cached_property
    def exit_port(self) -> IntArray:
        """The port by which each turn leaves its node."""
        return self.leaves[self.after]

    @cached_property
    def _index(self) -> pd.Index:
        return pd.Index(_pair_keys(self.network, self.before, self.after))

    def between(self, before: IntArray, after: IntArray) -> IntArray:
        """The turn from each arc to another; -1 where there is none."""
        return np.asarray(self._index.get_indexer(_pair_keys(self.network, before, after)), np.int64)

    def crossings(self, among: IntArray) -> tuple[IntArray, IntArray]:
        """Each of some turns, paired with every turn that crosses it."""
        # First, each is paired with every turn at its node.
        first_turn = self.of_node[self.node[among]]
        counts = np.diff(self.of_node)[self.node[among]]
        first_pair = np.cumsum(counts) - counts
        one = np.repeat(among, counts)
        other = np.repeat(first_turn - first_pair, counts) + np.arange(len(one))
        crosses = chords_cross(self.entry_port[one], self.exit_port[one], self.entry_port[other], self.exit_port[other])
        return one[crosses], other[crosses]


def _pair_keys(net: Network, before: IntArray, after: IntArray) -> IntArray:
    """A number of its own for each pair of arcs."""
    return before * net.arc_count + after


def _end_bearings(net: Network) -> FloatArray:
    """The bearing (degrees) of each arc as seen from its head, then of each as seen from its tail."""
    is_reversed = net.link_id < 0
    at_start, at_end = leg_bearings(net.shape)
    at_head = np.where(is_reversed, at_start, at_end)
    at_tail = np.where(is_reversed, at_end, at_start)
    return np.asarray(np.concatenate([at_head, at_tail]).round(_BEARING_DIGITS))


def _ports(net: Network, node: IntArray, bearing: FloatArray, *, left_hand: bool) -> IntArray:
    """The port of each arc end: its rank by node, then by bearing, then by its place across the road."""
    # Seen from a node, lanes that leave it are on the driving side. Reversed lanes lie nearer the middle.
    is_reversed = net.link_id < 0
    arriving_offset = np.where(is_reversed, 1, -2)
    leaving_offset = np.where(is_reversed, -1, 2)
    offset_to_right = np.r_[arriving_offset, leaving_offset]
    if left_hand:
        offset_to_right = -offset_to_right
    clockwise = np.lexsort((offset_to_right, bearing, node))
    return np.argsort(clockwise)


def _consecutive_arcs(net: Network) -> tuple[IntArray, IntArray]:
    """Every arc into a node, paired with every arc out of it, in order of node and then of the two arcs."""
    arcs = np.arange(net.arc_count)
    arriving = pd.DataFrame({"node": net.head, "before": arcs})
    leaving = pd.DataFrame({"node": net.tail, "after": arcs})
    pairs = arriving.merge(leaving).sort_values(["node", "before", "after"])
    return pairs["before"].to_numpy(), pairs["after"].to_numpy()
