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

# More stages follow the risk more closely, but each is one more order to give and one more trial plan to compute.
# These four numbers are judgements.
MAX_STAGES = 12  # the last takes all who remain
_USUAL_STAGES = 4  # when the planner gives no budget
_BUDGET_MARGIN = 1.05  # zones are whole origins and fall short of the budget, so an exact share would need a stage more
# The usual time between stages, as a share of the least time that one stage needs the roads for. Under 1, stages
# overlap, which keeps the roads busy but makes the later stage wait for capacity.
_STAGE_SPACING = 0.8

_MIN_SPAN_MIN = 1.0  # the least time between stages by default, and the least time over which a zone's flow is spread
_READY_TOLERANCE_MIN = 0.01  # a zone counts as ready if its last people are, this soon after its stage starts


class Stages(NamedTuple):
    """Each origin's stage, from 0, and its risk when that was chosen; and when each stage starts."""

    stage: IntArray
    risk_min: FloatArray  # the clearance time less the lead time; without a lead time, the clearance time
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
    """Order out one risk zone after another, each through the capacity that the earlier ones have left.

    Args:
        scenario: The evacuation problem.
        beside: Each origin's neighbours.
        budget: The most vehicles to order out in one stage. Left out, about a quarter of them.
        stage_min: The time between stages. Left out, a little less than the roads need for one stage.
        alpha: The limit on detours in the trial plans that measure risk, as in `location_priority`.
        report: Takes the share of the vehicles that have been ordered out so far.
    """
    origins = scenario.origins
    total_vehicles = float(scenario.can_leave.sum())
    if not budget:
        budget = total_vehicles / _USUAL_STAGES * _BUDGET_MARGIN
    if not stage_min:
        stage_min = _usual_stage_min(scenario, min(1, budget / total_vehicles))
    mobilisation = scenario.mobilisation
    first_ready_min = float(mobilisation.time_min[mobilisation.share == 0].max(initial=0))

    residual = ResidualCapacity(scenario)
    residual.waiting[:] = 0  # nobody can be booked until their zone is ordered out
    stage = np.full(len(origins.node), -1)
    risk_when_chosen_min = np.full(len(origins.node), np.nan)
    remaining = np.ones(len(origins.node), bool)
    stage_count = 0
    while remaining.any():
        report(scenario.can_leave[~remaining].sum() / total_vehicles)
        residual.not_before_min = first_ready_min + stage_count * stage_min
        risk_min = _risk_min(residual, remaining, alpha)
        if stage_count == MAX_STAGES - 1:
            zone = remaining
        else:
            zone = risk_zone(_risk_rank(scenario, risk_min), remaining, scenario.can_leave, beside, budget)
        stage[zone] = stage_count
        risk_when_chosen_min[zone] = risk_min[zone]
        _book_zone(residual, np.where(zone, scenario.can_leave, 0.0))
        remaining = stage < 0
        stage_count += 1

    risk_when_chosen_min[np.isinf(risk_when_chosen_min)] = np.nan  # origins that never clear
    start_min = first_ready_min + stage_min * np.arange(stage_count)
    return StagedPlan(**residual.plan().parts(), stages=Stages(stage, risk_when_chosen_min, start_min))


def risk_zone(
    rank: IntArray, remaining: BoolArray, vehicles: FloatArray, beside: list[set[int]], budget: float
) -> BoolArray:
    """Grow a zone from the remaining origin at greatest risk, always adding the neighbour at greatest risk.

    The zone may reach across earlier zones, which cost nothing.

    Args:
        rank: Each origin's place in order of risk; the highest is at greatest risk.
        remaining: The origins that are in no zone yet.
        vehicles: Each origin's vehicles.
        beside: Each origin's neighbours.
        budget: The most vehicles in the zone. Its first origin is taken even if it has more.
    """
    seed = int(np.flatnonzero(remaining)[np.argmax(rank[remaining])])
    zone = np.zeros(len(remaining), bool)
    seen = {seed}
    frontier = [(0.0, seed)]
    while frontier:
        _, origin = heapq.heappop(frontier)
        if remaining[origin]:
            if origin != seed and vehicles[origin] > budget:
                break
            zone[origin] = True
            budget = budget - vehicles[origin]
        for neighbour in beside[origin] - seen:
            order = -rank[neighbour] if remaining[neighbour] else -np.inf  # earlier zones are crossed at once
            heapq.heappush(frontier, (order, neighbour))
        seen |= beside[origin]
    return zone


