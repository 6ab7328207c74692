"""Fits the groups of a time-expanded flow to continuous time and true driving times."""

from __future__ import annotations

from collections import defaultdict

import numpy as np

from ..arrays import FloatArray, IntArray
from ..flows.decompose import without_loops
from ..flows.ledger import DUST, Booking, Ledger, Route
from ..flows.queue import sent_by
from ..flows.quickest import quickest_flow
from ..flows.static import LONGEST_MIN
from ..scenario.model import Scenario
from ..scenario.plan import Plan
from .expanded import Group


def fitted(scenario: Scenario, groups: list[Group], horizon_min: float) -> Plan:
    """Spread each group over its step. Whoever does not fit with true driving times takes the first gap there is."""
    ledger = _LapLedger(scenario)
    for origin in np.flatnonzero(np.isinf(scenario.room[scenario.origins.node])).tolist():
        ledger.send(ledger.route(origin, np.zeros(0, np.int64)), np.inf)
    routes: dict[tuple[int, bytes], Route] = {}
    left_over: defaultdict[tuple[int, bytes], float] = defaultdict(float)
    for group in sorted(groups, key=lambda group: group.first_min):
        # On roads that never change, a loop comes of rounding alone.
        arcs = group.arcs if len(scenario.cutbacks.arc) else without_loops(scenario.network.tail, group.arcs)
        key, route = (group.origin, arcs.tobytes()), ledger.route(group.origin, arcs)
        lap_min = _lap_min(route)
        booking = _spread(ledger, route, group, min(group.last_min, group.first_min + lap_min))
        if np.isinf(lap_min):
            routes[key] = route
            left_over[key] += group.vehicles - sent_by(booking.pieces, np.inf)
    for key, route in routes.items():
        ledger.send(route, left_over[key], 0.0, horizon_min - route.drive_min)
    for route in routes.values():
        ledger.send(route, np.inf, 0.0, horizon_min - route.drive_min)
    for origin in np.flatnonzero(ledger.waiting > DUST).tolist():
        quickest_flow(ledger, origin, good_min=LONGEST_MIN)
    for origin in sorted(range(len(ledger.waiting)), key=ledger.clear_min, reverse=True):
        quickest_flow(ledger, origin, good_min=horizon_min + 1e-6)
    return ledger.plan()


def _spread(ledger: Ledger, route: Route, group: Group, last_min: float) -> Booking:
    """Book what fits of a group at its steady rate. The flow has seen to readiness, but not to a bend in a step."""
    if not len(route.arcs):
        return ledger.send(route, group.vehicles)
    rate_vph, bends_min = 60 * group.vehicles / (group.last_min - group.first_min), ledger.scenario.ready.time_min
    if ((bends_min > group.first_min) & (bends_min < last_min)).any():
        return ledger.send(route, group.vehicles, group.first_min, last_min, most_vph=rate_vph)
    return ledger.book(route, ledger.free(route, group.vehicles, group.first_min, last_min, most_vph=rate_vph))


def _lap_min(route: Route) -> float:
    """The least time after which a route enters an arc again. Departures for no longer never meet themselves."""
    order = np.argsort(route.arcs, kind="stable")
    return float(np.diff(route.enter_min[order])[np.diff(route.arcs[order]) == 0].min(initial=np.inf))


class _LapLedger(Ledger):
    """A ledger that takes routes which enter an arc twice. Its kernel makes room for one entry to each arc."""

    def _subtract(self, arcs: IntArray, enter_min: FloatArray, share: FloatArray, pieces: FloatArray) -> None:
        size = max(len(arcs), 1) if len(set(arcs.tolist())) == len(arcs) else 1
        for part in (slice(first, first + size) for first in range(0, len(arcs), size)):
            super()._subtract(arcs[part], enter_min[part], share[part], pieces)
