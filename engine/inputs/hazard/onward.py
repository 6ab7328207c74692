"""The roads past the exits: the main roads by which traffic drives on, as far as the outlets."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from ...core.arrays import BoolArray, FloatArray, IntArray, ObjectArray
from ...graph.shortest import paths_back, reachable, shortest_forest
from ..streets import Streets
from .safety import before_exits, is_public_outside, without_holes
from .split import split_at_contours

# What the next signal leaves of an open road's capacity (KLD, Berkeley evacuation time study, 2025).
SURFACE_SHARE = 0.75
_GRADE_SEPARATED = ("motorway", "motorway_link")
# The hazard's outline is simplified by this share of the distance to the outlets. More is faster, and less exact.
_OUTLINE_TOLERANCE = 0.005
_FIRST_BUFFER_SHARE = 0.04
_PIECE_STEPS = 20


def surroundings(bands: ObjectArray, onward_km: float, downloaded: shapely.Geometry | None) -> shapely.Geometry:
    """The land within `onward_km` of the risk bands, as far as it was downloaded."""
    reach_m = 1000 * onward_km
    tolerance_m = _OUTLINE_TOLERANCE * reach_m
    rings = shapely.get_exterior_ring(shapely.get_parts(bands))
    # An official zone has countless inlets and islands, which make a buffer slow. So its outline is taken in short
    # pieces, and a narrow buffer closes the gaps first.
    pieces = []
    for ring in rings:
        xy = shapely.get_coordinates(shapely.LineString(ring).simplify(tolerance_m, preserve_topology=False))
        pieces += [shapely.LineString(xy[k : k + _PIECE_STEPS + 1]) for k in range(0, len(xy) - 1, _PIECE_STEPS)]
    first_m = _FIRST_BUFFER_SHARE * reach_m
    closed = without_holes(shapely.union_all(shapely.buffer(pieces, first_m, quad_segs=4)))
    region = without_holes(closed.simplify(tolerance_m).buffer(reach_m - first_m))
    return region if downloaded is None else region.intersection(downloaded)


def cut_at_outline(links: gpd.GeoDataFrame, region: shapely.Geometry) -> gpd.GeoDataFrame:
    """The links, with the main roads outside the hazard cut where they leave a region. `near` is 1 within it."""
    is_candidate = (Streets(links).main & (links.level == 0)).to_numpy()
    whole = links[is_candidate]
    if not len(whole):
        return links.assign(near=0)
    pieces = split_at_contours(whole, gpd.GeoDataFrame({"level": [1]}, geometry=[region], crs=links.crs))
    pieces = pieces.assign(near=pieces.level, level=0)

    # The new ids follow those of the main roads, and must follow those of all the links.
    for columns in (["from_node", "to_node"], ["link_id"]):
        last_own = whole[columns].to_numpy().max()
        shift = links[columns].to_numpy().max() - last_own
        pieces[columns] += shift * (pieces[columns] > last_own)
    return pd.concat([links[~is_candidate].assign(near=0), pieces]).sort_values("link_id", ignore_index=True)


@dataclass(frozen=True)
class RoadsBeyond:
    """The roads that traffic may take from the exits. None of them touches a way to an exit, except at the exit.

    Attributes:
        streets: The links as `cut_at_outline` gives them, with their roles.
        exits: The nodes from which traffic drives on.
        shelters: The nodes at which it stays.
        gateways: The nodes at which main roads leave the data.
    """

    streets: Streets
    exits: IntArray
    shelters: IntArray
    gateways: IntArray

    @cached_property
    def _is_near(self) -> BoolArray:
        return np.asarray(self.streets.links.near.to_numpy() == 1)

    @cached_property
    def _usable(self) -> BoolArray:
        streets = self.streets
        is_beyond = streets.links.beyond.to_numpy() == 1
        taken = before_exits(streets, np.r_[self.exits, self.shelters], is_beyond)
        taken[self.shelters] = True
        return is_public_outside(streets) & ~taken[streets.tail] & ~taken[streets.head]

    @cached_property
    def _main(self) -> BoolArray:
        return self._usable & self.streets.main

    @cached_property
    def _leads_on(self) -> BoolArray:
        """The nodes from which a main road leaves the data without coming near the hazard again."""
        return self._upstream(self.gateways, self._main & ~self._is_near)

    @cached_property
    def within_reach(self) -> BoolArray:
        """The nodes that traffic can get to from an exit."""
        return self._downstream(self.exits, self._usable)

    def outlets_for(self, exits: IntArray) -> IntArray:
        """The first places that lead on. An exit with no road on to any is its own outlet."""
        streets = self.streets
        far_nodes = np.flatnonzero(self._leads_on)
        short_of_outlets = ~self._leads_on[streets.tail]
        main = self._main & short_of_outlets
        roads = main | self._connections(exits, far_nodes, main)
        found = np.flatnonzero(self._downstream(exits, roads) & self._leads_on)
        return np.union1d(found, self.without_way_on(found, among=exits))

    def without_way_on(self, outlets: IntArray, *, among: IntArray) -> IntArray:
        """Those of some exits from which no road leads to an outlet, short of leaving the hazard's surroundings."""
        streets = self.streets
        roads = (self._usable & ~self._leads_on[streets.tail]) | self._extensions(outlets)
        return among[~self._upstream(outlets, roads)[among]]

    def onward(self, outlets: IntArray) -> BoolArray:
        """The links from the exits to some outlets, and the inbound ones that contraflow could reverse."""
        streets = self.streets
        goes_on = ~np.isin(streets.tail, outlets)
        roads = ((self._main & ~self._leads_on[streets.tail]) | self._extensions(outlets)) & goes_on
        roads |= self._connections(self.exits, outlets, roads) & goes_on
        outbound = roads & self._downstream(self.exits, roads)[streets.tail]
        outbound &= self._upstream(outlets, roads)[streets.head]

        # An inbound carriageway leads to an outbound road, or to a main road that is not past the exits.
        near_main = self._main & self._is_near
        enters = streets.main & ~self._usable & (streets.links.cap_vph.to_numpy() > 0)
        inbound = near_main & self._upstream(streets.tail[enters | outbound], near_main)[streets.head]
        return np.asarray(outbound | inbound)

    def capacity_vph(self, outlets: IntArray, onward: BoolArray) -> FloatArray:
        """What the roads on from each outlet carry; where the data has none, what its largest road brings."""
        streets = self.streets
        links = streets.links
        is_open_road = np.asarray(links.get("open_road", 0) == 1)
        meets_signals = is_open_road & ~links.highway.isin(_GRADE_SEPARATED).to_numpy()
        road_vph = links.cap_vph.to_numpy() * np.where(meets_signals, SURFACE_SHARE, 1.0)

        arriving = onward | (links.beyond.to_numpy() == 0)
        arriving_vph = np.zeros(streets.node_count)
        np.maximum.at(arriving_vph, streets.head[arriving], road_vph[arriving])
        leaving = self._main & ~self._is_near & ~onward & self._leads_on[streets.head]
        leaving_vph = np.bincount(streets.tail[leaving], road_vph[leaving], streets.node_count)
        cap_vph = np.where(leaving_vph > 0, leaving_vph, arriving_vph)
        return np.where(cap_vph > 0, cap_vph, np.nan)[outlets]  # with no road in, there is no flow to limit

    def _extensions(self, outlets: IntArray) -> BoolArray:
        """The shortest ways on to the outlets that the planner has put off the main roads, or farther out."""
        streets = self.streets
        on_main_roads = self._downstream(self.exits, self._main & ~self._leads_on[streets.tail])
        kept = np.flatnonzero(self._usable & ~np.isin(streets.tail, outlets))
        tail = streets.tail[kept]
        time_s = streets.links.time_s.to_numpy()[kept]
        forest = shortest_forest(streets.node_count, tail, streets.head[kept], time_s, np.flatnonzero(on_main_roads))
        return np.isin(np.arange(len(streets.links)), kept[paths_back(forest.arc, tail, outlets)])

    def _connections(self, exits: IntArray, ends: IntArray, roads: BoolArray) -> BoolArray:
        """For each exit from which some `roads` lead to none of `ends`, the shortest way to where they do."""
        streets = self.streets
        is_connected = self._upstream(ends, roads)
        way = streets.towards(np.flatnonzero(is_connected), self._usable)
        return np.isin(np.arange(len(streets.links)), paths_back(way.arc, streets.head, exits))

    def _downstream(self, nodes: IntArray, links: BoolArray) -> BoolArray:
        streets = self.streets
        return reachable(streets.node_count, streets.tail[links], streets.head[links], nodes)

    def _upstream(self, nodes: IntArray, links: BoolArray) -> BoolArray:
        streets = self.streets
        return reachable(streets.node_count, streets.head[links], streets.tail[links], nodes)
