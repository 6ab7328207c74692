"""Shrinks a set of arcs by joining those that follow one another with no choice between them."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numba import njit

from ..core.arrays import BoolArray, FloatArray, IntArray


@dataclass(frozen=True)
class Chains:
    """Runs of arcs with no junction along them, each of which can stand in a graph as a single arc.

    Chain c is `arcs[first[c]:first[c + 1]]`. The nodes that remain are numbered anew, from 0.
    """

    arcs: IntArray  # the old arcs, chain by chain, in the order of travel
    first: IntArray
    tail: IntArray  # of each chain, by its new number
    head: IntArray
    number: IntArray  # the new number of each old node that remains
    node_count: int

    @classmethod
    def of(cls, tail: IntArray, head: IntArray, arcs: IntArray, kept: BoolArray) -> Chains:
        """Join arcs at every node that only lies along a one-way or two-way street.

        Args:
            tail: The node at which each arc of the whole graph starts.
            head: The node at which it ends.
            arcs: The arcs to join. The others are left out.
            kept: For each node, whether it must remain, so that no chain runs through it.
        """
        if not len(arcs):
            return cls(arcs, np.zeros(1, np.int64), arcs, arcs, np.cumsum(kept) - 1, int(kept.sum()))
        node_count = len(kept)
        in_degree = np.bincount(head[arcs], minlength=node_count)
        out_degree = np.bincount(tail[arcs], minlength=node_count)

        # Along a two-way street, a node has two neighbours, with an arc from each and an arc to each.
        from_lowest, from_highest = _arcs_of_extreme_neighbours(arcs, node_count, own_end=head, far_end=tail)
        to_lowest, to_highest = _arcs_of_extreme_neighbours(arcs, node_count, own_end=tail, far_end=head)
        has_same_neighbours = (tail[from_lowest] == head[to_lowest]) & (tail[from_highest] == head[to_highest])
        is_two_way = has_same_neighbours & (in_degree == 2) & (head[to_lowest] != head[to_highest])
        is_mid_block = (in_degree == out_degree) & ((in_degree == 1) | is_two_way) & ~kept

        lowest_is_u_turn = head[to_lowest[head]] == tail
        straight_on = np.where(lowest_is_u_turn, to_highest[head], to_lowest[head])
        next_arc = np.where(is_mid_block[head], straight_on, -1)
        chained, first = _follow(arcs[~is_mid_block[tail[arcs]]], next_arc)

        remains = kept | (~is_mid_block & (in_degree + out_degree > 0))
        number = np.cumsum(remains) - 1
        first_arc = chained[first[:-1]]
        last_arc = chained[first[1:] - 1]
        return cls(chained, first, number[tail[first_arc]], number[head[last_arc]], number, int(remains.sum()))

    def __len__(self) -> int:
        return len(self.tail)

    @property
    def first_arc(self) -> IntArray:
        return self.arcs[self.first[:-1]]

    @property
    def last_arc(self) -> IntArray:
        return self.arcs[self.first[1:] - 1]

    @cached_property
    def chain(self) -> IntArray:
        """The chain that each of `arcs` lies on."""
        return np.repeat(np.arange(len(self)), np.diff(self.first))

    def before(self, values: FloatArray) -> FloatArray:
        """For each of `arcs`, the sum over the earlier arcs of its chain."""
        running = np.cumsum(values[self.arcs]) - values[self.arcs]
        return np.asarray(running - running[self.first[self.chain]])

    def least(self, values: FloatArray) -> FloatArray:
        """The least along each chain, given a value for every arc of the whole graph."""
        return self.least_along(values[self.arcs])

    def least_along(self, values: FloatArray) -> FloatArray:
        """The least along each chain, of values in the order of `arcs`; for a table, in each of its rows."""
        return np.minimum.reduceat(values, self.first[:-1], axis=-1) if len(self) else values

    def total(self, values: FloatArray) -> FloatArray:
        """The sum along each chain, given a value for every arc of the whole graph."""
        return self.total_along(values[self.arcs])

    def total_along(self, values: FloatArray) -> FloatArray:
        """The sum along each chain, of values in the order of `arcs`; for a table, in each of its rows."""
        return np.add.reduceat(values, self.first[:-1], axis=-1) if len(self) else values

    def path(self, chains: IntArray) -> IntArray:
        """The arcs of some chains, in order."""
        return _joined(self.arcs, self.first, chains)


@njit(cache=True)
def _joined(arcs: IntArray, first: IntArray, chains: IntArray) -> IntArray:
    return np.array([arcs[step] for chain in chains for step in range(first[chain], first[chain + 1])], np.int64)


def _follow(first_arcs: IntArray, next_arc: IntArray) -> tuple[IntArray, IntArray]:
    """The `arcs` and `first` of the chains that start with `first_arcs`. A chain ends where `next_arc` is -1."""
    following = next_arc.tolist()
    chained = []
    first = [0]
    for arc in first_arcs.tolist():
        while arc >= 0:
            chained.append(arc)
            arc = following[arc]
        first.append(len(chained))
    return np.array(chained, np.int64), np.array(first)


def _arcs_of_extreme_neighbours(
    arcs: IntArray, node_count: int, *, own_end: IntArray, far_end: IntArray
) -> tuple[IntArray, IntArray]:
    """For each node, of the arcs whose `own_end` it is: those with the lowest and the highest `far_end`; else 0."""
    by_neighbour = arcs[np.argsort(far_end[arcs], kind="stable")]
    lowest = np.zeros(node_count, np.int64)
    highest = np.zeros(node_count, np.int64)
    # Where a node is assigned to several times, the last value stays.
    lowest[own_end[by_neighbour[::-1]]] = by_neighbour[::-1]
    highest[own_end[by_neighbour]] = by_neighbour
    return lowest, highest
