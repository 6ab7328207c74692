"""The quickest flow from one origin through the residual capacity (Hsu and Peeta, section 4.2)."""

from __future__ import annotations

import numpy as np
from scipy.optimize import brentq

from ...core.arrays import FloatArray
from ...graph.flows import LONGEST_MIN
from . import departures
from .departures import END, START
from .residual import NO_INTERVALS, TOLERANCE, ResidualCapacity, Route

# These trade running time against an origin's clearance time. Each is a judgement.
_MAX_SEARCHES = 40  # for routes from one origin
_MAX_MISSES = 4  # routes that are found but turn out to gain nothing
_MIN_GAIN = 0.002  # of the clearance time: a route must be able to gain this much to be added
_BACK_OFF = 4.0  # while some vehicles have no route, the search after miss n starts this to the power n minutes later

# Tolerances for floating-point error.
_DRIVE_TOLERANCE = 1e-9  # relative, so that a route of exactly the longest drive is allowed
_NO_GAIN_MIN = 1e-6  # a clearance time that falls by less has not improved
_ROOT_TOLERANCE_MIN = 1e-9

_MIN_REBOOKING_GAIN_MIN = 1e-3  # vehicles move to a new route only if the origin then clears this much sooner
_NO_SHORTFALL = -1e-3  # vehicles; any negative number gives the root finder its change of sign


def quickest_flow(
    residual: ResidualCapacity,
    origin: int,
    *,
    longest_min: float = np.inf,
    good_min: float = 0.0,
    aim_share: float = 1.0,
) -> None:
    """Add routes from an origin, shortest first, until none brings its last vehicle to safety sooner.

    Args:
        residual: The bookings, which are changed in place.
        origin: The origin to book.
        longest_min: The longest drive that a new route may have.
        good_min: A clearance time that is good enough: the search stops once the origin meets it.
        aim_share: Only routes that arrive within this share of the origin's clearance time are looked for.
    """
    scenario = residual.scenario
    all_ready_min = scenario.mobilisation.time_min[-1]
    lower_bound_min = all_ready_min + scenario.to_safety_min[scenario.origins.node[origin]]
    first_min = 0.0  # the earliest departure that the search considers
    misses = 0
    for _ in range(_MAX_SEARCHES):
        clear_min = residual.clear_min(origin)
        target_min = clear_min * (1 - _MIN_GAIN)
        if clear_min <= good_min or target_min <= lower_bound_min:
            return
        found = residual.find(origin, first_min, aim_share * target_min, longest_min * (1 + _DRIVE_TOLERANCE))
        if found is None:
            return
        route, leave_min = found

        waiting = residual.waiting[origin]
        add_route(residual, route)
        clears_sooner = residual.clear_min(origin) < clear_min - _NO_GAIN_MIN
        more_are_booked = residual.waiting[origin] < waiting - TOLERANCE
        if clears_sooner or more_are_booked:
            continue

        # The gaps along the route did not line up, or nobody is ready for them: look later.
        misses += 1
        if np.isfinite(clear_min):
            if misses >= _MAX_MISSES:
                return
            last_useful_min = aim_share * target_min - route.drive_min
            first_min = (leave_min + last_useful_min) / 2
        elif misses < _MAX_MISSES:
            first_min = leave_min + _BACK_OFF**misses
        elif misses == _MAX_MISSES:
            # Before anyone is left stranded, look for a route that is open once all other traffic has passed.
            first_min = LONGEST_MIN
        else:
            return


def add_route(residual: ResidualCapacity, route: Route) -> None:
    """Move an origin's last vehicles to a route, until the last on every route arrive together (proposition 1)."""
    origin = route.origin
    residual.send(route, residual.waiting[origin])
    clear_min = residual.clear_min(origin)
    if np.isinf(clear_min):
        return
    vehicles = float(residual.scenario.can_leave[origin])
    max_moved = min(vehicles, residual.shelter_capacity_on(route))
    free = residual.free(route, max_moved, 0.0, clear_min - route.drive_min)
    if not len(free):
        return

    # All the origin's departure intervals, and the drive that follows each.
    bookings = residual.bookings[origin]
    booked = np.concatenate([NO_INTERVALS, *(booking.intervals for booking in bookings)])
    interval_counts = [len(booking.intervals) for booking in bookings]
    drive_min = np.repeat([booking.route.drive_min for booking in bookings], interval_counts)

    def rebooked(by_min: float) -> tuple[FloatArray, float]:
        """The new route's departures if all must be safe by a minute, and how many vehicles are then left behind."""
        kept = booked.copy()
        kept[:, END] = np.clip(by_min - drive_min, kept[:, START], kept[:, END])
        moved = departures.serve(free, residual.supply(origin, kept), max_moved, by_min - route.drive_min)
        left_behind = vehicles - departures.sent_by(kept, np.inf) - departures.sent_by(moved, np.inf)
        return moved, left_behind

    def shortfall(by_min: float) -> float:
        _, left_behind = rebooked(by_min)
        return left_behind if left_behind > TOLERANCE / 10 else _NO_SHORTFALL

    # Find the earliest clearance time that leaves nobody behind.
    latest_min = clear_min - _MIN_REBOOKING_GAIN_MIN
    if shortfall(latest_min) > 0:
        return
    if shortfall(0.0) > 0:
        root_min = brentq(shortfall, 0.0, latest_min, xtol=_ROOT_TOLERANCE_MIN)
        new_clear_min = root_min + 2 * _ROOT_TOLERANCE_MIN  # on the side of the root that has no shortfall
    else:
        new_clear_min = float(free[0, START]) + route.drive_min
    moved, _ = rebooked(new_clear_min)
    residual.cut_short(origin, new_clear_min)
    residual.book(route, moved)
