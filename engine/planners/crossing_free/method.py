"""The method `crossing-free`: Zhang's routes, with departures that fit every link and turn."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ...core.arrays import IntArray
from ...model.plan import Plan, Trip
from ...model.scenario import Scenario
from ..scheduling.quickest import add_route
from ..scheduling.residual import Booking, ResidualCapacity, Route
from ..scheduling.zone_flow import SAFE_SHARE
from .routing import Routing, Rules, choose_routes

# The tuning values here are judgements.

# A route's first booking is spread over at least this share of the serving time, however soon its deadline is. With
# less, an urgent route takes all of a shared road's capacity. With more, it is slower than its deadline needs.
_MIN_SPAN_SHARE = 0.05
# These two keep a route's rate finite and above zero.
_MIN_SPAN_MIN = 1e-3
_MIN_RATE_VPH = 0.01


@dataclass(frozen=True, kw_only=True)
class CrossingFreePlan(Plan):
    """A plan with the turns that its routes take, and how good those routes are."""

    routing: Routing


class _Demand(NamedTuple):
    """The vehicles to send on one route."""

    route: Route
    vehicles: float
    deadline_min: float  # the last departure that stays ahead of the hazard


class _Booked(NamedTuple):
    demand: _Demand
    booking: Booking


def crossing_free(
    scenario: Scenario, rules: Rules, report: Callable[[float], None] = lambda share: None
) -> CrossingFreePlan:
    """Choose the routes, and book them so that the most threatened go first where they must.

    `report` is told the share of the work done.
    """
    # This method models every turn itself and leaves out the banned ones, so it needs no junction unfolded for a ban.
    scenario = scenario.folded or scenario
    routing = choose_routes(scenario, rules, report)
    problem = routing.problem
    net = scenario.network

    # Residual capacity is kept by arc, so each turn with a capacity becomes an extra arc of no length.
    limited_turns = np.flatnonzero(np.isfinite(problem.cap_vph[net.arc_count :]))
    nodes = problem.turns.node[limited_turns]
    with_turns = net.with_connectors(nodes, nodes, np.full(len(nodes), rules.turn_vph))
    residual = ResidualCapacity(replace(scenario, network=with_turns))
    _book(residual, _demands(residual, routing, limited_turns), routing.chosen.serve_min)

    trips = []
    for bookings in residual.bookings:
        for booking in bookings:
            route = booking.route
            road_arcs = route.arcs[route.arcs < net.arc_count]
            trips.append(Trip(route.origin, road_arcs, booking.intervals))
    return CrossingFreePlan(**Plan.of(scenario, trips).parts(), routing=routing)


def _demands(residual: ResidualCapacity, routing: Routing, limited_turns: IntArray) -> list[_Demand]:
    """The chosen routes, with the arcs of their limited turns. An origin's groups that share a path are one route."""
    problem = routing.problem
    arc_count = problem.scenario.network.arc_count
    vehicles_on: defaultdict[tuple[int, bytes], float] = defaultdict(float)
    for origin, vehicles, arcs in zip(problem.origin.tolist(), problem.vehicles, routing.chosen.paths, strict=True):
        if len(limited_turns):
            turns = problem.turns.between(arcs[:-1], arcs[1:])
            positions = np.flatnonzero(np.isin(turns, limited_turns))
            turn_arcs = arc_count + np.searchsorted(limited_turns, turns[positions])
            arcs = np.insert(arcs, positions + 1, turn_arcs)
        vehicles_on[origin, arcs.tobytes()] += vehicles

    demands = []
    for (origin, path), vehicles in vehicles_on.items():
        route = residual.route(origin, np.frombuffer(path, np.int64).copy())
        demands.append(_Demand(route, vehicles, _deadline_min(residual.scenario, route)))
    return demands


def _deadline_min(scenario: Scenario, route: Route) -> float:
    """The last minute to leave, so as to be safe within the origin's lead time and enter no arc after it closes."""
    by_lead_min = scenario.home_lead_min[route.origin] - route.drive_min
    by_closure_min = (scenario.closes_min[route.arcs] - route.enter_min).min(initial=np.inf)
    deadline_min: float = min(by_lead_min, by_closure_min)
    return deadline_min


def _book(residual: ResidualCapacity, demands: list[_Demand], serve_min: float) -> None:
    """Book each route at a steady rate that ends in time, then move departures earlier into the capacity left."""
    booked = []
    for demand in sorted(demands, key=lambda demand: demand.deadline_min):
        span_min = min(serve_min, SAFE_SHARE * demand.deadline_min)
        span_min = max(span_min, serve_min * _MIN_SPAN_SHARE, _MIN_SPAN_MIN)
        steady_vph = max(60 * demand.vehicles / span_min, _MIN_RATE_VPH)
        booking = residual.send_share(demand.route, demand.vehicles, max_vph=steady_vph)
        booked.append(_Booked(demand, booking))

    for demand, booking in sorted(booked, key=_urgency, reverse=True):
        residual.cancel(booking)
        residual.send_share(demand.route, demand.vehicles)

    for demand in demands:
        add_route(residual, demand.route)


def _urgency(booked: _Booked) -> tuple[bool, float]:
    """Highest for the bookings that miss their deadline, and then for those that end last."""
    booking = booked.booking
    last_departure_min = booking.clear_min - booking.route.drive_min
    is_late = last_departure_min > booked.demand.deadline_min
    return is_late, booking.clear_min
