"""Times the departures on any routes by feedback from the simulation (Zhang 2014, table 4-2)."""

from __future__ import annotations

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from itertools import product
from typing import NamedTuple

import numpy as np
import pandas as pd

from ...core.arrays import FloatArray
from ...model.plan import Plan
from ...simulation.demand import MEDIUM, as_planned
from ...simulation.kernel import advance
from ...simulation.layout import lay_out
from ...simulation.records import NOBODY
from .residual import ResidualCapacity

ATTRACTIONS = (1.0, 1.3, 1.6, 2.2)
REDUCTIONS = (0.6, 0.9)
_BUNCHED = 8  # packets by which a link may be over its critical density while it still flows freely
_STEPS = 120  # in the plan's own clearance time
_MAX_PERIODS = 8  # of each route, in the plan that results
_LONGEST = 50  # times the plan's own clearance time: whoever has not left by then never will


class Schedule(NamedTuple):
    """One run of the heuristic."""

    attraction: float
    reduction: float
    stuck: float
    clear_min: float
    step_min: float
    sent: FloatArray  # by the end of each step, on each route


def best_schedule(plan: Plan, report: Callable[[float], None] = lambda share: None) -> tuple[Plan, list[Schedule]]:
    """The plan's routes with the departures of the best pair of factors, and every pair's run, best first."""
    runs = []
    pairs = list(product(ATTRACTIONS, REDUCTIONS))
    pool = ThreadPoolExecutor(2)
    try:
        for done, found in enumerate(pool.map(lambda pair: schedule(plan, *pair), pairs), 1):
            report(done / len(pairs))
            runs.append(found)
    finally:
        pool.shutdown(cancel_futures=True)
    runs.sort(key=lambda run: (round(run.stuck), round(run.clear_min, 2)))
    return _within_capacity(plan, runs[0]), runs


def schedule(plan: Plan, attraction: float, reduction: float) -> Schedule:
    """Each step, a source gets its priority's share of each link on its route: more if it flows, less in a queue."""
    scenario = plan.scenario
    net = plan.scenario.network
    demand = as_planned(plan, MEDIUM)
    layout = lay_out(scenario, demand, plan, line_per_route=True)
    links, _, packets, *_ = layout.state
    packets = packets[: len(demand.route)]
    route = demand.route[packets["batch"]]
    lines = np.flatnonzero(links["tail"] == NOBODY)
    # A packet leaves once its route has been allowed the vehicles up to its middle.
    middle = pd.Series(packets["vehicles"]).groupby(route).cumsum().to_numpy() - packets["vehicles"] / 2
    packets["due_min"] = links["due_min"][lines] = np.inf

    origins = scenario.origins
    total = plan.route_vehicles
    step_min = max(plan.clear_min, 1e-3) / _STEPS
    priority = origins.level if origins.priority is None else origins.level * origins.priority
    priority = priority[plan.origin] * total / np.maximum(plan.evacuated[plan.origin], 1e-300)
    ready_scale = total * origins.vehicles[plan.origin] / np.maximum(plan.evacuated[plan.origin], 1e-300)
    critical = net.cap_vph * net.time_min / 60 + _BUNCHED * demand.largest
    driven = np.diff(plan.first_step) > 0
    history = []
    sent = np.zeros(len(total))
    load = np.zeros(net.arc_count)
    for now_min in step_min * np.arange(_LONGEST * _STEPS):
        waiting = sent < total - 1e-9
        load[layout.arcs] = (links["entered"] - links["left"])[layout.link]
        carried = scenario.throughput(np.full(net.arc_count, now_min), np.full(net.arc_count, now_min + step_min))
        claims = np.bincount(plan.steps, (priority * waiting)[plan.step_route], net.arc_count)
        share = np.where(load > critical, reduction, attraction) * carried / np.maximum(claims, 1e-300)
        allowed = total.copy()
        allowed[driven] = np.minimum.reduceat(share[plan.steps], plan.first_step[:-1][driven]) * priority[driven]
        more = (
            np.minimum(
                sent + allowed, np.minimum(total, ready_scale * scenario.mobilisation.share_by(now_min + step_min))
            )
            - sent
        )
        leaving = np.flatnonzero(np.isinf(packets["due_min"]) & (middle < (sent + more)[route]))
        minutes = now_min + step_min * (middle - sent[route])[leaving] / more[route[leaving]]
        packets["due_min"][leaving] = packets["planned_min"][leaving] = minutes
        open_ = lines[links["front"][lines] != NOBODY]
        links["due_min"][open_] = packets["due_min"][links["front"][open_]]
        history.append(sent := sent + more)
        advance(layout.state, now_min, now_min + step_min)
        shut = np.bincount(plan.step_route, scenario.closes_min[plan.steps] <= now_min, len(total)) > 0
        if not ((sent < total - 1e-9) & ~shut).any():
            break
    advance(layout.state, step_min * len(history), np.inf)
    safe = np.isfinite(packets["arrive_min"])
    last_min = float((packets["arrive_min"] + packets["passing_min"])[safe].max(initial=0))
    return Schedule(
        attraction, reduction, float(packets["vehicles"][~safe].sum()), last_min, step_min, np.array(history)
    )


def _within_capacity(plan: Plan, found: Schedule) -> Plan:
    """The same releases in a few periods, with those who would queue on the road waiting at home."""
    residual = ResidualCapacity(plan.scenario)
    sent = np.r_[0 * found.sent[:1], found.sent]
    periods = []
    routes = [residual.route(origin, plan.path(route).copy()) for route, origin in enumerate(plan.origin.tolist())]
    for route, curve in enumerate(sent.T):
        marks = np.searchsorted(curve, curve[-1] * np.arange(1, _MAX_PERIODS + 1) / _MAX_PERIODS * (1 - 1e-9))
        marks = np.unique(np.r_[np.searchsorted(curve, 0, "right") - 1, marks.clip(max=len(curve) - 1)])
        spans = zip(marks[:-1], marks[1:], np.diff(curve[marks]), strict=True)
        periods += [
            (first * found.step_min, (last - first) * found.step_min, route, count) for first, last, count in spans
        ]
    for start_min, span_min, route, count in sorted(periods):
        residual.send(routes[route], count, start_min, max_vph=max(60 * count / span_min, 0.01))
    for booked in routes:
        residual.send(booked, np.inf)
    return replace(plan, **residual.plan().parts())
