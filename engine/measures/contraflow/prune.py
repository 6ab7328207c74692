"""Cuts a set of links that may be reversed down to those that a flow to safety really needs."""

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

_KM_PER_LINK = 0.015  # each link is some trouble, however short
_MIN_PER_CROSSOVER = 10.0
_MIN_USE = 0.1
_MAX_ROUNDS = 5
_SAME_TIME = 1.003


class Choice(NamedTuple):
    """Links to reverse, and the links that the flow behind the choice drives in their own direction."""

    chosen: BoolArray
    forward: BoolArray


class ReversalPenalty(NamedTuple):
    """How hard to spare reversal."""

    min_per_km: float  # its price in minutes of driving, for each vehicle on lanes that carry 1,000 an hour
    headroom: float  # the share of each road to leave free: with every road just wide enough, any slip is lost
    by_use: bool  # a link costs the same however few drive it, so spread its price over those who did last round


LEAN = ReversalPenalty(20.0, 0.0, by_use=True)
GENEROUS = ReversalPenalty(1.5, 0.08, by_use=False)


@dataclass(frozen=True)
class _Roads:
    """Links that serve both ways, with the entries that are shut for their sake."""

    lanes: Lanes
    allowed: BoolArray
    shut: BoolArray

    @cached_property
    def scenario(self) -> Scenario:
        return self.lanes.either_way(self.allowed, self.shut)

    @cached_property
    def least_min(self) -> float:
        return shortest_horizon_min(self.scenario)

    def without_conflict(self, idle: BoolArray, entries: BoolArray, driven: BoolArray) -> _Roads:
        """Shut the entries that lead into a reversed carriageway; or, if that costs more time, do not reverse it."""
        streets = self.lanes.streets
        allowed = self.allowed & ~idle
        shutting = replace(self, allowed=allowed, shut=self.shut | entries)
        if shutting.least_min <= self.least_min * _SAME_TIME:
            return shutting
        ahead = np.isin(streets.tail, streets.head[entries & driven]) & streets.freeway & ~self.lanes.forced
        sparing = replace(self, allowed=allowed & ~ahead)
        return sparing if ahead.any() and sparing.least_min < shutting.least_min else shutting


def prune(
    lanes: Lanes, allowed: BoolArray, penalty: ReversalPenalty = LEAN, *, horizon_min: float | None = None
) -> Choice:
    """The least of the allowed links that gets everyone out by a minute; by default, as soon as they all could."""
    allowed = allowed | (lanes.crossover & lanes.touching((allowed | lanes.forced) & ~lanes.crossover))
    roads = _Roads(lanes, allowed, np.zeros(len(allowed), bool))
    use = np.ones(len(allowed))
    for round_ in range(_MAX_ROUNDS):
        scenario = roads.scenario
        by_min = max(roads.least_min, horizon_min or 0)
        net = scenario.network
        rows = lanes.rows(scenario)
        price_min = (net.length_km + _KM_PER_LINK) * penalty.min_per_km + lanes.crossover[rows] * _MIN_PER_CROSSOVER
        priced = (net.link_id < 0) & ~lanes.forced[rows]
        cost_min = net.time_min + priced * price_min * (1000 / net.cap_vph).clip(max=10) / use[rows]
        flow = min_cost_flow(scenario, cost_min, by_min, headroom=penalty.headroom)
        forward, chosen = lanes.driven(scenario, flow)
        chosen |= lanes.forced
        if penalty.by_use:
            used = priced & (flow > 0)
            use[rows[used]] = (60 * flow[used] / (net.cap_vph[used] * max(by_min, 1e-9))).clip(_MIN_USE, 1)
        # A crossover is no U-turn for ordinary traffic, and nobody may drive on into a reversed carriageway.
        idle = chosen & lanes.crossover & ~lanes.touching(chosen & ~lanes.crossover)
        entries = shut_entries(lanes.links, lanes.reversals(chosen))
        if (idle | (entries & forward)).any():
            roads = roads.without_conflict(idle, entries, forward)
        elif round_ or not penalty.by_use:
            break
    return Choice(stranding_nobody(lanes, chosen & ~idle), forward)


def stranding_nobody(lanes: Lanes, chosen: BoolArray) -> BoolArray:
    """The choice, less whatever stands in the way of an origin that it would cut off."""
    before = lanes.ordinary
    streets = lanes.streets
    chosen = chosen.copy()
    net = before.network
    leaves_by = shortest_forest(net.node_count, net.head, net.tail, net.time_min, before.exits).arc
    while (cut_off := lanes.scenario(chosen).can_leave < before.can_leave).any():
        way_out = np.zeros(len(chosen), bool)
        way_out[lanes.rows(before)[paths_back(leaves_by, net.head, before.origins.node[cut_off])]] = True
        shut = way_out & shut_entries(lanes.links, lanes.reversals(chosen))
        blocking = chosen & ~lanes.forced & (way_out | np.isin(streets.tail, streets.head[shut]))
        if not blocking.any():
            break
        chosen &= ~blocking
    return chosen
