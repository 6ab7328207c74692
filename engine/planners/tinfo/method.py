"""Tree-based innermost first out: upstream traffic goes first, and ramps fill what is left (So 2010, section 3.4)."""

from __future__ import annotations

from dataclasses import dataclass, replace
from itertools import compress, pairwise
from typing import NamedTuple

import numpy as np

from ...core.arrays import BoolArray, FloatArray
from ...model.assignment import shortest_horizon_min
from ...model.plan import Plan, Trip, best_of
from ...model.scenario import Scenario
from ..scheduling.departures import sent_by
from ..scheduling.residual import TOLERANCE, ResidualCapacity, Route
from .fan import Fan
from .onward import carried_on
from .pooled import Levels
from .ramps import Assignment, Feeder, assign_ramps
from .tree import CapacityPeriod, Tree, evacuation_tree

# Each round assigns ramps to those who are still waiting. More rounds strand fewer where roads close or shelters
# fill, and each costs a min-cost flow. It is a judgement.
_MAX_ROUNDS = 6
# A ramp counts as narrow if a street on the way to it is this full. They are tried in turn, until a plan comes within
# `_GOOD_ENOUGH_RATIO` of what the ramps allow. A lower load leaves fewer ramps to go innermost first. Judgements.
_NARROW_LOADS = (np.inf, 0.5, 0.25, 0.1)
_GOOD_ENOUGH_RATIO = 1.05
_MIN_LEAVING_SHARE = 0.5  # of the horizon. With less, a few far places take the roads from all the others
_DEADLINE_SHARE = 0.9  # of an origin's time before the hazard: the horizon comes out a little longer than is assumed
# A route can meet the hazard before its origin does. Ramps are assigned again this often, for the routes' deadlines.
_DEADLINE_ROUNDS = 4
_ROUTE_DEADLINE_SHARE = 0.95
_THESIS_MAX_ARCS = 12_000  # on a larger network the thesis's own rules take minutes, and are far from the best
_SPLIT_DECIMALS = 9  # splits that agree to this many decimals count as the same


class Release(NamedTuple):
    """Vehicles let onto the tree at a node, from the street `arc` (-1 if they live there)."""

    node: int
    arc: int
    intervals: FloatArray  # rows of start_min, end_min and rate_vph, on the clock at the ramp


@dataclass(frozen=True)
class TreeControl:
    """What a T-InFO plan asks of the officers."""

    tree: Tree
    releases: list[Release]
    levels: Levels


@dataclass(frozen=True, kw_only=True)
class MeteredPlan(Plan):
    """A plan with the tree and the ramp rates that bring it about."""

    control: TreeControl


class _Phase(NamedTuple):
    """The splits that hold for the vehicles that join at one ramp, from a minute until the next phase."""

    start_min: float  # on the clock at the ramp
    fan: Fan


def t_info(scenario: Scenario, tree: Tree | None = None) -> MeteredPlan:
    """Meter each ramp to the t-capacity that upstream traffic leaves (eq. 3.5), and split by t-capacity (eq. 3.6).

    Whoever is cut off from their ramp by a closure or a full shelter is sent to another. Origins with a priority go
    first among the ramps that share their t-bottleneck, which costs the tree no time (section 3.6.3).
    """
    tree = carried_on(tree or evacuation_tree(scenario))
    return _metered(scenario, tree, assign_ramps(tree, ResidualCapacity(tree.scenario)), narrow_load=np.inf)


def t_info_for_streets(scenario: Scenario) -> MeteredPlan:
    """T-InFO on the tree, and with the ramps, that end soonest. That is `t_info` itself where it does well.

    The thesis takes it that any ramp can fill the tree, and that people can use any ramp of their risk level. On
    streets neither holds. So the tree is cut to fit a min-cost flow, and a ramp that is too narrow to catch up later
    keeps a steady rate from the start. The other ramps go innermost first, as ever.
    """
    if scenario.origins.priority is not None:  # a steady rate would hold back those who are to go first
        return t_info(scenario)
    plans = []
    if scenario.network.arc_count <= _THESIS_MAX_ARCS:
        plans.append(t_info(scenario))
    tree = carried_on(evacuation_tree(scenario, pruned=True))
    shares = _leaving_shares(scenario)
    first = assign_ramps(tree, ResidualCapacity(tree.scenario), shares)
    for narrow_load in _NARROW_LOADS:
        if plans and _is_good_enough(plans[-1], first.horizon_min):
            break
        plans.append(_metered(scenario, _as_assigned(tree, first), first, narrow_load))
    for _ in range(_DEADLINE_ROUNDS):
        if shares is None or plans[-1].harmed <= scenario.beyond_saving + TOLERANCE:
            break
        shares = np.minimum(shares, _route_shares(plans[-1], first.horizon_min))
        first = assign_ramps(tree, ResidualCapacity(tree.scenario), shares)
        plans.append(_metered(scenario, _as_assigned(tree, first), first, _NARROW_LOADS[-1]))
    best = best_of(plans)
    return next(plan for plan in plans if plan is best)


