"""Shrinks a set of arcs by joining those that follow one another with no choice between them."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numba import njit

from ..core.arrays import BoolArray, FloatArray, IntArray


@dataclass(frozen=True)
class Chains:
    """Chain c is `arcs[first[c]:first[c + 1]]`, between nodes that are numbered anew."""

    arcs: IntArray
    first: IntArray
    tail: IntArray
    head: IntArray
    number: IntArray  # the new number of each old node that remains
    node_count: int

    @classmethod
    def of(cls, tail: IntArray, head: IntArray, arcs: IntArray, kept: BoolArray) -> Chains:
        """Chains through every node that lies along a one-way or two-way street, and is not `kept`."""
        if not len(arcs):
            return cls(arcs, np.zeros(1, np.int64), arcs, arcs, np.cumsum(kept) - 1, int(kept.sum()))
        entering, leaving = (np.bincount(ends[arcs], minlength=len(kept)) for ends in (head, tail))
        (came_low, came_high), (goes_low, goes_high) = (
            _first_and_last(arcs[np.argsort(far[arcs], kind="stable")], near, len(kept))
            for near, far in ((head, tail), (tail, head))
        )
        two_way = (tail[came_low] == head[goes_low]) & (tail[came_high] == head[goes_high])
        two_way &= (entering == 2) & (head[goes_low] != head[goes_high])
        passed = (entering == leaving) & ((entering == 1) | two_way) & ~kept
        onward = np.where(head[goes_low[head]] == tail, goes_high[head], goes_low[head])
        following = np.where(passed[head], onward, -1).tolist()
        steps = []
        first = [0]
        for arc in arcs[~passed[tail[arcs]]].tolist():
            while arc >= 0:
                steps.append(arc)
                arc = following[arc]
            first.append(len(steps))
        chained = np.array(steps, np.int64)
        starts = np.array(first)
        remains = kept | (~passed & (entering + leaving > 0))
        number = np.cumsum(remains) - 1
        ends = number[tail[chained[starts[:-1]]]], number[head[chained[starts[1:] - 1]]]
        return cls(chained, starts, *ends, number, int(remains.sum()))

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
        """The least value along each chain."""
        return self.least_along(values[self.arcs])

    def least_along(self, values: FloatArray) -> FloatArray:
        """The same for values in the order of `arcs`; for a table, in each of its rows."""
        return np.minimum.reduceat(values, self.first[:-1], axis=-1) if len(self) else values

    def total(self, values: FloatArray) -> FloatArray:
        """The sum along each chain."""
        return self.total_along(values[self.arcs])

    def total_along(self, values: FloatArray) -> FloatArray:
        """The same for values in the order of `arcs`; for a table, in each of its rows."""
        return np.add.reduceat(values, self.first[:-1], axis=-1) if len(self) else values

    def path(self, chains: IntArray) -> IntArray:
        """The arcs of some chains, in order."""
        return _joined(self.arcs, self.first, chains)


@njit(cache=True)
def _joined(arcs: IntArray, first: IntArray, chains: IntArray) -> IntArray:
    return np.array([arcs[step] for chain in chains for step in range(first[chain], first[chain + 1])], np.int64)


def _first_and_last(arcs: IntArray, end: IntArray, node_count: int) -> tuple[IntArray, IntArray]:
    first, last = np.zeros(node_count, np.int64), np.zeros(node_count, np.int64)
    first[end[arcs[::-1]]] = arcs[::-1]
    last[end[arcs]] = arcs
    return first, last
