"""Why traffic that never arrives has stopped."""

from __future__ import annotations

import numpy as np

from ..core.arrays import IntArray
from ..graph.shortest import reachable
from .layout import Layout
from .records import NOBODY, SAFETY

ARRIVED, CLOSED, FULL, RING = range(4)


def causes(layout: Layout) -> IntArray:
    """For each packet of a finished run, what holds the front of the queue that it stands in."""
    links, _, packets, *_ = layout.state
    queues = np.flatnonzero(links["front"] != NOBODY)
    if not len(queues):
        return np.full(len(packets), ARRIVED)
    of_queue = _on_routes(layout, queues) if len(layout.state.steps) else _with_no_route(layout, queues)
    cause = np.full(len(packets), ARRIVED)
    at = links["front"][queues]
    # Follow each packet to the last of its queue, which names the queue.
    last = _ends(np.where(np.isinf(packets["arrive_min"]) & (packets["vehicles"] > 0), packets["behind"], NOBODY))
    cause[last[at]] = of_queue
    return cause[last]


def _on_routes(layout: Layout, queues: IntArray) -> IntArray:
    """A queue waits for a shelter, for a closed road, or for another queue."""
    links, _, packets, _, _, steps, *_ = layout.state
    turn = steps[packets["step"][links["front"][queues]]]
    closes_min = np.full(len(links), np.inf)
    closes_min[layout.link] = layout.scenario.closes_min[layout.arcs]
    # A queue at a road that has closed is the closure's doing, even if that road is full as well.
    own = np.where(turn == SAFETY, FULL, np.where(np.isfinite(closes_min[turn]), CLOSED, RING))
    cause = np.full(len(links), RING)
    waits_for = np.full(len(links), NOBODY)
    cause[queues] = own
    waits_for[queues] = np.where(own == RING, turn, NOBODY)
    return cause[_ends(waits_for)[queues]]


def _with_no_route(layout: Layout, queues: IntArray) -> IntArray:
    """Drivers who choose stop only where every shelter that they can still reach is full, or there is none."""
    scenario = layout.scenario
    net = layout.scenario.network
    open_ = np.isinf(scenario.closes_min)
    shelter_ahead = reachable(net.node_count, net.head[open_], net.tail[open_], scenario.exits)
    return np.where(shelter_ahead[layout.places[layout.state.links["head"][queues]]], FULL, CLOSED)


def _ends(following: IntArray) -> IntArray:
    """Where the chain from each item ends; for one that runs into a ring, some item of the ring."""
    end = np.where(following == NOBODY, np.arange(len(following)), following)
    for _ in range(len(end).bit_length()):
        end = end[end]
    return end
