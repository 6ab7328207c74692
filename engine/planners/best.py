"""The `best` planner: fewest stranded, then fewest late, then the earliest clearance, then the least total time."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from ..arrays import FloatArray
from ..bound import Bound, lower_bound
from ..flows.assign import capacity_within, chains_of, cheapest_flow, cheapest_flow_within, onward_min
from ..flows.chains import Chains
from ..flows.ledger import DUST, Ledger
from ..flows.shortest import paths_back, shortest_forest
from ..scenario.model import Scenario
from ..scenario.plan import Plan
from .booking import book_as_ready, book_in_turn, book_the_rest, bring_forward
from .phases import SAFE_SHARE, Phases
from .priority import location_priority
from .steady import book_steadily
from .stepped import TooLargeError, circling, expanded_optimum

_MOST_ARCS = 3000  # a larger network is thinned
_CLOSE_ENOUGH = 1.002  # times the bound
_FEW_ORIGINS = 100  # up to this many, every kind of plan is tried
MANY_ORIGINS, _STEADY_ENOUGH = 5000, 1.05  # past so many, a steady plan within this factor of the bound is kept
_FEW_VEHICLES = 0.01
_EARLY_ENDS = np.array([0.12, 0.25, 0.5, 0.75, 1, 1.5])  # of the first phases, as shares of a long drive
_FEW_ARCS, _STEPS = 100, 200  # up to this many arcs, so is the time-expanded optimum in about this many steps
_MOST_LEADS = 3  # that end a phase
_MOST_CHANGES = 10  # of capacity, that end a phase


def best(scenario: Scenario) -> Plan:
    """The best of a few plans, each a cheapest flow that is then booked in continuous time."""
    bound = lower_bound(scenario, sharp=False)
    small = len(scenario.origins.node) <= _FEW_ORIGINS
    plans = [location_priority(scenario, alpha=np.inf)] if small or not bound.roads_min else []
    if bound.roads_min:
        no_road = (scenario.origins.vehicles - scenario.can_leave).sum()
        capacity = capacity_within(scenario, scenario.can_leave, bound.roads_min)
        flow, sent = cheapest_flow_within(scenario, scenario.network.time_min, capacity, 0.0)
        if len(scenario.origins.node) > MANY_ORIGINS:
            ledger = Ledger(scenario)
            end_min = book_steadily(ledger, flow, sent, bound.roads_min)
            plans.append(plan := _finished(ledger, max(bound.minutes, end_min)))
            if _meets(plan, bound.minutes * _STEADY_ENOUGH) and plan.stranded.sum() <= no_road + _FEW_VEHICLES:
                return plan
        search = _Search(scenario, bound, flow)
        waits = scenario.ready.time_min[-1] > 0
        if waits:
            plans += search.following_readiness()
        if small or not waits or (len(scenario.cutbacks.arc) and plans[-1].stranded.sum() > no_road + 1):
            plans += search.in_phases()
    plan = min(plans, key=Plan.rank)
    if scenario.network.arc_count <= _FEW_ARCS and (
        plan.clear_min > bound.minutes * _CLOSE_ENOUGH or plan.stranded.any()
    ):
        with suppress(TooLargeError):
            stepped = expanded_optimum(
                scenario, float(max(1, np.ceil(plan.clear_min / _STEPS))), _FEW_ARCS * _STEPS * 2
            )
            return plan if circling(stepped) else min(plan, stepped, key=Plan.rank)
    return plan


class _Search:
    """Booking leaves a few vehicles over, so the end of each plan is made again on the capacity really left."""

    def __init__(self, scenario: Scenario, bound: Bound, flow: FloatArray) -> None:
        self.scenario, self.bound_min, self.trapped = scenario, (bound_min := bound.minutes), bound.trapped > 0
        self.roads, self.onward_min = _useful_roads(scenario, flow, bound.roads_min), onward_min(scenario, flow)
        drive_min = scenario.to_safety_min[scenario.origins.node]
        self.long_min = min(float(drive_min[scenario.can_leave > 0].max()) * 1.5, bound_min / 3)
        self.tail_min = bound_min - 1.5 * self.long_min
        # Phases are short at first and last, when only short routes serve.
        ends_min = [*self.long_min * _EARLY_ENDS, bound_min - self.long_min]
        self.ends_min = np.r_[ends_min, self._changes_min(), scenario.ready.minute_of(np.array([0.15, 0.5, 0.85]))]

    def in_phases(self) -> Iterator[Plan]:
        """Phases from the order on."""
        ledger = Ledger(self.scenario)
        yield from self._replanned(ledger, [0.0, self.tail_min])

    def following_readiness(self) -> Iterator[Plan]:
        """Steady routes while people get ready, those with the earliest lead time first; then phases."""
        scenario, ledger, ready = self.scenario, Ledger(self.scenario), self.scenario.ready
        rush_min = 1 / max((np.diff(ready.share) / np.diff(ready.time_min)).max(), 1e-9)
        lead_min = scenario.home_lead_min
        for due_min in (
            *_some(np.unique(lead_min[lead_min < min(ready.time_min[-1], self.bound_min)]), _MOST_LEADS),
            np.inf,
        ):
            supply = np.where(lead_min <= due_min, ledger.waiting, 0.0)
            phases = Phases(ledger, self.roads, self.onward_min, 1, supply=supply)
            horizon_min = phases.horizon_min(np.zeros(0), min(rush_min, self.bound_min))
            book_as_ready(ledger, list(phases.batches(np.array([horizon_min]), horizon_min)))
        yield (plan := _finished(ledger, self.bound_min))
        if not _meets(plan, self.bound_min * _CLOSE_ENOUGH):
            yield from self._replanned(ledger, np.unique([min(ready.time_min[-1], self.tail_min), self.tail_min]))

    def _replanned(self, ledger: Ledger, times_min: list[float] | FloatArray) -> Iterator[Plan]:
        for from_min in times_min:
            for origin in range(len(ledger.waiting)):
                ledger.cut_short(origin, from_min)
            ends_min = np.unique(self.ends_min[(self.ends_min > from_min) & (self.ends_min < self.bound_min)])
            horizon_min = Phases(ledger, self.roads, self.onward_min, len(ends_min) + 1, from_min).horizon_min(
                ends_min, self.bound_min
            )
            leads_min = np.unique(self.scenario.origins.lead_min[ledger.waiting > DUST])
            leads_min = _some(leads_min[(leads_min > from_min) & (leads_min * SAFE_SHARE < horizon_min)], _MOST_LEADS)
            # Saving the threatened may take longer in all, so with lead times a phase follows the horizon.
            overrun_min = [2 * horizon_min] if len(leads_min) else []
            ends_min = np.unique(np.r_[ends_min, leads_min, leads_min * SAFE_SHARE, horizon_min, overrun_min])
            ends_min = ends_min[ends_min > from_min]
            phases = Phases(ledger, self.roads, self.onward_min, len(ends_min), from_min)
            book_in_turn(ledger, list(phases.batches(ends_min, horizon_min)), self.trapped)
            yield (plan := _finished(ledger, self.bound_min))
            if _meets(plan, self.bound_min * _CLOSE_ENOUGH):
                return

    def _changes_min(self) -> FloatArray:
        """When the vehicles that meet a change of capacity, on the larger roads, reach safety."""
        net, cuts = self.scenario.network, self.scenario.cutbacks
        arcs = np.tile(cuts.arc, 2)
        minutes = np.r_[cuts.start_min, cuts.end_min]
        counted = (minutes > 0) & np.isfinite(minutes) & np.isin(arcs, self.roads.arcs)
        arcs, minutes = arcs[counted], minutes[counted] + net.time_min[arcs[counted]]
        events, event = np.unique(np.round(minutes), return_inverse=True)
        order = np.argsort(net.cap_vph[arcs], kind="stable")
        events[event[order]] = (minutes + self.scenario.to_safety_min[net.head[arcs]])[order]
        return _some(np.unique(events[events < self.bound_min]), _MOST_CHANGES)


def _finished(ledger: Ledger, bound_min: float) -> Plan:
    book_the_rest(ledger)
    bring_forward(ledger, bound_min * _CLOSE_ENOUGH, _due_min(ledger.scenario))
    return ledger.plan()


def _meets(plan: Plan, clear_min: float) -> bool:
    """Whether it clears by a minute, with nobody late who need not be."""
    return plan.clear_min <= clear_min and not plan.late[_due_min(plan.scenario) >= 0].any()


def _due_min(scenario: Scenario) -> FloatArray:
    """The lead times; NaN for one that passes before everyone is ready, which no route can meet."""
    origins = scenario.origins
    all_ready = origins.lead_min >= scenario.ready.time_min[-1] + scenario.to_safety_min[origins.node]
    return np.where(all_ready, origins.lead_min, np.nan)


def _some(minutes: FloatArray, most: int) -> FloatArray:
    return minutes if len(minutes) <= most else np.quantile(minutes, np.linspace(0, 1, most), method="lower")


def _useful_roads(scenario: Scenario, flow: FloatArray, horizon_min: float) -> Chains:
    """Every road to safety; of a large network, those that the cheapest flows of a few kinds use."""
    net, supply = scenario.network, scenario.can_leave
    useful = np.isfinite(scenario.to_safety_min[net.head])
    if useful.sum() > _MOST_ARCS:
        order = scenario.most_threatened_first()
        threatened = np.zeros(len(supply))
        threatened[order] = supply[order] * (np.cumsum(supply[order]) - supply[order] < supply.sum() / 2)
        useful = flow > 0
        useful |= cheapest_flow(scenario, net.time_min, horizon_min / 2, threatened) > 0
        useful |= net.link_id < 0
        # The quickest ways out, and those that never close.
        for open_ in (np.arange(net.arc_count), np.flatnonzero(np.isinf(scenario.closes_min))):
            way = shortest_forest(net.node_count, net.head[open_], net.tail[open_], net.time_min[open_], scenario.exits)
            useful[open_[paths_back(way.arc, net.head[open_], scenario.origins.node)]] = True
        if len(scenario.cutbacks.arc):
            useful |= net.main & np.isfinite(scenario.to_safety_min[net.head])
    return chains_of(scenario, useful)
