"""What one vehicle's calls cost, as the search weighs them."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple, TypeVar, cast

import numpy as np
from numba import njit
from numpy.typing import NDArray

from ...core.arrays import FloatArray, IntArray
from .problem import DRIVE, UNTIL, Legs, Problem

_Function = TypeVar("_Function")

# numba compiles a function anew for each type of integer that it is given, and for each constant. This gives one type.
as_int = cast(Callable[[Any], int], np.int64)

NONE = -1  # in place of a group, a site or a vehicle
LOST = 1e9  # the cost of a rider who is caught or late: more than any saving of time
# An overrun this long costs twice as much for each minute, so that the vehicles finish together. A judgement.
_DOUBLING_MIN = 10.0
_TOLERANCE_MIN = 1e-4


class Prices(NamedTuple):
    """Costs are in minutes of one vehicle's driving and loading."""

    rider_min: float  # of each minute until a rider is safe
    overrun_min: float  # of each minute by which a vehicle finishes after the target
    target_min: float


class Calls(NamedTuple):
    """A row for each vehicle. A call is at a group, from 0 up, or at a site, as `site_call` codes it."""

    call: NDArray[np.int32]
    people: NDArray[np.int32]  # who get on
    length: IntArray


class Days(NamedTuple):
    """What each vehicle's calls come to."""

    cost: FloatArray
    lost: IntArray  # riders who are caught, and again those who are late
    caught: IntArray
    end_min: FloatArray  # when its last riders are safe
    after_min: FloatArray  # when it is done with each call
    after_cost: FloatArray  # its cost by then
    effort: IntArray  # one running count, of the legs that have been looked up


def compiled(function: _Function) -> _Function:
    """Compile with no counting of references, which is slow. Such a function can allocate nothing."""
    return njit(nogil=True, error_model="numpy", _nrt=False)(function)


def inlined(function: _Function) -> _Function:
    """The same for a small function, whose call would cost more than its work."""
    return njit(nogil=True, error_model="numpy", _nrt=False, forceinline=True)(function)


@inlined
def site_call(site: int) -> int:
    """A site as a call, or such a call as its site."""
    return -1 - site


@inlined
def leg(legs: Legs, origin: int, destination: int, now_min: float) -> tuple[float, bool]:
    """The drive, which is infinite if every way is closed, and whether it stays ahead of the hazard."""
    layer_count = len(legs.start_min)
    for layer in range(layer_count):
        is_last_of_kind = layer + 1 == layer_count or layer + 1 == legs.safe_count
        is_past = not is_last_of_kind and legs.start_min[layer + 1] <= now_min
        if not is_past and now_min <= legs.minutes[origin, destination, layer, UNTIL] + _TOLERANCE_MIN:
            return float(legs.minutes[origin, destination, layer, DRIVE]), layer < legs.safe_count
    return np.inf, False


@compiled
def day_cost(
    problem: Problem,
    prices: Prices,
    calls: Calls,
    days: Days,
    vehicle: int,
    start: int,
    at: int,
    group: int,
    people: int,
    site: int,
) -> float:
    """The cost of a vehicle's calls, with one more that is only tried. With none to try, it is noted in `days`.

    Args:
        problem: The riders, vehicles, sites and legs.
        prices: How to weigh them.
        calls: As they stand.
        days: What they come to, up to `start` at least.
        vehicle: Whose calls.
        start: The first call of a trip, from which on they are worked out.
        at: The position of the call to try.
        group: Whom it takes on, or NONE.
        people: How many of them.
        site: Where it sets them down at once, or NONE if they join the trip at that position.
    """
    added = (group != NONE) + (site != NONE)
    count = calls.length[vehicle] + added
    now_min = problem.vehicles[vehicle].ready_min
    place = problem.vehicles[vehicle].place
    cost = problem.vehicles[vehicle].price * (count > 0)
    if start > 0:
        now_min = days.after_min[vehicle, start - 1]
        place = problem.sites[site_call(calls.call[vehicle, start - 1])].place
        cost = days.after_cost[vehicle, start - 1]
    end_min = 0.0
    due_min = np.inf
    lost = 0
    caught = 0
    pickup = as_int(NONE)  # of the last call
    aboard = 0
    unharmed = 0
    came_through_hazard = False
    days.effort[0] += count - start
    for position in range(start, count):
        call, boarding = group, people
        if added == 2 and position == at + 1:
            call = site_call(site)
        elif added == 0 or position != at:
            stored = position if position < at else position - added
            call, boarding = calls.call[vehicle, stored], calls.people[vehicle, stored]

        next_place = problem.groups[call].place if call >= 0 else problem.sites[site_call(call)].place
        drive_min, is_safe = leg(problem.legs, place, next_place, now_min)
        if drive_min == np.inf:
            return np.inf
        now_min += drive_min
        cost += drive_min
        if not is_safe:
            came_through_hazard |= aboard == 0
            unharmed = 0

        if call >= 0:
            riders = problem.groups[call]
            call_min = riders.call_min if aboard == 0 or riders.pickup != pickup else 0.0
            pickup = riders.pickup
            now_min = max(now_min + call_min, riders.ready_min) + boarding * riders.each_min
            cost += call_min + boarding * riders.each_min
            due_min = min(due_min, riders.due_min)
            aboard += boarding
            unharmed += boarding
            if came_through_hazard or now_min > riders.lead_min + _TOLERANCE_MIN:
                unharmed = 0
        else:
            extra_min = problem.sites[site_call(call)].extra_min
            end_min = now_min + extra_min
            now_min = end_min + problem.unload_min + extra_min
            trip_lost = aboard - unharmed + aboard * (end_min > due_min + _TOLERANCE_MIN)
            cost += 2 * extra_min + problem.unload_min + prices.rider_min * aboard * end_min + LOST * trip_lost
            lost += trip_lost
            caught += aboard - unharmed
            due_min = np.inf
            aboard = 0
            unharmed = 0
            came_through_hazard = False
        place = next_place
        if added == 0:
            days.after_min[vehicle, position] = now_min
            days.after_cost[vehicle, position] = cost

    overrun_min = max(end_min - prices.target_min, 0.0)
    cost += prices.overrun_min * overrun_min * (1 + overrun_min / _DOUBLING_MIN)
    if added == 0:
        days.cost[vehicle] = cost
        days.lost[vehicle] = lost
        days.caught[vehicle] = caught
        days.end_min[vehicle] = end_min
    return float(cost)


@compiled
def note_day(problem: Problem, prices: Prices, calls: Calls, days: Days, vehicle: int) -> float:
    """Work out a vehicle's calls as they stand. If a road is closed to them, nothing is noted."""
    none = as_int(NONE)
    return day_cost(problem, prices, calls, days, vehicle, none + 1, none, none, none, none)
