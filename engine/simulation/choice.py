"""Which way a driver with no plan turns."""

from __future__ import annotations

import numpy as np
from numba import njit

from ..core.arrays import IntArray
from .link_transmission import earliest_entry
from .records import NO_ROUTE, NOBODY, NOWHERE, SAFETY, Record, Records

# A local driver gives up the usual way for a queue that costs this much, be it in sight or round the car. With less,
# drivers spread over the main roads sooner. A planning guess.
PATIENCE_MIN = 2.0
# A driver who follows an order gives its route up if the road ahead has stood still, or will stay shut, for this long.
# With more, routes that cross lock each other for longer. A planning guess.
_STANDSTILL_MIN = 5.0
# Word of a back street's queue gets round once people have stood in it this long. With more, a neighbourhood waits
# longer at one way out while another is free. A planning guess.
BACK_STREET_PATIENCE_MIN = 15.0


@njit(cache=True, inline="always")
def ordered_turn(
    links: Records, reductions: Records, steps: IntArray, approach: Record, packet: Record, now_min: float
) -> tuple[int, float]:
    """The next link of a packet's route, and when its drivers may give that up. If they do so now, it has no route.

    They give up at a full shelter, at a closure, before a road that is locked, and in a long queue for a back street.
    """
    onto = steps[packet.step]
    if onto != SAFETY:
        link = links[onto]
        go_min, open_min = earliest_entry(link, reductions, packet, now_min)
        if go_min <= now_min:
            return onto, np.inf
        give_up_min = np.inf
        if open_min > max(now_min, link.entry_clear_min) + _STANDSTILL_MIN:
            give_up_min = now_min
        elif link.supply_min == np.inf:
            give_up_min = max(link.exit_clear_min, link.entry_clear_min + link.drive_min) + _STANDSTILL_MIN
            if not link.is_main:
                give_up_min = min(give_up_min, packet.due_min - packet.queuing_min + BACK_STREET_PATIENCE_MIN)
        if now_min < give_up_min:
            return onto, give_up_min
    packet.step = NO_ROUTE
    packet.keeps_usual_way = False
    return NOWHERE, np.inf


@njit(cache=True, inline="always")
def quickest_turn(
    links: Records,
    nodes: Records,
    reductions: Records,
    out_links: IntArray,
    approach: Record,
    packet: Record,
    now_min: float,
) -> tuple[int, float]:
    """The link that looks quickest, and the next minute at which one that is blocked now lets traffic in.

    A driver expects a blocked turn to cost as long again as the queue has cost so far. Every turn leads nearer to
    safety, so nobody circles; from home, any street will do that does not lead straight back. A local driver judges
    what is nearer as on empty roads, until the first queue.

    Args:
        links: As in `State`.
        nodes: As in `State`.
        reductions: As in `State`.
        out_links: As in `State`.
        approach: The link that the driver is about to leave.
        packet: The first packet on it.
        now_min: The present minute.
    """
    node = nodes[approach.head]
    if packet.keeps_usual_way and (node.sees_queue or packet.queuing_min + now_min - packet.due_min > PATIENCE_MIN):
        packet.keeps_usual_way = False
    may_turn_away = approach.tail == NOBODY and not packet.keeps_usual_way
    from_here_min = _ahead_min(approach, packet)
    quickest = NOWHERE
    quickest_min = np.inf
    unblocked_min = np.inf
    for k in range(node.first_out, node.end_out):
        link = links[out_links[k]]
        beyond = nodes[link.head]
        banned = (approach.banned_turns >> (k - node.first_out)) & 1
        from_there_min = _ahead_min(link, packet)
        leads_nearer = from_there_min < from_here_min and not banned
        if leads_nearer or (may_turn_away and beyond.onward != approach.head):
            total_min = link.seems_min + from_there_min
            go_min, open_min = earliest_entry(link, reductions, packet, now_min)
            if go_min > now_min:
                total_min += open_min - packet.due_min
                unblocked_min = min(unblocked_min, go_min)
            if total_min < quickest_min:
                quickest = out_links[k]
                quickest_min = total_min
    return quickest, unblocked_min


@njit(cache=True, inline="always")
def _ahead_min(link: Record, packet: Record) -> float:
    """The time to safety from the end of a link, as a packet's drivers reckon it."""
    return float(link.usual_way_min if packet.keeps_usual_way else link.to_safety_min)


@njit(cache=True, inline="always")
def may_divert(links: Records, nodes: Records, approach: Record, packet: Record) -> bool:
    """Whether a driver will take an officer's overflow road: not if it is a U-turn, or leads only back."""
    overflow = nodes[approach.head].overflow
    if overflow == NOBODY:
        return False
    beyond = links[overflow].head
    is_u_turn = beyond == approach.tail
    leads_on = nodes[beyond].onward != approach.head and links[overflow].to_safety_min < np.inf
    return bool(packet.diversions_left > 0 and not is_u_turn and leads_on)
