"""How the traffic of a corridor gets back into ordinary lanes."""

from __future__ import annotations

from enum import Enum
from typing import NamedTuple

import numpy as np

from ...core.arrays import BoolArray, IntArray
from .lanes import Lanes


class Kind(Enum):
    """The values are stored."""

    WIDENING = "widening"
    FORK = "fork"
    CROSSOVER = "crossover"
    RAMP = "ramp"
    MERGE = "merge"  # into a road that is no wider
    CORRIDOR = "corridor"  # it goes on in the reversed lanes of another
    ARRIVAL = "arrival"  # at an outlet or a shelter that takes it all
    BEYOND = "beyond"  # it is taken to go on past an outlet
    UNUSED = "unused"


class Ending(NamedTuple):
    """The way back, and the links on which the plan's traffic drives away from the end."""

    kind: Kind
    links: IntArray


def ending_of(lanes: Lanes, last: int, forward: BoolArray, in_reverse: BoolArray) -> Ending:
    """What happens at the far end of a corridor.

    Args:
        lanes: The links.
        last: The last of the corridor's main links. Evacuees leave it at its tail.
        forward: The links that the plan drives in their own direction.
        in_reverse: Those that it drives in reverse.
    """
    streets = lanes.streets
    end = streets.tail[last]
    ordinary = np.flatnonzero(forward & (streets.tail == end))
    reversed_on = np.flatnonzero(in_reverse & (streets.head == end))
    crossovers = reversed_on[lanes.crossover[reversed_on]]
    if not in_reverse[last]:
        return Ending(Kind.UNUSED, ordinary)
    if lanes.goes_beyond and lanes.outermost[last]:
        return Ending(Kind.BEYOND, ordinary)
    if len(crossovers):
        return Ending(Kind.CROSSOVER, crossovers)
    if len(reversed_on):
        return Ending(Kind.RAMP if lanes.connector[reversed_on].all() else Kind.CORRIDOR, reversed_on)
    if len(ordinary) != 1:
        return Ending(Kind.FORK if len(ordinary) else Kind.ARRIVAL, ordinary)

    lane_count = lanes.links.lanes.to_numpy()
    link, opposite = lanes.opposite
    outbound_lanes = lane_count[opposite[link == last]]
    is_wider = len(outbound_lanes) > 0 and lane_count[ordinary[0]] > outbound_lanes.min()
    return Ending(Kind.WIDENING if is_wider else Kind.MERGE, ordinary)
