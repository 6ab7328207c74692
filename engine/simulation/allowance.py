"""The delay that a packet may owe to the size of packets alone. One rule serves a plan and the unmanaged case.

Each stream is up to a packet ahead of its steady flow or behind it, so n streams that merge are out by about root n.
A packet's allowance is the time that those take to pass the worst road on its way.
"""

from __future__ import annotations

import numpy as np

from ..core.arrays import FloatArray, IntArray
from ..graph.shortest import shortest_forest
from ..inputs.junctions.controls import OFFICER, SIGNAL
from ..model.plan import Plan
from ..model.scenario import Scenario
from .demand import Demand

# Packets of delay that are excused, for each square root of the number of streams that share a road. More hides real
# queues; fewer blames traffic for the size of packets. A judgement.
_ALLOWANCE_PACKETS = 2.0


def allowances_min(scenario: Scenario, demand: Demand, plan: Plan | None) -> FloatArray:
    """For each batch. A stream is a route of the plan, or with no plan an origin's quickest way out."""
    if plan is None:
        step_stream, steps = _quickest_ways(scenario)
        stream_of_batch = demand.origin
        stream_count = len(scenario.origins.node)
    else:
        step_stream, steps = plan.step_route, plan.steps
        stream_of_batch = demand.route
        stream_count = len(plan.origin)
    streams_on_arc = np.bincount(steps, minlength=scenario.network.arc_count)
    excused_veh = demand.slack_veh + _ALLOWANCE_PACKETS * np.sqrt(streams_on_arc) * demand.largest_packet_veh
    step_allowance_min = (excused_veh * 60)[steps] / _passing_vph(scenario)[steps]
    allowance_min = np.zeros(stream_count)
    np.maximum.at(allowance_min, step_stream, step_allowance_min)
    return allowance_min[stream_of_batch]


def _passing_vph(scenario: Scenario) -> FloatArray:
    """Each road's capacity, or about its phase's part of a busy signal if that is less."""
    cap_vph = scenario.network.cap_vph.copy()
    if scenario.junctions is not None:
        approaches = scenario.junctions.approaches
        signalled = np.flatnonzero(np.isin(approaches["control"], (SIGNAL, OFFICER)))
        phase_vph = approaches["sat_vph"][signalled] / approaches["phases"][signalled]
        cap_vph[signalled] = np.minimum(cap_vph[signalled], phase_vph)
    return cap_vph


def _quickest_ways(scenario: Scenario) -> tuple[IntArray, IntArray]:
    """The origin and the arc of each step, on the quickest ways out over empty roads."""
    net = scenario.network
    next_arc = shortest_forest(net.node_count, net.head, net.tail, net.time_min, scenario.exits).arc
    origin = np.flatnonzero(scenario.can_leave > 0)
    node = scenario.origins.node[origin]
    origins = [np.zeros(0, np.int64)]
    arcs = [np.zeros(0, np.int64)]
    while len(origin):
        is_on_the_way = next_arc[node] >= 0
        origin = origin[is_on_the_way]
        arc = next_arc[node[is_on_the_way]]
        origins.append(origin)
        arcs.append(arc)
        node = net.head[arc]
    return np.concatenate(origins), np.concatenate(arcs)
