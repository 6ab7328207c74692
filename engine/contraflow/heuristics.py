"""Greedy and Bottleneck Relief (Shekhar and Kim 2006). Each returns the links that it allows to be reversed."""

from __future__ import annotations

import numpy as np
import pandas as pd

from ..arrays import BoolArray, IntArray
from ..bound import capacity_by, flow_graph, most_evacuated
from ..flows.shortest import components
from ..scenario.plan import Plan
from .lanes import Lanes

_MOST_CUTS = 200


def greedy(lanes: Lanes, plan: Plan, share: float) -> BoolArray:
    """The opposites of the most congested links, by flow / (capacity x clearance time), up to a share of links."""
    net = plan.scenario.network
    congestion = np.zeros(len(lanes.links))
    congestion[lanes.rows(plan.scenario)] = plan.arc_vehicles / net.cap_vph
    in_play = (lanes.links.beyond.to_numpy() == 0) & ~lanes.crossover
    worst = np.argsort(-congestion, kind="stable")[: int(np.ceil(share * in_play.sum() - 1e-9))]
    link, other = lanes.opposite
    relieved = np.isin(link, worst) & (congestion[link] > congestion[other])
    return np.bincount(other[relieved], minlength=len(congestion)) > 0


def relief(lanes: Lanes) -> BoolArray:
    """Reverse across the minimum cut, again and again, until no inbound lane crosses it.

    The cut is the one with most vehicles for its capacity. A link is reversed with the rest of its stretch of
    road, since the next cut would be one block further along.
    """
    scenario = lanes.either_way(lanes.lanes_rev > 0)
    net, rows, stretch = scenario.network, lanes.rows(scenario), _stretches(lanes)
    graph, by_minute = flow_graph(scenario), capacity_by(scenario, scenario.can_leave)
    need = most_evacuated(lanes.scenario(np.zeros(len(stretch), bool)))
    allowed = np.zeros(len(stretch), bool)
    is_open = np.ones(len(graph.tail), bool)
    for _ in range(_MOST_CUTS):
        is_open[: net.arc_count] = (net.link_id > 0) | allowed[rows]
        closed = np.flatnonzero(~is_open)
        inside = graph.shortest_horizon(lambda minute: np.where(is_open, by_minute(minute), 0), need, 0.0).inside
        crossing = closed[inside[net.tail[closed]] & ~inside[net.head[closed]]]
        if not len(crossing):
            break
        allowed |= np.isin(stretch, stretch[rows[crossing]])
    return allowed


def _stretches(lanes: Lanes) -> IntArray:
    """A label shared by links that follow one another along a road of one name and class."""
    streets, links = lanes.streets, lanes.links
    road = pd.DataFrame({"name": links.name, "highway": links.highway, "road": streets.road}).reset_index()
    road = road[~lanes.crossover]
    ahead = road.assign(node=streets.head[road.index]).merge(
        road.assign(node=streets.tail[road.index]), on=["node", "name", "highway"]
    )
    ahead = ahead[(ahead.road_x != ahead.road_y) & ((ahead.name != "") | (ahead.highway == "motorway"))]
    return components(len(links), ahead.index_x.to_numpy(), ahead.index_y.to_numpy())
