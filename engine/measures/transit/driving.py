"""The quickest way from a place at a minute, through simulated traffic and round closures and the hazard."""

from __future__ import annotations

import heapq
from dataclasses import dataclass
from typing import NamedTuple

import geopandas as gpd
import numpy as np
import pandas as pd
from numba import njit

from ...core.arrays import FloatArray, IntArray
from ...graph.shortest import arcs_by_node, least_costs, path_along
from ...inputs.conditions.gather import Conditions
from ...model.bans import unfolded
from ...model.build import scenario_of
from ...model.conditions import under_conditions
from ...model.scenario import Network, Scenario
from ...simulation import Traffic

_NO_EXITS = pd.DataFrame({"node": np.zeros(0, np.int64), "room": np.zeros(0)})
_FREE_SHARE = 0.99  # a road that is never slower than this share of its free speed is taken to flow freely
_STANDING_SHARE = 0.01  # one that is slower than this at the end of a run with stuck vehicles stays blocked
_EVERYWHERE = -1  # in place of a target
_TOLERANCE_MIN = 1e-6


class _Graph(NamedTuple):
    """What the compiled search works on."""

    first_arc: IntArray  # node n's arcs are arcs_out[first_arc[n]:first_arc[n + 1]]
    arcs_out: IntArray
    head: IntArray
    time_min: FloatArray
    lead_min: FloatArray
    place: IntArray  # at each node, or -1
    first_closure: IntArray  # arc a's are those from first_closure[a] up to first_closure[a + 1], in order of time
    closes_min: FloatArray
    opens_min: FloatArray
    speed_row: IntArray  # of each arc in `speed_share`; -1 where it flows freely
    period_end_min: FloatArray  # the last is infinite
    speed_share: FloatArray  # of the free speed, in each period


class Way(NamedTuple):
    """One drive."""

    arrive_min: float
    arcs: IntArray  # of `BusRoads.network`
    is_safe: bool  # whether it is off every road before the hazard gets there


@dataclass(frozen=True)
class BusRoads:
    """Every road that is open to the fleet, inbound and beyond the exits too, with some places on it."""

    scenario: Scenario  # with its banned turns unfolded. Its origins are the places
    graph: _Graph

    @classmethod
    def of(
        cls,
        links: gpd.GeoDataFrame,
        reversals: pd.DataFrame,
        conditions: Conditions,
        traffic: Traffic | None,
        place_ids: IntArray,
    ) -> BusRoads:
        """The roads with these lanes reversed. `place_ids` are ids of nodes, none of them twice."""
        places = pd.DataFrame({"node": place_ids, "vehicles": 1.0, "level": 1, "lead_min": np.nan})
        built = scenario_of(links.assign(beyond=0, outer=0), _NO_EXITS, places, reversals)
        scenario = unfolded(under_conditions(built, conditions))
        net = scenario.network
        closures = scenario.reductions.where(scenario.reductions.factor == 0)
        first_arc, arcs_out = arcs_by_node(net.node_count, net.tail)
        graph = _Graph(
            first_arc,
            arcs_out,
            net.head,
            net.time_min,
            net.lead_min,
            pd.Index(place_ids).get_indexer(net.node_id).astype(np.int64),
            np.searchsorted(closures.arc, np.arange(net.arc_count + 1)),
            closures.start_min,
            closures.end_min,
            *_speeds(net, traffic),
        )
        return cls(scenario, graph)

    @property
    def network(self) -> Network:
        return self.scenario.network

    @property
    def place_nodes(self) -> IntArray:
        return self.scenario.origins.node

    @property
    def changes_min(self) -> FloatArray:
        """The minutes at which the hazard reaches a road, or one closes or opens."""
        minutes = np.r_[self.graph.lead_min, self.graph.closes_min, self.graph.opens_min]
        return np.asarray(np.unique(minutes[np.isfinite(minutes)]))

    @property
    def traffic_ends_min(self) -> float:
        """When the last queue has gone, or stands for good."""
        return float(self.graph.period_end_min[:-1].max(initial=0)) if len(self.graph.speed_share) else 0.0

    def to_all(self, place: int, start_min: float, *, keeps_safe: bool) -> tuple[FloatArray, FloatArray]:
        """When each place is reached, and how much later one could start and still take the same way."""
        arrive_min, spare_min, _, _ = self._search(place, start_min, keeps_safe, _EVERYWHERE)
        return arrive_min, spare_min

    def least_min_from(self, places: IntArray, extra_min: FloatArray | float = 0.0) -> FloatArray:
        """To each place from the nearest of some, on empty roads with no hazard. `extra_min` is added for each."""
        return self._least_min(places, extra_min, self.network.tail, self.network.head)

    def least_min_to(self, places: IntArray, extra_min: FloatArray | float = 0.0) -> FloatArray:
        """The same from each place to the nearest of some."""
        return self._least_min(places, extra_min, self.network.head, self.network.tail)

    def _least_min(self, places: IntArray, extra_min: FloatArray | float, tail: IntArray, head: IntArray) -> FloatArray:
        """The search starts at one more node, which leads to every node of the places."""
        net = self.network
        is_ever_open = self.scenario.closes_min > 0
        extra_of_place = np.full(len(self.place_nodes) + 1, np.inf)  # the last is for the nodes of no place
        np.minimum.at(extra_of_place, places, extra_min)
        starts = np.flatnonzero(np.isfinite(extra_of_place[self.graph.place]))
        minutes = least_costs(
            net.node_count + 1,
            np.r_[tail[is_ever_open], np.full(len(starts), net.node_count)],
            np.r_[head[is_ever_open], starts],
            np.r_[net.time_min[is_ever_open], extra_of_place[self.graph.place[starts]]],
            np.array([net.node_count]),
        )
        of_place = np.full(len(self.place_nodes) + 1, np.inf)
        np.minimum.at(of_place, self.graph.place, minutes[:-1])
        return of_place[:-1]

    def way(self, place: int, target: int, start_min: float) -> Way | None:
        """The quickest way that stays ahead of the hazard; or else the quickest of all; or None if all are closed."""
        for keeps_safe in (True, False):
            arrive_min, _, arrives_by, node = self._search(place, start_min, keeps_safe, target)
            if node >= 0:
                arcs = path_along(arrives_by, self.network.tail, node)[::-1]
                return Way(float(arrive_min[target]), arcs[self.network.link_id[arcs] != 0], keeps_safe)
        return None

    def _search(
        self, place: int, start_min: float, keeps_safe: bool, target: int
    ) -> tuple[FloatArray, FloatArray, IntArray, int]:
        source = int(self.place_nodes[place])
        return _search(self.graph, len(self.place_nodes), source, float(start_min), keeps_safe, int(target))


