"""Turns a flow's batches into departures that fit in continuous time."""

from __future__ import annotations

import numpy as np

from ...core.arrays import BoolArray, FloatArray
from ...graph.flows import LONGEST_MIN
from .quickest import quickest_flow
from .residual import TOLERANCE, ResidualCapacity, Route
from .zone_flow import Batch

# Floors that keep a batch's steady rate above zero and finite. They are guards, not tuning.
_MIN_STEADY_VPH = 0.01
_MIN_SPAN_MIN = 1e-3


def book_in_turn(residual: ResidualCapacity, batches: list[Batch]) -> None:
    """Release each batch as early as capacity allows, but at no more than its steady rate, so none crowds out another.

    Whoever is left over then takes any capacity that remains on their batch's route.
    """
    routed = []
    for batch in batches:
        route = residual.route(batch.origin, batch.arcs)
        last_arrival_min = _last_arrival_min(residual, route)
        if last_arrival_min < batch.last_min:
            batch = batch._replace(due_min=min(batch.due_min, last_arrival_min), last_min=last_arrival_min)
        routed.append((route, batch))
    routed.sort(key=lambda pair: _urgency(*pair))

    for route, batch in routed:
        last_departure_min = batch.last_min - route.drive_min
        residual.send(route, batch.vehicles, 0.0, last_departure_min, max_vph=_steady_vph(route, batch))
    for route, _ in reversed(routed):
        residual.send(route, np.inf)


def book_as_ready(residual: ResidualCapacity, batches: list[Batch]) -> None:
    """Give each route its share of its origin's people as they get ready.

    All are first booked at their steady rate, which every route can have at once. Then, most threatened first,
    each is booked again as early as the residual capacity allows.
    """
    threat_rank = np.argsort(residual.scenario.most_threatened_first())
    booked = []
    for batch in sorted(batches, key=lambda batch: threat_rank[batch.origin]):
        route = residual.route(batch.origin, batch.arcs)
        booking = residual.send_share(route, batch.vehicles, max_vph=_steady_vph(route, batch))
        booked.append((booking, batch.vehicles))
    for booking, vehicles in booked:
        residual.cancel(booking)
        residual.send_share(booking.route, vehicles)


def book_the_rest(residual: ResidualCapacity) -> None:
    """Book the vehicles that have no departure yet: on their origin's last route, or else on any that can be found."""
    for origin in residual.scenario.most_threatened_first():
        bookings = residual.bookings[origin]
        if bookings:
            residual.send(bookings[-1].route, np.inf)
        if residual.waiting[origin] > TOLERANCE:
            quickest_flow(residual, origin, good_min=LONGEST_MIN)


def bring_forward(residual: ResidualCapacity, good_min: float, due_min: FloatArray, among: BoolArray) -> None:
    """Give the origins that clear last, or after they are due, any other route that has residual capacity.

    Args:
        residual: The bookings, which are changed in place.
        good_min: A clearance time that is good enough: no origin needs to beat it, unless it is due sooner.
        due_min: When each origin should be clear; NaN or infinite where it has no deadline.
        among: The origins that may be rebooked.
    """
    clear_min = np.array([residual.clear_min(origin) for origin in range(len(due_min))])
    origins = np.flatnonzero(np.isfinite(clear_min) & among)
    latest_first = origins[np.argsort(-clear_min[origins])]
    for origin in latest_first:
        target_min = float(np.fmin(good_min, due_min[origin]))
        quickest_flow(residual, origin, good_min=target_min)
        # The evacuation lasts at least as long as this origin does, so the others gain nothing by beating it.
        good_min = max(good_min, residual.clear_min(origin))


def _urgency(route: Route, batch: Batch) -> tuple[float, float, float]:
    """A sort key: the earliest deadline first, then the earliest end, then the longest drive."""
    return batch.due_min, batch.last_min, -route.drive_min


def _steady_vph(route: Route, batch: Batch) -> float:
    """The rate that spreads a batch over the part of its arrival window that the route can reach: at least half."""
    first_arrival_min = max(batch.first_min, route.drive_min)
    half_window_min = (batch.last_min - batch.first_min) / 2
    span_min = max(batch.last_min - first_arrival_min, half_window_min, _MIN_SPAN_MIN)
    return max(60 * batch.vehicles / span_min, _MIN_STEADY_VPH)


def _last_arrival_min(residual: ResidualCapacity, route: Route) -> float:
    """When the last vehicle that can use a route before it closes for good reaches safety."""
    leave_by_min = residual.scenario.closes_min[route.arcs] - route.enter_min
    return float(leave_by_min.min(initial=np.inf)) + route.drive_min
