"""A first set of routes: the min-cost flow, with its streams paired at each junction so that none cross.

Any vehicle may take any exit, so two streams that would cross can swap their onward roads. Crossings therefore cost
no capacity, until each source is held to a few routes.
"""

from __future__ import annotations

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from ...core.arrays import FloatArray, IntArray
from ...graph.decompose import paths_of
from .turns import Turns


class Stream(NamedTuple):
    """The vehicles of one origin that take the same path."""

    vehicles: float
    arcs: IntArray


class _Movement(NamedTuple):
    """Vehicles that pass from one carrier to the next at a node.

    A carrier is an arc, an origin (numbered after the arcs), or safety (numbered after the origins).
    """

    source: int
    target: int
    vehicles: float


def uncrossed_paths(turns: Turns, flow: FloatArray, starts: IntArray, supply: FloatArray) -> dict[int, list[Stream]]:
    """For each origin, its streams in a flow. No two streams cross.

    Args:
        turns: The turns of the network.
        flow: The vehicles on each arc. It must have no cycles.
        starts: The node of each origin.
        supply: The vehicles that each origin sends.
    """
    net = turns.network
    used = np.flatnonzero(flow > 0)
    origins = np.flatnonzero(supply > 0)
    origin_carriers = net.arc_count + origins
    safety = net.arc_count + len(starts)

    # An arc brings vehicles to a port at its head, and takes them from a port at its tail. An origin brings them to
    # its node, ahead of the first port.
    node = np.r_[net.head[used], net.tail[used], starts[origins]]
    port = np.r_[turns.enters[used], turns.leaves[used], np.full(len(origins), -1)]
    carrier = np.r_[used, used, origin_carriers]
    inflow = np.r_[flow[used], -flow[used], supply[origins]]
    clockwise = np.lexsort((port, node))
    movements = _nested_movements(node[clockwise], carrier[clockwise], inflow[clockwise], safety)

    # The movements are a flow on a graph whose nodes are the carriers.
    source = np.array([movement.source for movement in movements], np.int64)
    target = np.array([movement.target for movement in movements], np.int64)
    vehicles = np.array([movement.vehicles for movement in movements], np.float64)
    streams = defaultdict(list)
    for position, path, sent in paths_of(source, target, vehicles, origin_carriers, supply[origins]):
        carriers = target[path]
        streams[int(origins[position])].append(Stream(sent, carriers[carriers != safety]))
    return streams


def _nested_movements(nodes: IntArray, carriers: IntArray, inflows: FloatArray, safety: int) -> list[_Movement]:
    """Match the vehicles that arrive at each node with those that leave it.

    Like brackets, each port is matched with the nearest unmatched one before it, so no two movements interleave.

    Args:
        nodes: The node of each port. A node's ports are in clockwise order.
        carriers: The carrier at each port.
        inflows: The vehicles that it brings to the node; negative if it takes them away.
        safety: The carrier that takes the vehicles which arrive at a node and do not leave it.
    """
    movements = []
    unmatched_at: dict[int, list[tuple[int, float]]] = defaultdict(list)
    for node, carrier, inflow in zip(nodes.tolist(), carriers.tolist(), inflows.tolist(), strict=True):
        unmatched = unmatched_at[node]
        while unmatched:
            other, other_inflow = unmatched[-1]
            are_opposed = inflow * other_inflow < 0
            if not are_opposed:
                break
            unmatched.pop()
            if inflow > 0:
                movements.append(_Movement(carrier, other, min(inflow, -other_inflow)))
            else:
                movements.append(_Movement(other, carrier, min(other_inflow, -inflow)))
            # The larger of the two goes on with the difference.
            if abs(inflow) <= abs(other_inflow):
                carrier = other
            inflow += other_inflow
        if inflow:
            unmatched.append((carrier, inflow))

    for unmatched in unmatched_at.values():
        movements += [_Movement(carrier, safety, inflow) for carrier, inflow in unmatched if inflow > 0]
    return movements
