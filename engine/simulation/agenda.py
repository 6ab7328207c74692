"""Which node acts next: a tournament tree of minutes, with the earliest at index 1 and a leaf for each node."""

from __future__ import annotations

import numpy as np
from numba import njit

from ..arrays import FloatArray, IntArray


def empty_agenda(node_count: int) -> tuple[FloatArray, IntArray]:
    """The minutes of the tree, and the node that each belongs to."""
    leaves = 1 << node_count.bit_length()
    return np.full(2 * leaves, np.inf), np.arange(2 * leaves) % leaves


@njit(cache=True, inline="always")
def book(minutes: FloatArray, whose: IntArray, node: int, minute: float) -> None:
    """Set when a node acts next."""
    at = len(minutes) // 2 + node
    minutes[at] = minute
    while at > 1:
        rival_min, rival = minutes[at ^ 1], whose[at ^ 1]
        node = rival if rival_min < minute else node
        minute = min(minute, rival_min)
        at >>= 1
        minutes[at], whose[at] = minute, node


@njit(cache=True, inline="always")
def hasten(minutes: FloatArray, whose: IntArray, node: int, minute: float) -> None:
    """Have a node act no later than a minute."""
    at = len(minutes) // 2 + node
    while at and minute < minutes[at]:
        minutes[at], whose[at] = minute, node
        at >>= 1
