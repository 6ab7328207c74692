"""Times the departures on any routes by feedback from the simulation (Zhang 2014, table 4-2)."""

from __future__ import annotations

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from itertools import product
from typing import NamedTuple

import numpy as np
import pandas as pd

from ...core.arrays import BoolArray, FloatArray
from ...model.plain import plain, within_sharing
from ...model.plan import Plan
from ...simulation.demand import as_planned
from ...simulation.kernel import advance
from ...simulation.layout import Layout, lay_out
from ...simulation.records import NOBODY
from .residual import ResidualCapacity

# Every pair of these factors is tried. An attraction raises a link's shares while it flows freely, and a reduction
# cuts them while it queues. Each further pair costs a simulation. The values are a judgement.
ATTRACTIONS = (1.0, 1.3, 1.6, 2.2)
REDUCTIONS = (0.6, 0.9)

# Packets by which a link may be over its critical density while it still flows freely. With fewer, bunched packets
# pass for a queue; with more, a real queue is seen late. A judgement.
_BUNCHED_PACKETS = 8
# Time steps in the plan's own clearance time. More react sooner to a queue, and take longer. A judgement.
_STEPS_PER_CLEARANCE = 120
# A run gives up after this many times the plan's own clearance time, and whoever has not left by then is stuck. It
# bounds the time spent on a run that cannot finish. A judgement.
_MAX_CLEARANCES = 50
# Departure periods of each route, in the plan that results. More follow the simulated releases more closely, and make
# orders that are harder to carry out. A judgement.
_MAX_PERIODS = 8

_THREADS = 2  # runs at a time, each with its own packets in memory
_LEAST_CLEARANCE_MIN = 1e-3  # so that a time step is never 0
_LEAST_RATE_VPH = 0.01  # so that no period is booked at a rate of 0
_TOLERANCE = 1e-9  # for rounding, in a number of vehicles or a share of them


class Schedule(NamedTuple):
    """One run of the heuristic."""

    attraction: float
    reduction: float
    stuck: float  # vehicles that never arrive
    clear_min: float  # when the last of the others is safe
    step_min: float
    sent: FloatArray  # vehicles released so far, with a row for the end of each step and a column for each route


class _Period(NamedTuple):
    """Vehicles that leave on one route at a steady rate. Periods sort by their start."""

    start_min: float
    span_min: float
    route: int
    vehicles: float


def best_schedule(plan: Plan, report: Callable[[float], None] = lambda share: None) -> tuple[Plan, list[Schedule]]:
    """The plan's routes with the departures of the best pair of factors, and every pair's run, best first."""
    runs = []
    pairs = list(product(ATTRACTIONS, REDUCTIONS))
    pool = ThreadPoolExecutor(_THREADS)
    try:
        for done, found in enumerate(pool.map(lambda pair: schedule(plan, *pair), pairs), 1):
            report(done / len(pairs))
            runs.append(found)
    finally:
        pool.shutdown(cancel_futures=True)
    runs.sort(key=lambda run: (round(run.stuck), round(run.clear_min, 2)))
    return _within_capacity(plan, runs[0]), runs


def schedule(plan: Plan, attraction: float, reduction: float) -> Schedule:
    """Simulate the plan's routes, and decide at each time step how many vehicles each may release.

    The routes that still have vehicles share each link's capacity by priority. A route releases its least share along
    its way, as far as its people are ready.

    Args:
        plan: Gives the routes and the vehicles on each. Its departure times are not kept.
        attraction: Multiplies the shares of a link that flows freely.
        reduction: Multiplies the shares of a link that is over its critical density.
    """
    scenario = within_sharing(plan.scenario)  # routes share only what a road's junction grants it
    net = scenario.network
    origins = scenario.origins
    layout = lay_out(plan.scenario, as_planned(plan, fineness=2), plan, queue_per_route=True)
    links = layout.state.links
    meters = _Meters(layout)

    # An origin's priority and its vehicles are divided among its routes as the plan divides its traffic.
    route_veh = plan.route_vehicles
    evacuated_veh = np.maximum(plan.evacuated[plan.origin], 1e-300)
    origin_priority = origins.level if origins.priority is None else origins.level * origins.priority
    priority = origin_priority[plan.origin] * route_veh / evacuated_veh
    mobilising_veh = route_veh * origins.vehicles[plan.origin] / evacuated_veh

    step_min = max(plan.clear_min, _LEAST_CLEARANCE_MIN) / _STEPS_PER_CLEARANCE
    critical_veh = net.cap_vph * net.time_min / 60 + _BUNCHED_PACKETS * layout.demand.largest_packet_veh
    history = []
    sent = np.zeros(len(route_veh))
    on_arc_veh = np.zeros(net.arc_count)
    for now_min in step_min * np.arange(_MAX_CLEARANCES * _STEPS_PER_CLEARANCE):
        end_min = now_min + step_min
        on_arc_veh[layout.arcs] = (links["entered"] - links["left"])[layout.link]
        factor = np.where(on_arc_veh > critical_veh, reduction, attraction)
        capacity_veh = scenario.throughput(np.full(net.arc_count, now_min), np.full(net.arc_count, end_min))
        allowed_veh = _route_shares(plan, factor * capacity_veh, priority, waiting=sent < route_veh - _TOLERANCE)
        ready_veh = np.minimum(route_veh, mobilising_veh * scenario.mobilisation.share_by(end_min))
        released = np.minimum(sent + allowed_veh, ready_veh) - sent

        meters.release(sent, released, now_min, step_min)
        sent = sent + released
        history.append(sent)
        advance(layout.state, now_min, end_min)
        still_waiting = sent < route_veh - _TOLERANCE
        if not (still_waiting & ~_closed_for_good(plan, now_min)).any():
            break
    advance(layout.state, step_min * len(history), np.inf)

    packets = layout.batch_packets
    safe = np.isfinite(packets["arrive_min"])
    safe_min = (packets["arrive_min"] + packets["passing_min"])[safe]
    return Schedule(
        attraction=attraction,
        reduction=reduction,
        stuck=float(packets["vehicles"][~safe].sum()),
        clear_min=float(safe_min.max(initial=0)),
        step_min=step_min,
        sent=np.array(history),
    )


