"""Turns a flow's batches into departures that fit in continuous time."""

from __future__ import annotations

import numpy as np

from ...core.arrays import BoolArray, FloatArray
from ...graph.flows import LONGEST_MIN
from .quickest import quickest_flow
from .residual import TOLERANCE, ResidualCapacity, Route
from .zone_flow import Batch

_MIN_VPH = 0.01


def book_in_turn(residual: ResidualCapacity, batches: list[Batch]) -> None:
    """Release each batch as early as there is room, at no more than its steady rate: none crowds out another."""
    routed = []
    for batch in batches:
        route = residual.route(batch.origin, batch.arcs)
        if (shut_min := _last_arrival_min(residual, route)) < batch.last_min:
            batch = batch._replace(due_min=min(batch.due_min, shut_min), last_min=min(batch.last_min, shut_min))
        routed.append((route, batch))
    routed.sort(key=lambda pair: (pair[1].due_min, pair[1].last_min, -pair[0].drive_min))
    for route, batch in routed:
        last_min = batch.last_min - route.drive_min
        residual.send(route, batch.vehicles, 0.0, last_min, max_vph=_steady_vph(route, batch))
    for route, _ in reversed(routed):
        residual.send(route, np.inf)


def book_as_ready(residual: ResidualCapacity, batches: list[Batch]) -> None:
    """Give each route its share of its origin's people as they get ready.

    All are first booked at their steady rate, which every route can have at once. Then, most threatened first,
    each moves up into whatever room is left.
    """
    place = np.argsort(residual.scenario.most_threatened_first())
    booked = []
    for batch in sorted(batches, key=lambda batch: place[batch.origin]):
        route = residual.route(batch.origin, batch.arcs)
        booked.append((residual.send_share(route, batch.vehicles, max_vph=_steady_vph(route, batch)), batch.vehicles))
    for booking, vehicles in booked:
        residual.cancel(booking)
        residual.send_share(booking.route, vehicles)


def book_the_rest(residual: ResidualCapacity) -> None:
    """Find any route for those who have none yet."""
    for origin in residual.scenario.most_threatened_first():
        for booking in residual.bookings[origin][-1:]:
            residual.send(booking.route, np.inf)
        if residual.waiting[origin] > TOLERANCE:
            quickest_flow(residual, origin, good_min=LONGEST_MIN)


def bring_forward(residual: ResidualCapacity, good_min: float, due_min: FloatArray, among: BoolArray) -> None:
    """Give the origins that finish last, or after they are due, any other route that has room."""
    clear_min = np.array([residual.clear_min(origin) for origin in range(len(due_min))])
    origins = np.flatnonzero(np.isfinite(clear_min) & among)
    for origin in origins[np.argsort(-clear_min[origins])]:
        quickest_flow(residual, origin, good_min=float(np.fmin(good_min, due_min[origin])))
        good_min = max(good_min, residual.clear_min(origin))


def _steady_vph(route: Route, batch: Batch) -> float:
    span_min = max(batch.last_min - max(batch.first_min, route.drive_min), (batch.last_min - batch.first_min) / 2)
    return max(60 * batch.vehicles / max(span_min, 1e-3), _MIN_VPH)


def _last_arrival_min(residual: ResidualCapacity, route: Route) -> float:
    """When the last vehicle that can use a route before it closes for good reaches safety."""
    return float((residual.scenario.closes_min[route.arcs] - route.enter_min).min(initial=np.inf)) + route.drive_min
