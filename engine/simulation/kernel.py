"""Moves packets of traffic across nodes, event by event in continuous time.

A packet crosses when its link has demand and the next has supply (Qiu et al. 2007, eq. 4). Links are first in, first
out, so a blocked turn holds up the approaches that feed it and no others (eq. 6). Approaches that compete are served
in proportion to capacity, which is their demand once they queue (eqs. 5 and 7).
"""

from __future__ import annotations

import zlib
from pathlib import Path
from typing import Any, TypeVar, cast

import numpy as np
from numba import njit

from ..core.arrays import FloatArray
from .agenda import next_node, wake
from .choice import may_divert, quickest_turn
from .records import NOBODY, NOWHERE, SAFETY, TURNED_BACK, Record, Records, State, at
from .waves import count_in, count_out, free_min, supply_min

_Function = TypeVar("_Function")
_FADING = 1 + 1 / 64  # a merge remembers about this many packets: 1 / (_FADING - 1)
_QUEUED_MIN = 1.0
_SQUEEZE = 1e-3  # vehicles by which rounding may overfill a shelter
# numba's cache watches this file alone. As a default argument, this sum makes it watch those that are inlined too.
_INLINED = sum(
    zlib.crc32(Path(__file__).with_name(f"{name}.py").read_bytes()) for name in ("agenda", "choice", "records", "waves")
)


def _compiled(function: _Function) -> _Function:
    """With no counting of references, which is slow. Such a function can allocate nothing."""
    options: dict[str, Any] = {"cache": True, "nogil": True, "error_model": "numpy", "_nrt": False}
    return cast(_Function, njit(**options)(function))


@_compiled
def advance(state: State, from_min: float, to_min: float, _inlined: int = _INLINED) -> float:
    """Run until `to_min`, or until drivers who choose their way have filled a shelter. Returns the minute reached."""
    links, nodes, packets, reductions, leaving, steps, marks_min, wake_min, again, window_min, turning_back = state
    choosing = len(steps) == 0
    for link in links:
        if link.front != NOBODY:
            wake_min[at(link.head)] = min(wake_min[at(link.head)], max(from_min, link.due_min))

    end_min = from_min
    turn = -1
    here = -1
    while True:
        if here < 0 or wake_min[at(here)] > min(to_min, end_min + nodes[at(here)].ahead_min):
            here, turn = next_node(wake_min, again, turn, end_min)
        if here == len(nodes):
            soonest_min = _least(wake_min)
            if soonest_min > to_min or soonest_min == np.inf:
                return to_min
            end_min = min(soonest_min + window_min, to_min)
            turn = -1
            here = -1
            continue

        now_min = wake_min[at(here)]
        node = nodes[at(here)]
        chosen = NOBODY
        target = NOWHERE
        next_min = np.inf
        for k in range(node.first_in, node.last_in):
            approach = links[at(k)]
            if approach.due_min > now_min:
                next_min = min(next_min, approach.due_min)
                continue
            packet = packets[at(approach.front)]
            if not choosing:
                onto = steps[at(packet.step)]
            elif node.shelter_capacity > 0:
                onto = SAFETY
            else:
                onto, rethink_min = quickest_turn(links, nodes, reductions, leaving, approach, packet, now_min)
                next_min = min(next_min, rethink_min)
            go_min = now_min if onto == SAFETY and (node.shelter_capacity > 0 or _fits(node, packet)) else np.inf
            if onto >= 0:
                go_min, open_min = free_min(links[at(onto)], reductions, packet, now_min)
                if turning_back and open_min == np.inf:
                    onto = TURNED_BACK
                    go_min = now_min
            approach.wants = onto
            if go_min > now_min and may_divert(links, nodes, approach, packet):
                next_min = min(next_min, go_min)
                onto = node.overflow
                go_min = free_min(links[node.overflow], reductions, packet, now_min)[0]
            if go_min > now_min:
                next_min = min(next_min, go_min)
                continue
            if chosen != NOBODY:
                next_min = now_min
            if chosen == NOBODY or approach.served < links[at(chosen)].served:
                chosen = k
                target = onto
        if chosen == NOBODY:
            wake_min[at(here)] = next_min
            continue

        approach = links[at(chosen)]
        moving = _take_front(approach, packets, node, target)
        packet = packets[at(moving)]
        packet.spare_min = min(packet.spare_min, packet.lead_min - now_min)
        if choosing:
            _count_conflicts(links, packets, node, chosen, target, packet, now_min)
        if approach.tail != NOBODY:
            count_out(approach, marks_min, packet, now_min)
        approach.due_min = (
            np.inf if approach.front == NOBODY else max(packets[at(approach.front)].due_min, approach.out_min)
        )
        wake_min[at(here)] = max(now_min, min(next_min, approach.due_min))
        if approach.supply_min == np.inf:
            approach.supply_min = supply_min(approach, marks_min)
            wake(wake_min, again, approach.tail, max(now_min, approach.supply_min), turn, end_min)

        if target == TURNED_BACK:
            continue
        if target == SAFETY:
            packet.depart_min = min(packet.depart_min, now_min)
            packet.arrive_min = now_min
            node.shelter_capacity -= packet.vehicles
            if choosing and node.shelter_capacity <= 0:
                to_min = end_min
            continue
        link = links[at(target)]
        _count_service(links, node, approach, link, packet.vehicles)
        count_in(link, reductions, marks_min, packet, now_min)
        if approach.tail == NOBODY:
            packet.depart_min = packet.due_min - link.drive_min
        packet.behind = NOBODY
        packet.step += 1
        if link.front == NOBODY:
            link.front = moving
            link.due_min = max(packet.due_min, link.out_min)
            wake(wake_min, again, link.head, link.due_min, turn, end_min)
        else:
            packets[at(link.back)].behind = moving
        link.back = moving