def _as_assigned(tree: Tree, first: Assignment) -> Tree:
    """A pruned tree's only forks are past the exits. There it splits as the assignment does."""
    return replace(tree, planned=first.from_parent)


def _route_shares(plan: Plan, horizon_min: float) -> FloatArray:
    """The share of the horizon in which each origin must leave, for its routes in a plan to beat the hazard."""
    deadline_min = np.full(len(plan.scenario.origins.node), np.inf)
    np.minimum.at(deadline_min, plan.origin, plan.route_deadline_min)
    return np.asarray((_ROUTE_DEADLINE_SHARE * deadline_min / max(horizon_min, 1.0)).clip(min=_MIN_LEAVING_SHARE))


def _leaving_shares(scenario: Scenario) -> FloatArray | None:
    """Those with a long drive or an early deadline must be gone sooner. None with shelters, which hold no flows."""
    if np.isfinite(scenario.shelter_capacity[scenario.exits]).any():
        return None
    drive_min = scenario.to_safety_min[scenario.origins.node]
    horizon_min = max(shortest_horizon_min(scenario), 1.0)
    leaving_min = np.minimum(horizon_min - drive_min, _DEADLINE_SHARE * scenario.deadline_min)
    return np.asarray((leaving_min / horizon_min).clip(min=_MIN_LEAVING_SHARE))


def _is_good_enough(plan: Plan, horizon_min: float) -> bool:
    scenario = plan.scenario
    to_safety_min = scenario.to_safety_min[scenario.origins.node][scenario.can_leave > 0].max(initial=0.0)
    least_min = max(horizon_min, scenario.mobilisation.time_min[-1] + to_safety_min)
    return plan.harmed <= scenario.beyond_saving + TOLERANCE and plan.clear_min <= _GOOD_ENOUGH_RATIO * least_min


def _metered(scenario: Scenario, tree: Tree, first: Assignment, narrow_load: float) -> MeteredPlan:
    """The plan from a first assignment. A ramp is narrow if its streets are loaded to `narrow_load` or more."""
    residual = ResidualCapacity(tree.scenario)
    metering = _Metering(tree, residual)
    origin_count = len(scenario.origins.node)
    threat_rank = np.argsort(scenario.most_threatened_first())
    priority = np.ones(origin_count) if scenario.origins.priority is None else scenario.origins.priority
    # By link, with a last entry of 0 for link -1: those who are safe already.
    fine_level = np.r_[tree.fine_level, 0]
    group_of_level = np.r_[0, Levels.of(tree, metering.joining).groups()]
    group = group_of_level[fine_level]

    def innermost_first(feeder: Feeder) -> tuple[float, ...]:
        return -group[feeder.link], -priority[feeder.origin], -fine_level[feeder.link], threat_rank[feeder.origin]

    is_narrow = (first.street_load >= narrow_load) & np.array([feeder.link >= 0 for feeder in first.feeders], bool)
    for feeder in sorted(compress(first.feeders, is_narrow), key=innermost_first):
        metering.release(feeder, feeder.vehicles, by_min=first.leaving_min[feeder.origin])
    assigned = list(compress(first.feeders, ~is_narrow))
    for _ in range(_MAX_ROUNDS):
        waiting_before = residual.waiting.sum()
        feeders_left = np.bincount([feeder.origin for feeder in assigned], minlength=origin_count)
        for feeder in sorted(assigned, key=innermost_first):
            feeders_left[feeder.origin] -= 1
            is_last = feeders_left[feeder.origin] == 0  # an origin's last feeder takes all who still wait there
            metering.release(feeder, np.inf if is_last else feeder.vehicles)
        is_stuck = bool(assigned) and residual.waiting.sum() > waiting_before - TOLERANCE
        if is_stuck or residual.waiting.sum() <= TOLERANCE * origin_count:
            break
        assigned = assign_ramps(tree, residual).feeders
    control = TreeControl(tree, metering.releases, Levels.of(tree, metering.joining))
    trips = [trip._replace(arcs=tree.on_roads(trip.arcs)) for trip in metering.trips]
    return MeteredPlan(**Plan.of(scenario, trips).parts(), control=control)


