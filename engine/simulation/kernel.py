"""The node model of the link transmission model: moves packets across nodes, event by event in continuous time.

A packet crosses when its link has demand and the next has supply (Qiu et al. 2007, eq. 4). Links are first in, first
out, so a blocked turn holds up the approaches that feed it and no others (eq. 6). Approaches that compete are served
in proportion to capacity, which is their demand once they queue (eqs. 5 and 7). Where a junction has a control,
its stop lines limit the demand too.
"""

from __future__ import annotations

import zlib
from pathlib import Path
from typing import TypeVar

import numpy as np
from numba import njit

from ..core.arrays import FloatArray
from ..model.junction_capacity import SOURCE_SUM
from .agenda import next_node, wake
from .capacity_drop import note_entry_queue, note_wait, was_held_at_exit
from .choice import may_divert, ordered_turn, quickest_turn
from .link_transmission import count_in, count_out, count_safe, earliest_entry, metered_min, supply_min
from .records import NO_ROUTE, NOBODY, NOWHERE, SAFETY, TURNED_BACK, Record, Records, State, unsigned
from .stop_line import cross_stop_line

_Function = TypeVar("_Function")

# A merge shares out its road by about this many of the latest packets. More make the shares truer, but let an approach
# that has been idle go first for longer. A judgement.
_MERGE_MEMORY_PACKETS = 64
_SERVICE_GROWTH = 1 + 1 / _MERGE_MEMORY_PACKETS
_MAX_SERVICE_SCALE = 1e100  # a node's scale is reset here, long before it would overflow
# A packet counts as queued once it has waited this long. Less would count the waits of ordinary merging; more would
# miss short queues. A judgement.
_QUEUED_MIN = 1.0
# The weight of a vehicle with no urgency in a junction's delay, where the most urgent has 1 more. A higher weight sends
# officers to the junctions that delay most people, a lower one to those that delay the last. A judgement.
_BASE_URGENCY = 0.1
_SHELTER_TOLERANCE_VEH = 1e-3  # by which rounding may overfill a shelter

# numba's cache watches this file alone. As a default argument, this checksum makes it watch the inlined modules too.
_INLINED_MODULES = ("agenda", "capacity_drop", "choice", "link_transmission", "records", "stop_line")
_INLINED_FILES = [Path(__file__).with_name(f"{name}.py") for name in _INLINED_MODULES]
_INLINED_CHECKSUM = SOURCE_SUM + sum(zlib.crc32(file.read_bytes()) for file in _INLINED_FILES)


def _compiled(function: _Function) -> _Function:
    """Compile with no counting of references, which is slow. Such a function can allocate nothing."""
    return njit(cache=True, nogil=True, error_model="numpy", _nrt=False)(function)


