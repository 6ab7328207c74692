"""Finds the minimum cut for any set of links that may be reversed, and ranks groups of links by how they relieve it."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from itertools import islice
from typing import NamedTuple

import numpy as np

from ...core.arrays import BoolArray, FloatArray, IntArray
from ...model.bound import capacity_by, flow_graph, max_evacuated
from .lanes import Lanes

# The groups compared at each step of a ranking. More may rank better, at one max flow each. A judgement.
_MAX_CANDIDATES = 6
# A group is judged by the vehicles that it adds within a horizon this much shorter than the present least time. A
# larger share also credits relief of the next bottlenecks, and says less about the present one. A judgement.
_LOOK_AHEAD_SHARE = 0.15
# The search for a horizon starts just short of the least possible, so that it finds a cut even at that time.
_START_SHARE = 0.999


class Cut(NamedTuple):
    """The least time, and the capacity that reversing each link would add across the cut that sets it."""

    minutes: float
    gain_vph: FloatArray


class Cuts:
    """One flow graph that holds every possible reversal. Each query opens only those that it allows."""

    def __init__(self, lanes: Lanes) -> None:
        self.lanes = lanes
        scenario = lanes.as_links(lanes.either_way(lanes.reversible))
        self._net = scenario.network
        self._rows = lanes.rows(scenario)
        self._graph = flow_graph(scenario)
        self._full_capacity_by = capacity_by(scenario, scenario.can_leave)
        self.demand = max_evacuated(lanes.as_links(lanes.ordinary))  # the vehicles that get out with nothing reversed
        # The least time with every reversal allowed.
        self.floor_min = self._graph.shortest_horizon(self._full_capacity_by, self.demand, 0.0).minutes

    def minimum_cut(self, allowed: BoolArray) -> Cut:
        """The cut with most vehicles for its capacity, if the `allowed` links may be reversed."""
        net = self._net
        start_min = self.floor_min * _START_SHARE
        minutes, inside = self._graph.shortest_horizon(self._capacity_by(allowed), self.demand, start_min)
        unopened = (net.link_id < 0) & ~allowed[self._rows]
        crossing = unopened & inside[net.tail] & ~inside[net.head]
        gain_vph = np.bincount(self._rows[crossing], net.cap_vph[crossing], len(allowed))
        return Cut(minutes, gain_vph.astype(np.float64))

    def ranked(
        self, group: IntArray, links_of: Callable[[int], BoolArray] | None = None, *, budget_km: float = np.inf
    ) -> Iterator[tuple[int, float]]:
        """Groups of links, each time the one that best relieves the minimum cut, with the least time that it leaves.

        Args:
            group: The label of each link's group; -1 for a link in none.
            links_of: Gives the links that are reversed with a group. By default, just its own.
            budget_km: Groups that would take the length reversed over this are passed over.
        """

        def reversed_with(label: int) -> BoolArray:
            return np.asarray(group == label) if links_of is None else links_of(label)

        allowed = self.lanes.forced.copy()
        cut = self.minimum_cut(allowed)
        group_km = _group_totals(group, self.lanes.km)
        while True:
            left_km = budget_km - self.lanes.km[allowed].sum()
            gain_vph = np.where(group_km <= left_km, _group_totals(group, cut.gain_vph), 0.0)
            if not gain_vph.any():
                return
            horizon_min = cut.minutes * (1 - _LOOK_AHEAD_SHARE)
            best = self._best_group(allowed, gain_vph, reversed_with, horizon_min)
            allowed |= reversed_with(best)
            cut = self.minimum_cut(allowed)
            yield best, cut.minutes

    def in_order(self, group: IntArray, max_ranked: int) -> list[tuple[int, float]]:
        """Every group: some by `ranked`, then the rest, largest first, with NaN for the time that they leave."""
        ranked = dict(islice(self.ranked(group), max_ranked))
        lane_km = _group_totals(group, self.lanes.km * self.lanes.lanes_rev)
        unranked = set(group[group >= 0].tolist()) - set(ranked)
        largest_first = sorted(unranked, key=lambda label: (-lane_km[label], label))
        return [*ranked.items(), *((label, np.nan) for label in largest_first)]

    def _best_group(
        self, allowed: BoolArray, gain_vph: FloatArray, links_of: Callable[[int], BoolArray], horizon_min: float
    ) -> int:
        """Of the groups that add most capacity across the cut, the one that gets most vehicles out by a horizon.

        Args:
            allowed: The links that are reversed already.
            gain_vph: The capacity that each group adds across the minimum cut.
            links_of: Gives the links that are reversed with a group.
            horizon_min: The time at which the vehicles are counted.
        """
        count = min(_MAX_CANDIDATES, np.count_nonzero(gain_vph))
        candidates: list[int] = np.argsort(-gain_vph, kind="stable")[:count].tolist()
        best = candidates[0]
        if len(candidates) == 1:
            return best
        best_added = -1.0
        before = self._max_flow(allowed, horizon_min)
        for label in candidates:
            if gain_vph[label] * horizon_min / 60 <= best_added:
                break  # this group and those after it have too little capacity across the cut to do better
            after = self._max_flow(allowed | links_of(label), horizon_min)
            added = round(after - before, 3)  # so that rounding errors break no ties
            if added > best_added:
                best = label
                best_added = added
        return best

    def _max_flow(self, allowed: BoolArray, horizon_min: float) -> float:
        """The most vehicles that can be safe by a horizon."""
        capacity = self._capacity_by(allowed)(horizon_min)
        return self._graph.max_flow(capacity).vehicles

    def _capacity_by(self, allowed: BoolArray) -> Callable[[float], FloatArray]:
        """The vehicles that each arc can carry by a minute. Reversals that are not allowed or forced carry none."""
        is_open = np.ones(len(self._graph.tail), bool)
        road_arcs = slice(len(self._rows))  # the arcs of origins and exits come after these
        is_open[road_arcs] = (self._net.link_id >= 0) | (allowed | self.lanes.forced)[self._rows]
        return lambda minute: np.where(is_open, self._full_capacity_by(minute), 0.0)


def _group_totals(group: IntArray, values: FloatArray) -> FloatArray:
    """The sum of the links' values for each label from 0 up. Links with the label -1 are left out."""
    return np.asarray(np.bincount(group + 1, values)[1:], np.float64)
