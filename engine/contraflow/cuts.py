"""Quick answers to "which roads hold us back if these links may be reversed?"."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from ..arrays import BoolArray, FloatArray, IntArray
from ..bound import capacity_by, flow_graph, most_evacuated
from .lanes import Lanes

_MOST_TRIALS = 6  # of groups, at each step
_LOOK_AHEAD = 0.15  # a group is judged by the vehicles that it adds within this share less time


class Cut(NamedTuple):
    """The least time, and the capacity that reversing each link would add across the cut that sets it."""

    minutes: float
    gain_vph: FloatArray


class Cuts:
    """One flow graph with every reversal in it, of which each question opens some."""

    def __init__(self, lanes: Lanes) -> None:
        self.lanes, scenario = lanes, lanes.either_way(lanes.every)
        self._net, self._rows, self._graph = scenario.network, lanes.rows(scenario), flow_graph(scenario)
        self._by_minute, self._need = capacity_by(scenario, scenario.can_leave), most_evacuated(lanes.ordinary)
        self.floor_min = self._graph.shortest_horizon(self._by_minute, self._need, 0.0).minutes

    def worst(self, allowed: BoolArray) -> Cut:
        """The cut with most vehicles for its capacity."""
        net = self._net
        minutes, inside = self._graph.shortest_horizon(self._capacity(allowed), self._need, self.floor_min * 0.999)
        crossing = (net.link_id < 0) & ~allowed[self._rows] & inside[net.tail] & ~inside[net.head]
        return Cut(minutes, np.bincount(self._rows[crossing], net.cap_vph[crossing], len(allowed)).astype(np.float64))

    def ranked(
        self, group: IntArray, links_of: Callable[[int], BoolArray], *, per_km: bool = False
    ) -> Iterator[tuple[int, float]]:
        """Groups of links, each time the one that best relieves the worst cut, with the least time that it leaves."""
        allowed = self.lanes.forced.copy()
        cut = self.worst(allowed)
        while (across := np.bincount(group + 1, cut.gain_vph)[1:]).any():
            by_min = cut.minutes * (1 - _LOOK_AHEAD)
            before = self._graph.most(self._capacity(allowed)(by_min))[0]
            best, best_score = -1, -1.0
            for label in np.argsort(-across, kind="stable")[: min(_MOST_TRIALS, np.count_nonzero(across))].tolist():
                links = links_of(label)
                price = self.lanes.km[links].sum() + 0.05 if per_km else 1.0
                if best >= 0 and not per_km and across[label] * by_min / 60 <= best_score:
                    break
                if np.count_nonzero(across) > 1:
                    score = round(self._graph.most(self._capacity(allowed | links)(by_min))[0] - before, 3) / price
                else:
                    score = 0.0
                if score > best_score:
                    best, best_score = label, score
            allowed |= links_of(best)
            cut = self.worst(allowed)
            yield best, cut.minutes

    def _capacity(self, allowed: BoolArray) -> Callable[[float], FloatArray]:
        is_open = np.ones(len(self._graph.tail), bool)
        is_open[: len(self._rows)] = (self._net.link_id > 0) | (allowed | self.lanes.forced)[self._rows]
        return lambda minute: np.where(is_open, self._by_minute(minute), 0.0)
