"""Checks a plan against its scenario, without the ledgers that it was booked in."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from numba import njit

from ..core.arrays import FloatArray, IntArray
from .plan import Plan

_TOLERANCE = 0.01  # vehicles, at any one place
_RELATIVE_TOLERANCE = 1e-6
_PERIODS = 256  # in which each road's load is compared with its capacity


def faults_of(plan: Plan) -> Iterator[str]:
    """Each rule that the plan breaks. Where it lets traffic queue, roads may be asked for more than they carry."""
    yield from _paths(plan)
    yield from _counts(plan)
    yield from _readiness(plan)
    yield from _closures(plan)
    if plan.queues is None:
        yield from _capacity(plan)


def _excess(vehicles: FloatArray, allowed: FloatArray) -> float:
    """The largest, or 0 where all are within the tolerance."""
    is_over = vehicles > allowed * (1 + _RELATIVE_TOLERANCE) + _TOLERANCE
    return float((vehicles[is_over] - allowed[is_over]).max(initial=0.0))


def _paths(plan: Plan) -> Iterator[str]:
    scenario = plan.scenario
    net = plan.scenario.network
    is_first = np.diff(plan.step_route, prepend=-1) > 0
    home = scenario.origins.node[plan.origin[plan.step_route]]
    if (net.tail[plan.steps] != np.where(is_first, home, np.roll(net.head[plan.steps], 1))).any():
        yield "a path has a gap"
    arriving = np.bincount(plan.exit, plan.route_vehicles, net.node_count).astype(np.float64)
    if excess := _excess(arriving, scenario.shelter_capacity):
        yield f"{excess:,.2f} vehicles end at a place that has no room for them"


def _counts(plan: Plan) -> Iterator[str]:
    is_sound = (plan.start_min >= 0) & (plan.end_min >= plan.start_min) & (plan.rate_vph >= 0)
    if not (is_sound & np.isfinite(plan.departing)).all():
        yield "a departure has an impossible time or rate"
    if excess := _excess(plan.evacuated, plan.scenario.origins.vehicles):
        yield f"an origin sends {excess:,.2f} more vehicles than it has"


def _readiness(plan: Plan) -> Iterator[str]:
    """Both those who have left and those who are ready rise in straight lines, so it is enough to look at the bends."""
    ready = plan.scenario.mobilisation
    vehicles = plan.scenario.origins.vehicles
    every_origin = np.repeat(np.arange(len(vehicles)), len(ready.time_min))
    origin = np.r_[np.tile(plan.origin[plan.route], 2), every_origin]
    minute = np.r_[plan.start_min, plan.end_min, np.tile(ready.time_min, len(vehicles))]
    change_vph = np.r_[plan.rate_vph, -plan.rate_vph, np.zeros(len(every_origin))]
    order = np.lexsort((minute, origin))
    gone = _running_totals(origin[order], minute[order], change_vph[order])
    if excess := _excess(gone, (vehicles[origin] * ready.share_by(minute))[order]):
        yield f"an origin sends {excess:,.2f} vehicles before they are ready"


@njit(cache=True, nogil=True)
def _running_totals(origin: IntArray, minute: FloatArray, change_vph: FloatArray) -> FloatArray:
    gone = np.zeros(len(origin))
    rate_vph = 0.0
    for event in range(len(origin)):
        if event and origin[event] == origin[event - 1]:
            gone[event] = gone[event - 1] + rate_vph * (minute[event] - minute[event - 1]) / 60
        else:
            rate_vph = 0.0
        rate_vph += change_vph[event]
    return gone


def _closures(plan: Plan) -> Iterator[str]:
    last_start_min = np.full(len(plan.origin), np.inf)
    np.minimum.at(last_start_min, plan.step_route, plan.scenario.closes_min[plan.steps] - plan.enter_min)
    too_late_min = plan.end_min - np.clip(last_start_min[plan.route], plan.start_min, plan.end_min)
    if excess := _excess(plan.rate_vph * too_late_min / 60, np.zeros(len(plan.route))):
        yield f"{excess:,.2f} vehicles of one departure enter a road that has closed"


def _capacity(plan: Plan) -> Iterator[str]:
    arcs, column = np.unique(plan.steps, return_inverse=True)
    if not len(arcs) or not 0 < plan.clear_min < np.inf:
        return
    period_min = plan.clear_min / _PERIODS
    edges_min = np.repeat(period_min * np.arange(_PERIODS + 1.0)[:, None], len(arcs), axis=1)
    loads = _loads(
        plan.first_step,
        column,
        plan.enter_min / period_min,
        plan.route,
        plan.start_min / period_min,
        plan.end_min / period_min,
        plan.rate_vph * period_min / 60,
    )
    if excess := _excess(loads.T, plan.scenario.throughput_between(arcs, edges_min)):
        yield f"a road is sent {excess:,.2f} vehicles more than it can carry in {period_min:.2f} min"


@njit(cache=True, nogil=True)
def _loads(
    first_step: IntArray,
    arc: IntArray,
    enter: FloatArray,
    route: IntArray,
    start: FloatArray,
    end: FloatArray,
    rate: FloatArray,
) -> FloatArray:
    """The vehicles that enter each arc in each period. Times and rates are in periods."""
    loads = np.zeros((arc.max() + 1, _PERIODS + 2))  # at first, by how much each period differs from the last
    for row in range(len(route)):
        for step in range(first_step[route[row]], first_step[route[row] + 1]):
            for time, change in ((start[row] + enter[step], rate[row]), (end[row] + enter[step], -rate[row])):
                period = min(max(int(time), 0), _PERIODS)
                loads[arc[step], period] += change * (period + 1 - time)
                loads[arc[step], period + 1] += change * (time - period)
    for period in range(1, _PERIODS):
        loads[:, period] += loads[:, period - 1]
    return loads[:, :_PERIODS]