@_compiled
def advance(state: State, from_min: float, to_min: float, _checksum: int = _INLINED_CHECKSUM) -> float:
    """Run until `to_min`, or until drivers who choose their way have filled a shelter. Returns the minute reached.

    Each pass of the loop takes one node at one minute, and moves at most one packet across it.
    """
    links = state.links
    nodes = state.nodes
    packets = state.packets
    reductions = state.reductions
    approaches = state.approaches
    out_links = state.out_links
    steps = state.steps
    exit_times_min = state.exit_times_min
    wake_min = state.wake_min
    revisits = state.revisits
    meter_rates = state.meter_rates
    drivers_choose = state.drivers_choose
    for link in links:
        if link.front != NOBODY:
            head = unsigned(link.head)
            wake_min[head] = min(wake_min[head], max(from_min, link.due_min))

    end_min = from_min  # of the sweep's window
    swept_to = NOBODY  # the last node that has had its turn in this sweep
    here = NOBODY  # the node that acts
    while True:
        # 1. Stay at this node while it may act, or else go on to the next. After the last, begin a new sweep.
        if here < 0 or wake_min[unsigned(here)] > min(to_min, end_min + nodes[unsigned(here)].lookahead_min):
            here, swept_to = next_node(wake_min, revisits, swept_to, end_min)
        if here == len(nodes):
            soonest_min = _earliest(wake_min)
            if soonest_min > to_min or soonest_min == np.inf:
                return to_min
            end_min = min(soonest_min + state.window_min, to_min)
            swept_to = NOBODY
            here = NOBODY
            continue

        # 2. Of the approaches whose first packet can go now, choose the one that has been served least.
        now_min = wake_min[unsigned(here)]
        node = nodes[unsigned(here)]
        chosen = NOBODY
        target = NOWHERE  # where the chosen approach's packet goes
        next_min = np.inf  # when the node has to look again
        for k in range(node.first_in, node.end_in):
            approach = links[unsigned(k)]
            if approach.due_min > now_min:
                next_min = min(next_min, approach.due_min)
                continue

            # Where its first packet wants to go.
            packet = packets[unsigned(approach.front)]
            if not drivers_choose:
                onto = steps[unsigned(packet.step)]
            elif node.shelter_capacity > 0:
                onto = SAFETY
            else:
                onto, again_min = NOWHERE, np.inf
                if packet.step != NO_ROUTE:
                    onto, again_min = ordered_turn(links, reductions, steps, approach, packet, now_min)
                if packet.step == NO_ROUTE:
                    onto, again_min = quickest_turn(links, nodes, reductions, out_links, approach, packet, now_min)
                next_min = min(next_min, again_min)

            # When it can go there, or down an officer's overflow road.
            go_min = np.inf
            if onto >= 0:
                go_min, open_min = earliest_entry(links[unsigned(onto)], reductions, packet, now_min)
                if state.turning_back and open_min == np.inf:
                    onto = TURNED_BACK
                    go_min = now_min
            elif onto == SAFETY and (node.shelter_capacity > 0 or _fits(node, packet)):
                go_min = now_min
            approach.wanted_link = onto
            if go_min > now_min and may_divert(links, nodes, approach, packet):
                next_min = min(next_min, go_min)
                onto = node.overflow
                go_min, _ = earliest_entry(links[node.overflow], reductions, packet, now_min)
            if go_min > now_min:
                next_min = min(next_min, go_min)
                continue

            if chosen != NOBODY:
                next_min = now_min  # two can go, so the node must look again at once for the one that loses
            if chosen == NOBODY or approach.served < links[unsigned(chosen)].served:
                chosen = k
                target = onto
        if chosen == NOBODY:
            wake_min[unsigned(here)] = next_min
            continue

        # 3. Take the packet off its approach. If that was full, the node upstream learns when it will have supply.
        approach = links[unsigned(chosen)]
        moving = _take_front(approach, packets, node, target)
        packet = packets[unsigned(moving)]
        packet.spare_min = min(packet.spare_min, packet.lead_min - now_min)
        note_wait(packet, now_min)
        if state.has_orders:
            _count_conflicts(links, packets, node, chosen, target, packet, now_min)
        stop_line_min = 0.0
        if approach.has_stop_line:
            stop_line_min = cross_stop_line(approaches, links, reductions, node, chosen, target, packet, now_min)
        if approach.first_rate < approach.end_rate:
            stop_line_min = max(stop_line_min, metered_min(approach, meter_rates, packet, now_min))
        if approach.tail != NOBODY:
            count_out(approach, exit_times_min, packet, now_min, stop_line_min)
        if approach.front == NOBODY:
            approach.due_min = np.inf
        else:
            approach.due_min = max(packets[unsigned(approach.front)].due_min, approach.exit_clear_min)
        wake_min[unsigned(here)] = max(now_min, min(next_min, approach.due_min))
        if approach.supply_min == np.inf:
            approach.supply_min = supply_min(approach, exit_times_min)
            wake(wake_min, revisits, approach.tail, max(now_min, approach.supply_min), swept_to, end_min)

        # 4. End its trip, or put it at the back of its next link.
        if target == TURNED_BACK:
            packet.arrive_min = np.inf  # even past its exit, for it would stand in the way of others
            continue
        if target == SAFETY:
            packet.depart_min = min(packet.depart_min, now_min)
            if packet.arrive_min == np.inf:
                count_safe(packet, now_min)
            node.shelter_capacity -= packet.vehicles
            if drivers_choose and node.shelter_capacity <= 0:
                to_min = end_min  # stop after this sweep, so that drivers can be told that the shelter is full
            continue
        link = links[unsigned(target)]
        _count_service(links, node, approach, link, packet.vehicles)
        note_entry_queue(link, approach, packet, now_min)
        count_in(link, reductions, exit_times_min, packet, now_min)
        if approach.tail == NOBODY:
            packet.depart_min = packet.due_min - link.drive_min
        packet.behind = NOBODY
        if packet.step != NO_ROUTE:
            packet.step += 1
        if link.front == NOBODY:
            link.front = moving
            link.due_min = max(packet.due_min, link.exit_clear_min)
            wake(wake_min, revisits, link.head, link.due_min, swept_to, end_min)
        else:
            packets[unsigned(link.back)].behind = moving
        link.back = moving