class _Meters:
    """Holds every packet of a simulation at home until its route is allowed to release it."""

    def __init__(self, layout: Layout) -> None:
        self.links = layout.state.links
        self.packets = layout.batch_packets
        self.origin_queues = np.flatnonzero(self.links["tail"] == NOBODY)
        self.route = layout.demand.route[self.packets["batch"]]
        # A packet leaves once its route has been allowed the vehicles up to its middle.
        vehicles = self.packets["vehicles"]
        up_to_end_veh = pd.Series(vehicles).groupby(self.route).cumsum().to_numpy()
        self.up_to_middle_veh = up_to_end_veh - vehicles / 2
        self.packets["due_min"] = np.inf
        self.links["due_min"][self.origin_queues] = np.inf

    def release(self, sent: FloatArray, released: FloatArray, now_min: float, step_min: float) -> None:
        """Let each route, which has `sent` vehicles so far, send `released` more at a steady rate over one step."""
        links = self.links
        packets = self.packets
        held = np.isinf(packets["due_min"])
        leaving = np.flatnonzero(held & (self.up_to_middle_veh < (sent + released)[self.route]))
        route = self.route[leaving]
        ahead_veh = self.up_to_middle_veh[leaving] - sent[route]
        leave_min = now_min + step_min * ahead_veh / released[route]
        packets["due_min"][leaving] = leave_min
        packets["planned_min"][leaving] = leave_min

        occupied = self.origin_queues[links["front"][self.origin_queues] != NOBODY]
        links["due_min"][occupied] = packets["due_min"][links["front"][occupied]]


def _route_shares(plan: Plan, offered_veh: FloatArray, priority: FloatArray, *, waiting: BoolArray) -> FloatArray:
    """Each route's least share of what its arcs offer, where the routes that are waiting share an arc by priority."""
    claim = np.where(waiting, priority, 0.0)
    claims_on_arc = np.bincount(plan.steps, claim[plan.step_route], len(offered_veh))
    veh_per_priority = offered_veh / np.maximum(claims_on_arc, 1e-300)
    uses_roads = np.diff(plan.first_step) > 0
    least_per_priority = np.minimum.reduceat(veh_per_priority[plan.steps], plan.first_step[:-1][uses_roads])
    allowed_veh = plan.route_vehicles.copy()  # nothing limits a route that is safe where it starts
    allowed_veh[uses_roads] = least_per_priority * priority[uses_roads]
    return allowed_veh


def _closed_for_good(plan: Plan, now_min: float) -> BoolArray:
    """Whether each route has a road that has closed by now and will not open again."""
    closed = np.zeros(len(plan.origin), bool)
    closed[plan.step_route[plan.scenario.closes_min[plan.steps] <= now_min]] = True
    return closed


def _within_capacity(plan: Plan, found: Schedule) -> Plan:
    """The same releases in a few periods, with those who would queue on the road waiting at home."""
    residual = ResidualCapacity(plain(plan.scenario))
    routes = [residual.route(origin, plan.path(route).copy()) for route, origin in enumerate(plan.origin.tolist())]
    sent = np.r_[np.zeros_like(found.sent[:1]), found.sent]  # from minute 0
    periods = []
    for route, sent_on_route in enumerate(sent.T):
        periods += _periods(route, sent_on_route, found.step_min)
    for period in sorted(periods):
        rate_vph = max(60 * period.vehicles / period.span_min, _LEAST_RATE_VPH)
        residual.send(routes[period.route], period.vehicles, period.start_min, max_vph=rate_vph)
    # Whoever is still at home leaves as soon as the residual capacity allows.
    for booked in routes:
        residual.send(booked, np.inf)
    return replace(plan, **replace(residual.plan(), scenario=plan.scenario).parts())


def _periods(route: int, sent: FloatArray, step_min: float) -> list[_Period]:
    """Cut a route's running total of releases, at whole time steps, into periods with about equal vehicles."""
    targets_veh = sent[-1] * np.arange(1, _MAX_PERIODS + 1) / _MAX_PERIODS * (1 - _TOLERANCE)
    end_steps = np.searchsorted(sent, targets_veh).clip(max=len(sent) - 1)
    start_step = np.searchsorted(sent, 0, "right") - 1  # the last at which nobody has left
    edges = np.unique(np.r_[start_step, end_steps])
    return [
        _Period(start_min=first * step_min, span_min=(last - first) * step_min, route=route, vehicles=vehicles)
        for first, last, vehicles in zip(edges[:-1], edges[1:], np.diff(sent[edges]), strict=True)
    ]
