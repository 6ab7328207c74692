"""The `best` planner: fewest stranded, then fewest late, then the earliest clearance, then the least total time."""

from __future__ import annotations

import numpy as np

from ..arrays import FloatArray
from ..bound import lower_bound
from ..flows.assign import chains_of, cheapest_flow
from ..flows.chains import Chains
from ..flows.ledger import DUST, Ledger
from ..flows.quickest import quickest_flow
from ..flows.shortest import paths_back, shortest_forest
from ..flows.static import LONGEST_MIN
from ..scenario.model import Scenario
from ..scenario.plan import Plan
from .phases import SAFE_SHARE, Batch, Phases
from .priority import location_priority

_MOST_ARCS = 3000  # a larger network is thinned
_CLOSE_ENOUGH = 1.002  # times the bound
_FEW_ORIGINS = 100  # up to this many, or with more than a few late, strict priority is tried too
_FEW_LATE = 0.001
_MOST_LEADS = 3
_LEAST_VPH = 0.01


def best(scenario: Scenario) -> Plan:
    """Plan by a cheapest flow in phases and book it in continuous time.

    Booking leaves a few vehicles over, so the end of the plan is made again on the capacity that is really left.
    """
    ledger = Ledger(scenario)
    if (bound_min := lower_bound(scenario, sharp=False).minutes) == 0:
        _book(ledger, [])
        return ledger.plan()
    roads = _useful_roads(scenario, bound_min)
    drive_min = scenario.to_safety_min[scenario.origins.node[scenario.can_leave > 0]]
    long_min = min(float(drive_min.max()) * 1.5, bound_min / 3)
    # Phases are short at first and last, when only short routes serve.
    ends_min = np.array([long_min / 4, long_min, bound_min / 2, bound_min - long_min])

    plans = []
    for from_min in (0.0, bound_min - 1.5 * long_min):
        for origin in range(len(ledger.waiting)):
            ledger.cut_short(origin, from_min)
        _book(ledger, _batches(ledger, roads, from_min, ends_min, bound_min))
        _bring_forward(ledger, bound_min)
        plans.append(plan := ledger.plan())
        if plan.clear_min <= bound_min * _CLOSE_ENOUGH and not plan.late.any():
            break
    if len(ledger.waiting) <= _FEW_ORIGINS or plan.late.sum() > _FEW_LATE * plan.evacuated.sum():
        plans.append(location_priority(scenario, alpha=np.inf))
    return min(plans, key=Plan.rank)


def _batches(ledger: Ledger, roads: Chains, from_min: float, ends_min: FloatArray, bound_min: float) -> list[Batch]:
    ends_min = np.unique(ends_min[(ends_min > from_min) & (ends_min < bound_min)])
    horizon_min = Phases(ledger, roads, len(ends_min) + 1, from_min).horizon_min(ends_min, bound_min)
    leads_min = np.unique(ledger.scenario.origins.lead_min[ledger.waiting > DUST])
    leads_min = leads_min[(leads_min > from_min) & (leads_min * SAFE_SHARE < horizon_min)]
    if len(leads_min) > _MOST_LEADS:
        leads_min = np.quantile(leads_min, np.linspace(0, 1, _MOST_LEADS), method="lower")
    # Saving the threatened may take longer in all, so with lead times a phase follows the horizon.
    ends_min = np.unique(
        np.r_[ends_min, leads_min, leads_min * SAFE_SHARE, horizon_min, [2 * horizon_min][: len(leads_min)]]
    )
    ends_min = ends_min[ends_min > from_min]
    return list(Phases(ledger, roads, len(ends_min), from_min).batches(ends_min, horizon_min))


def _useful_roads(scenario: Scenario, bound_min: float) -> Chains:
    """Every road to safety; of a large network, those that the cheapest flows of a few kinds use."""
    net, supply = scenario.network, scenario.can_leave
    useful = np.isfinite(scenario.to_safety_min[net.head])
    if useful.sum() > _MOST_ARCS:
        order = scenario.most_threatened_first()
        threatened = np.zeros(len(supply))
        threatened[order] = supply[order] * (np.cumsum(supply[order]) - supply[order] < supply.sum() / 2)
        useful = cheapest_flow(scenario, net.time_min, bound_min) > 0
        useful |= cheapest_flow(scenario, net.time_min, bound_min / 2, threatened) > 0
        quickest = shortest_forest(net.node_count, net.head, net.tail, net.time_min, scenario.exits).arc
        useful[paths_back(quickest, net.head, scenario.origins.node)] = True
    return chains_of(scenario, useful)


def _book(ledger: Ledger, batches: list[Batch]) -> None:
    """Release each batch as early as there is room, at no more than its steady rate: none crowds out another."""
    routed = [(ledger.route(batch.origin, batch.arcs), batch) for batch in batches]
    routed.sort(key=lambda pair: (pair[1].due_min, pair[1].last_min, -pair[0].drive_min))
    for route, batch in routed:
        span_min = max(batch.last_min - max(batch.first_min, route.drive_min), (batch.last_min - batch.first_min) / 2)
        rate_vph = max(60 * batch.vehicles / span_min, _LEAST_VPH)
        ledger.send(route, batch.vehicles, 0.0, batch.last_min - route.drive_min + batch.grace_min, most_vph=rate_vph)
    for route, _ in reversed(routed):
        ledger.send(route, np.inf)
    for origin in ledger.scenario.most_threatened_first():
        if ledger.waiting[origin] > DUST:
            quickest_flow(ledger, origin, good_min=LONGEST_MIN)


def _bring_forward(ledger: Ledger, bound_min: float) -> None:
    """Give the origins that finish last, or after their lead time, any other route that has room."""
    origins = ledger.scenario.origins
    clear_min = np.array([ledger.clear_min(origin) for origin in range(len(origins.node))])
    good_min = bound_min * _CLOSE_ENOUGH
    for origin in np.argsort(-clear_min):
        if np.isfinite(clear_min[origin]):
            quickest_flow(ledger, origin, good_min=float(np.fmin(good_min, origins.lead_min[origin])))
            good_min = max(good_min, ledger.clear_min(origin))
