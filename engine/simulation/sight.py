"""The queues that drivers with no plan know of."""

from __future__ import annotations

import numpy as np
from numba import njit

from ..core.arrays import FloatArray, IntArray
from .records import NOBODY, Records


@njit(cache=True, nogil=True)
def known_waits_min(
    links: Records, nodes: Records, packets: Records, out_links: IntArray, now_min: float, hidden_min: float
) -> FloatArray:
    """Two rows: how long drivers have queued to enter each link that can take no more, and to cross its stop line.

    Args:
        links: As in `State`.
        nodes: As in `State`.
        packets: As in `State`.
        out_links: As in `State`.
        now_min: The present minute.
        hidden_min: A queue that is not on a main road is unknown until its first driver has been in it this long.
    """
    waits_min = np.zeros((2, len(links)))
    for number in range(len(links)):
        approach = links[number]
        if approach.front == NOBODY:
            continue
        first = packets[approach.front]
        wait_min = now_min - first.due_min
        if wait_min <= 0 or (not approach.is_main and first.queuing_min + wait_min < hidden_min):
            continue
        if approach.due_min <= now_min:
            node = nodes[approach.head]
            for k in range(node.first_out, node.end_out):
                onto = out_links[k]
                if links[onto].supply_min > now_min:
                    waits_min[0, onto] = max(waits_min[0, onto], wait_min)
        elif approach.has_stop_line or approach.first_rate < approach.end_rate:
            waits_min[1, number] = wait_min
    return waits_min


@njit(cache=True, nogil=True)
def waits_in_sight_min(
    node_count: int, tail: IntArray, head: IntArray, wait_min: FloatArray, fading: FloatArray
) -> FloatArray:
    """For each node, the waits on its way to safety, of which those further on count for less.

    Args:
        node_count: The number of nodes.
        tail: Where each road of those ways starts. The roads nearest to safety come first.
        head: Where it ends.
        wait_min: The wait for it.
        fading: The share of the waits beyond its end that are noticed at its start.
    """
    seen_min = np.zeros(node_count)
    for road in range(len(tail)):
        seen_min[tail[road]] = wait_min[road] + fading[road] * seen_min[head[road]]
    return seen_min
