"""One cheapest flow, with each path at one rate from first to last: quick, and near the bound if drives are short."""

from __future__ import annotations

import numpy as np
from scipy.optimize import brentq

from ...core.arrays import FloatArray
from ...graph.decompose import paths_of
from ...graph.flows import LONGEST_MIN
from ...model.assignment import capacity_within, min_cost_flow_within
from ...model.bound import lower_bound
from ...model.plan import Plan
from ...model.scenario import Scenario
from ..scheduling.booking import book_the_rest, bring_forward
from ..scheduling.residual import ResidualCapacity, Route

_NEAR_BOUND = 1.04
_ROUNDING = 1.002  # times the planned end: origins that finish by then are left as they are
_FEW_VEHICLES = 0.5


def steady_plan(scenario: Scenario) -> Plan | None:
    """None unless its 90% and 100% times are near their bounds, and it harms nobody who might be saved."""
    bound = lower_bound(scenario, sharp=False)
    if not bound.roads_min:
        return None
    capacity = capacity_within(scenario, scenario.can_leave, bound.roads_min)
    flow, sent = min_cost_flow_within(scenario, scenario.network.time_min, capacity, 0.0)
    residual = ResidualCapacity(scenario)
    end_min = book_steadily(residual, flow, sent, bound.roads_min)
    book_the_rest(residual)
    no_due_min = np.full(len(sent), np.nan)
    bring_forward(residual, max(bound.minutes, end_min) * _ROUNDING, no_due_min, scenario.can_leave > 0)
    plan = residual.plan()
    saves_all = plan.harmed <= scenario.beyond_saving + _FEW_VEHICLES
    if not saves_all or plan.clear_min > bound.minutes * _NEAR_BOUND:
        return None
    least_p90_min = lower_bound(scenario, 0.9 * float(plan.evacuated.sum()), sharp=False).minutes
    return plan if plan.minute_of_share(0.9) <= least_p90_min * _NEAR_BOUND else None


def book_steadily(residual: ResidualCapacity, flow: FloatArray, sent: FloatArray, horizon_min: float) -> float:
    """Book a flow that fits in the horizon, so that all its paths end together. Return the minute meant for that.

    `flow` is the vehicles on each arc, and `sent` those from each origin.
    """
    net = residual.scenario.network
    found = _routes(residual, flow, sent)
    if not found:
        return horizon_min
    routes = [route for route, _ in found]
    vehicles = np.array([count for _, count in found])
    origin = np.array([route.origin for route in routes])
    drive_min = np.array([route.drive_min for route in routes])
    vehicles *= np.minimum(
        residual.waiting[origin] / np.bincount(origin, vehicles)[origin], 2
    )  # with the rounding dust
    steps = np.concatenate([route.arcs for route in routes])
    lengths = [len(route.arcs) for route in routes]

    def excess_vph(end_min: float) -> float:
        load_vph = np.bincount(steps, np.repeat(60 * vehicles / (end_min - drive_min), lengths), net.arc_count)
        return float((load_vph - net.cap_vph).max())

    end_min = max(horizon_min, drive_min.max() + 1e-3)
    if excess_vph(end_min) > 0 > excess_vph(LONGEST_MIN):
        end_min = brentq(excess_vph, end_min, LONGEST_MIN, xtol=1e-3) + 2e-3
    for route, count in zip(routes, vehicles.tolist(), strict=True):
        residual.send_share(route, count, max_vph=60 * count / (end_min - route.drive_min))
    return float(end_min)


def _routes(residual: ResidualCapacity, flow: FloatArray, sent: FloatArray) -> list[tuple[Route, float]]:
    scenario = residual.scenario
    net = scenario.network
    homes = scenario.origins.node
    exits = scenario.exits
    # Each exit leads to one last node, since a path may end at a shelter that others drive past.
    arrived = np.bincount(np.r_[net.head, net.tail, homes], np.r_[flow, -flow, sent], net.node_count)[exits]
    tail = np.r_[net.tail, exits]
    head = np.r_[net.head, np.full(len(exits), net.node_count)]
    paths = paths_of(tail, head, np.r_[flow, arrived], homes, sent)
    return [
        (residual.route(origin, path[:-1]), count) for origin, path, count in paths if head[path[-1]] == net.node_count
    ]