def _speeds(net: Network, traffic: Traffic | None) -> tuple[IntArray, FloatArray, FloatArray]:
    """The last three fields of a `_Graph`."""
    speed_row = np.full(net.arc_count, -1)
    if traffic is None or not len(traffic.roads.vehicles):
        return speed_row, np.array([np.inf]), np.ones((0, 1))
    states = traffic.roads
    share = (1 - states.queue_veh / np.maximum(states.vehicles, 1e-9)).clip(0, 1).astype(np.float64)
    stays_blocked = (share[-1] < _STANDING_SHARE) & (traffic.stuck > 0)
    share = np.r_[share, np.where(stays_blocked, 0.0, 1.0)[None]]
    link_ids = traffic.network.link_id[states.arcs]
    is_slowed = (share.min(axis=0) < _FREE_SHARE) & (link_ids != 0)
    speed_row = pd.Index(link_ids[is_slowed]).get_indexer(net.link_id).astype(np.int64)
    return speed_row, np.r_[states.edges_min[1:], np.inf], np.ascontiguousarray(share[:, is_slowed].T)


@njit(cache=True, nogil=True)
def _search(
    graph: _Graph, place_count: int, source: int, start_min: float, keeps_safe: bool, target: int
) -> tuple[FloatArray, FloatArray, IntArray, int]:
    """Dijkstra's method in time. Nobody gains by starting later, so it is exact.

    It gives each place's arrival and time to spare, the arc that arrives at each node, and the node of the target.
    """
    node_count = len(graph.place)
    node_min = np.full(node_count, np.inf)
    node_spare_min = np.full(node_count, np.inf)
    arrives_by = np.full(node_count, -1)
    arrive_min = np.full(place_count, np.inf)
    spare_min = np.full(place_count, -np.inf)
    node_min[source] = start_min
    heap = [(start_min, source)]
    while heap:
        now_min, node = heapq.heappop(heap)
        if now_min > node_min[node]:
            continue
        place = graph.place[node]
        if place >= 0 and arrive_min[place] == np.inf:
            arrive_min[place] = now_min
            spare_min[place] = node_spare_min[node]
            if place == target:
                return arrive_min, spare_min, arrives_by, node
        for position in range(graph.first_arc[node], graph.first_arc[node + 1]):
            arc = graph.arcs_out[position]
            head = graph.head[arc]
            if now_min >= node_min[head]:
                continue

            # Wait for the road to open, if it is closed.
            enter_min = now_min
            to_spare_min = node_spare_min[node]
            for closure in range(graph.first_closure[arc], graph.first_closure[arc + 1]):
                if enter_min < graph.closes_min[closure]:
                    to_spare_min = min(to_spare_min, graph.closes_min[closure] - enter_min)
                    break
                enter_min = max(enter_min, graph.opens_min[closure])
            leave_min = enter_min + graph.time_min[arc]
            if graph.speed_row[arc] >= 0 and enter_min < np.inf:
                shares = graph.speed_share[graph.speed_row[arc]]
                leave_min = _through_traffic(graph.period_end_min, shares, enter_min, graph.time_min[arc])
            if leave_min >= node_min[head] or (keeps_safe and leave_min > graph.lead_min[arc] + _TOLERANCE_MIN):
                continue
            node_min[head] = leave_min
            node_spare_min[head] = min(to_spare_min, graph.lead_min[arc] - leave_min) if keeps_safe else to_spare_min
            arrives_by[head] = arc
            heapq.heappush(heap, (leave_min, head))
    return arrive_min, spare_min, arrives_by, -1


@njit(cache=True, inline="always")
def _through_traffic(period_end_min: FloatArray, speed_share: FloatArray, now_min: float, free_min: float) -> float:
    """When a road ends for one who drives at each period's speed in turn (Ichoua, Gendreau and Potvin 2003)."""
    for period in range(np.searchsorted(period_end_min, now_min, side="right"), len(period_end_min)):
        if speed_share[period] > 0:
            end_min = now_min + free_min / speed_share[period]
            if end_min <= period_end_min[period]:
                return float(end_min)
            free_min -= (period_end_min[period] - now_min) * speed_share[period]
        now_min = period_end_min[period]
    return np.inf
