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

# People farther than this from a road are beyond the road data. A judgement: a longer reach takes in more remote
# homes, but also puts people on roads that are not theirs.
OFF_NET_M = 1000.0
FREEWAYS = frozenset(("motorway", "motorway_link", "trunk_link"))  # nobody lives or takes shelter on these

# The outline of the road data. Both values are judgements.
_OUTLINE_CELL_M = 200  # one node stands for each cell of this size: larger is faster, and coarser
_OUTLINE_RATIO = 0.25  # of the concave hull: 1 is convex, and towards 0 it cuts into the gaps between streets


def leg_bearings(lines: ObjectArray) -> tuple[FloatArray, FloatArray]:
    """Degrees clockwise from north in which each line lies, as seen from its start and from its end."""
    lines = shapely.remove_repeated_points(lines)
    points = shapely.get_coordinates(lines)
    counts = shapely.get_num_coordinates(lines)
    last = np.cumsum(counts) - 1
    first = last - counts + 1
    from_start = points[first + 1] - points[first]
    from_end = points[last - 1] - points[last]
    return _bearings(from_start), _bearings(from_end)


def _bearings(steps: FloatArray) -> FloatArray:
    east, north = steps.T
    return np.asarray(np.degrees(np.arctan2(east, north)) % 360)


@dataclass(frozen=True)
class Streets:
    """Links, with their nodes numbered from 0 in order of id. A link runs from its `tail` node to its `head` node."""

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
        stops = np.cumsum(shapely.get_num_coordinates(self.lines))  # one past each line's last point
        starts = np.r_[0, stops[:-1]]
        xy = np.empty((self.node_count, 2))
        xy[self.head] = points[stops - 1]
        xy[self.tail] = points[starts]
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
        # Two roads may join the same nodes. A number made of the bounds and length, to a decimetre, tells them apart,
        # and is the same whichever way a line is drawn.
        shape_key = np.round(10 * shapely.bounds(self.lines).sum(axis=1) + 10 * shapely.length(self.lines))
        ends = pd.DataFrame({"low": np.minimum(self.tail, self.head), "high": np.maximum(self.tail, self.head)})
        links_by_road = ends.reset_index().groupby([ends.low, ends.high, shape_key])["index"]
        return np.array(links_by_road.transform("min"))

    @property
    def is_first_of_road(self) -> BoolArray:
        """Marks one link of each road, so that a two-way street can be counted once."""
        return np.asarray(self.road == np.arange(len(self.links)))

    @cached_property
    def outline(self) -> shapely.Polygon:
        """The edge of the road data: a hull that follows deep bays in it, but not the gaps between streets."""
        _, one_per_cell = np.unique(np.round(self.xy / _OUTLINE_CELL_M), axis=0, return_index=True)
        hull = shapely.concave_hull(shapely.multipoints(self.xy[one_per_cell]), ratio=_OUTLINE_RATIO)
        return hull.buffer(1)  # a polygon, even if the nodes lie in a line

    @cached_property
    def node_name(self) -> ObjectArray:
        """The name of the largest named road at each node."""
        named = np.flatnonzero(self.links.name.to_numpy() != "")
        # In order of capacity, so that the largest road's name is written last.
        named = named[np.argsort(self.links.cap_vph.to_numpy()[named], kind="stable")]
        both_ends = np.c_[self.tail[named], self.head[named]].ravel()
        names = np.full(self.node_count, "", object)
        names[both_ends] = np.repeat(self.links.name.to_numpy()[named], 2)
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
        """Each node's shortest path to the nearest of `nodes`. Its `arc` is the link to leave by, or -1 for none.

        Args:
            nodes: The destinations.
            links: Marks the links that may be used.
            cost: The column of the links that is summed along a path.
        """
        kept = np.flatnonzero(links)
        costs = self.links[cost].to_numpy(np.float64)[kept]
        # The search starts at the destinations, so it runs against the direction of the links.
        forest = shortest_forest(self.node_count, self.head[kept], self.tail[kept], costs, nodes)
        return forest._replace(arc=np.r_[kept, -1][forest.arc])  # an arc of -1 picks the -1 at the end

    def nearest(self, points: ObjectArray, among: BoolArray) -> tuple[IntArray, FloatArray]:
        """The nearest of some nodes to each point, and the distance to it. With no nodes it is -1."""
        candidates = np.flatnonzero(among)
        centres = shapely.get_coordinates(shapely.centroid(points))
        distance_m, found = cKDTree(self.xy[candidates]).query(centres)
        return np.r_[candidates, -1][found], distance_m

    def points(self, nodes: IntArray, **fields: object) -> gpd.GeoDataFrame:
        """A layer with a point at each node."""
        table = {"node": self.node_id[nodes], **fields}
        return gpd.GeoDataFrame(table, geometry=shapely.points(self.xy[nodes]), crs=self.links.crs)
