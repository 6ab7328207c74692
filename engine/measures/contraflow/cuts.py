"""Quick answers to "which roads hold us back if these links may be reversed?"."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from itertools import islice
from typing import NamedTuple

import numpy as np

from ...core.arrays import BoolArray, FloatArray, IntArray
from ...model.bound import capacity_by, flow_graph, max_evacuated
from .lanes import Lanes

_MAX_TRIALS = 6  # of groups, at each step
_LOOK_AHEAD = 0.15  # a group is judged by the vehicles that it adds within this share less time


class Cut(NamedTuple):
    """The least time, and the capacity that reversing each link would add across the cut that sets it."""

    minutes: float
    gain_vph: FloatArray


class Cuts:
    """One flow graph with every reversal in it, of which each question opens some."""

    def __init__(self, lanes: Lanes) -> None:
        self.lanes = lanes
        scenario = lanes.either_way(lanes.every)
        self._net = scenario.network
        self._rows = lanes.rows(scenario)
        self._graph = flow_graph(scenario)
        self._by_minute = capacity_by(scenario, scenario.can_leave)
        self._need = max_evacuated(lanes.ordinary)
        self.floor_min = self._graph.shortest_horizon(self._by_minute, self._need, 0.0).minutes

    def minimum_cut(self, allowed: BoolArray) -> Cut:
        """The cut with most vehicles for its capacity."""
        net = self._net
        minutes, inside = self._graph.shortest_horizon(self._capacity(allowed), self._need, self.floor_min * 0.999)
        crossing = (net.link_id < 0) & ~allowed[self._rows] & inside[net.tail] & ~inside[net.head]
        return Cut(minutes, np.bincount(self._rows[crossing], net.cap_vph[crossing], len(allowed)).astype(np.float64))

    def ranked(
        self, group: IntArray, links_of: Callable[[int], BoolArray], budget_km: float = np.inf
    ) -> Iterator[tuple[int, float]]:
        """Groups of links, each time the one that best relieves the worst cut, with the least time that it leaves."""
        allowed = self.lanes.forced.copy()
        cut = self.minimum_cut(allowed)
        km = np.bincount(group + 1, self.lanes.km)[1:]
        while True:
            across = np.bincount(group + 1, cut.gain_vph)[1:] * (km <= budget_km - self.lanes.km[allowed].sum())
            if not across.any():
                return
            trials = np.argsort(-across, kind="stable")[: min(_MAX_TRIALS, np.count_nonzero(across))].tolist()
            best = trials[0]
            best_gain = -1.0
            by_min = cut.minutes * (1 - _LOOK_AHEAD)
            if len(trials) > 1:
                before = self._graph.max_flow(self._capacity(allowed)(by_min)).vehicles
                for label in trials:
                    if across[label] * by_min / 60 <= best_gain:
                        break
                    gain = round(
                        self._graph.max_flow(self._capacity(allowed | links_of(label))(by_min)).vehicles - before, 3
                    )
                    if gain > best_gain:
                        best = label
                        best_gain = gain
            allowed |= links_of(best)
            cut = self.minimum_cut(allowed)
            yield best, cut.minutes

    def in_order(self, group: IntArray, max_ranked: int) -> list[tuple[int, float]]:
        """Every group: some by `ranked`, then the rest, largest first, with NaN for the time that they leave."""
        order = dict(islice(self.ranked(group, group.__eq__), max_ranked))
        lane_km = np.bincount(group + 1, self.lanes.km * self.lanes.lanes_rev)[1:]
        rest = sorted(set(group[group >= 0].tolist()) - set(order), key=lambda label: (-lane_km[label], label))
        return [*order.items(), *((label, np.nan) for label in rest)]

    def _capacity(self, allowed: BoolArray) -> Callable[[float], FloatArray]:
        is_open = np.ones(len(self._graph.tail), bool)
        is_open[: len(self._rows)] = (self._net.link_id > 0) | (allowed | self.lanes.forced)[self._rows]
        return lambda minute: np.where(is_open, self._by_minute(minute), 0.0)
