"""The quickest flow from one origin through the capacity that is left (Hsu and Peeta, section 4.2)."""

from __future__ import annotations

import numpy as np
from scipy.optimize import brentq

from ...core.arrays import FloatArray
from ...graph.flows import LONGEST_MIN
from . import departures as queue
from .residual import NO_INTERVALS, TOLERANCE, ResidualCapacity, Route

_MAX_SEARCHES = 40
_MAX_MISSES = 4
_MIN_GAIN = 0.002  # of the clearance time: a route must be able to gain this much to be added


def quickest_flow(
    residual: ResidualCapacity, origin: int, *, longest_min: float = np.inf, good_min: float = 0.0
) -> None:
    """Add routes, shortest first, until none brings the last vehicle in sooner, or it is in by `good_min`."""
    scenario = residual.scenario
    soonest_min = scenario.mobilisation.time_min[-1] + scenario.to_safety_min[scenario.origins.node[origin]]
    first_min = 0.0
    misses = 0
    for _ in range(_MAX_SEARCHES):
        clear_min = residual.clear_min(origin)
        by_min = clear_min * (1 - _MIN_GAIN)
        if clear_min <= good_min or by_min <= soonest_min:
            return
        found = residual.find(origin, first_min, by_min, longest_min * (1 + 1e-9))
        if found is None:
            return
        route, leave_min = found
        waiting = residual.waiting[origin]
        add_route(residual, route)
        if residual.clear_min(origin) < clear_min - 1e-6 or residual.waiting[origin] < waiting - TOLERANCE:
            continue
        # The gaps along the route did not line up, or nobody is ready for them: look later.
        misses += 1
        if misses >= _MAX_MISSES + np.isinf(clear_min):
            return
        if np.isfinite(clear_min):
            first_min = (leave_min + by_min - route.drive_min) / 2
        else:  # the last try is for a route that is open when all else has passed, so that nobody is stranded idly
            first_min = leave_min + 4.0**misses if misses < _MAX_MISSES else LONGEST_MIN


def add_route(residual: ResidualCapacity, route: Route) -> None:
    """Move an origin's last vehicles to a route, until the last on every route arrive together (proposition 1)."""
    origin = route.origin
    residual.send(route, residual.waiting[origin])
    clear_min = residual.clear_min(origin)
    if np.isinf(clear_min):
        return
    vehicles = float(residual.scenario.can_leave[origin])
    most = min(vehicles, residual.shelter_capacity_on(route))
    free = residual.free(route, most, 0.0, clear_min - route.drive_min)
    if not len(free):
        return
    bookings = residual.bookings[origin]
    booked = np.concatenate([NO_INTERVALS, *(booking.intervals for booking in bookings)])
    drive_min = np.repeat([item.route.drive_min for item in bookings], [len(item.intervals) for item in bookings])

    def moved(by_min: float) -> tuple[FloatArray, float]:
        """What the route takes if all must be safe by a minute, and how many vehicles are then left behind."""
        kept = booked.copy()
        kept[:, 1] = np.clip(by_min - drive_min, kept[:, 0], kept[:, 1])
        intervals = queue.serve(free, residual.supply(origin, kept), most, by_min - route.drive_min)
        return intervals, vehicles - queue.sent_by(kept, np.inf) - queue.sent_by(intervals, np.inf)

    def shortfall(by_min: float) -> float:
        left = moved(by_min)[1]
        return left if left > TOLERANCE / 10 else -1e-3

    low_min = float(free[0, 0]) + route.drive_min
    if shortfall(clear_min - 1e-3) > 0:
        return
    by_min = brentq(shortfall, 0.0, clear_min - 1e-3, xtol=1e-9) + 2e-9 if shortfall(0.0) > 0 else low_min
    intervals = moved(by_min)[0]
    residual.cut_short(origin, by_min)
    residual.book(route, intervals)
