"""Which lanes may be reversed, and the scenario that a choice of them gives."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import geopandas as gpd
import numpy as np
import pandas as pd

from ...core.arrays import BoolArray, FloatArray, IntArray
from ...graph.shortest import paths_back, shortest_forest
from ...inputs.streets import Streets
from ...model.scenario import Scenario


@dataclass(frozen=True)
class Lanes:
    """The links, possible crossovers included. A choice of links to reverse is a mask over them."""

    streets: Streets
    opposite: tuple[IntArray, IntArray]
    build: Callable[[gpd.GeoDataFrame, pd.DataFrame], Scenario]  # from links and flips
    factor: float
    max_lanes: IntArray  # the lanes that the planner, or the way in for responders, lets each link give up
    forced: BoolArray

    @property
    def links(self) -> gpd.GeoDataFrame:
        return self.streets.links

    @cached_property
    def crossover(self) -> BoolArray:
        return np.asarray(self.links.highway == "crossover")

    @cached_property
    def connector(self) -> BoolArray:
        """Ramps and crossovers, which belong to the corridor that they serve."""
        return np.asarray(self.crossover | self.links.highway.str.endswith("_link"))

    @cached_property
    def km(self) -> FloatArray:
        """What each link adds to the length reversed."""
        return np.asarray(self.links.length_m.to_numpy() / 1000 * ~self.crossover)

    @cached_property
    def lanes_rev(self) -> IntArray:
        """The lanes that each link can give up. Shared lanes, roundabouts and private roads give none."""
        links = self.links
        free = (links.shared == 0) & (links.circle == 0) & (links.private == 0) & (links.cap_vph + links.open_vph > 0)
        return np.asarray(np.where(free & ~self._second_of_reversible, np.minimum(links.lanes, self.max_lanes), 0))

    @property
    def every(self) -> BoolArray:
        return self.lanes_rev > 0

    @cached_property
    def ordinary(self) -> Scenario:
        """The scenario with nothing reversed."""
        return self.build(self.links, self.reversals(self.forced).iloc[:0])

    def reversals(self, chosen: BoolArray) -> pd.DataFrame:
        """The table of reversals for a choice, the forced ones included."""
        chosen = (chosen | self.forced) & self.every
        links = self.links[chosen]
        lanes_rev = self.lanes_rev[chosen]
        share = lanes_rev / links.lanes
        rev_vph = share * np.maximum(links.cap_vph, links.open_vph) * self.factor
        kept_vph = (1 - share) * links.cap_vph
        return pd.DataFrame(
            {"link_id": links.link_id, "lanes_rev": lanes_rev, "rev_vph": rev_vph, "kept_vph": kept_vph}
        )

    def scenario(self, chosen: BoolArray) -> Scenario:
        """The scenario with the chosen lanes reversed."""
        return self.build(self.links, self.reversals(chosen))

    def either_way(self, allowed: BoolArray, shut: BoolArray | None = None) -> Scenario:
        """The scenario in which allowed links serve in both directions. A flow with no cycles uses each in one.

        Links that are `shut` serve in reverse only.
        """
        reversals = self.reversals(allowed)
        links = self.links
        if shut is not None:
            links = links.assign(cap_vph=links.cap_vph.mask(shut, 0.0))
        return self.build(
            links, reversals.assign(kept_vph=reversals.kept_vph.where(self.forced[reversals.index], links.cap_vph))
        )

    def rows(self, scenario: Scenario) -> IntArray:
        """The link that each of a scenario's arcs lies on."""
        return np.asarray(pd.Index(self.links.link_id).get_indexer(np.abs(scenario.network.link_id)))

    def driven(self, scenario: Scenario, arc_vehicles: FloatArray) -> tuple[BoolArray, BoolArray]:
        """The links that some vehicle drives in their own direction, and those driven in reverse."""
        rows = self.rows(scenario)
        back = scenario.network.link_id < 0
        used = arc_vehicles > 0
        own, reverse = (np.bincount(rows[used & way], minlength=len(self.links)) > 0 for way in (~back, back))
        return own, reverse

    def touching(self, links: BoolArray) -> BoolArray:
        """The links that share a node with any of some links."""
        nodes = self.streets.touched(links)
        return np.asarray(nodes[self.streets.tail] | nodes[self.streets.head])

    def keeping_a_way_in(self, wanted: BoolArray) -> Lanes:
        """Spare a lane along a way in from outside to every origin that has one, avoiding the `wanted` links."""
        streets = self.streets
        links = self.links
        scenario = self.ordinary
        open_ = np.flatnonzero((links.cap_vph.to_numpy() > 0) & ~(self.forced & (self.lanes_rev == links.lanes)))
        exits, homes = (streets.nodes(scenario.network.node_id[n]) for n in (scenario.exits, scenario.origins.node))
        outside = np.r_[exits, streets.tail[(links.beyond.to_numpy() == 1) | (links.outer.to_numpy() == 1)]]
        cost = (links.time_s + wanted * links.lane_vph * (10 + links.time_s / 10)).to_numpy()[open_]
        arrives_by = shortest_forest(streets.node_count, streets.tail[open_], streets.head[open_], cost, outside).arc
        way_in = open_[paths_back(arrives_by, streets.tail[open_], homes)]
        most = self.max_lanes.copy()
        most[way_in] = np.minimum(most[way_in], links.lanes.to_numpy()[way_in] - 1)
        return replace(self, max_lanes=most)

    @cached_property
    def _second_of_reversible(self) -> BoolArray:
        """A reversible road is two closed links on the same lanes. Only the one that points away from safety turns."""
        streets = self.streets
        links = self.links
        closed = (links.cap_vph.to_numpy() == 0) & (links.open_vph.to_numpy() > 0) & ~self.crossover
        if not closed.any():
            return np.asarray(closed)
        safe = np.unique(streets.tail[links.beyond.to_numpy() == 1])
        away_s = streets.towards(safe, (links.cap_vph + links.open_vph > 0).to_numpy()).cost
        return np.asarray(closed & (away_s[streets.head] < away_s[streets.tail]))
