"""Chooses pick-up points: few, on roads that a bus can use, and each within a short walk of its riders."""

from __future__ import annotations

import heapq

import geopandas as gpd
import numpy as np
import pandas as pd
from scipy.sparse import csr_array

from ...core.arrays import BoolArray, FloatArray, IntArray
from ...graph.shortest import costs_within, reachable, shortest_forest
from ..streets import Streets

WALK_M = 800.0  # the longest walk to a stop: a planning guess
GATE_MIN = 3.0  # to be let in at a private road: another, which also keeps buses from cutting through
_NARROW_CLASSES = ("service", "living_street")
# A junction on a main road counts as serving this many times its homes. More keeps buses off side streets, and needs
# more stops. A judgement.
_MAIN_ROAD_WEIGHT = 1.5
_OF_A_STOP = {"people": "sum", "walk_m": "max"}


def with_gates_open(links: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    """The private roads that are barred to through traffic are open to those who fetch their people, after a wait."""
    is_gate = (links.private == 1) & (links.cap_vph == 0) & (links.lanes * links.lane_vph > 0)
    return links.assign(
        cap_vph=links.cap_vph.mask(is_gate, links.lanes * links.lane_vph),
        time_s=links.time_s + 60 * GATE_MIN * is_gate,
    )


def served_nodes(streets: Streets, exits: gpd.GeoDataFrame) -> BoolArray:
    """The nodes that a vehicle can get to from a public road, and leave for an exit."""
    is_open = streets.links.cap_vph.to_numpy() > 0
    tail = streets.tail[is_open]
    head = streets.head[is_open]
    public_starts = streets.tail[is_open & (streets.links.private.to_numpy() == 0)]
    has_way_in = reachable(streets.node_count, tail, head, public_starts)
    has_way_out = reachable(streets.node_count, head, tail, streets.nodes(exits.node.to_numpy()))
    return has_way_in & has_way_out


def street_stops(streets: Streets, exits: gpd.GeoDataFrame, riders: FloatArray) -> gpd.GeoDataFrame:
    """Stops with their `name`, expected `people` and longest `walk_m`, for the riders who live on each link.

    The streets of each lead time get stops of their own, so that the hazard reaches a stop no later than its homes.
    """
    links = streets.links
    lead_min = links.get("lead_min", pd.Series(np.nan, links.index)).astype(float).fillna(np.inf).to_numpy()
    is_served = served_nodes(Streets(with_gates_open(links)), exits)
    is_through = _on_through_roads(streets)
    parts = []
    for band_lead_min in np.unique(lead_min[riders > 0]):
        in_band = lead_min == band_lead_min
        may_stop = is_served & streets.touched(in_band & ~streets.freeway & (links.level.to_numpy() > 0))
        is_inside = may_stop & ~streets.touched(lead_min < band_lead_min)
        parts.append(_stops_for(streets, riders * in_band, (is_inside & is_through, is_inside, may_stop)))
    stops = pd.concat(parts).groupby(level=0).agg(_OF_A_STOP)
    nodes = stops.index.to_numpy()
    fields = {"people": stops.people.to_numpy(), "walk_m": stops.walk_m.to_numpy()}
    return streets.points(nodes, name=_corner_names(streets, nodes), **fields).drop(columns="node")


def _stops_for(streets: Streets, riders: FloatArray, choices: tuple[BoolArray, ...]) -> pd.DataFrame:
    """The `people` and `walk_m` of each stop, by its node. Half of a link's riders start at each of its ends.

    A stop is at a node of the first of the `choices` that has one in reach. Those with no way in walk as far as
    they must. Those whom no walk brings to a road get a stop where they are, which will be reported as having none.
    """
    at_node = np.bincount(np.r_[streets.tail, streets.head], np.tile(riders / 2, 2), streets.node_count)
    homes = np.flatnonzero(at_node)
    walkable = ~streets.freeway
    tail = np.r_[streets.tail[walkable], streets.head[walkable]]
    head = np.r_[streets.head[walkable], streets.tail[walkable]]
    paths = (streets.node_count, tail, head, np.tile(streets.links.length_m.to_numpy()[walkable], 2))
    in_reach = costs_within(*paths, homes, WALK_M)

    weight = np.where(streets.touched(streets.main & walkable), _MAIN_ROAD_WEIGHT, 1.0)
    is_covered = np.zeros(len(homes), bool)
    stops: list[int] = []
    for candidates in choices:
        stops += _greedy_cover(in_reach, weight * candidates, is_covered)
    gates = shortest_forest(*paths, np.flatnonzero(choices[-1])).source[homes[~is_covered]]
    stops += gates[gates >= 0].tolist()
    is_covered[~is_covered] = gates >= 0
    stops += _greedy_cover(in_reach, (at_node > 0).astype(float), is_covered)

    walks = shortest_forest(*paths, np.array(stops))
    table = pd.DataFrame({"people": at_node[homes], "walk_m": walks.cost[homes].round()})
    return table.groupby(walks.source[homes]).agg(_OF_A_STOP)


def _on_through_roads(streets: Streets) -> BoolArray:
    """The nodes on main roads, and on public streets that are no dead ends, so that a bus need not turn round."""
    links = streets.links
    is_wide = (links.private.to_numpy() == 0) & ~links.highway.isin(_NARROW_CLASSES).to_numpy()
    kept = is_wide & (links.cap_vph.to_numpy() > 0) & streets.is_first_of_road
    on_main_road = streets.touched(streets.main)
    while True:
        degree = np.bincount(np.r_[streets.tail[kept], streets.head[kept]], minlength=streets.node_count)
        is_dead_end = (degree == 1) & ~on_main_road
        if not is_dead_end.any():
            return np.asarray((degree > 0) | on_main_road)
        kept &= ~is_dead_end[streets.tail] & ~is_dead_end[streets.head]


def _greedy_cover(in_reach: csr_array, weight: FloatArray, is_covered: BoolArray) -> list[int]:
    """Nodes with a weight, each in turn the one in reach of most homes with no stop. It marks those as covered."""
    by_node = in_reach.tocsc()

    def homes_of(node: int) -> IntArray:
        return np.asarray(by_node.indices[by_node.indptr[node] : by_node.indptr[node + 1]])

    gains = np.bincount(in_reach[~is_covered].indices, minlength=len(weight)) * weight
    heap = [(-gains[node], node) for node in np.flatnonzero(gains).tolist()]
    heapq.heapify(heap)
    chosen = []
    while heap:  # a gain only falls, so it is worked out again when it comes to the top
        earlier_gain, node = heapq.heappop(heap)
        gain = np.count_nonzero(~is_covered[homes_of(node)]) * weight[node]
        if gain == -earlier_gain:
            chosen.append(node)
            is_covered[homes_of(node)] = True
        elif gain:
            heapq.heappush(heap, (-gain, node))
    return chosen


def _corner_names(streets: Streets, nodes: IntArray) -> list[str]:
    """Such as 'Skyway at Elliott Road'."""
    ends = pd.DataFrame({"node": np.r_[streets.tail, streets.head], "name": np.tile(streets.links.name, 2)})
    ends["cap_vph"] = np.tile(streets.links.cap_vph, 2)
    ends = ends[ends.node.isin(nodes) & (ends.name != "")].sort_values("cap_vph", ascending=False, kind="stable")
    names = ends.groupby("node").name.agg(lambda own: " at ".join(list(dict.fromkeys(own))[:2]))
    return list(names.reindex(nodes, fill_value="Unnamed road"))
