"""Shares the junctions anew for the last vehicles of a plan.

A side street may be granted only a vehicle a minute, beside a full main road. Once the main road has emptied, those who
are left on the side street need not keep to that.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...core.arrays import BoolArray, FloatArray
from ...model.plain import within_sharing
from ...model.plan import Plan, Trip, best_of
from ...model.scenario import Scenario, Sharing
from ...model.sharing import changing, last_pass_min, shared_for
from ..scheduling.departures import START
from ..scheduling.residual import ResidualCapacity

# The junctions change over once one of these shares is out. Each is tried: an early change frees more vehicles, and
# leaves them more in each other's way. They are judgements.
_SHARES_OUT = (0.97, 0.99, 0.997)
_MIN_GAIN_SHARE = 0.01  # of the clearance time. A smaller gain is not worth a plan that changes its sharing
# A route waits until it fits in this many gaps. Each gap that is used breaks up others, so with no limit they multiply.
_MAX_GAPS = 16


def with_last_vehicles_sooner(plan: Plan) -> Plan:
    """The plan, or one that ends sooner because its last vehicles have the junctions to themselves."""
    sharing = plan.scenario.sharing
    if sharing is None or len(sharing.reductions.arc) or plan.queues is not None:
        return plan
    worthwhile_min = plan.clear_min * (1 - _MIN_GAIN_SHARE)
    all_ready_min = float(plan.scenario.mobilisation.time_min[-1])
    plans = [plan]
    for share in _SHARES_OUT:
        cut_min = np.maximum(plan.minute_of_share(share) - plan.trip_min, all_ready_min)
        early = _between(plan, 0.0, cut_min)
        if 0 < early.clear_min < worthwhile_min:
            plans.append(_rebooked(early, _between(plan, cut_min, np.inf), sharing))
    chosen = best_of(plans)
    return chosen if chosen.clear_min < worthwhile_min else plan


def _between(plan: Plan, from_min: FloatArray | float, to_min: FloatArray | float) -> Plan:
    """The part of each departure that lies between two minutes. Every route stays, with its number."""
    start_min = np.maximum(plan.start_min, from_min)
    end_min = np.minimum(plan.end_min, to_min)
    kept = start_min < end_min
    return replace(
        plan, route=plan.route[kept], start_min=start_min[kept], end_min=end_min[kept], rate_vph=plan.rate_vph[kept]
    )


def _rebooked(early: Plan, last: Plan, steady: Sharing) -> Plan:
    """Both parts of a plan as one. The last vehicles keep their routes, and leave as soon as those have capacity."""
    scenario = _changed_over(early, last, steady)
    first_min = np.full(len(last.origin), np.inf)
    np.minimum.at(first_min, last.route, last.start_min)
    arrival_min = np.zeros(len(last.origin))
    np.maximum.at(arrival_min, last.route, last.end_min + last.trip_min)

    residual = _left_by(early, within_sharing(scenario), last.arc_vehicles > 0, float(first_min.min()))
    trips = _trips(early)
    routes = np.flatnonzero(last.route_vehicles > 0)
    from_min = np.maximum(early.clear_min - last.drive_min, scenario.mobilisation.time_min[-1])
    for route in routes[np.argsort(-arrival_min[routes], kind="stable")].tolist():
        way = residual.route(int(last.origin[route]), last.path(route))
        vehicles = last.route_vehicles[route]
        leave_min = min(first_min[route], from_min[route])
        while len(gaps := residual.free(way, vehicles, leave_min)) > _MAX_GAPS:
            leave_min = gaps[-_MAX_GAPS // 2, START]
        booking = residual.send(way, vehicles, leave_min)
        trips.append(Trip(way.origin, way.arcs, booking.intervals))
    return Plan.of(scenario, trips)


def _changed_over(early: Plan, last: Plan, steady: Sharing) -> Scenario:
    """The scenario in which each junction that the last vehicles use is theirs once the early ones have passed it."""
    scenario = early.scenario
    net = scenario.network
    for_last = shared_for(scenario, last.arc_vehicles).sharing or steady
    changes = np.isin(net.head, net.head[last.arc_vehicles > 0])
    change_min = last_pass_min(early, np.ones(net.arc_count, bool))
    return replace(scenario, sharing=changing(scenario, changes, change_min, steady.vph, for_last.vph))


def _left_by(early: Plan, roads: Scenario, needed: BoolArray, from_min: float) -> ResidualCapacity:
    """The capacity that the early vehicles leave on the `needed` arcs, for those who leave home from a minute on."""
    residual = ResidualCapacity(roads)
    longest_min = np.bincount(early.step_route, roads.network.time_min[early.steps], len(early.origin))
    since_min = np.asarray(from_min - longest_min[early.route], np.float64)
    for trip in _trips(_between(early, since_min, np.inf)):
        is_needed = needed[trip.arcs]
        if is_needed.any():
            way = residual.route(trip.origin, trip.arcs)
            loaded = replace(
                way, arcs=way.arcs[is_needed], enter_min=way.enter_min[is_needed], share=way.share[is_needed]
            )
            residual.book(loaded, trip.intervals)
    return residual


def _trips(plan: Plan) -> list[Trip]:
    intervals = np.c_[plan.start_min, plan.end_min, plan.rate_vph]
    routes, firsts = np.unique(plan.route, return_index=True)
    parts = np.split(intervals, firsts[1:]) if len(routes) else []
    return [Trip(int(plan.origin[route]), plan.path(route), part) for route, part in zip(routes, parts, strict=True)]