@njit(cache=True, inline="always")
def _fits(node: Record, packet: Record) -> bool:
    """Whether a shelter can take the whole of a packet."""
    return bool(packet.vehicles <= node.shelter_capacity + _SHELTER_TOLERANCE_VEH)


@njit(cache=True, inline="always")
def _take_front(approach: Record, packets: Records, node: Record, target: int) -> int:
    """Remove the first packet of a link, or as much of it as a shelter can still take. Returns what was removed."""
    front: int = approach.front
    if target == SAFETY and not _fits(node, packets[unsigned(front)]):
        packets[node.spare_packet] = packets[unsigned(front)]
        packets[node.spare_packet].vehicles = node.shelter_capacity
        packets[unsigned(front)].vehicles -= node.shelter_capacity
        front = node.spare_packet
    else:
        approach.front = packets[unsigned(front)].behind
    return front


@njit(cache=True, inline="always")
def _count_service(links: Records, node: Record, approach: Record, onto: Record, vehicles: float) -> None:
    """Charge an approach for its use of a merge. An origin queue counts as having the capacity of its street."""
    headway_min = onto.headway_min if approach.tail == NOBODY else approach.headway_min
    approach.served += node.service_scale * vehicles * headway_min * approach.service_weight
    node.service_scale *= _SERVICE_GROWTH
    if node.service_scale > _MAX_SERVICE_SCALE:
        for k in range(node.first_in, node.end_in):
            links[k].served /= node.service_scale
        node.service_scale = 1.0


@njit(cache=True, inline="always")
def _count_conflicts(
    links: Records, packets: Records, node: Record, chosen: int, target: int, packet: Record, now_min: float
) -> None:
    """Add the packet that crosses, and any more urgent one that wanted the same road, to the totals of `Trial`.

    Args:
        links: As in `State`.
        packets: As in `State`.
        node: The node that is crossed.
        chosen: The link that the packet leaves.
        target: The link that it enters, or SAFETY.
        packet: The packet that crosses.
        now_min: The present minute.
    """
    approach = links[chosen]
    urgent_veh = packet.vehicles * packet.urgency
    approach.passed += packet.vehicles
    approach.urgent += urgent_veh
    if now_min > packet.due_min + _QUEUED_MIN:
        approach.queued += urgent_veh
    if approach.has_stop_line and was_held_at_exit(approach, now_min):
        approach.junction_delay += packet.vehicles * packet.queuing_min * (_BASE_URGENCY + packet.urgency)
    approach.last_min = now_min
    if target != approach.wanted_link:
        packet.diversions_left -= 1
        packet.keeps_usual_way = False
    for k in range(node.first_in, node.end_in):
        rival = links[k]
        if k != chosen and target >= 0 and rival.wanted_link == target and rival.due_min <= now_min:
            more_urgent_by = max(0.0, packets[rival.front].urgency - packet.urgency)
            yielded = packet.vehicles * more_urgent_by
            rival.yielded += yielded
            approach.imposed += yielded


@njit(cache=True)
def _earliest(minutes: FloatArray) -> float:
    """The least of some minutes.

    Minutes are never negative, so their bits sort as they do. They are compared as integers because the compiler can
    vectorise that loop.
    """
    bits = minutes.view(np.int64)
    least = bits[0]
    for k in range(len(bits)):
        least = min(least, bits[k])
    return float(np.int64(least).view(np.float64))
