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

_TIME_TOLERANCE_MIN = 1e-6


def fitted(scenario: Scenario, groups: list[Group], horizon_min: float) -> Plan:
    """Spread each group over its step. Whoever does not fit with true driving times takes the first gap there is."""
    residual = _LoopingResidual(scenario)
    starts_at_exit = np.isinf(scenario.shelter_capacity[scenario.origins.node])
    for origin in np.flatnonzero(starts_at_exit).tolist():
        no_drive = residual.route(origin, np.zeros(0, np.int64))
        residual.send(no_drive, np.inf)

    _book_groups(residual, groups, horizon_min)

    # Find new routes for those who are still waiting, and then for the origins that end after the horizon.
    for origin in np.flatnonzero(residual.waiting > TOLERANCE).tolist():
        quickest_flow(residual, origin, good_min=LONGEST_MIN)
    latest_first = sorted(range(len(residual.waiting)), key=residual.clear_min, reverse=True)
    for origin in latest_first:
        quickest_flow(residual, origin, good_min=horizon_min + _TIME_TOLERANCE_MIN)
    return residual.plan()


def _book_groups(residual: ResidualCapacity, groups: list[Group], horizon_min: float) -> None:
    """Book each group in its step. The rest take gaps within the horizon: on their own path, then on their origin's."""
    scenario = residual.scenario
    capacity_varies = len(scenario.reductions.arc) > 0
    loop_free_routes: dict[tuple[int, bytes], Route] = {}
    left_over: defaultdict[tuple[int, bytes], float] = defaultdict(float)
    for group in sorted(groups, key=lambda group: group.first_min):
        # On roads that never change, a loop comes of rounding alone.
        arcs = group.arcs if capacity_varies else without_loops(scenario.network.tail, group.arcs)
        route = residual.route(group.origin, arcs)
        lap_min = _lap_min(route)
        last_min = min(group.last_min, group.first_min + lap_min)
        booking = _spread(residual, route, group, last_min)
        if np.isinf(lap_min):
            key = (group.origin, arcs.tobytes())
            loop_free_routes[key] = route
            left_over[key] += group.vehicles - sent_by(booking.intervals, np.inf)
    for key, route in loop_free_routes.items():
        residual.send(route, left_over[key], 0.0, horizon_min - route.drive_min)
    for route in loop_free_routes.values():
        residual.send(route, np.inf, 0.0, horizon_min - route.drive_min)


def _spread(residual: ResidualCapacity, route: Route, group: Group, last_min: float) -> Booking:
    """Book what fits of a group at its steady rate, to leave by `last_min`.

    The flow has made sure that they are ready, unless the mobilisation curve bends within the step. Only then is
    readiness checked again.
    """
    if not len(route.arcs):
        return residual.send(route, group.vehicles)
    rate_vph = 60 * group.vehicles / (group.last_min - group.first_min)
    bends_min = residual.scenario.mobilisation.time_min
    bends_within_step = ((bends_min > group.first_min) & (bends_min < last_min)).any()
    if bends_within_step:
        return residual.send(route, group.vehicles, group.first_min, last_min, max_vph=rate_vph)
    intervals = residual.free(route, group.vehicles, group.first_min, last_min, max_vph=rate_vph)
    return residual.book(route, intervals)


def _lap_min(route: Route) -> float:
    """The least time after which a route enters an arc again; infinite if it never does.

    Departures that last no longer than this never compete with their own earlier lap for an arc.
    """
    by_arc = np.argsort(route.arcs, kind="stable")
    is_same_arc = np.diff(route.arcs[by_arc]) == 0
    between_entries_min = np.diff(route.enter_min[by_arc])
    return float(between_entries_min[is_same_arc].min(initial=np.inf))


class _LoopingResidual(ResidualCapacity):
    """Residual capacity that also takes routes which enter an arc twice."""

    def _subtract(self, arcs: IntArray, enter_min: FloatArray, share: FloatArray, intervals: FloatArray) -> None:
        """The kernel allocates memory for one entry to each arc, so a route with a loop goes to it arc by arc."""
        has_loop = len(set(arcs.tolist())) < len(arcs)
        if has_loop:
            for position in range(len(arcs)):
                one_arc = slice(position, position + 1)
                super()._subtract(arcs[one_arc], enter_min[one_arc], share[one_arc], intervals)
        elif len(arcs):
            super()._subtract(arcs, enter_min, share, intervals)
