"""Evacuation risk zones: order out the area at greatest risk, update, and repeat (Hsu and Peeta, section 1.1)."""

from __future__ import annotations

import heapq
from collections.abc import Callable
from copy import deepcopy
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ..core.arrays import BoolArray, FloatArray, IntArray
from ..model.assignment import chains_of, min_cost_flow, onward_min
from ..model.bound import lower_bound
from ..model.plan import Plan
from ..model.scenario import Scenario
from .priority import book_by_priority
from .scheduling.booking import book_as_ready, book_in_turn, book_the_rest, bring_forward
from .scheduling.residual import ResidualCapacity
from .scheduling.zone_flow import ZoneFlow

MAX_STAGES = 12  # the last takes all who remain
_USUAL_STAGES = 4


class Stages(NamedTuple):
    """Each origin's stage, from 0, and its risk when that was chosen; and when each stage starts."""

    stage: IntArray
    risk_min: FloatArray  # without lead times, the clearance time
    start_min: FloatArray


@dataclass(frozen=True, kw_only=True)
class StagedPlan(Plan):
    """A plan with the stage in which each origin leaves."""

    stages: Stages


def in_stages(
    scenario: Scenario,
    beside: list[set[int]],
    *,
    budget: float | None = None,
    stage_min: float | None = None,
    alpha: float = 1.5,
    report: Callable[[float], None] = lambda share: None,
) -> StagedPlan:
    """`beside` gives each origin's neighbours. Left out, the budget is about a quarter of the vehicles."""
    origins = scenario.origins
    everyone = float(scenario.can_leave.sum())
    budget = budget or everyone / _USUAL_STAGES * 1.05
    stage_min = stage_min or max(
        1.0, np.floor(lower_bound(scenario, sharp=False).roads_min * min(1, budget / everyone) * 0.8)
    )
    residual = ResidualCapacity(scenario)
    stage = np.full(len(origins.node), -1)
    risk_min = np.full(len(origins.node), np.nan)
    first_min = float(scenario.mobilisation.time_min[scenario.mobilisation.share == 0].max(initial=0))
    residual.waiting[:] = 0
    count = 0
    while (left := stage < 0).any():
        report(scenario.can_leave[~left].sum() / everyone)
        residual.not_before_min = first_min + count * stage_min
        trial = deepcopy(residual, {id(scenario): scenario, id(residual.bookings): [[] for _ in stage]})
        trial.waiting[:] = scenario.can_leave * left
        book_by_priority(trial, alpha)
        risk = np.array([trial.clear_min(origin) for origin in range(len(stage))]) - np.nan_to_num(origins.lead_min)
        # Those whom the hazard is known to reach come first; among the others, the level stands in for the lead time.
        known = np.isfinite(origins.lead_min)
        rank = np.argsort(np.lexsort((risk, np.where(known, 0, origins.level), known)))
        zone = left if count == MAX_STAGES - 1 else risk_zone(rank, left, scenario.can_leave, beside, budget)
        stage[zone] = count
        risk_min[zone] = risk[zone]
        _book(residual, scenario.can_leave * zone)
        count += 1
    risk_min[np.isinf(risk_min)] = np.nan
    stages = Stages(stage, risk_min, first_min + stage_min * np.arange(count))
    return StagedPlan(**residual.plan().parts(), stages=stages)


def risk_zone(
    rank: IntArray, left: BoolArray, vehicles: FloatArray, beside: list[set[int]], budget: float
) -> BoolArray:
    """Grow from the highest-ranked origin that is left, by the highest-ranked neighbour, through earlier zones too."""
    seed = int(np.flatnonzero(left)[np.argmax(rank[left])])
    zone = np.zeros(len(left), bool)
    seen = {seed}
    frontier = [(0.0, seed)]
    while frontier:
        _, origin = heapq.heappop(frontier)
        if left[origin]:
            if origin != seed and vehicles[origin] > budget:
                break
            zone[origin] = True
            budget = budget - vehicles[origin]
        for other in beside[origin] - seen:
            heapq.heappush(frontier, (-rank[other] if left[other] else -np.inf, other))
        seen |= beside[origin]
    return zone


def _book(residual: ResidualCapacity, supply: FloatArray) -> None:
    """Send a zone out by the cheapest flow through the capacity that earlier zones left."""
    scenario = residual.scenario
    from_min = residual.not_before_min
    net = residual.scenario.network
    residual.waiting += supply
    if supply.any():
        roads = chains_of(scenario, np.isfinite(scenario.to_safety_min[net.head]))
        by_quickest = ZoneFlow(residual, roads, onward_min(scenario, np.zeros(net.arc_count)), from_min, supply)
        span_min = max(by_quickest.horizon_min() - from_min, 1.0)
        flow = replace(
            by_quickest, onward_min=onward_min(scenario, min_cost_flow(scenario, net.time_min, span_min, supply))
        )
        horizon_min = flow.horizon_min()
        batches = list(flow.batches(horizon_min))
        if scenario.mobilisation.time_min[-1] > from_min + 0.01:
            book_as_ready(residual, batches)
        else:
            book_in_turn(residual, batches)
        book_the_rest(residual)
        bring_forward(residual, horizon_min, scenario.origins.lead_min, supply > 0)
    residual.waiting[:] = 0
