"""One static min-cost flow, with each path at one rate throughout: quick, and near the bound if drives are short."""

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

# Both ratios are judgements, which trade a later clearance time for quicker planning.
_MAX_BOUND_RATIO = 1.04  # the plan is kept if its times are within this multiple of their lower bounds
_ON_TIME_RATIO = 1.002  # times the planned end: origins that finish by then are not rerouted

_HARM_TOLERANCE = 0.5  # vehicles
_MAX_SCALE_UP = 2  # a route's vehicles are multiplied by at most this, to make up for rounding
_TIME_TOLERANCE_MIN = 1e-3


def steady_plan(scenario: Scenario) -> Plan | None:
    """The steady plan, if its 90% and 100% times are near their bounds and it harms nobody who might be saved."""
    bound = lower_bound(scenario, sharp=False)
    if bound.roads_min == 0:
        return None
    capacity = capacity_within(scenario, scenario.can_leave, bound.roads_min)
    flow, sent = min_cost_flow_within(scenario, scenario.network.time_min, capacity, 0.0)
    residual = ResidualCapacity(scenario)
    end_min = book_steadily(residual, flow, sent, bound.roads_min)
    book_the_rest(residual)
    on_time_min = max(bound.minutes, end_min) * _ON_TIME_RATIO
    no_due_min = np.full(len(sent), np.nan)
    bring_forward(residual, on_time_min, no_due_min, scenario.can_leave > 0)
    plan = residual.plan()

    saves_all = plan.harmed <= scenario.beyond_saving + _HARM_TOLERANCE
    if not saves_all or plan.clear_min > bound.minutes * _MAX_BOUND_RATIO:
        return None
    p90_bound_min = lower_bound(scenario, 0.9 * float(plan.evacuated.sum()), sharp=False).minutes
    return plan if plan.minute_of_share(0.9) <= p90_bound_min * _MAX_BOUND_RATIO else None


def book_steadily(residual: ResidualCapacity, flow: FloatArray, sent: FloatArray, horizon_min: float) -> float:
    """Book a static flow so that all its paths end together, and return the minute at which they are meant to.

    Args:
        residual: The record to book in.
        flow: The vehicles on each arc.
        sent: The vehicles from each origin.
        horizon_min: The time that the flow was made to fit in. The end is put off if the rates would overload an arc.
    """
    net = residual.scenario.network
    route_flows = _route_flows(residual, flow, sent)
    if not route_flows:
        return horizon_min
    routes = [route for route, _ in route_flows]
    vehicles = np.array([count for _, count in route_flows])
    origin = np.array([route.origin for route in routes])
    drive_min = np.array([route.drive_min for route in routes])

    # The decomposition drops tiny paths, so scale each origin's routes to carry all its vehicles.
    routed_from_origin = np.bincount(origin, vehicles)[origin]
    vehicles *= np.minimum(residual.waiting[origin] / routed_from_origin, _MAX_SCALE_UP)

    route_arcs = np.concatenate([route.arcs for route in routes])
    arcs_per_route = [len(route.arcs) for route in routes]

    def overload_vph(end_min: float) -> float:
        """The largest excess of flow over capacity on any arc, if all routes end at this minute."""
        route_vph = 60 * vehicles / (end_min - drive_min)
        arc_vph = np.bincount(route_arcs, np.repeat(route_vph, arcs_per_route), net.arc_count)
        return float((arc_vph - net.cap_vph).max())

    end_min = max(horizon_min, drive_min.max() + _TIME_TOLERANCE_MIN)
    if overload_vph(end_min) > 0 and overload_vph(LONGEST_MIN) < 0:
        at_capacity_min = brentq(overload_vph, end_min, LONGEST_MIN, xtol=_TIME_TOLERANCE_MIN)
        end_min = at_capacity_min + 2 * _TIME_TOLERANCE_MIN  # on the safe side of the root
    for route, count in zip(routes, vehicles.tolist(), strict=True):
        residual.send_share(route, count, max_vph=60 * count / (end_min - route.drive_min))
    return float(end_min)


def _route_flows(residual: ResidualCapacity, flow: FloatArray, sent: FloatArray) -> list[tuple[Route, float]]:
    """The flow decomposed into routes that reach safety, each with its vehicles."""
    scenario = residual.scenario
    net = scenario.network
    homes = scenario.origins.node
    exits = scenario.exits
    # Each exit leads on to one sink, since a path may end at a shelter that others drive past.
    sink = net.node_count
    net_inflow = np.bincount(np.r_[net.head, net.tail, homes], np.r_[flow, -flow, sent], net.node_count)
    tail = np.r_[net.tail, exits]
    head = np.r_[net.head, np.full(len(exits), sink)]
    paths = paths_of(tail, head, np.r_[flow, net_inflow[exits]], homes, sent)
    return [(residual.route(origin, path[:-1]), count) for origin, path, count in paths if head[path[-1]] == sink]
