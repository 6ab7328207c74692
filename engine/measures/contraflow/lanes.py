"""Which lanes may be reversed, and the scenario that a choice of them gives."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TypeAlias

import geopandas as gpd
import numpy as np
import pandas as pd

from ...core.arrays import BoolArray, FloatArray, IntArray
from ...graph.shortest import paths_back, shortest_forest
from ...inputs.junctions.controls import OUTLET
from ...inputs.streets import Streets
from ...model.scenario import Scenario
from .outlets import outermost_links, with_reversed_lanes
from .views import for_choosing

# The responders' way in pays a penalty for each lane that it takes from contraflow: the lane's capacity, times a
# weight for the link plus a weight that grows with its driving time. Larger weights send responders on longer detours
# to leave contraflow more lanes. Both values are judgements.
_WAY_IN_WEIGHT_PER_LINK = 10
_WAY_IN_SECONDS_PER_WEIGHT = 10

# Makes a scenario from links, a table of reversals, and the outlets.
Build: TypeAlias = Callable[[gpd.GeoDataFrame, pd.DataFrame, pd.DataFrame | None], Scenario]


@dataclass(frozen=True)
class Lanes:
    """The links, possible crossovers included. A choice of links to reverse is a mask over them.

    In a scenario, the reversed lanes of link L are an arc whose `link_id` is -L.
    """

    streets: Streets
    opposite: tuple[IntArray, IntArray]  # pairs of links that run against each other, in both orders
    build: Build
    factor: float  # the capacity of a reversed lane, as a share of a normal one's
    max_lanes: IntArray  # the lanes that the planner, or the way in for responders, lets each link give up
    forced: BoolArray  # the links that the planner requires to be reversed
    outlets: pd.DataFrame | None = None  # None where routes end at the exits
    goes_beyond: bool = False  # whether reversed lanes that reach an outlet are taken to be carried on past it
    granted_vph: pd.Series | None = None  # what junctions are expected to let through, by signed link id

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
    def onward(self) -> BoolArray:
        """The links that lie past the exits, on the way to the outlets or back from them."""
        if self.outlets is None:
            return np.zeros(len(self.links), bool)
        return np.asarray(self.links.onward == 1)

    @cached_property
    def outermost(self) -> BoolArray:
        """The inbound links at which the modelled roads stop, beside an outlet of limited capacity."""
        if self.outlets is None:
            return np.zeros(len(self.links), bool)
        return outermost_links(self.streets, self.opposite, self.outlets)

    @cached_property
    def km(self) -> FloatArray:
        """What each link adds to the length reversed. A crossover adds nothing."""
        return np.where(self.crossover, 0.0, self.links.length_m.to_numpy() / 1000)

    @cached_property
    def lanes_rev(self) -> IntArray:
        """The lanes that each link can give up. Shared lanes, roundabouts and private roads give none."""
        links = self.links
        is_suitable = (links.shared == 0) & (links.circle == 0) & (links.private == 0)
        has_capacity = links.cap_vph + links.open_vph > 0
        can_reverse = is_suitable & has_capacity & ~self._outbound_of_reversible_road
        return np.asarray(np.where(can_reverse, np.minimum(links.lanes, self.max_lanes), 0))

    @property
    def reversible(self) -> BoolArray:
        """The links that have a lane to give up."""
        return self.lanes_rev > 0

    @cached_property
    def ordinary(self) -> Scenario:
        """The scenario with nothing reversed, not even the forced links."""
        no_reversals = self.reversals(self.forced).iloc[:0]
        return self.build(self.links, no_reversals, self.outlets)

    def reversals(self, chosen: BoolArray) -> pd.DataFrame:
        """The table of reversals for a choice, the forced ones included.

        `rev_vph` is the capacity in reverse, and `kept_vph` what is left in the link's own direction.
        """
        chosen = (chosen | self.forced) & self.reversible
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
        return self.build(self.links, self.reversals(chosen), self.outlets_with(chosen))

    def outlets_with(self, chosen: BoolArray) -> pd.DataFrame | None:
        """The outlets. Only if contraflow goes on beyond them do they take more for the lanes that are reversed."""
        if self.outlets is None or not self.goes_beyond:
            return self.outlets
        rev_vph = self.reversals(chosen).rev_vph
        return with_reversed_lanes(self.outlets, self.streets, rev_vph[self.outermost[rev_vph.index]])

    def as_links(self, scenario: Scenario) -> Scenario:
        """A scenario as plain links, for a flow to choose on. Junctions and outlets have become capacities."""
        granted_vph = self.granted_vph
        if self.outlets is not None and self.goes_beyond:
            # What an outlet takes for the sake of reversed lanes is no reason to fill the ordinary ones further.
            outlet_vph = self.outlets.groupby("node").cap_vph.sum(min_count=1)
            ordinary_vph = self.links.set_index("link_id").to_node.map(outlet_vph).dropna()
            granted_vph = ordinary_vph if granted_vph is None else ordinary_vph.combine_first(granted_vph)
        return for_choosing(scenario, granted_vph)

    def either_way(self, allowed: BoolArray, shut: BoolArray | None = None) -> Scenario:
        """The scenario in which allowed links serve in both directions. A flow with no cycles uses each in one.

        Links that are `shut` serve in reverse only.
        """
        reversals = self.reversals(allowed)
        links = self.links
        if shut is not None:
            links = links.assign(cap_vph=links.cap_vph.mask(shut, 0.0))
        # Only a forced link loses capacity in its own direction.
        kept_vph = reversals.kept_vph.where(self.forced[reversals.index], links.cap_vph)
        scenario = self.build(links, reversals.assign(kept_vph=kept_vph), self.outlets_with(allowed))
        return self._with_all_lanes_at_junctions(scenario)

    def rows(self, scenario: Scenario) -> IntArray:
        """The link that each of a scenario's arcs lies on; -1 for a connector."""
        return np.asarray(pd.Index(self.links.link_id).get_indexer(np.abs(scenario.network.link_id)))

    def driven(self, scenario: Scenario, arc_vehicles: FloatArray) -> tuple[BoolArray, BoolArray]:
        """The links that some vehicle drives in their own direction, and those driven in reverse."""
        rows = self.rows(scenario)
        is_reversed = scenario.network.link_id < 0
        used = (arc_vehicles > 0) & (rows >= 0)
        forward = np.bincount(rows[used & ~is_reversed], minlength=len(self.links)) > 0
        in_reverse = np.bincount(rows[used & is_reversed], minlength=len(self.links)) > 0
        return forward, in_reverse

    def touching(self, links: BoolArray) -> BoolArray:
        """The links that share a node with any of `links`."""
        nodes = self.streets.touched(links)
        return np.asarray(nodes[self.streets.tail] | nodes[self.streets.head])

    def keeping_a_way_in(self, wanted: BoolArray) -> Lanes:
        """Keep an inbound lane for responders, from outside to every origin that can be reached.

        Where it can, this way in avoids the links that are `wanted` for contraflow. Where the roads past the exits are
        modelled, it starts as far out as the outlets.
        """
        streets = self.streets
        links = self.links
        scenario = self.ordinary
        wholly_reversed = self.forced & (self.lanes_rev == links.lanes)
        open_links = np.flatnonzero((links.cap_vph.to_numpy() > 0) & ~wholly_reversed)
        safe_nodes = streets.nodes(scenario.network.node_id[scenario.exits])
        origins = streets.nodes(scenario.network.node_id[scenario.origins.node])
        is_outside = (links.beyond.to_numpy() == 1) | (links.outer.to_numpy() == 1)
        starts_by_preference = [np.r_[safe_nodes, streets.tail[is_outside]]]
        if self.outlets is not None:
            starts_by_preference.insert(0, np.r_[safe_nodes, streets.tail[self.outermost]])

        weight = _WAY_IN_WEIGHT_PER_LINK + links.time_s / _WAY_IN_SECONDS_PER_WEIGHT
        penalty = wanted * links.lane_vph * weight
        cost = (links.time_s + penalty).to_numpy()[open_links]
        tail = streets.tail[open_links]
        head = streets.head[open_links]
        way_in = np.zeros(len(links), bool)
        for starts in starts_by_preference:
            forest = shortest_forest(streets.node_count, tail, head, cost, starts)
            way_in[open_links[paths_back(forest.arc, tail, origins)]] = True
            origins = origins[np.isinf(forest.cost[origins])]
        if self.outlets is not None:
            # A carriageway is shut where it leads into a wholly reversed one, even if responders turn off there.
            may_stay_open = (links.highway == "motorway").to_numpy() & ~self.forced
            way_in |= np.isin(streets.tail, streets.head[way_in]) & may_stay_open

        max_lanes = self.max_lanes.copy()
        max_lanes[way_in] = np.minimum(max_lanes[way_in], links.lanes.to_numpy()[way_in] - 1)
        return replace(self, max_lanes=max_lanes)

    def _with_all_lanes_at_junctions(self, either_way: Scenario) -> Scenario:
        """Give each reversed approach its lanes, which cannot be told from a link that keeps all its capacity."""
        if either_way.junctions is None:
            return either_way
        approaches = either_way.junctions.approaches.copy()
        arcs = np.flatnonzero((either_way.network.link_id < 0) & (approaches["control"] != OUTLET))
        lanes = np.maximum(self.lanes_rev[self.rows(either_way)[arcs]], approaches["lanes"][arcs])
        approaches["sat_vph"][arcs] *= lanes / approaches["lanes"][arcs]
        approaches["lanes"][arcs] = lanes
        return replace(either_way, junctions=replace(either_way.junctions, approaches=approaches))

    @cached_property
    def _outbound_of_reversible_road(self) -> BoolArray:
        """A reversible (tidal flow) road is two closed links on the same lanes. This is the one towards safety.

        Only the other may be reversed, so that the lanes count once.
        """
        streets = self.streets
        links = self.links
        closed = (links.cap_vph.to_numpy() == 0) & (links.open_vph.to_numpy() > 0) & ~self.crossover
        if not closed.any():
            return np.asarray(closed)
        if self.outlets is None:
            safe_nodes = np.unique(streets.tail[links.beyond.to_numpy() == 1])
        else:
            safe_nodes = streets.nodes(self.outlets.node.to_numpy())
        has_capacity = (links.cap_vph + links.open_vph > 0).to_numpy()
        to_safety_s = streets.towards(safe_nodes, has_capacity).cost
        return np.asarray(closed & (to_safety_s[streets.head] < to_safety_s[streets.tail]))