@njit(cache=True, inline="always")
def _fits(node: Record, packet: Record) -> bool:
    return bool(packet.vehicles <= node.shelter_capacity + _SQUEEZE)


@njit(cache=True, inline="always")
def _take_front(approach: Record, packets: Records, node: Record, target: int) -> int:
    """The first packet of a link, or as much of it as a shelter still has room for."""
    front: int = approach.front
    if target == SAFETY and not _fits(node, packets[at(front)]):
        packets[node.spare] = packets[at(front)]
        packets[node.spare].vehicles = node.shelter_capacity
        packets[at(front)].vehicles -= node.shelter_capacity
        front = node.spare
    else:
        approach.front = packets[at(front)].behind
    return front


@njit(cache=True, inline="always")
def _count_service(links: Records, node: Record, approach: Record, onto: Record, vehicles: float) -> None:
    """Those who join from home count as an approach as wide as their street."""
    headway_min = onto.headway_min if approach.tail == NOBODY else approach.headway_min
    approach.served += node.scale * vehicles * headway_min * approach.hold
    node.scale *= _FADING
    if node.scale > 1e100:
        for k in range(node.first_in, node.last_in):
            links[k].served /= node.scale
        node.scale = 1.0


@njit(cache=True, inline="always")
def _count_conflicts(
    links: Records, packets: Records, node: Record, chosen: int, target: int, packet: Record, now_min: float
) -> None:
    """Note the packet that crosses, and any more urgent one that wanted the same road."""
    approach = links[chosen]
    approach.passed += packet.vehicles
    approach.urgent += packet.vehicles * packet.urgency
    approach.queued += packet.vehicles * packet.urgency * (now_min > packet.due_min + _QUEUED_MIN)
    approach.last_min = now_min
    packet.diversions -= target != approach.wants
    for k in range(node.first_in, node.last_in):
        if k != chosen and target >= 0 and links[k].wants == target and links[k].due_min <= now_min:
            lost = packet.vehicles * max(0.0, packets[links[k].front].urgency - packet.urgency)
            links[k].yielded += lost
            packet.imposed_delay += lost


@njit(cache=True)
def _least(minutes: FloatArray) -> float:
    """Minutes are never negative, so they sort as their bits do; compared as integers, many go at a time."""
    bits = minutes.view(np.int64)
    least = bits[0]
    for k in range(len(bits)):
        least = min(least, bits[k])
    return float(np.int64(least).view(np.float64))