def _usual_stage_min(scenario: Scenario, stage_share: float) -> float:
    """The whole minutes between stages that each have a given share of the vehicles."""
    roads_min = lower_bound(scenario, sharp=False).roads_min
    return max(_MIN_SPAN_MIN, float(np.floor(roads_min * stage_share * _STAGE_SPACING)))


def _risk_min(residual: ResidualCapacity, remaining: BoolArray, alpha: float) -> FloatArray:
    """Each origin's clearance time less its lead time, in a trial plan that orders out all who remain at once."""
    scenario = residual.scenario
    origin_count = len(remaining)
    # The trial has its own copy of the residual capacity, but shares the scenario and starts with no list of bookings.
    substitutes = {id(scenario): scenario, id(residual.bookings): [[] for _ in range(origin_count)]}
    trial = deepcopy(residual, memo=substitutes)
    trial.waiting[:] = np.where(remaining, scenario.can_leave, 0.0)
    book_by_priority(trial, alpha)
    clear_min = np.array([trial.clear_min(origin) for origin in range(origin_count)])
    return np.asarray(clear_min - np.nan_to_num(scenario.origins.lead_min))


def _risk_rank(scenario: Scenario, risk_min: FloatArray) -> IntArray:
    """Each origin's place in order of risk, from 0 for the safest.

    Those whom the hazard is known to reach rank highest; among the others, the level stands in for the lead time.
    """
    has_lead = np.isfinite(scenario.origins.lead_min)
    level = np.where(has_lead, 0, scenario.origins.level)
    safest_first = np.lexsort((risk_min, level, has_lead))
    return np.argsort(safest_first)


def _book_zone(residual: ResidualCapacity, supply: FloatArray) -> None:
    """Send out a zone, with `supply` vehicles at each origin, by a min-cost flow through the residual capacity."""
    scenario = residual.scenario
    residual.waiting += supply
    if supply.any():
        flow = _zone_flow(residual, supply)
        horizon_min = flow.horizon_min()
        batches = list(flow.batches(horizon_min))
        all_ready_min = scenario.mobilisation.time_min[-1]
        if all_ready_min > flow.from_min + _READY_TOLERANCE_MIN:
            book_as_ready(residual, batches)
        else:
            book_in_turn(residual, batches)
        book_the_rest(residual)
        bring_forward(residual, horizon_min, scenario.origins.lead_min, supply > 0)
    residual.waiting[:] = 0  # whoever found no route is stranded, and joins no later zone


def _zone_flow(residual: ResidualCapacity, supply: FloatArray) -> ZoneFlow:
    """A zone's flow problem, which needs the drive from each arc to safety before the routes are known.

    A first guess takes the quickest drives. The second takes the mean drives of a min-cost flow over the first's span.
    """
    scenario = residual.scenario
    net = scenario.network
    from_min = residual.not_before_min
    roads = chains_of(scenario, np.isfinite(scenario.to_safety_min[net.head]))
    quickest_onward_min = onward_min(scenario, np.zeros(net.arc_count))
    first_guess = ZoneFlow(residual, roads, quickest_onward_min, from_min, supply)
    span_min = max(first_guess.horizon_min() - from_min, _MIN_SPAN_MIN)
    arc_flow = min_cost_flow(scenario, net.time_min, span_min, supply)
    return replace(first_guess, onward_min=onward_min(scenario, arc_flow))
