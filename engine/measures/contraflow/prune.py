"""Prunes a set of links that may be reversed down to those that a flow to safety really needs.

A min-cost flow may use each allowed link in either direction, but pays a penalty for using it in reverse. The links
that it still drives in reverse are the choice.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...core.arrays import BoolArray
from ...graph.shortest import paths_back, shortest_forest
from ...model.assignment import min_cost_flow, shortest_horizon_min
from ...model.build import shut_entries
from ...model.scenario import Scenario
from .lanes import Lanes

# The tuning constants of this file are judgements.
# Each link is some work to set up, however short. A larger value favours a few long links over many short ones.
_EXTRA_KM_PER_LINK = 0.015
# A larger penalty opens fewer crossovers, and reverses more road to do without them.
_CROSSOVER_PENALTY_MIN = 10.0
# Penalties are stated for a link of this capacity. Each vehicle on a narrower one pays more, up to the factor below.
_REFERENCE_VPH = 1000
_MAX_PENALTY_FACTOR = 10
# A link counts as at least this full. A lower floor drives traffic off little-used reversals harder.
_MIN_UTILISATION = 0.1
# More rounds resolve more conflicts, at one min-cost flow each.
_MAX_ROUNDS = 5
# Shutting entries may lengthen the least time by this factor before the alternative is worked out as well.
_SAME_TIME_RATIO = 1.003


class Choice(NamedTuple):
    """Links to reverse, and the links that the flow behind the choice drives in their own direction."""

    chosen: BoolArray
    forward: BoolArray


class ReversalPenalty(NamedTuple):
    """How strongly the min-cost flow avoids reversed lanes."""

    min_per_km: float  # in minutes of driving, for each vehicle on a link of `_REFERENCE_VPH`
    headroom: float  # the share of each road's capacity to leave free: on a full road, a delay is never made up
    by_use: bool  # a link is as much work however few drive it, so share its penalty among the last round's traffic


# The lean penalty reverses as little as will do. The generous one reverses more, for a plan with capacity to spare.
LEAN = ReversalPenalty(min_per_km=20.0, headroom=0.0, by_use=True)
GENEROUS = ReversalPenalty(min_per_km=1.5, headroom=0.08, by_use=False)


@dataclass(frozen=True)
class _EitherWayRoads:
    """The links that may serve in both directions, and the entries that are shut for their sake."""

    lanes: Lanes
    allowed: BoolArray
    shut: BoolArray

    @cached_property
    def scenario(self) -> Scenario:
        return self.lanes.as_links(self.lanes.either_way(self.allowed, self.shut))

    @cached_property
    def least_min(self) -> float:
        return shortest_horizon_min(self.scenario)

    def without_conflict(self, stray_crossovers: BoolArray, entries: BoolArray, forward: BoolArray) -> _EitherWayRoads:
        """Shut the entries that lead into a reversed carriageway; or, if that costs more time, do not reverse it.

        Args:
            stray_crossovers: Crossovers that serve no reversed road. They are no longer allowed in either case.
            entries: The links that lead into a wholly reversed carriageway.
            forward: The links that the last flow drove in their own direction.
        """
        streets = self.lanes.streets
        allowed = self.allowed & ~stray_crossovers
        entries_shut = replace(self, allowed=allowed, shut=self.shut | entries)
        if entries_shut.least_min <= self.least_min * _SAME_TIME_RATIO:
            return entries_shut
        entry_nodes = streets.head[entries & forward]
        carriageways = np.isin(streets.tail, entry_nodes) & streets.freeway & ~self.lanes.forced
        not_reversed = replace(self, allowed=allowed & ~carriageways)
        if carriageways.any() and not_reversed.least_min < entries_shut.least_min:
            return not_reversed
        return entries_shut


def prune(
    lanes: Lanes, allowed: BoolArray, penalty: ReversalPenalty = LEAN, *, horizon_min: float | None = None
) -> Choice:
    """The allowed links that must be reversed to get everyone out in time.

    Args:
        lanes: The links, and the limits on reversing them.
        allowed: The links that may be reversed. The crossovers that touch them may be opened too.
        penalty: How strongly to avoid reversal.
        horizon_min: The time by which everyone is to be out. By default, or if it is too short, the least time
            that the allowed links make possible.
    """
    mainline = (allowed | lanes.forced) & ~lanes.crossover
    allowed = allowed | (lanes.crossover & lanes.touching(mainline))
    roads = _EitherWayRoads(lanes, allowed, shut=np.zeros(len(allowed), bool))
    utilisation = np.ones(len(allowed))  # of each link's reversed lanes, when a flow last used them
    for round_number in range(_MAX_ROUNDS):
        scenario = roads.scenario
        target_min = max(roads.least_min, horizon_min or 0)
        net = scenario.network
        rows = lanes.rows(scenario)

        penalised = (net.link_id < 0) & ~lanes.forced[rows]
        length_penalty_min = (net.length_km + _EXTRA_KM_PER_LINK) * penalty.min_per_km
        link_penalty_min = length_penalty_min + lanes.crossover[rows] * _CROSSOVER_PENALTY_MIN
        capacity_factor = (_REFERENCE_VPH / net.cap_vph).clip(max=_MAX_PENALTY_FACTOR)
        vehicle_penalty_min = penalised * link_penalty_min * capacity_factor / utilisation[rows]
        flow = min_cost_flow(scenario, net.time_min + vehicle_penalty_min, target_min, headroom=penalty.headroom)
        forward, chosen = lanes.driven(scenario, flow)
        chosen |= lanes.forced
        if penalty.by_use:
            used = penalised & (flow > 0)
            volume_to_capacity = 60 * flow[used] / (net.cap_vph[used] * max(target_min, 1e-9))
            utilisation[rows[used]] = volume_to_capacity.clip(_MIN_UTILISATION, 1)

        # A crossover is no U-turn for ordinary traffic, and nobody may drive on into a reversed carriageway.
        stray_crossovers = chosen & lanes.crossover & ~lanes.touching(chosen & ~lanes.crossover)
        entries = shut_entries(lanes.links, lanes.reversals(chosen))
        has_conflict = (stray_crossovers | (entries & forward)).any()
        awaits_utilisation = penalty.by_use and round_number == 0  # the first flow had none to go by
        if has_conflict:
            roads = roads.without_conflict(stray_crossovers, entries, forward)
        elif not awaits_utilisation:
            break
    return Choice(stranding_nobody(lanes, chosen & ~stray_crossovers), forward)


def stranding_nobody(lanes: Lanes, chosen: BoolArray) -> BoolArray:
    """The choice, less the reversals that block the quickest way out of any origin that it would cut off."""
    ordinary = lanes.ordinary
    streets = lanes.streets
    chosen = chosen.copy()
    net = ordinary.network
    leaves_by = shortest_forest(net.node_count, net.head, net.tail, net.time_min, ordinary.exits).arc
    while True:
        cut_off = lanes.scenario(chosen).can_leave < ordinary.can_leave
        if not cut_off.any():
            return chosen
        way_out_arcs = paths_back(leaves_by, net.head, ordinary.origins.node[cut_off])
        way_out = np.zeros(len(chosen), bool)
        way_out[lanes.rows(ordinary)[way_out_arcs]] = True
        shut = way_out & shut_entries(lanes.links, lanes.reversals(chosen))
        follows_shut_entry = np.isin(streets.tail, streets.head[shut])
        blocking = chosen & ~lanes.forced & (way_out | follows_shut_entry)
        if not blocking.any():
            return chosen
        chosen &= ~blocking
