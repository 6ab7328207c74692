"""The `crossing-free` planner: Zhang's routes, with departures that fit every link and turn."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ..crossing.routing import Rules, choose_routes
from ..flows.ledger import Booking, Ledger, Route
from ..flows.quickest import add_route
from ..scenario.model import Scenario
from ..scenario.plan import Plan, Trip
from .zone_flow import SAFE_SHARE

_LEAST_SPAN = 0.05  # of the serving time: a route that is due sooner still leaves some room for others


def crossing_free(scenario: Scenario, rules: Rules, report: Callable[[float], None] = lambda share: None) -> Plan:
    """Choose the routes, and book them so that the most threatened go first where they must."""
    scenario = scenario.folded or scenario  # its own turns leave out the banned ones
    routing = choose_routes(scenario, rules, report)
    problem, net = routing.problem, scenario.network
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

    ledger = Ledger(with_turns)
    _book(
        ledger, [(ledger.route(origin, arcs), vehicles) for origin, arcs, vehicles in routes], routing.chosen.serve_min
    )
    booked = (booking for bookings in ledger.bookings for booking in bookings)
    trips = (Trip(item.route.origin, item.route.arcs[item.route.arcs < net.arc_count], item.pieces) for item in booked)
    return replace(Plan.of(scenario, trips), routing=routing)


def _book(ledger: Ledger, routes: list[tuple[Route, float]], serve_min: float) -> None:
    """Each route first gets the steady rate that has it done in time. Then the latest move up into any room left."""
    scenario = ledger.scenario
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
        span_min = max(min(serve_min, SAFE_SHARE * by_min[id(route)]), serve_min * _LEAST_SPAN, 1e-3)
        booked.append((ledger.send_share(route, vehicles, most_vph=max(60 * vehicles / span_min, 0.01)), vehicles))

    def urgency(pair: tuple[Booking, float]) -> tuple[bool, float]:
        booking = pair[0]
        return booking.clear_min - booking.route.drive_min > by_min[id(booking.route)], booking.clear_min

    for booking, vehicles in sorted(booked, key=urgency, reverse=True):
        ledger.cancel(booking)
        ledger.send_share(booking.route, vehicles)
    for route, _ in routes:
        add_route(ledger, route)
