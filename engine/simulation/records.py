"""The state that the compiled kernel works on."""

from __future__ import annotations

from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ..core.arrays import FloatArray, IntArray

Record: TypeAlias = Any
Records: TypeAlias = NDArray[Any]

at = np.uint32  # as an index, it spares numba the test for a negative one: a sixth of the kernel's time

NOBODY = -1
SAFETY = -1  # in place of a link: the trip ends here
NOWHERE = -2  # in place of a link: no road leads on
TURNED_BACK = -3  # in place of a link: it has closed for good, and the packet is taken off the streets

# A small amount of traffic that moves as one.
PACKET = np.dtype(
    [
        ("vehicles", "f8"),
        ("due_min", "f8"),  # when it reaches the end of its link if nothing holds it up
        ("planned_min", "f8"),  # the same if nothing has held it up since it was released
        ("allowance_min", "f8"),  # the delay that it may owe to the size of packets alone
        ("passing_min", "f8"),  # the time that it takes to pass a point on its narrowest link so far
        ("depart_min", "f8"),
        ("arrive_min", "f8"),
        ("lead_min", "f4"),  # when the hazard reaches the place where it is
        ("spare_min", "f4"),  # the least time by which it has left a place before the hazard came
        ("urgency", "f4"),
        ("imposed_delay", "f4"),  # what more urgent traffic has yielded to it
        ("diversions", "i4"),  # how often it will still take an officer's other road
        ("behind", "i4"),  # the next packet on its link
        ("step", "i4"),  # where in `State.steps` its next link is
        ("batch", "i4"),  # the row of `Demand` that it comes from
    ],
    align=True,
)

# A road, or the line of those who wait to leave an origin.
LINK = np.dtype(
    [
        ("due_min", "f8"),  # when its first packet can leave
        ("supply_min", "f8"),  # when it can take another packet
        ("front", "i4"),
        ("back", "i4"),
        ("tail", "i4"),  # NOBODY at an origin
        ("head", "i4"),
        ("first_reduction", "i4"),
        ("last_reduction", "i4"),
        ("served", "f8"),  # its recent outflow over its capacity, on the scale of its head node
        ("drive_min", "f8"),
        ("lead_min", "f8"),  # when the hazard reaches it
        ("headway_min", "f8"),  # per vehicle, at capacity
        ("slack_min", "f8"),  # how far packets may bunch at either end
        ("in_min", "f8"),  # when the last packet to enter is wholly inside
        ("out_min", "f8"),
        ("entered", "f8"),
        ("left", "f8"),
        ("holds", "f8"),  # it takes a packet while it has no more vehicles than this
        ("wave_min", "f8"),  # the time that a gap takes to travel back to its entrance
        ("marking", "f8"),  # the minute is marked this many times for each vehicle that leaves
        ("first_mark", "i4"),
        ("mark_mask", "i4"),  # one less than the size of its ring of marks, which is a power of two
        ("spent_min", "f8"),  # vehicle-minutes, of those that have left
        ("lost_min", "f8"),  # the part of that spent in a queue
        ("to_safety_min", "f8"),  # from its end, by current travel times and the turns that it allows
        ("banned", "i8"),  # a bit for each road that leaves its head, set if it may not come next
        ("hold", "f8"),  # its service at a merge counts this many times
        ("wants", "i8"),  # the link that its first packet last asked for
        *((name, "f8") for name in ("passed", "urgent", "queued", "yielded", "last_min")),  # as in `Trial`
    ],
    align=True,
)

NODE = np.dtype(
    [
        ("shelter_capacity", "f8"),
        ("scale", "f8"),  # grows with each packet that crosses, so that older service counts for less
        ("ahead_min", "f8"),  # how far past a sweep's end it knows all that will arrive, and so may act
        ("onward", "i4"),  # the next node on the way to safety
        ("overflow", "i4"),  # the link that an officer offers to those who would wait
        ("first_in", "i4"),
        ("last_in", "i4"),
        ("first_out", "i4"),
        ("last_out", "i4"),
        ("spare", "i4"),  # an empty packet, for the part of one that still fits into a shelter
    ],
    align=True,
)

REDUCTION = np.dtype([("start_min", "f8"), ("end_min", "f8"), ("factor", "f8")])


class State(NamedTuple):
    """Nodes are numbered upstream first, and links are in order of their head nodes."""

    links: Records
    nodes: Records
    packets: Records
    reductions: Records
    leaving: IntArray  # the roads in order of their tail nodes
    steps: IntArray  # the links of every route, each ended by SAFETY; empty where drivers choose for themselves
    marks_min: FloatArray
    wake_min: FloatArray  # when each node acts next
    again: IntArray  # the stack of nodes that get another turn
    window_min: float
    turning_back: bool = False  # whether packets on routes give up at a road that has closed for good
