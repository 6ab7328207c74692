"""Which way a driver with no plan turns."""

from __future__ import annotations

import numpy as np
from numba import njit

from ..core.arrays import FloatArray, IntArray
from .records import NOBODY, NOWHERE, Record, Records
from .waves import free_min


@njit(cache=True, inline="always")
def quickest_turn(
    links: Records,
    nodes: Records,
    reductions: Records,
    leaving: IntArray,
    approach: Record,
    packet: Record,
    now_min: float,
) -> tuple[int, float]:
    """The link that looks quickest, and the next minute at which one that is barred now lets traffic in.

    A driver expects a barred turn to cost as long again as the queue has cost so far. Every turn leads nearer to
    safety, so nobody circles; from home, any street will do that does not lead straight back.
    """
    node = nodes[approach.head]
    turn = NOWHERE
    least_min = np.inf
    again_min = np.inf
    for k in range(node.first_out, node.last_out):
        link = links[leaving[k]]
        beyond = nodes[link.head]
        leads_on = link.to_safety_min < approach.to_safety_min and not (approach.banned >> (k - node.first_out)) & 1
        if leads_on or (approach.tail == NOBODY and beyond.onward != approach.head):
            total_min = link.drive_min + link.to_safety_min
            go_min, open_min = free_min(link, reductions, packet, now_min)
            if go_min > now_min:
                total_min += open_min - packet.due_min
                again_min = min(again_min, go_min)
            if total_min < least_min:
                turn = leaving[k]
                least_min = total_min
    return turn, again_min


@njit(cache=True, inline="always")
def may_divert(links: Records, nodes: Records, approach: Record, packet: Record) -> bool:
    """Whether a driver will take an officer's other road: not if it is a U-turn, or leads only back."""
    link = nodes[approach.head].overflow
    beyond = links[link].head
    leads_on = nodes[beyond].onward != approach.head and links[link].to_safety_min < np.inf
    return bool(link != NOBODY and packet.diversions > 0 and beyond != approach.tail and leads_on)


@njit(cache=True, nogil=True)
def waits_min(links: Records, nodes: Records, packets: Records, leaving: IntArray, now_min: float) -> FloatArray:
    """For each link that can take no more, how long the drivers at its entrance have queued."""
    waits = np.zeros(len(links))
    for approach in links:
        if approach.front != NOBODY and approach.due_min <= now_min:
            node = nodes[approach.head]
            for k in range(node.first_out, node.last_out):
                if links[leaving[k]].supply_min > now_min:
                    waits[leaving[k]] = max(waits[leaving[k]], now_min - packets[approach.front].due_min)
    return waits
