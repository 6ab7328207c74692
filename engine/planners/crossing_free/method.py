"""The `crossing-free` planner: Zhang's routes, with departures that fit every link and turn."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from ...model.plan import Plan, Trip
from ...model.scenario import Scenario
from ..scheduling.quickest import add_route
from ..scheduling.residual import Booking, ResidualCapacity, Route
from ..scheduling.zone_flow import SAFE_SHARE
from .routing import Routing, Rules, choose_routes

_MIN_SPAN = 0.05  # of the serving time: a route that is due sooner still leaves some room for others


@dataclass(frozen=True, kw_only=True)
class CrossingFreePlan(Plan):
    """A plan with the turns that its routes take, and how good those routes are."""

    routing: Routing


def crossing_free(
    scenario: Scenario, rules: Rules, report: Callable[[float], None] = lambda share: None
) -> CrossingFreePlan:
    """Choose the routes, and book them so that the most threatened go first where they must."""
    scenario = scenario.folded or scenario  # its own turns leave out the banned ones
    routing = choose_routes(scenario, rules, report)
    problem = routing.problem
    net = scenario.network
    # For the ledger, each turn with a limit is an arc of no length.
    limited = np.flatnonzero(np.isfinite(problem.cap_vph[net.arc_count :]))
    nodes = problem.turns.node[limited]
    with_turns = replace(scenario, network=net.with_connectors(nodes, nodes, np.full(len(nodes), rules.turn_vph)))
    sizes: defaultdict[tuple[int, bytes], float] = defaultdict(float)
    for origin, vehicles, arcs in zip(problem.origin.tolist(), problem.vehicles, routing.chosen.paths, strict=True):
        turns = problem.turns.between(arcs[:-1], arcs[1:])
        at = np.flatnonzero(np.isin(turns, limited)) if len(limited) else limited
        sizes[origin, np.insert(arcs, at + 1, net.arc_count + np.searchsorted(limited, turns[at])).tobytes()] += (
            vehicles
        )
    routes = [(origin, np.frombuffer(arcs, np.int64).copy(), vehicles) for (origin, arcs), vehicles in sizes.items()]

    residual = ResidualCapacity(with_turns)
    _book(
        residual,
        [(residual.route(origin, arcs), vehicles) for origin, arcs, vehicles in routes],
        routing.chosen.serve_min,
    )
    booked = (booking for bookings in residual.bookings for booking in bookings)
    trips = (
        Trip(item.route.origin, item.route.arcs[item.route.arcs < net.arc_count], item.intervals) for item in booked
    )
    return CrossingFreePlan(**Plan.of(scenario, trips).parts(), routing=routing)


def _book(residual: ResidualCapacity, routes: list[tuple[Route, float]], serve_min: float) -> None:
    """Each route first gets the steady rate that has it done in time. Then the latest move up into any room left."""
    scenario = residual.scenario
    lead_min = scenario.home_lead_min
    by_min = {
        id(route): min(
            lead_min[route.origin] - route.drive_min,
            (scenario.closes_min[route.arcs] - route.enter_min).min(initial=np.inf),
        )
        for route, _ in routes
    }
    booked = []
    for route, vehicles in sorted(routes, key=lambda pair: by_min[id(pair[0])]):
        span_min = max(min(serve_min, SAFE_SHARE * by_min[id(route)]), serve_min * _MIN_SPAN, 1e-3)
        booked.append((residual.send_share(route, vehicles, max_vph=max(60 * vehicles / span_min, 0.01)), vehicles))

    def urgency(pair: tuple[Booking, float]) -> tuple[bool, float]:
        booking = pair[0]
        return booking.clear_min - booking.route.drive_min > by_min[id(booking.route)], booking.clear_min

    for booking, vehicles in sorted(booked, key=urgency, reverse=True):
        residual.cancel(booking)
        residual.send_share(booking.route, vehicles)
    for route, _ in routes:
        add_route(residual, route)
