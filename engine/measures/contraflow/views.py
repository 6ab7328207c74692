"""The networks of plain links on which lanes are chosen, and on which contraflow is bounded.

In both, a junction is a lower capacity on each approach. An outlet is one connector that all its approaches share, so
that a lane reversed beside an ordinary one gains nothing where the outlet is full.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import pandas as pd

from ...core.arrays import FloatArray
from ...graph.flows import LONGEST_MIN
from ...inputs.junctions.controls import MERGE, OUTLET
from ...model.junction_loads import JunctionLoads
from ...model.plain import clock_lag_min, plain, timed_at_exits, with_capacities
from ...model.plan import Plan
from ...model.scenario import Scenario
from ...model.sharing import shared


def for_choosing(scenario: Scenario, granted_vph: pd.Series | None) -> Scenario:
    """The view in which no approach carries more than is granted to its signed link id, or than it could alone."""
    return plain(_as_links(scenario, granted_vph))


def for_bounding(scenario: Scenario, plan: Plan) -> Scenario:
    """The view in which each approach has its junction to itself, and times are taken at the exits.

    A bound on it holds for any plan in which nobody spends longer past the exits than the slowest does in `plan`.
    """
    roads = _as_links(scenario, None)
    net = roads.network
    if not net.onward.any():
        return roads
    quickest_via_arc_min = clock_lag_min(roads)[net.tail] + net.time_min + roads.to_safety_min[net.head]
    linger_min = (_longest_past_exits_min(plan) - quickest_via_arc_min).clip(min=0)
    return timed_at_exits(roads, linger_min)


def largest_grants(*scenarios: Scenario) -> pd.Series | None:
    """The most that the sharing of any of the scenarios grants each approach to a junction, by signed link id."""
    grants = []
    for scenario in scenarios:
        sharing = shared(scenario).sharing
        if scenario.junctions is None or sharing is None:
            continue
        control = scenario.junctions.approaches["control"]
        at_junction = (control != OUTLET) & (control != MERGE)
        grants.append(pd.Series(sharing.vph[at_junction], scenario.network.link_id[at_junction]))
    return pd.concat(grants).groupby(level=0).max() if grants else None


def _longest_past_exits_min(plan: Plan) -> float:
    if plan.queues is not None:  # its traffic may wait anywhere
        return LONGEST_MIN
    net = plan.scenario.network
    step_min = np.where(net.onward, net.time_min, 0.0)[plan.steps]
    return float(np.bincount(plan.step_route, step_min).max(initial=0.0))


def _as_links(scenario: Scenario, granted_vph: pd.Series | None) -> Scenario:
    """The scenario with no junctions. The outlets' connectors come after the roads, and have the link id 0."""
    if scenario.junctions is None:
        return scenario
    net = scenario.network
    approach_vph = JunctionLoads(scenario, scenario.junctions).alone_vph
    if granted_vph is not None:
        approach_vph = np.fmin(approach_vph, granted_vph.reindex(net.link_id).to_numpy())
    approaches = scenario.junctions.approaches
    at_outlet = approaches["control"] == OUTLET
    outlet_vph = np.zeros(net.node_count)
    outlet_vph[net.head[at_outlet]] = approaches["sat_vph"][at_outlet]
    return _through_outlets(with_capacities(scenario, approach_vph), outlet_vph)


def _through_outlets(scenario: Scenario, outlet_vph: FloatArray) -> Scenario:
    """The scenario in which safety lies one connector past each node that has an `outlet_vph`."""
    net = scenario.network
    outlets = np.flatnonzero((outlet_vph > 0) & np.isinf(scenario.shelter_capacity))
    ends = net.node_count + np.arange(len(outlets))
    is_connector = np.ones(len(outlets), bool)
    network = replace(
        net.with_connectors(outlets, ends, outlet_vph[outlets]),
        node_id=np.r_[net.node_id, net.node_id[outlets]],
        onward=np.r_[net.onward, is_connector],
        past_exit=np.r_[net.past_exit, is_connector],
    )
    shelter_capacity = np.r_[scenario.shelter_capacity, scenario.shelter_capacity[outlets]]
    shelter_capacity[outlets] = 0
    # Whoever starts at an outlet drives no approach to it, and so takes none of its capacity.
    moved_to = np.arange(net.node_count)
    moved_to[outlets] = ends
    origins = replace(scenario.origins, node=moved_to[scenario.origins.node])
    return replace(scenario, network=network, origins=origins, shelter_capacity=shelter_capacity)
