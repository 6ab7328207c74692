"""One link under a triangular fundamental diagram, solved by cumulative counts.

Its demand is the traffic that entered a free-flow time ago, and its supply is the space that was freed a backward
wave's time ago. Both are limited by capacity.
"""

from __future__ import annotations

import numpy as np
from numba import njit

from ..core.arrays import FloatArray
from .records import Record, Records, at

_INSTANT_MIN = 1e-4


@njit(cache=True, inline="always")
def supply_min(link: Record, marks_min: FloatArray) -> float:
    """When the link can take another packet; infinite until more traffic has left it."""
    minute: float = link.in_min - link.slack_min
    mark = int(np.ceil((link.entered - link.holds) * link.marking))
    if mark > int(link.left * link.marking):
        minute = np.inf
    elif mark > 0:
        minute = max(minute, marks_min[at(link.first_mark + (mark & link.mark_mask))] + link.wave_min)
    return minute


@njit(cache=True, inline="always")
def count_out(link: Record, marks_min: FloatArray, packet: Record, now_min: float) -> None:
    """Record that a packet leaves."""
    vehicles = packet.vehicles
    for mark in range(int(link.left * link.marking) + 1, int((link.left + vehicles) * link.marking) + 1):
        marks_min[at(link.first_mark + (mark & link.mark_mask))] = now_min
    link.left += vehicles
    link.out_min = max(link.out_min, now_min - link.slack_min) + vehicles * link.headway_min
    link.lost_min += vehicles * (now_min - packet.due_min)
    link.spent_min += vehicles * (now_min - packet.due_min + link.drive_min)


@njit(cache=True, inline="always")
def _opening(link: Record, reductions: Records, packet: Record, minute: float) -> tuple[float, float]:
    """The first moment from `minute` at which the link is open to a packet, and how long that takes to enter.

    A packet that was planned to pass before a closure still does, if it is no later than its grace.
    """
    entering_min = packet.vehicles * link.headway_min
    for k in range(link.first_reduction, link.last_reduction):
        cut = reductions[k]
        if cut.start_min <= minute < cut.end_min:
            if cut.factor > 0:
                slowed_min = min(entering_min / cut.factor, cut.end_min - minute)
                entering_min += slowed_min * (1 - cut.factor)
            elif (
                packet.planned_min > cut.start_min + _INSTANT_MIN or minute >= packet.planned_min + packet.allowance_min
            ):
                minute = cut.end_min
    return minute, entering_min


@njit(cache=True, inline="always")
def free_min(link: Record, reductions: Records, packet: Record, now_min: float) -> tuple[float, float]:
    """When the link can take a packet, as far as is known by now, and when its entrance is open and clear."""
    start_min = max(now_min, link.in_min)
    open_min = _opening(link, reductions, packet, start_min)[0]
    return max(link.supply_min, open_min if open_min > start_min else now_min), open_min


@njit(cache=True, inline="always")
def count_in(link: Record, reductions: Records, marks_min: FloatArray, packet: Record, now_min: float) -> None:
    """Record that a packet enters, right behind the one before."""
    start_min, entering_min = _opening(link, reductions, packet, max(now_min, link.in_min))
    link.in_min = start_min + entering_min
    link.entered += packet.vehicles
    link.supply_min = supply_min(link, marks_min)
    packet.due_min = start_min + link.drive_min
    packet.planned_min += link.drive_min
    packet.lead_min = link.lead_min
    packet.passing_min = max(packet.passing_min, entering_min)
