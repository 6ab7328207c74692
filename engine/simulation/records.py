"""The state that the compiled kernel works on.

A pair of fields `first_x` and `end_x` is a range of indices that excludes its end.
"""

from __future__ import annotations

from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ..core.arrays import FloatArray, IntArray

Record: TypeAlias = Any
Records: TypeAlias = NDArray[Any]

# An unsigned index spares numba the test for a negative one, which would take a sixth of the kernel's time.
unsigned = np.uint32

NOBODY = -1  # in place of a packet, a link or a node: there is none
NO_ROUTE = -1  # in place of a step: the drivers choose their way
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
        ("passing_min", "f8"),  # the time that it takes to pass a point on its narrowest link up to its exit
        ("depart_min", "f8"),  # infinite until it has left home
        ("arrive_min", "f8"),  # infinite until it is safe, which is when it passes its exit
        ("undelayed_min", "f8"),  # when it would have been safe if nothing had held it up
        ("queuing_min", "f4"),  # its waits on the links that it has left, since it last drove one freely
        ("lead_min", "f4"),  # when the hazard reaches the place where it is
        ("spare_min", "f4"),  # the least time by which it has left a place before the hazard came
        ("urgency", "f4"),  # from 0 to 1
        ("diversions_left", "i4"),  # how many more times it will take an officer's overflow road
        ("behind", "i4"),  # the next packet on its link
        ("step", "i4"),  # where in `State.steps` its next link is; NO_ROUTE if its drivers choose
        ("batch", "i4"),  # the row of `Demand` that it comes from
        ("keeps_usual_way", "?"),  # a local driver who has met no queue yet
    ],
    align=True,
)

# A road, or an origin queue: those who wait to leave an origin.
LINK = np.dtype(
    [
        ("due_min", "f8"),  # demand: when its first packet can leave
        ("supply_min", "f8"),  # supply: when it can take another packet
        ("front", "i4"),  # its first packet
        ("back", "i4"),  # its last packet
        ("tail", "i4"),  # NOBODY for an origin queue
        ("head", "i4"),
        ("first_reduction", "i4"),  # in `State.reductions`
        ("end_reduction", "i4"),
        ("first_rate", "i4"),  # in `State.meter_rates`
        ("end_rate", "i4"),
        ("is_onward", "?"),  # whether it lies past the exits
        ("is_main", "?"),
        ("has_stop_line", "?"),  # whether it takes part in a junction's conflicts
        ("has_capacity_drop", "?"),  # whether a standing queue on it discharges at less than capacity
        ("entry_has_queue", "?"),  # whether such a queue is discharging into it
        ("exit_has_queue", "?"),  # whether one is discharging over its stop line
        ("served", "f8"),  # its recent outflow over its capacity, times the `service_scale` of its head node
        ("drive_min", "f8"),  # at free-flow speed
        ("lead_min", "f8"),  # when the hazard reaches it
        ("headway_min", "f8"),  # per vehicle, at capacity
        ("slack_min", "f8"),  # how far packets may bunch at either end
        ("entry_clear_min", "f8"),  # when the last packet to enter is wholly inside
        ("exit_clear_min", "f8"),  # when the last packet to leave is wholly outside
        ("entered", "f8"),  # the cumulative count of vehicles at its upstream end
        ("left", "f8"),  # the same at its downstream end
        ("entry_limit_veh", "f8"),  # its storage less one packet: it takes a packet while it has no more than this
        ("backward_wave_min", "f8"),  # the time that a gap takes to travel back to its entrance
        ("samples_per_veh", "f8"),  # the minute is noted in `State.exit_times_min` this often as vehicles leave
        ("first_sample", "i4"),  # where its ring buffer begins in `State.exit_times_min`
        ("sample_mask", "i4"),  # one less than the size of that buffer, which is a power of two
        ("spent_min", "f8"),  # vehicle-minutes, of those that have left
        ("lost_min", "f8"),  # the part of that spent in a queue
        ("to_safety_min", "f8"),  # from its end, by current travel times and the turns that it allows
        ("usual_way_min", "f8"),  # the same with no queues, as it seems to a local driver
        ("seems_min", "f8"),  # what drivers at its entrance expect it to take
        ("leaving_bearing", "f8"),  # as in `Junctions`
        ("banned_turns", "i8"),  # a bit for each road that leaves its head, set if it may not come next
        ("service_weight", "f8"),  # its outflow counts this many times in `served`; over 1 where an officer holds it
        ("wanted_link", "i8"),  # the link that its first packet last asked for
        # Totals for drivers with no plan, which `Trial` explains.
        ("passed", "f8"),
        ("urgent", "f8"),
        ("queued", "f8"),
        ("yielded", "f8"),
        ("imposed", "f8"),
        ("junction_delay", "f8"),
        ("last_min", "f8"),
    ],
    align=True,
)

NODE = np.dtype(
    [
        ("shelter_capacity", "f8"),  # the vehicles that it can still take; infinite at an exit
        ("service_scale", "f8"),  # grows with each packet that crosses, so that older service counts for less
        ("lookahead_min", "f8"),  # how far past a sweep's end it knows all that will arrive, and so may act
        ("faded_min", "f8"),  # the minute at which the recent flows of its approaches stand
        ("onward", "i4"),  # the next node on the way to safety
        ("overflow", "i4"),  # the link that an officer offers to those who would wait
        ("first_in", "i4"),  # its approaches, in `State.links`
        ("end_in", "i4"),
        ("first_out", "i4"),  # the roads that leave it, in `State.out_links`
        ("end_out", "i4"),
        ("spare_packet", "i4"),  # an empty packet, for the part of one that still fits into a shelter
        ("sees_queue", "?"),  # whether a queue on the usual way from it is in sight
    ],
    align=True,
)

# A period in which a road lets in only `factor` of its capacity. A closure has a factor of 0.
REDUCTION = np.dtype([("start_min", "f8"), ("end_min", "f8"), ("factor", "f8")])

# A period in which a meter at the end of a road lets traffic out at a rate.
METER_RATE = np.dtype([("start_min", "f8"), ("end_min", "f8"), ("headway_min", "f8")])


class State(NamedTuple):
    """Nodes are numbered upstream first, and links are in order of their head nodes."""

    links: Records
    nodes: Records
    packets: Records
    reductions: Records
    approaches: Records  # an `APPROACH` for each link: the control at its end, and its recent traffic
    out_links: IntArray  # the roads in order of their tail nodes
    steps: IntArray  # the links of every route, each ended by SAFETY
    exit_times_min: FloatArray  # a ring buffer for each link: when its count `left` reached each of its latest samples
    wake_min: FloatArray  # when each node acts next
    revisits: IntArray  # the stack of nodes that get another turn in this sweep, with its height at index 0
    window_min: float  # the time that one sweep of the nodes covers
    meter_rates: Records
    drivers_choose: bool  # if so, even those with a route give it up where it is blocked
    turning_back: bool = False  # whether packets on routes give up at a road that has closed for good
    has_orders: bool = False  # whether it is a `Trial`, with its officers and its totals
