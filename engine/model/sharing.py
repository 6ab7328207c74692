"""Shares each junction and outlet among its approaches, so that a plan needs to heed only the capacities of links."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..core.arrays import BoolArray, FloatArray
from .assignment import capacity_within, min_cost_flow_within, shortest_horizon_min
from .balance import ROUNDS, balanced_vph
from .bans import unfolded
from .junction_loads import JunctionLoads
from .plain import plain, with_capacities
from .plan import Plan
from .scenario import CapacityReductions, Scenario, Sharing

_MIN_HORIZON_MIN = 1.0
_MAX_URGENCY = 3.0  # times an origin's usual flow: the most that an early lead time adds to its claim. A judgement


def shared(scenario: Scenario, rounds: int = ROUNDS) -> Scenario:
    """The scenario with its junctions shared for the quickest evacuation, unless they are shared already."""
    if scenario.junctions is None or scenario.sharing is not None:
        return scenario
    loads = JunctionLoads(scenario, scenario.junctions)
    roads = plain(with_capacities(scenario, loads.alone_vph))
    flow_vph = np.zeros(scenario.network.arc_count)
    if roads.can_leave.any():
        horizon_min = max(shortest_horizon_min(roads), _MIN_HORIZON_MIN)
        flow_vph = balanced_vph(loads, roads, _claims(roads, horizon_min), horizon_min, rounds)
    return replace(scenario, sharing=Sharing(loads.granted_vph(flow_vph)))


def shared_for(scenario: Scenario, arc_vehicles: FloatArray) -> Scenario:
    """The scenario with its junctions shared by demand, for routes that are already chosen."""
    if scenario.junctions is None:
        return scenario
    loads = JunctionLoads(scenario, scenario.junctions)
    hours = max((arc_vehicles / loads.alone_vph).max(initial=0.0), _MIN_HORIZON_MIN / 60)
    usual = shared(scenario).sharing
    usual_vph = None if usual is None else usual.vph
    return replace(scenario, sharing=Sharing(loads.granted_vph(arc_vehicles / hours), usual_vph=usual_vph))


def changing(
    scenario: Scenario, changes: BoolArray, change_min: FloatArray, first_vph: FloatArray, second_vph: FloatArray
) -> Sharing:
    """Each arc gets its `first_vph`. Those that change get `second_vph` from their junction's `change_min` on."""
    most_vph = np.where(changes, np.maximum(first_vph, second_vph), first_vph)
    arcs = np.flatnonzero(changes & (first_vph != second_vph))
    entry_min = (change_min - scenario.network.time_min)[arcs].clip(min=0)  # reductions count at an arc's start
    is_first_less = first_vph[arcs] < second_vph[arcs]
    reductions = CapacityReductions(
        arc=arcs,
        start_min=np.where(is_first_less, 0.0, entry_min),
        end_min=np.where(is_first_less, entry_min, np.inf),
        factor=np.minimum(first_vph, second_vph)[arcs] / most_vph[arcs],
    )
    return Sharing(most_vph, reductions.where(reductions.start_min < reductions.end_min))


def last_pass_min(plan: Plan, counted: BoolArray) -> FloatArray:
    """For each arc, when the last vehicle of any `counted` arc passes the junction at its end; 0 if none does."""
    net = plan.scenario.network
    last_start_min = np.full(len(plan.origin), -np.inf)
    np.maximum.at(last_start_min, plan.route, plan.end_min)
    passes_min = last_start_min[plan.step_route] + plan.enter_min + net.time_min[plan.steps]
    is_counted = counted[plan.steps]
    at_node_min = np.zeros(net.node_count)
    np.maximum.at(at_node_min, net.head[plan.steps[is_counted]], passes_min[is_counted])
    return np.asarray(at_node_min[net.head])


def at_best(scenario: Scenario) -> Scenario:
    """The scenario in which each approach has its junction to itself. No sharing gives any more."""
    if scenario.junctions is None:
        return scenario
    return with_capacities(scenario, JunctionLoads(scenario, scenario.junctions).alone_vph)


def _claims(roads: Scenario, horizon_min: float) -> FloatArray:
    """The vehicles that each origin can get out, weighted where the hazard needs them out sooner than the rest."""
    supply = roads.can_leave
    has_shelters = np.isfinite(roads.shelter_capacity[roads.exits]).any()
    if has_shelters or np.isfinite(roads.closes_min).any():
        turns = unfolded(roads)
        capacity = capacity_within(turns, turns.can_leave, horizon_min)
        _, supply = min_cost_flow_within(turns, turns.network.time_min, capacity, 0.0)
    if has_shelters:  # they hold vehicles, not weights
        return supply
    deadline_min = roads.deadline_min.clip(min=_MIN_HORIZON_MIN)
    urgency = roads.mobilisation.share_by(deadline_min) * horizon_min / deadline_min
    return np.asarray(supply * urgency.clip(1, _MAX_URGENCY))
