"""Views of a scenario in which only links limit the traffic, so that network flows can plan it and bound it.

A junction becomes a lower capacity on each approach. The roads past the exits get clocks of their own: each node's
runs behind by the shortest drive to it from an exit. That keeps every link's load exact, while a route's time to its
outlet is its time to the exit, plus only what it loses against that shortest drive.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..core.arrays import FloatArray
from ..graph.shortest import least_costs
from .scenario import Scenario


def within_sharing(scenario: Scenario) -> Scenario:
    """The scenario with each road's capacity cut to what its junction grants it."""
    if scenario.sharing is None:
        return scenario
    reductions = scenario.reductions.times(scenario.sharing.reductions)
    return replace(with_capacities(scenario, scenario.sharing.vph), reductions=reductions)


def with_capacities(scenario: Scenario, approach_vph: FloatArray) -> Scenario:
    """The scenario with no junctions, and no road carrying more than its `approach_vph`."""
    cap_vph = scenario.network.cap_vph.copy()
    roads = slice(len(approach_vph))
    cap_vph[roads] = np.minimum(cap_vph[roads], approach_vph)
    return replace(scenario, network=replace(scenario.network, cap_vph=cap_vph), junctions=None, sharing=None)


def plain(scenario: Scenario) -> Scenario:
    """The view that methods plan on. Its arcs and nodes have the scenario's numbers."""
    scenario = within_sharing(scenario)
    net = scenario.network
    if not net.onward.any():
        return scenario
    behind_min = clock_lag_min(scenario)
    lost_min = (net.time_min + behind_min[net.tail] - behind_min[net.head]).clip(min=0)
    network = replace(
        net,
        time_min=np.where(net.onward, lost_min, net.time_min),
        jam_vpkm=np.where(net.onward, 0.0, net.jam_vpkm),  # no plan counts on room for queues past the exits
        onward=np.zeros(net.arc_count, bool),
        past_exit=net.onward,
    )
    reductions = scenario.reductions.earlier_by(behind_min[net.tail])
    return replace(scenario, network=network, reductions=reductions)


def timed_at_exits(scenario: Scenario, linger_min: FloatArray | float) -> Scenario:
    """The view for a bound, in which the roads past the exits take no time.

    `linger_min` is how long after the shortest drive from an exit a vehicle may enter each of them.
    """
    net = scenario.network
    if not net.onward.any():
        return scenario
    reductions = scenario.reductions.earlier_by(clock_lag_min(scenario)[net.tail])
    network = replace(net, time_min=np.where(net.onward, 0.0, net.time_min), onward=np.zeros(net.arc_count, bool))
    return replace(scenario, network=network, reductions=reductions, linger_min=np.where(net.onward, linger_min, 0.0))


def clock_lag_min(scenario: Scenario) -> FloatArray:
    """The shortest drive from an exit to each node past the exits; 0 at all other nodes."""
    net = scenario.network
    exits = np.r_[net.head[~net.onward], scenario.origins.node]
    onward = net.onward
    lag_min = least_costs(net.node_count, net.tail[onward], net.head[onward], net.time_min[onward], exits)
    return np.where(np.isfinite(lag_min), lag_min, 0.0)