class _Metering:
    """The releases onto a tree so far."""

    def __init__(self, tree: Tree, residual: ResidualCapacity) -> None:
        self.tree = tree
        self.residual = residual
        self.trips: list[Trip] = []
        self.releases: list[Release] = []
        self.joining = np.zeros(len(tree.arc))  # the vehicles released at the start of each link
        # Caches. The bytes are those of the mask of full shelters, and the number is the ramp's link.
        self._periods: dict[bytes, list[CapacityPeriod]] = {}
        self._phases: dict[tuple[int, bytes], list[_Phase]] = {}

    def release(self, feeder: Feeder, vehicles: float, by_min: float = 0.0) -> None:
        """Send up to `vehicles` by a feeder, as early as other traffic allows; with `by_min`, steadily until then."""
        street = self.residual.route(feeder.origin, feeder.arcs.copy())
        if feeder.link < 0:
            intervals = self.residual.send(street, vehicles).intervals
            self._record(feeder, street, intervals, [Trip(feeder.origin, street.arcs, intervals)])
            return

        # A shelter that fills stops the release and changes the splits, so go on until no more of them fill.
        is_full = self._full_shelters()
        while vehicles > TOLERANCE:
            vehicles = self._release_by_phase(feeder, street, vehicles, self._phases_at(feeder.link, is_full), by_min)
            was_full = is_full
            is_full = self._full_shelters()
            if np.array_equal(was_full, is_full):
                break

    def _full_shelters(self) -> BoolArray:
        """Which of the scenario's exits can take no more vehicles."""
        return self.residual.shelter_capacity[self.tree.scenario.exits] <= TOLERANCE

    def _release_by_phase(
        self, feeder: Feeder, street: Route, vehicles: float, phases: list[_Phase], by_min: float
    ) -> float:
        """Send as many of `vehicles` as fit in each phase in turn, and return how many are left."""
        ends_min = [*(phase.start_min for phase in phases[1:]), np.inf]
        for (start_min, fan), end_min in zip(phases, ends_min, strict=True):
            if fan.reaches_safety and min(vehicles, self.residual.waiting[feeder.origin]) > TOLERANCE:
                first_min = max(0.0, start_min - street.drive_min)
                last_min = end_min - street.drive_min
                route = fan.route_from(street)
                limit = {"max_vph": 60 * vehicles / by_min} if by_min else {}
                intervals = self.residual.send(route, vehicles, first_min, last_min, **limit).intervals
                sent = sent_by(intervals, np.inf)
                vehicles -= sent
                self.joining[feeder.link] += sent
                self._record(feeder, street, intervals, fan.trips(street, intervals))
        return vehicles

    def _record(self, feeder: Feeder, street: Route, intervals: FloatArray, trips: list[Trip]) -> None:
        """Keep the trips of some departures, and the same departures as the officer at the ramp sees them."""
        self.trips += trips
        is_connector = self.tree.scenario.network.link_id[feeder.arcs] == 0
        streets = feeder.arcs[~is_connector]
        last_street = int(streets[-1]) if len(streets) else -1
        at_ramp = intervals + np.array([street.drive_min, street.drive_min, 0])
        self.releases.append(Release(node=int(street.exits[0]), arc=last_street, intervals=at_ramp))

    def _phases_at(self, link: int, is_full: BoolArray) -> list[_Phase]:
        """The phases of the ramp onto a link, while some shelters are full."""
        full_key = is_full.tobytes()
        if full_key not in self._periods:
            self._periods[full_key] = self.tree.periods(self.tree.scenario.exits[is_full])
        if (link, full_key) not in self._phases:
            self._phases[link, full_key] = _phases(self.tree, link, self._periods[full_key])
        return self._phases[link, full_key]


def _phases(tree: Tree, link: int, periods: list[CapacityPeriod]) -> list[_Phase]:
    """When each set of splits starts to hold at a ramp: early enough to meet the change (section 3.6.1)."""
    usual = Fan.below(tree, link, np.ones(len(tree.arc)))  # with every branch, even one that nobody usually takes
    branches = usual.links[1:]  # the split of the ramp's own link is made upstream of the ramp
    phases = [_Phase(0.0, Fan.below(tree, link, periods[0].split))]
    for before, period in pairwise(periods):
        old_split = before.split[branches].round(_SPLIT_DECIMALS)
        new_split = period.split[branches].round(_SPLIT_DECIMALS)
        if np.array_equal(old_split, new_split):
            continue
        has_changed = period.cap_vph[usual.links] != before.cap_vph[usual.links]
        farthest_change_min = usual.enter_min[has_changed].max()
        start_min = max(period.start_min - farthest_change_min, phases[-1].start_min)
        phases.append(_Phase(start_min, Fan.below(tree, link, period.split)))
    return phases
