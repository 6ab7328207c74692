"""Evacuation risk zones: order out the area at greatest risk, update, and repeat (Hsu and Peeta, section 1.1)."""

from __future__ import annotations

import heapq
from collections.abc import Callable
from copy import deepcopy
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..arrays import BoolArray, FloatArray, IntArray
from ..bound import lower_bound
from ..flows.assign import chains_of, cheapest_flow, onward_min
from ..flows.ledger import Ledger
from ..scenario.model import Scenario
from ..scenario.plan import Plan
from .booking import book_as_ready, book_in_turn, book_the_rest, bring_forward
from .priority import book_by_priority
from .zone_flow import ZoneFlow

MOST_STAGES = 12  # the last takes all who remain
_USUAL_STAGES = 4


class Stages(NamedTuple):
    """Each origin's stage, from 0, and its risk when that was chosen; and when each stage starts."""

    stage: IntArray
    risk_min: FloatArray  # without lead times, the clearance time
    start_min: FloatArray


def in_stages(
    scenario: Scenario,
    beside: list[set[int]],
    *,
    budget: float | None = None,
    stage_min: float | None = None,
    alpha: float = 1.5,
    report: Callable[[float], None] = lambda share: None,
) -> Plan:
    """`beside` gives each origin's neighbours. Left out, the budget is about a quarter of the vehicles."""
    origins, everyone = scenario.origins, float(scenario.can_leave.sum())
    budget = budget or everyone / _USUAL_STAGES * 1.05
    stage_min = stage_min or max(
        1.0, np.floor(lower_bound(scenario, sharp=False).roads_min * min(1, budget / everyone) * 0.8)
    )
    ledger, stage, risk_min = Ledger(scenario), np.full(len(origins.node), -1), np.full(len(origins.node), np.nan)
    first_min = float(scenario.ready.time_min[scenario.ready.share == 0].max(initial=0))
    ledger.waiting[:], count = 0, 0
    while (left := stage < 0).any():
        report(scenario.can_leave[~left].sum() / everyone)
        ledger.not_before_min = first_min + count * stage_min
        trial = deepcopy(ledger, {id(scenario): scenario, id(ledger.bookings): [[] for _ in stage]})
        trial.waiting[:] = scenario.can_leave * left
        book_by_priority(trial, alpha)
        risk = np.array([trial.clear_min(origin) for origin in range(len(stage))]) - np.nan_to_num(origins.lead_min)
        # Those whom the hazard is known to reach come first; among the others, the level stands in for the lead time.
        known = np.isfinite(origins.lead_min)
        rank = np.argsort(np.lexsort((risk, np.where(known, 0, origins.level), known)))
        zone = left if count == MOST_STAGES - 1 else risk_zone(rank, left, scenario.can_leave, beside, budget)
        stage[zone], risk_min[zone] = count, risk[zone]
        _book(ledger, scenario.can_leave * zone)
        count += 1
    risk_min[np.isinf(risk_min)] = np.nan
    return replace(ledger.plan(), stages=Stages(stage, risk_min, first_min + stage_min * np.arange(count)))


def risk_zone(
    rank: IntArray, left: BoolArray, vehicles: FloatArray, beside: list[set[int]], budget: float
) -> BoolArray:
    """Grow from the highest-ranked origin that is left, by the highest-ranked neighbour, through earlier zones too."""
    seed = int(np.flatnonzero(left)[np.argmax(rank[left])])
    zone, seen, frontier = np.zeros(len(left), bool), {seed}, [(0.0, seed)]
    while frontier:
        _, origin = heapq.heappop(frontier)
        if left[origin]:
            if origin != seed and vehicles[origin] > budget:
                break
            zone[origin], budget = True, budget - vehicles[origin]
        for other in beside[origin] - seen:
            heapq.heappush(frontier, (-rank[other] if left[other] else -np.inf, other))
        seen |= beside[origin]
    return zone


def _book(ledger: Ledger, supply: FloatArray) -> None:
    """Send a zone out by the cheapest flow through the capacity that earlier zones left."""
    scenario, from_min, net = ledger.scenario, ledger.not_before_min, ledger.scenario.network
    ledger.waiting += supply
    if supply.any():
        roads = chains_of(scenario, np.isfinite(scenario.to_safety_min[net.head]))
        by_quickest = ZoneFlow(ledger, roads, onward_min(scenario, np.zeros(net.arc_count)), from_min, supply)
        span_min = max(by_quickest.horizon_min() - from_min, 1.0)
        flow = replace(
            by_quickest, onward_min=onward_min(scenario, cheapest_flow(scenario, net.time_min, span_min, supply))
        )
        horizon_min = flow.horizon_min()
        batches = list(flow.batches(horizon_min))
        if scenario.ready.time_min[-1] > from_min + 0.01:
            book_as_ready(ledger, batches)
        else:
            book_in_turn(ledger, batches)
        book_the_rest(ledger)
        bring_forward(ledger, horizon_min, scenario.origins.lead_min, supply > 0)
    ledger.waiting[:] = 0
