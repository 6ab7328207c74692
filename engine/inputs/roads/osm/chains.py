"""Joins segments into chains that run from junction to junction.

Segment `s` is two arcs: `2 * s` as drawn and `2 * s + 1` against it, so `arc ^ 1` is an arc's opposite.
An arc leaves its tail node, and its head node is the tail of its opposite.
"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import chain

import numpy as np

from ....core.arrays import IntArray

CHAIN_END = -1  # the successor of a chain's last arc


def opposite(arcs: IntArray) -> IntArray:
    """The arcs that run the other way along the same segments."""
    return arcs ^ 1


def join_chains(tail: IntArray, kind: IntArray) -> tuple[IntArray, IntArray]:
    """One arc of every segment, in order along its chain, and the position at which each chain starts.

    `tail` is the node that each arc leaves. Chains break where `kind` changes, and none ends where it starts.
    """
    chains = list(_walk(tail.tolist(), successors(tail, kind).tolist()))
    sizes = np.array([len(arcs) for arcs in chains], dtype=np.int64)
    return np.fromiter(chain.from_iterable(chains), dtype=np.int64), np.cumsum(sizes) - sizes


def successors(tail: IntArray, kind: IntArray) -> IntArray:
    """The arc that continues each arc, or CHAIN_END."""
    by_node = np.argsort(tail, kind="stable")
    degree = np.bincount(tail)
    # The two arcs that leave each node where just two segments meet.
    one, other = by_node[degree[tail[by_node]] == 2].reshape(-1, 2).T
    alike = (kind[opposite(one)] == kind[other]) & (kind[opposite(other)] == kind[one])
    one = one[alike]
    other = other[alike]
    successor = np.full(len(tail), CHAIN_END, dtype=np.int64)
    successor[opposite(one)] = other
    successor[opposite(other)] = one
    return successor


def _walk(tail: list[int], successor: list[int]) -> Iterator[list[int]]:
    """The arcs of each chain, in order."""
    segment_used = bytearray(len(tail) // 2)
    from_junctions = [arc for arc in range(len(tail)) if successor[arc ^ 1] == CHAIN_END]
    drawn_arcs = range(0, len(tail), 2)  # those still unused after the junctions lie on closed rings
    for arc in chain(from_junctions, drawn_arcs):
        arcs = []
        while arc != CHAIN_END and not segment_used[arc // 2]:
            segment_used[arc // 2] = True
            arcs.append(arc)
            arc = successor[arc]
        if not arcs:
            continue
        first_node = tail[arcs[0]]
        last_node = tail[arcs[-1] ^ 1]
        if first_node != last_node:
            yield arcs
        else:
            yield from _split_loop(arcs)


def _split_loop(arcs: list[int]) -> list[list[int]]:
    """A loop in three parts, so that no two join the same pair of nodes. A loop of two arcs gives two."""
    first_cut = len(arcs) // 3
    second_cut = 2 * len(arcs) // 3
    parts = (arcs[:first_cut], arcs[first_cut:second_cut], arcs[second_cut:])
    return [part for part in parts if part]
