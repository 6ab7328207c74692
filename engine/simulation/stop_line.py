"""The stop line of a controlled approach: how long a packet takes to cross it, given the other approaches' traffic.

Signal cycles and single gaps are not followed. Each approach discharges at the mean rate that `junction_capacity`
gives for the flows of the last few minutes.
"""

from __future__ import annotations

import numpy as np
from numba import njit

from ..inputs.junctions.controls import OFFICER, OUTLET, SIGNAL
from ..model.junction_capacity import ACROSS, capacity_vph, turn_of
from .capacity_drop import QUEUE_DISCHARGE, note_exit_queue
from .link_transmission import under_reductions_min
from .records import Record, Records, unsigned

# Flows fade by a factor of e in this time: two signal cycles. A shorter memory follows a change sooner, but takes the
# bunching of packets for conflict. A judgement.
_MEMORY_MIN = 3.0


# Not inlined, so that the kernel's loop stays small for the many roads that have no control.
@njit(error_model="numpy", _nrt=False)
def cross_stop_line(
    approaches: Records,
    links: Records,
    reductions: Records,
    node: Record,
    chosen: int,
    target: int,
    packet: Record,
    now_min: float,
) -> float:
    """Add a packet to the recent traffic of its junction. Returns the minutes for which it takes up the stop line.

    Args:
        approaches: As in `State`.
        links: As in `State`.
        reductions: As in `State`.
        node: The junction.
        chosen: The link that the packet leaves.
        target: The link that it enters, or else a negative number.
        packet: The packet that crosses.
        now_min: The present minute.
    """
    link = links[unsigned(chosen)]
    approach = approaches[unsigned(chosen)]
    _fade(approaches, node, now_min)
    turn = ACROSS if target < 0 else turn_of(approach.bearing, links[unsigned(target)].leaving_bearing)
    usual_min = 60 * packet.vehicles / capacity_vph(approaches, node.first_in, node.end_in, chosen, turn)

    # A capacity reduction is timed at the road's entrance, as it is in plans.
    crossing_min = under_reductions_min(link, reductions, usual_min, now_min - link.drive_min)
    note_exit_queue(link, packet, now_min)
    if link.exit_has_queue:
        crossing_min /= QUEUE_DISCHARGE

    # Where approaches share time, traffic that is slowed leaves the others no more of it.
    shares_time = approach.control in (SIGNAL, OFFICER, OUTLET)
    counted_veh = packet.vehicles * crossing_min / usual_min if shares_time else packet.vehicles
    approach.flow_vph += 60 * counted_veh / _MEMORY_MIN
    approach.busy += crossing_min / _MEMORY_MIN
    return float(crossing_min)


@njit(cache=True, inline="always")
def _fade(approaches: Records, node: Record, now_min: float) -> None:
    """Bring a junction's recent flows up to the present."""
    if now_min > node.faded_min:
        kept = np.exp((node.faded_min - now_min) / _MEMORY_MIN)
        node.faded_min = now_min
        for k in range(node.first_in, node.end_in):
            approaches[unsigned(k)].flow_vph *= kept
            approaches[unsigned(k)].busy *= kept
