"""Moves packets of traffic across nodes, event by event in continuous time.

A packet crosses when its link has demand and the next has supply (Qiu et al. 2007, eq. 4). Links are first in, first
out, so a blocked turn holds up the approaches that feed it and no others (eq. 6). Approaches that compete are served
in proportion to capacity, which is their demand once they queue (eqs. 5 and 7).
"""

from __future__ import annotations

import numpy as np
from numba import njit

from ..arrays import FloatArray, IntArray
from .agenda import book, hasten
from .choice import quickest_turn
from .records import NOBODY, NOWHERE, SAFETY, Record, Records, State
from .waves import count_out, opening, room_min

_FADING = 1 + 1 / 64  # a merge remembers about this many packets: 1 / (_FADING - 1)
_SQUEEZE = 1e-3  # vehicles by which rounding may overfill a shelter


@njit(cache=True, error_model="numpy")
def advance(state: State, minutes: FloatArray, whose: IntArray, from_min: float, to_min: float) -> float:
    """Run until `to_min`, or until drivers who choose their way have filled a shelter. Returns the minute reached."""
    links, nodes, packets, cuts, leaving, steps, marks_min = state
    choosing = len(steps) == 0
    for link in links:
        if link.front != NOBODY:
            hasten(minutes, whose, link.head, max(from_min, link.due_min))

    while minutes[1] <= to_min and minutes[1] < np.inf:
        now_min, here = minutes[1], whose[1]
        node = nodes[here]
        chosen, target, next_min = NOBODY, NOWHERE, np.inf
        for k in range(node.first_in, node.last_in):
            approach = links[k]
            if approach.due_min > now_min:
                next_min = min(next_min, approach.due_min)
                continue
            packet = packets[approach.front]
            if not choosing:
                turn = steps[packet.step]
            elif node.room > 0:
                turn = SAFETY
            else:
                turn, again_min = quickest_turn(links, nodes, cuts, leaving, approach, packet, now_min)
                next_min = min(next_min, again_min)
            free_min = now_min if turn == SAFETY and (node.room > 0 or _fits(node, packet)) else np.inf
            if turn >= 0:
                start_min = max(now_min, links[turn].in_min)
                open_min = opening(links[turn], cuts, packet, start_min)[0]
                free_min = max(links[turn].room_min, open_min if open_min > start_min else now_min)
            if free_min > now_min:
                next_min = min(next_min, free_min)
                continue
            if chosen != NOBODY:
                next_min = now_min
            if chosen == NOBODY or approach.served < links[chosen].served:
                chosen, target = k, turn
        if chosen == NOBODY:
            book(minutes, whose, here, next_min)
            continue

        approach = links[chosen]
        moving = approach.front
        if target == SAFETY and not _fits(node, packets[moving]):
            packets[node.spare] = packets[moving]
            packets[node.spare].vehicles = node.room
            packets[moving].vehicles -= node.room
            moving = node.spare
        else:
            approach.front = packets[moving].behind
        packet = packets[moving]
        if approach.tail == NOBODY:
            packet.depart_min = now_min
        else:
            count_out(approach, marks_min, packet, packet.vehicles, now_min)
            if approach.room_min == np.inf:
                approach.room_min = room_min(approach, marks_min)
                hasten(minutes, whose, approach.tail, max(now_min, approach.room_min))
        approach.due_min = np.inf
        if approach.front != NOBODY:
            approach.due_min = max(packets[approach.front].due_min, approach.out_min)
        book(minutes, whose, here, max(now_min, min(next_min, approach.due_min)))

        if target == SAFETY:
            packet.arrive_min = now_min
            node.room -= packet.vehicles
            if choosing and node.room <= 0:
                return float(now_min)
            continue
        link = links[target]
        # Those who join from home count as an approach as wide as the street.
        headway_min = link.headway_min if approach.tail == NOBODY else approach.headway_min
        approach.served += node.scale * packet.vehicles * headway_min
        node.scale *= _FADING
        if node.scale > 1e100:
            for k in range(node.first_in, node.last_in):
                links[k].served /= node.scale
            node.scale = 1.0
        _enter(link, cuts, packet, now_min)
        link.room_min = room_min(link, marks_min)
        if link.front == NOBODY:
            link.front, link.due_min = moving, max(packet.due_min, link.out_min)
            hasten(minutes, whose, link.head, link.due_min)
        else:
            packets[link.back].behind = moving
        link.back = moving
    return to_min


@njit(cache=True, inline="always")
def _fits(node: Record, packet: Record) -> bool:
    return bool(packet.vehicles <= node.room + _SQUEEZE)


@njit(cache=True, inline="always")
def _enter(link: Record, cuts: Records, packet: Record, now_min: float) -> None:
    start_min, entering_min = opening(link, cuts, packet, max(now_min, link.in_min))
    link.in_min = start_min + entering_min
    link.entered += packet.vehicles
    packet.due_min = start_min + link.drive_min
    packet.planned_min += link.drive_min
    packet.passing_min = max(packet.passing_min, entering_min)
    packet.behind = NOBODY
    packet.step += 1


@njit(cache=True)
def time_on_links(links: Records, packets: Records, now_min: float) -> FloatArray:
    """Two rows: the vehicle-minutes spent on each link so far, and the part of them lost in its queue."""
    totals = np.zeros((2, len(links)))
    for k in range(len(links)):
        link = links[k]
        spent_min, lost_min = link.spent_min, link.lost_min
        at = NOBODY if link.tail == NOBODY else link.front
        while at != NOBODY:
            packet = packets[at]
            spent_min += packet.vehicles * max(0.0, now_min - packet.due_min + link.drive_min)
            lost_min += packet.vehicles * max(0.0, now_min - packet.due_min)
            at = packet.behind
        totals[0, k], totals[1, k] = spent_min, lost_min
    return totals
