"""The `best` planner: fewest stranded, then fewest late, then the earliest clearance, then the least total time."""

from __future__ import annotations

from itertools import groupby

import numpy as np

from ..arrays import FloatArray, IntArray
from ..bound import lower_bound, most_evacuated
from ..flows.assign import cheapest_flow
from ..flows.ledger import DUST, Ledger, Route
from ..flows.quickest import quickest_flow
from ..flows.shortest import shortest_forest
from ..flows.static import LONGEST_MIN
from ..scenario.model import Scenario
from ..scenario.plan import Plan
from .phases import Batch, Phases

_MOST_ARCS = 120_000  # over all phases; a larger network is thinned
_MOST_LEADS = 4


def best(scenario: Scenario) -> Plan:
    """Plan by a cheapest flow in phases, book it in continuous time, then bring the last vehicles forward."""
    if not scenario.can_leave.any():
        return Ledger(scenario).plan()
    bound_min = lower_bound(scenario).minutes
    ledger = Ledger(scenario)
    _book(ledger, _batches(scenario, bound_min))
    _bring_forward(ledger, bound_min)
    return ledger.plan()


def _batches(scenario: Scenario, bound_min: float) -> list[Batch]:
    ends_min = _phase_ends(scenario, bound_min)
    arcs = _useful_arcs(scenario, bound_min, len(ends_min) + 2)
    phases = Phases(scenario, arcs, len(ends_min) + 1)
    horizon_min = phases.graph.shortest_horizon(
        lambda minute: phases.capacity(np.r_[ends_min, minute]), most_evacuated(scenario), bound_min
    ).minutes
    horizon_min = (bound_min if horizon_min >= LONGEST_MIN else horizon_min) * (1 + 1e-6) + 1e-6
    # Saving the threatened may take longer in all, and closures may: a last phase catches what is left.
    ends_min = np.r_[ends_min, horizon_min, 2 * horizon_min]
    return list(Phases(scenario, arcs, len(ends_min)).batches(ends_min, horizon_min))


def _phase_ends(scenario: Scenario, bound_min: float) -> FloatArray:
    """Short phases at first, while only the nearest can arrive; and one that ends at each lead time."""
    drive_min = scenario.to_safety_min[scenario.origins.node[scenario.can_leave > 0]]
    longest_min = min(float(drive_min.max()) * 1.5, bound_min / 2)
    ends_min = [longest_min / 4, longest_min, (longest_min + bound_min) / 2]
    leads_min = np.unique(scenario.origins.lead_min[scenario.origins.lead_min < bound_min])
    if len(leads_min) > _MOST_LEADS:
        leads_min = np.quantile(leads_min, np.linspace(0, 1, _MOST_LEADS), method="lower")
    ends = np.unique(np.r_[ends_min, leads_min])
    return np.asarray(ends[ends > 0])


def _useful_arcs(scenario: Scenario, bound_min: float, phase_count: int) -> IntArray:
    """Every arc that leads to safety; of a large network, the main roads and the streets that good flows use."""
    net = scenario.network
    useful = np.isfinite(scenario.to_safety_min[net.head])
    if useful.sum() * phase_count > _MOST_ARCS:
        kept = net.main | (cheapest_flow(scenario, net.time_min, bound_min) > 0)
        quickest = shortest_forest(net.node_count, net.head, net.tail, net.time_min, scenario.exits).arc
        kept[quickest[quickest >= 0]] = True
        useful &= kept
    return np.flatnonzero(useful)


def _book(ledger: Ledger, batches: list[Batch]) -> None:
    """Release each batch steadily over its phase. What does not fit takes the first gaps on the same path."""
    left: list[tuple[Route, float]] = []
    for _, phase in groupby(batches, key=lambda batch: batch.last_min):
        routed = [(ledger.route(batch.origin, batch.arcs), batch) for batch in phase]
        for route, batch in sorted(routed, key=lambda pair: -pair[0].drive_min):
            first_min, last_min = max(0.0, batch.first_min - route.drive_min), batch.last_min - route.drive_min
            waiting = ledger.waiting[batch.origin]
            if last_min > first_min:
                rate_vph = 60 * batch.vehicles / (last_min - first_min)
                ledger.send(route, batch.vehicles, first_min, last_min, most_vph=rate_vph)
            if (missing := batch.vehicles - waiting + ledger.waiting[batch.origin]) > DUST:
                left.append((route, missing))
    for route, vehicles in left:
        ledger.send(route, vehicles)
    for origin in ledger.scenario.most_threatened_first():
        for booking in ledger.bookings[origin][-1:]:
            ledger.send(booking.route, ledger.waiting[origin])
        if ledger.waiting[origin] > DUST:
            quickest_flow(ledger, origin, good_min=LONGEST_MIN)


def _bring_forward(ledger: Ledger, bound_min: float) -> None:
    """Give the origins that finish last, or after their lead time, any other route that has room."""
    origins = ledger.scenario.origins
    clear_min = np.array([ledger.clear_min(origin) for origin in range(len(origins.node))])
    good_min = bound_min * 1.002
    for origin in np.argsort(-clear_min):
        if np.isfinite(clear_min[origin]):
            quickest_flow(ledger, origin, good_min=float(np.fmin(good_min, origins.lead_min[origin])))
            good_min = max(good_min, ledger.clear_min(origin))
