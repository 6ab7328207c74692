"""Checks a plan against its scenario, independently of the residual capacities that its method kept."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from numba import njit

from ..core.arrays import FloatArray, IntArray
from .plain import within_sharing
from .plan import Plan
from .scenario import Scenario

# A limit may be passed by this many vehicles at any one place, plus this share of it. Tighter tolerances would refuse
# sound plans for their rounding, and looser ones would hide faults. Both are judgements.
_TOLERANCE = 0.01
_RELATIVE_TOLERANCE = 1e-6
# The clearance time is cut into this many periods, in each of which a road's load is compared with its capacity. More
# periods catch shorter overloads, and take more time and memory. It is a judgement.
_PERIODS = 256


def faults_of(plan: Plan) -> Iterator[str]:
    """Each rule that the plan breaks. Where it lets traffic queue, roads may be asked for more than they carry."""
    yield from _path_faults(plan)
    yield from _departure_faults(plan)
    yield from _mobilisation_faults(plan)
    yield from _closure_faults(plan)
    if plan.queues is None:
        yield from _capacity_faults(plan)
        yield from _junction_faults(plan.scenario)


def node_before_each_step(plan: Plan) -> IntArray:
    """Where a route has got to before each of its steps: its origin, or the head of the step before."""
    scenario = plan.scenario
    is_first = np.diff(plan.step_route, prepend=-1) > 0
    home = scenario.origins.node[plan.origin[plan.step_route]]
    previous_head = np.roll(scenario.network.head[plan.steps], 1)
    return np.where(is_first, home, previous_head)


def _largest_excess(vehicles: FloatArray, allowed: FloatArray) -> float:
    """The largest amount by which `vehicles` passes `allowed`, or 0 where all are within the tolerance."""
    is_over = vehicles > allowed * (1 + _RELATIVE_TOLERANCE) + _TOLERANCE
    return float((vehicles[is_over] - allowed[is_over]).max(initial=0.0))


def _path_faults(plan: Plan) -> Iterator[str]:
    """Each path must run unbroken from its origin to a safe node that has the capacity for its vehicles."""
    net = plan.scenario.network
    if (net.tail[plan.steps] != node_before_each_step(plan)).any():
        yield "a path has a gap"
    arriving = np.bincount(plan.outlet, plan.route_vehicles, net.node_count).astype(np.float64)
    excess = _largest_excess(arriving, plan.scenario.shelter_capacity)
    if excess:
        yield f"{excess:,.2f} vehicles end at a place that has no room for them"


def _departure_faults(plan: Plan) -> Iterator[str]:
    """Times and rates must be possible, and no origin may send more vehicles than it has."""
    is_sound = (plan.start_min >= 0) & (plan.end_min >= plan.start_min) & (plan.rate_vph >= 0)
    if not (is_sound & np.isfinite(plan.departing)).all():
        yield "a departure has an impossible time or rate"
    excess = _largest_excess(plan.evacuated, plan.scenario.origins.vehicles)
    if excess:
        yield f"an origin sends {excess:,.2f} more vehicles than it has"


def _mobilisation_faults(plan: Plan) -> Iterator[str]:
    """No origin's departures may run ahead of the mobilisation curve.

    Both are piecewise linear, so it is enough to compare them at the breakpoints of either.
    """
    mobilisation = plan.scenario.mobilisation
    vehicles = plan.scenario.origins.vehicles
    departure_origin = plan.origin[plan.route]
    curve_origin = np.repeat(np.arange(len(vehicles)), len(mobilisation.time_min))
    curve_min = np.tile(mobilisation.time_min, len(vehicles))

    # The breakpoints: the start of each departure interval, its end, and each point of the curve at each origin.
    origin = np.r_[departure_origin, departure_origin, curve_origin]
    minute = np.r_[plan.start_min, plan.end_min, curve_min]
    change_vph = np.r_[plan.rate_vph, -plan.rate_vph, np.zeros(len(curve_origin))]
    order = np.lexsort((minute, origin))
    departed = _cumulative_departures(origin[order], minute[order], change_vph[order])
    ready = vehicles[origin] * mobilisation.share_by(minute)
    excess = _largest_excess(departed, ready[order])
    if excess:
        yield f"an origin sends {excess:,.2f} vehicles before they are ready"


@njit(cache=True, nogil=True)
def _cumulative_departures(origin: IntArray, minute: FloatArray, change_vph: FloatArray) -> FloatArray:
    """The vehicles that have left an origin by each change in its rate. Changes are sorted by origin, then minute."""
    departed = np.zeros(len(origin))
    rate_vph = 0.0
    for event in range(len(origin)):
        if event > 0 and origin[event] == origin[event - 1]:
            departed[event] = departed[event - 1] + rate_vph * (minute[event] - minute[event - 1]) / 60
        else:
            rate_vph = 0.0
        rate_vph += change_vph[event]
    return departed


def _closure_faults(plan: Plan) -> Iterator[str]:
    """Nobody may enter a road after it has closed for good."""
    last_start_min = np.full(len(plan.origin), np.inf)  # of each route
    np.minimum.at(last_start_min, plan.step_route, plan.scenario.closes_min[plan.steps] - plan.enter_min)
    too_late_min = plan.end_min - np.clip(last_start_min[plan.route], plan.start_min, plan.end_min)
    too_late = plan.rate_vph * too_late_min / 60
    excess = _largest_excess(too_late, np.zeros(len(plan.route)))
    if excess:
        yield f"{excess:,.2f} vehicles of one departure enter a road that has closed"


def _junction_faults(scenario: Scenario) -> Iterator[str]:
    """A plan for a scenario with junctions must have shared them."""
    if scenario.junctions is not None and scenario.sharing is None:
        yield "the junctions' capacity has not been shared among their approaches"


def _capacity_faults(plan: Plan) -> Iterator[str]:
    """In no period may more vehicles enter a road than it can take."""
    arcs, step_arc = np.unique(plan.steps, return_inverse=True)
    if not len(arcs) or not 0 < plan.clear_min < np.inf:
        return
    past_exit_min = (plan.enter_min - plan.drive_min[plan.step_route]).max(initial=0.0)
    period_min = (plan.clear_min + past_exit_min) / _PERIODS
    loads = _loads(
        plan.first_step,
        step_arc,
        plan.enter_min / period_min,
        plan.route,
        plan.start_min / period_min,
        plan.end_min / period_min,
        plan.rate_vph * period_min / 60,
    )
    edges_min = period_min * np.arange(_PERIODS + 1.0)
    capacity = within_sharing(plan.scenario).throughput_between(arcs, np.repeat(edges_min[:, None], len(arcs), axis=1))
    excess = _largest_excess(loads.T, capacity)
    if excess:
        yield f"a road is sent {excess:,.2f} vehicles more than it can carry in {period_min:.2f} min"


@njit(cache=True, nogil=True)
def _loads(
    first_step: IntArray,
    step_arc: IntArray,
    enter: FloatArray,
    route: IntArray,
    start: FloatArray,
    end: FloatArray,
    rate: FloatArray,
) -> FloatArray:
    """The vehicles that enter each arc (a row) in each period (a column). Times are counted in periods.

    Args:
        first_step: Route r has the steps from `first_step[r]` up to `first_step[r + 1]`.
        step_arc: The row of each step's arc.
        enter: The drive from home to the start of each step.
        route: The route of each departure interval.
        start: When each interval starts.
        end: When it ends.
        rate: The vehicles that leave in it, per period.
    """
    loads = np.zeros((step_arc.max() + 1, _PERIODS + 2))  # at first, by how much each period differs from the last
    for row in range(len(route)):
        for step in range(first_step[route[row]], first_step[route[row] + 1]):
            rise = (start[row] + enter[step], rate[row])
            fall = (end[row] + enter[step], -rate[row])
            for time, change in (rise, fall):
                # A change of rate counts for what is left of its own period, and in full from the next.
                period = min(max(int(time), 0), _PERIODS)
                loads[step_arc[step], period] += change * (period + 1 - time)
                loads[step_arc[step], period + 1] += change * (time - period)
    for period in range(1, _PERIODS):
        loads[:, period] += loads[:, period - 1]
    return loads[:, :_PERIODS]
