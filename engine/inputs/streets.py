"""A table of links seen as a graph on the map."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from scipy.spatial import cKDTree

from ..core.arrays import BoolArray, FloatArray, IntArray, ObjectArray
from ..graph.shortest import Forest, shortest_forest
from .roads.table import MAIN_CLASSES

OFF_NET_M = 1000.0  # people farther than this from a road are beyond the road data
FREEWAYS = frozenset(("motorway", "motorway_link", "trunk_link"))  # nobody lives or takes shelter on these


def leg_bearings(lines: ObjectArray) -> tuple[FloatArray, FloatArray]:
    """Degrees clockwise from north in which each line lies, as seen from its start and from its end."""
    lines = shapely.remove_repeated_points(lines)
    points = shapely.get_coordinates(lines)
    counts = shapely.get_num_coordinates(lines)
    last = np.cumsum(counts) - 1
    first = last - counts + 1
    steps = points[first + 1] - points[first], points[last - 1] - points[last]
    at_start, at_end = (np.degrees(np.arctan2(*step.T)) % 360 for step in steps)
    return at_start, at_end


@dataclass(frozen=True)
class Streets:
    """Links, with their nodes numbered from 0 in order of id."""

    links: gpd.GeoDataFrame

    @cached_property
    def node_id(self) -> IntArray:
        return np.union1d(self.links.from_node, self.links.to_node)

    @property
    def node_count(self) -> int:
        return len(self.node_id)

    @cached_property
    def tail(self) -> IntArray:
        return self.nodes(self.links.from_node.to_numpy())

    @cached_property
    def head(self) -> IntArray:
        return self.nodes(self.links.to_node.to_numpy())

    @cached_property
    def lines(self) -> ObjectArray:
        return np.asarray(self.links.geometry.to_numpy())

    @cached_property
    def xy(self) -> FloatArray:
        """Where each node is."""
        points = shapely.get_coordinates(self.lines)
        last = np.cumsum(shapely.get_num_coordinates(self.lines))
        xy = np.empty((self.node_count, 2))
        xy[self.head] = points[last - 1]
        xy[self.tail] = points[np.r_[0, last[:-1]]]
        return xy

    @cached_property
    def main(self) -> BoolArray:
        return np.asarray(self.links.highway.isin(MAIN_CLASSES))

    @cached_property
    def freeway(self) -> BoolArray:
        return np.asarray(self.links.highway.isin(FREEWAYS))

    @cached_property
    def road(self) -> IntArray:
        """For each link, the first link of its road; the two directions of a street are one road."""
        middle = np.round(10 * shapely.bounds(self.lines).sum(axis=1) + 10 * shapely.length(self.lines))
        keys = pd.DataFrame({"low": np.minimum(self.tail, self.head), "high": np.maximum(self.tail, self.head)})
        return np.array(keys.reset_index().groupby([keys.low, keys.high, middle])["index"].transform("min"))

    @cached_property
    def outline(self) -> shapely.Polygon:
        """The edge of the road data: a hull that follows deep bays in it, but not the gaps between streets."""
        cells = np.unique(np.round(self.xy / 200), axis=0, return_index=True)[1]
        return shapely.concave_hull(shapely.multipoints(self.xy[cells]), ratio=0.25).buffer(1)

    @cached_property
    def node_name(self) -> ObjectArray:
        """The name of the largest named road at each node."""
        named = np.flatnonzero(self.links.name.to_numpy() != "")
        named = named[np.argsort(self.links.cap_vph.to_numpy()[named], kind="stable")]
        names = np.full(self.node_count, "", object)
        names[np.c_[self.tail[named], self.head[named]].ravel()] = np.repeat(self.links.name.to_numpy()[named], 2)
        return names

    def nodes(self, ids: IntArray) -> IntArray:
        """The numbers of the nodes with these ids."""
        return np.asarray(np.searchsorted(self.node_id, ids))

    def bearing(self, start: int, end: int) -> float:
        """Degrees clockwise from north, from one node to another."""
        return float(np.degrees(np.arctan2(*(self.xy[end] - self.xy[start]))))

    def touched(self, links: BoolArray) -> BoolArray:
        """The nodes at either end of some links."""
        return np.bincount(np.r_[self.tail[links], self.head[links]], minlength=self.node_count) > 0

    def towards(self, nodes: IntArray, links: BoolArray, cost: str = "time_s") -> Forest:
        """Each node's cheapest way to one of `nodes` over some links; `arc` is the link to leave by."""
        kept = np.flatnonzero(links)
        costs = self.links[cost].to_numpy(np.float64)[kept]
        forest = shortest_forest(self.node_count, self.head[kept], self.tail[kept], costs, nodes)
        return forest._replace(arc=np.r_[kept, -1][forest.arc])

    def nearest(self, points: ObjectArray, among: BoolArray) -> tuple[IntArray, FloatArray]:
        """The nearest of some nodes to each point, and the distance to it."""
        candidates = np.flatnonzero(among)
        distance_m, found = cKDTree(self.xy[candidates]).query(shapely.get_coordinates(shapely.centroid(points)))
        return np.r_[candidates, -1][found], distance_m

    def points(self, nodes: IntArray, **fields: object) -> gpd.GeoDataFrame:
        """A layer with a point at each node."""
        table = {"node": self.node_id[nodes], **fields}
        return gpd.GeoDataFrame(table, geometry=shapely.points(self.xy[nodes]), crs=self.links.crs)
