"""The capacity drop: a bottleneck with a standing queue behind it lets less through than it did before.

The bottleneck is a road's entrance or a signal's stop line. Its queue counts as standing once it has held a driver for
longer than the size of packets can explain, and lasts until the bottleneck first has nobody to serve.
"""

from __future__ import annotations

from numba import njit

from .records import Record

QUEUE_DISCHARGE = 0.92  # of capacity: the middle of 0.90 to 0.93 (KLD; Highway Capacity Manual, exhibit 10-7)

# A queue stands once a driver has been in it for this long, beyond the packet's allowance. Less lets a brief bunching
# start a drop from which a road at capacity never recovers; more spares short queues. A judgement.
_STANDING_MIN = 1.0
_TOLERANCE_MIN = 1e-9  # for rounding, in the minute at which a packet moves


@njit(cache=True, inline="always")
def note_wait(packet: Record, now_min: float) -> None:
    """Add up the waits of a packet that leaves a link. A queue may fill many short ones, and ends at a free run."""
    wait_min = now_min - packet.due_min
    packet.queuing_min = packet.queuing_min + wait_min if wait_min > _TOLERANCE_MIN else 0.0


@njit(cache=True, inline="always")
def _leaves_standing_queue(approach: Record, packet: Record) -> bool:
    return bool(approach.has_capacity_drop and packet.queuing_min > _STANDING_MIN + packet.allowance_min)


@njit(cache=True, inline="always")
def was_held_at_exit(link: Record, now_min: float) -> bool:
    """Whether a packet that leaves now has waited for the one before it to pass, rather than for the road ahead."""
    return bool(now_min <= link.exit_clear_min + _TOLERANCE_MIN)


@njit(cache=True, inline="always")
def note_exit_queue(link: Record, packet: Record, now_min: float) -> None:
    """Start or end the drop at a stop line, as a packet comes to cross it."""
    if link.exit_clear_min < now_min - link.slack_min:
        link.exit_has_queue = False
    elif was_held_at_exit(link, now_min) and _leaves_standing_queue(link, packet):
        link.exit_has_queue = True


@njit(cache=True, inline="always")
def note_entry_queue(link: Record, approach: Record, packet: Record, now_min: float) -> None:
    """Start or end the drop at a road's entrance, as a packet comes to it from an approach."""
    was_held = now_min <= link.entry_clear_min - link.slack_min + _TOLERANCE_MIN
    if link.entry_clear_min < now_min:
        link.entry_has_queue = False
    elif was_held and _leaves_standing_queue(approach, packet):
        link.entry_has_queue = True
