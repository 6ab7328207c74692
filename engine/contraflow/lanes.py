"""Which lanes may be reversed, and which of those a flow to safety really needs."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import geopandas as gpd
import numpy as np
import pandas as pd

from ..arrays import BoolArray, FloatArray, IntArray
from ..flows.assign import cheapest_flow, shortest_horizon_min
from ..flows.shortest import paths_back, shortest_forest
from ..scenario.model import Scenario
from ..streets import Streets
from .pairs import opposites

_MIN_PER_KM = 20.0  # the cost of driving on reversed lanes, so that a flow takes them only where it must
_MIN_PER_CROSSOVER = 20.0


@dataclass(frozen=True)
class Lanes:
    """The links, possible crossovers included. A choice of links to reverse is a mask over them."""

    streets: Streets
    opposite: tuple[IntArray, IntArray]
    build: Callable[[gpd.GeoDataFrame, pd.DataFrame], Scenario]  # from links and flips
    origin_nodes: IntArray
    factor: float
    spared: BoolArray  # these keep one lane in their own direction

    @classmethod
    def of(
        cls,
        links: gpd.GeoDataFrame,
        build: Callable[[gpd.GeoDataFrame, pd.DataFrame], Scenario],
        origin_ids: IntArray,
        factor: float,
    ) -> Lanes:
        streets = Streets(links)
        return cls(streets, opposites(streets), build, streets.nodes(origin_ids), factor, np.zeros(len(links), bool))

    @property
    def links(self) -> gpd.GeoDataFrame:
        return self.streets.links

    @cached_property
    def crossover(self) -> BoolArray:
        return np.asarray(self.links.highway == "crossover")

    @cached_property
    def lanes_rev(self) -> IntArray:
        """The lanes that each link can give up. Shared lanes, roundabouts and private roads give none."""
        links = self.links
        free = (links.shared == 0) & (links.circle == 0) & (links.private == 0) & (links.cap_vph + links.open_vph > 0)
        leads_out = (links.beyond == 0) | (links.level == 0)
        return np.asarray(np.where(free & leads_out, links.lanes - (self.spared & (links.cap_vph > 0)), 0))

    def flips(self, chosen: BoolArray) -> pd.DataFrame:
        """The table of reversals for a choice."""
        chosen = chosen & (self.lanes_rev > 0)
        links, lanes_rev = self.links[chosen], self.lanes_rev[chosen]
        share = lanes_rev / links.lanes
        rev_vph = share * np.maximum(links.cap_vph, links.open_vph) * self.factor
        return pd.DataFrame(
            {
                "link_id": links.link_id,
                "lanes_rev": lanes_rev,
                "rev_vph": rev_vph,
                "kept_vph": (1 - share) * links.cap_vph,
            }
        )

    def scenario(self, chosen: BoolArray) -> Scenario:
        """The scenario with the chosen lanes reversed."""
        return self.build(self.links, self.flips(chosen))

    def either_way(self, allowed: BoolArray) -> Scenario:
        """The scenario in which allowed links serve in both directions. A flow with no cycles uses each in one."""
        flips = self.flips(allowed)
        return self.build(self.links, flips.assign(kept_vph=self.links.cap_vph[flips.index]))

    def rows(self, scenario: Scenario) -> IntArray:
        """The link that each of a scenario's arcs lies on."""
        return np.asarray(pd.Index(self.links.link_id).get_indexer(np.abs(scenario.network.link_id)))

    def driven(self, scenario: Scenario, arc_vehicles: FloatArray) -> BoolArray:
        """The links that some vehicle drives in reverse."""
        used = (scenario.network.link_id < 0) & (arc_vehicles > 1e-6 * scenario.can_leave.sum())
        return np.bincount(self.rows(scenario)[used], minlength=len(self.links)) > 0

    def needed(self, allowed: BoolArray) -> BoolArray:
        """The least of the allowed links that gives their whole gain. Nobody loses their way out by it."""
        allowed = allowed | (self.crossover & self._touching(allowed & ~self.crossover))
        while True:
            scenario = self.either_way(allowed)
            net, rows = scenario.network, self.rows(scenario)
            cost_min = net.time_min + (net.link_id < 0) * (net.length_km * _MIN_PER_KM + 0.1)
            flow = cheapest_flow(
                scenario, cost_min + self.crossover[rows] * _MIN_PER_CROSSOVER, shortest_horizon_min(scenario)
            )
            chosen = self.driven(scenario, flow * 1e3)
            if not (idle := chosen & self.crossover & ~self._touching(chosen & ~self.crossover)).any():
                return self._stranding_nobody(chosen)
            allowed = allowed & ~idle & (chosen | ~self.crossover)

    def _stranding_nobody(self, chosen: BoolArray) -> BoolArray:
        """The choice, less what cuts off an origin so small that the flow's rounding left it out."""
        before = self.scenario(chosen & False)
        net = before.network
        leaves_by = shortest_forest(net.node_count, net.head, net.tail, net.time_min, before.exits).arc
        while (cut_off := self.scenario(chosen).can_leave < before.can_leave).any():
            chosen[self.rows(before)[paths_back(leaves_by, net.head, before.origins.node[cut_off])]] = False
        return chosen

    def keeping_a_way_in(self, wanted: BoolArray) -> Lanes:
        """Spare a lane along a way in from outside to every origin that has one, avoiding the `wanted` links."""
        streets, links = self.streets, self.links
        open_ = np.flatnonzero(links.cap_vph.to_numpy() > 0)
        outside = np.unique(streets.tail[(links.beyond.to_numpy() == 1) | (links.outer.to_numpy() == 1)])
        outside = np.union1d(outside, streets.nodes(self._exit_ids))
        lost_vph = np.where(links.lanes > 1, links.lane_vph, 3 * links.lane_vph) * wanted
        cost = (links.time_s + lost_vph * (10 + links.time_s / 10)).to_numpy()[open_]
        arrives_by = shortest_forest(streets.node_count, streets.tail[open_], streets.head[open_], cost, outside).arc
        spared = np.zeros(len(links), bool)
        spared[open_[paths_back(arrives_by, streets.tail[open_], self.origin_nodes)]] = True
        return replace(self, spared=spared)

    @property
    def _exit_ids(self) -> IntArray:
        scenario = self.scenario(np.zeros(len(self.links), bool))
        return scenario.network.node_id[scenario.exits]

    def _touching(self, links: BoolArray) -> BoolArray:
        nodes = self.streets.touched(links)
        return np.asarray(nodes[self.streets.tail] | nodes[self.streets.head])
