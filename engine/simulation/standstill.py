"""Why traffic that never arrives has stopped."""

from __future__ import annotations

import numpy as np

from ..core.arrays import IntArray
from ..graph.shortest import reachable
from .layout import Layout
from .records import NOBODY, SAFETY

ARRIVED = 0
ROAD_CLOSED = 1
SHELTER_FULL = 2
GRIDLOCK = 3  # a ring of queues, each waiting for the next


def causes(layout: Layout) -> IntArray:
    """For each packet of a finished run, what holds the front of the queue that it stands in.

    One that stands past its exit has arrived, though it may hold others.
    """
    links = layout.state.links
    packets = layout.state.packets
    cause = np.full(len(packets), ARRIVED)
    queues = np.flatnonzero(links["front"] != NOBODY)
    if not len(queues):
        return cause
    queue_cause = _with_no_route(layout, queues) if layout.state.drivers_choose else _on_routes(layout, queues)

    # All the packets of a queue lead back to the same last packet, so the cause is kept there and read by them all.
    stuck = np.isinf(packets["arrive_min"]) & (packets["vehicles"] > 0)
    last_in_queue = _chain_ends(np.where(stuck, packets["behind"], NOBODY))
    fronts = links["front"][queues]
    cause[last_in_queue[fronts]] = queue_cause
    return np.where(stuck, cause[last_in_queue], ARRIVED)


def _on_routes(layout: Layout, queues: IntArray) -> IntArray:
    """The cause of each queue under a plan. It waits for a shelter, for a closed road, or for another queue."""
    state = layout.state
    link_count = len(state.links)
    fronts = state.links["front"][queues]
    next_link = state.steps[state.packets["step"][fronts]]
    closes_min = np.full(link_count, np.inf)
    closes_min[layout.link] = layout.scenario.closes_min[layout.arcs]
    # A queue at a road that has closed is the closure's doing, even if that road is full as well.
    cause_at_road = np.where(np.isfinite(closes_min[next_link]), ROAD_CLOSED, GRIDLOCK)
    own_cause = np.where(next_link == SAFETY, SHELTER_FULL, cause_at_road)

    # A queue that waits for another takes the cause at the end of the chain. It stays gridlock if there is no end.
    cause = np.full(link_count, GRIDLOCK)
    cause[queues] = own_cause
    waits_for = np.full(link_count, NOBODY)
    waits_for[queues] = np.where(own_cause == GRIDLOCK, next_link, NOBODY)
    return cause[_chain_ends(waits_for)[queues]]


def _with_no_route(layout: Layout, queues: IntArray) -> IntArray:
    """Drivers who choose stop only where every shelter that they can still reach is full, or there is none."""
    scenario = layout.scenario
    net = scenario.network
    stays_open = np.isinf(scenario.closes_min)
    shelter_ahead = reachable(net.node_count, net.head[stays_open], net.tail[stays_open], scenario.exits)
    stopped_at = layout.scenario_node[layout.state.links["head"][queues]]
    return np.where(shelter_ahead[stopped_at], SHELTER_FULL, ROAD_CLOSED)


def _chain_ends(following: IntArray) -> IntArray:
    """Where the chain from each item ends; for one that runs into a ring, some item of the ring."""
    end = np.where(following == NOBODY, np.arange(len(following)), following)
    for _ in range(len(end).bit_length()):  # pointer jumping: each pass doubles the distance covered
        end = end[end]
    return end
