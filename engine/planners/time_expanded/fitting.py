"""Fits the groups of a time-expanded flow to continuous time and true driving times."""

from __future__ import annotations

from collections import defaultdict

import numpy as np

from ...core.arrays import FloatArray, IntArray
from ...graph.decompose import without_loops
from ...graph.flows import LONGEST_MIN
from ...model.plan import Plan
from ...model.scenario import Scenario
from ..scheduling.departures import sent_by
from ..scheduling.quickest import quickest_flow
from ..scheduling.residual import TOLERANCE, Booking, ResidualCapacity, Route
from .network import Group


def fitted(scenario: Scenario, groups: list[Group], horizon_min: float) -> Plan:
    """Spread each group over its step. Whoever does not fit with true driving times takes the first gap there is."""
    residual = _LoopingResidual(scenario)
    for origin in np.flatnonzero(np.isinf(scenario.shelter_capacity[scenario.origins.node])).tolist():
        residual.send(residual.route(origin, np.zeros(0, np.int64)), np.inf)
    routes: dict[tuple[int, bytes], Route] = {}
    left_over: defaultdict[tuple[int, bytes], float] = defaultdict(float)
    for group in sorted(groups, key=lambda group: group.first_min):
        # On roads that never change, a loop comes of rounding alone.
        arcs = group.arcs if len(scenario.reductions.arc) else without_loops(scenario.network.tail, group.arcs)
        key = (group.origin, arcs.tobytes())
        route = residual.route(group.origin, arcs)
        lap_min = _lap_min(route)
        booking = _spread(residual, route, group, min(group.last_min, group.first_min + lap_min))
        if np.isinf(lap_min):
            routes[key] = route
            left_over[key] += group.vehicles - sent_by(booking.intervals, np.inf)
    for key, route in routes.items():
        residual.send(route, left_over[key], 0.0, horizon_min - route.drive_min)
    for route in routes.values():
        residual.send(route, np.inf, 0.0, horizon_min - route.drive_min)
    for origin in np.flatnonzero(residual.waiting > TOLERANCE).tolist():
        quickest_flow(residual, origin, good_min=LONGEST_MIN)
    for origin in sorted(range(len(residual.waiting)), key=residual.clear_min, reverse=True):
        quickest_flow(residual, origin, good_min=horizon_min + 1e-6)
    return residual.plan()


def _spread(residual: ResidualCapacity, route: Route, group: Group, last_min: float) -> Booking:
    """Book what fits of a group at its steady rate. The flow has seen to readiness, but not to a bend in a step."""
    if not len(route.arcs):
        return residual.send(route, group.vehicles)
    rate_vph = 60 * group.vehicles / (group.last_min - group.first_min)
    bends_min = residual.scenario.mobilisation.time_min
    if ((bends_min > group.first_min) & (bends_min < last_min)).any():
        return residual.send(route, group.vehicles, group.first_min, last_min, max_vph=rate_vph)
    return residual.book(route, residual.free(route, group.vehicles, group.first_min, last_min, max_vph=rate_vph))


def _lap_min(route: Route) -> float:
    """The least time after which a route enters an arc again. Departures for no longer never meet themselves."""
    order = np.argsort(route.arcs, kind="stable")
    return float(np.diff(route.enter_min[order])[np.diff(route.arcs[order]) == 0].min(initial=np.inf))


class _LoopingResidual(ResidualCapacity):
    """A ledger that takes routes which enter an arc twice. Its kernel makes room for one entry to each arc."""

    def _subtract(self, arcs: IntArray, enter_min: FloatArray, share: FloatArray, intervals: FloatArray) -> None:
        size = max(len(arcs), 1) if len(set(arcs.tolist())) == len(arcs) else 1
        for part in (slice(first, first + size) for first in range(0, len(arcs), size)):
            super()._subtract(arcs[part], enter_min[part], share[part], intervals)
