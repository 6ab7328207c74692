"""The link transmission model: one link under a triangular fundamental diagram, solved by cumulative counts.

A link's demand (its sending flow) is the traffic that entered a free-flow time ago. Its supply (its receiving flow) is
the space that was freed a backward wave's time ago. Both are limited by capacity.

The usual form of the model asks how much can cross in a time step. This one asks when the next packet can cross. Each
packet carries the minute at which it is due at the far end, so only the downstream count needs a history.
"""

from __future__ import annotations

import numpy as np
from numba import njit

from ..core.arrays import FloatArray
from .capacity_drop import QUEUE_DISCHARGE
from .records import Record, Records, unsigned

_TOLERANCE_MIN = 1e-4  # by which rounding may put a planned entry after the start of a closure


@njit(cache=True, inline="always")
def supply_min(link: Record, exit_times_min: FloatArray) -> float:
    """When the link can take another packet; infinite until more traffic has left it."""
    minute: float = link.entry_clear_min - link.slack_min
    must_leave_veh = link.entered - link.entry_limit_veh
    needed_sample = int(np.ceil(must_leave_veh * link.samples_per_veh))
    if needed_sample > int(link.left * link.samples_per_veh):
        minute = np.inf
    elif needed_sample > 0:
        freed_min = exit_times_min[unsigned(link.first_sample + (needed_sample & link.sample_mask))]
        minute = max(minute, freed_min + link.backward_wave_min)
    return minute


@njit(cache=True, inline="always")
def count_out(link: Record, exit_times_min: FloatArray, packet: Record, now_min: float, stop_line_min: float) -> None:
    """Add a packet that leaves to the link's downstream count. It takes at least `stop_line_min` to pass."""
    vehicles = packet.vehicles
    sample_before = int(link.left * link.samples_per_veh)
    sample_after = int((link.left + vehicles) * link.samples_per_veh)
    for sample in range(sample_before + 1, sample_after + 1):
        exit_times_min[unsigned(link.first_sample + (sample & link.sample_mask))] = now_min
    link.left += vehicles
    leaving_min = max(vehicles * link.headway_min, stop_line_min)
    link.exit_clear_min = max(link.exit_clear_min, now_min - link.slack_min) + leaving_min
    delay_min = now_min - packet.due_min
    link.lost_min += vehicles * delay_min
    link.spent_min += vehicles * (delay_min + link.drive_min)


@njit(cache=True, inline="always")
def metered_min(link: Record, meter_rates: Records, packet: Record, minute: float) -> float:
    """How long the meter at a link's end takes to let a packet through; 0 while it is off."""
    for k in range(link.first_rate, link.end_rate):
        if meter_rates[k].start_min <= minute < meter_rates[k].end_min:
            return float(packet.vehicles * meter_rates[k].headway_min)
    return 0.0


@njit(cache=True, inline="always")
def _slowed_min(usual_min: float, reduction: Record, minute: float) -> float:
    """How long a passage takes that starts at a minute within a reduction, which may end before it does."""
    reduced_min = min(usual_min / reduction.factor, reduction.end_min - minute)
    return float(usual_min + reduced_min * (1 - reduction.factor))


@njit(cache=True, inline="always")
def under_reductions_min(link: Record, reductions: Records, usual_min: float, minute: float) -> float:
    """How long a passage takes that starts at a minute. A closure does not hold those who are on the link already."""
    for k in range(link.first_reduction, link.end_reduction):
        reduction = reductions[k]
        if reduction.start_min <= minute < reduction.end_min and reduction.factor > 0:
            usual_min = _slowed_min(usual_min, reduction, minute)
    return usual_min


@njit(cache=True, inline="always")
def _opening(link: Record, reductions: Records, packet: Record, minute: float) -> tuple[float, float]:
    """The first moment from `minute` at which the link is open to a packet, and how long that takes to enter.

    A packet that was planned to pass before a closure still does, if its delay is within its allowance.
    """
    entering_min = packet.vehicles * link.headway_min
    for k in range(link.first_reduction, link.end_reduction):
        reduction = reductions[k]
        if reduction.start_min <= minute < reduction.end_min:
            if reduction.factor > 0:
                entering_min = _slowed_min(entering_min, reduction, minute)
            else:
                planned_after_closure = packet.planned_min > reduction.start_min + _TOLERANCE_MIN
                past_allowance = minute >= packet.planned_min + packet.allowance_min
                if planned_after_closure or past_allowance:
                    minute = reduction.end_min
    return minute, entering_min


@njit(cache=True, inline="always")
def earliest_entry(link: Record, reductions: Records, packet: Record, now_min: float) -> tuple[float, float]:
    """When the link can take a packet, as far as is known by now, and when its entrance is open and clear.

    The first minute counts storage, capacity and closures. The second ignores storage, and is infinite if the link has
    closed for good.
    """
    clear_min = max(now_min, link.entry_clear_min)
    open_min, _ = _opening(link, reductions, packet, clear_min)
    closed_until_min = open_min if open_min > clear_min else now_min
    return max(link.supply_min, closed_until_min), open_min


@njit(cache=True, inline="always")
def count_in(link: Record, reductions: Records, exit_times_min: FloatArray, packet: Record, now_min: float) -> None:
    """Add a packet that enters, right behind the one before, to the link's upstream count."""
    start_min, entering_min = _opening(link, reductions, packet, max(now_min, link.entry_clear_min))
    if link.entry_has_queue:
        entering_min /= QUEUE_DISCHARGE
    link.entry_clear_min = start_min + entering_min
    link.entered += packet.vehicles
    link.supply_min = supply_min(link, exit_times_min)
    packet.due_min = start_min + link.drive_min
    if packet.arrive_min == np.inf:
        packet.passing_min = max(packet.passing_min, entering_min)
        if link.is_onward:
            count_safe(packet, start_min)
    packet.planned_min += link.drive_min
    packet.lead_min = link.lead_min


@njit(cache=True, inline="always")
def count_safe(packet: Record, minute: float) -> None:
    """Note that a packet has passed its exit."""
    packet.arrive_min = minute
    packet.undelayed_min = packet.planned_min
