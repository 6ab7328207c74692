"""Joins segments into chains that run from junction to junction.

Segment `s` is two arcs: `2 * s` as drawn and `2 * s + 1` against it, so `arc ^ 1` is an arc's opposite.
"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import chain

import numpy as np

from ....core.arrays import IntArray


def join_chains(tail: IntArray, kind: IntArray) -> tuple[IntArray, IntArray]:
    """One arc of every segment, in order along its chain, and the position at which each chain starts.

    `tail` is the node that each arc leaves. Chains break where `kind` changes, and none ends where it starts.
    """
    chains = list(_walk(tail.tolist(), _successors(tail, kind).tolist()))
    sizes = np.array([len(arcs) for arcs in chains], dtype=np.int64)
    return np.fromiter(chain.from_iterable(chains), dtype=np.int64), np.cumsum(sizes) - sizes


def _successors(tail: IntArray, kind: IntArray) -> IntArray:
    """The arc that continues each arc, or -1 at the end of a chain."""
    by_node = np.argsort(tail, kind="stable")
    one, other = by_node[np.bincount(tail)[tail[by_node]] == 2].reshape(-1, 2).T
    alike = (kind[one ^ 1] == kind[other]) & (kind[other ^ 1] == kind[one])
    one, other = one[alike], other[alike]
    successor = np.full(len(tail), -1, dtype=np.int64)
    successor[one ^ 1] = other
    successor[other ^ 1] = one
    return successor


def _walk(tail: list[int], successor: list[int]) -> Iterator[list[int]]:
    used = bytearray(len(tail) // 2)
    from_junctions = [arc for arc in range(len(tail)) if successor[arc ^ 1] < 0]
    for arc in chain(from_junctions, range(0, len(tail), 2)):  # what is left after the junctions is closed rings
        arcs = []
        while arc >= 0 and not used[arc >> 1]:
            used[arc >> 1] = True
            arcs.append(arc)
            arc = successor[arc]
        if not arcs:
            continue
        if tail[arcs[0]] != tail[arcs[-1] ^ 1]:
            yield arcs
        else:  # three parts, so that no two join the same pair of nodes
            one = len(arcs) // 3
            two = 2 * len(arcs) // 3
            yield from filter(None, (arcs[:one], arcs[one:two], arcs[two:]))
