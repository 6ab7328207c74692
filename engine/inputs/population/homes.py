"""The streets on which people can live, and how a count of people is spread over them."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import shapely

from ...core.arrays import BoolArray, FloatArray, IntArray, ObjectArray
from ...graph.shortest import components, shortest_forest
from ..streets import OFF_NET_M, Streets

# The figures below are judgements. Each comment says what a larger value would do.

# A point with this many people stands for an area, as a census centroid does. Larger: more crowds start on one street.
AREA_POINT_PEOPLE = 100
# Such a point's people are spread up to this far by road. Larger: suits rural areas, but strays farther from the count.
_SPREAD_M = 2000.0
# Nobody is moved across a longer bridge, or a wider gap in the hazard. Larger: people may be put on the wrong shore.
_WATER_M = 150.0
# A smaller group of streets with no way out is a flaw in the data. Larger: may hide a place that really is cut off.
_FRAGMENT_M = 500.0
# A polygon has the streets this near to it, such as those that bound it. Larger: it takes its neighbours' streets.
_KERB_M = 15.0
# The street density taken for land that the road data does not cover. Larger: fewer people on the streets that it has.
_RURAL_M_PER_M2 = 0.0005
# A polygon barely reaches the road data if under this share of it is covered, and it has less than the rural street
# density over this divisor. A larger share or a smaller divisor: more people are taken to live beyond the data.
_BARELY_COVERED_SHARE = 0.25
_SPARSE_DIVISOR = 10
# The streets tried for a point whose nearest is across water. Larger: slower, but finds a street for more points.
_STREETS_TRIED = 50
# The spacing of the samples along a line that may cross water. Larger: faster, and measures the water more roughly.
_WATER_SAMPLE_M = 10
# Homes per metre of each class of road, against a residential street. Larger: more people start on that class.
_HOME_DENSITY = {"residential": 1.0, "living_street": 1.0, "unclassified": 0.3, "service": 0.3, "trunk": 0.001}
_OTHER_HOME_DENSITY = 0.1

_NOT_ZERO = 1e-300  # the floor of a divisor


class PolygonSpread(NamedTuple):
    """Where the people of some polygons are put."""

    on_links: FloatArray  # a row for each link, and a column for each kind of people
    unmapped: FloatArray  # the share of each polygon's in its part of the hazard that has no streets
    unmapped_shapes: ObjectArray  # that part


@dataclass(frozen=True)
class Homes:
    """Where people can live. Figures are for each link, with one link standing for both directions of a street."""

    streets: Streets
    has_way_out: BoolArray  # of each node
    hazard: shapely.Geometry

    @cached_property
    def weight(self) -> FloatArray:
        """Each link's share of homes, in metres of residential street."""
        streets = self.streets
        links = streets.links
        length_m = np.maximum(links.length_m.to_numpy(), 1.0) * streets.is_first_of_road
        no_way_out = ~self.has_way_out[streets.tail]
        component = components(streets.node_count, streets.tail, streets.head)[streets.tail]
        connected_m = np.bincount(component, length_m)[component]
        fragment = (connected_m < _FRAGMENT_M) & no_way_out
        one_way = np.bincount(streets.road)[streets.road] == 1
        clipped = one_way & no_way_out  # a carriageway that runs off the data
        uninhabited = streets.freeway | fragment | clipped | (links.bridge.to_numpy() == 1)
        density = links.highway.map(_HOME_DENSITY).fillna(_OTHER_HOME_DENSITY).to_numpy(np.float64)
        return np.where(uninhabited, 0.0, length_m * density)

    @cached_property
    def at_risk(self) -> FloatArray:
        """The weight of the links in the hazard."""
        return np.asarray(self.weight * (self.streets.links.level.to_numpy() > 0))

    def nearest_link(self, points: ObjectArray) -> IntArray:
        """The nearest street to each point that is not across water; -1 where none is near."""
        lived_on = np.flatnonzero(self.weight)
        lines = self.streets.lines[lived_on]
        found = np.full(len(points), -1)
        index = shapely.STRtree(lines)
        point, line = index.query_nearest(points, max_distance=OFF_NET_M, all_matches=False)
        found[point] = lived_on[line]

        # Where the nearest street is across water, try the next nearest ones.
        for row in point[self._across_water(points[point], lines[line])]:
            near = index.query(points[row], predicate="dwithin", distance=OFF_NET_M)
            nearest_first = np.argsort(shapely.distance(points[row], lines[near]))
            near = near[nearest_first[:_STREETS_TRIED]]
            same_shore = near[~self._across_water(np.full(len(near), points[row]), lines[near])]
            found[row] = lived_on[same_shore[0]] if len(same_shore) else -1
        return found

    def spread_from(self, links: IntArray, people: FloatArray) -> FloatArray:
        """Spread the people on each of `links` over the streets in the hazard that are nearest to that one by road.

        People whose link has no such street stay on it. The result is the people on every link of the network.
        """
        streets = self.streets
        length_m = streets.links.length_m.to_numpy()
        long_bridge = (streets.links.bridge.to_numpy() == 1) & (length_m > _WATER_M)
        local = ~streets.freeway & ~long_bridge
        tail = streets.tail[local]
        head = streets.head[local]
        seeds = streets.tail[links]
        # Each link is given both ways round, since a one-way street is no barrier here.
        forest = shortest_forest(
            streets.node_count,
            np.r_[tail, head],
            np.r_[head, tail],
            np.tile(length_m[local], 2),
            seeds,
            limit=_SPREAD_M,
        )
        nearer_end = np.where(forest.cost[streets.tail] <= forest.cost[streets.head], streets.tail, streets.head)
        seed_of_link = forest.source[nearer_end]  # -1 where no seed is in reach
        weight = np.where(seed_of_link >= 0, self.at_risk, 0.0)
        weight_of_seed = np.bincount(seed_of_link.clip(min=0), weight, streets.node_count)
        has_streets = weight_of_seed[seeds] > 0
        people_of_seed = np.bincount(seeds[has_streets], people[has_streets], streets.node_count)
        people_per_m = people_of_seed / np.maximum(weight_of_seed, _NOT_ZERO)
        not_spread = np.bincount(links[~has_streets], people[~has_streets], len(weight))
        return np.asarray(weight * people_per_m[seed_of_link] + not_spread)

    def spread_within(self, polygons: ObjectArray, *kinds: FloatArray) -> PolygonSpread:
        """Spread each polygon's people of each kind over its streets, and keep those who are then in the hazard."""
        lived_on = np.flatnonzero(self.weight)
        middles = shapely.line_interpolate_point(self.streets.lines[lived_on], 0.5, normalized=True)
        polygon, middle = shapely.STRtree(middles).query(polygons, predicate="dwithin", distance=_KERB_M)
        link = lived_on[middle]
        street_m = np.bincount(polygon, self.weight[link], len(polygons))
        has_streets = street_m > 0

        # Past the data's edge the hazard is taken to be settled like the rest of the polygon.
        covered = self.streets.outline.buffer(OFF_NET_M)
        in_hazard = shapely.intersection(polygons, self.hazard)
        unmapped = np.where(has_streets, shapely.difference(in_hazard, covered), in_hazard)
        unmapped_m2 = shapely.area(unmapped)
        area_m2 = np.maximum(shapely.area(polygons), 1e-9)
        covered_m2 = np.where(has_streets, shapely.area(shapely.intersection(polygons, covered)), 0.0)
        settled_m2 = np.where(has_streets, covered_m2 + unmapped_m2, area_m2)
        unmapped_share = unmapped_m2 / settled_m2

        # A polygon that barely reaches the road data must not put all its people on the few streets there. The rest of
        # it is taken to have rural streets, which get their share.
        barely_covered = covered_m2 < area_m2 * _BARELY_COVERED_SHARE
        sparse = street_m < area_m2 * _RURAL_M_PER_M2 / _SPARSE_DIVISOR
        mostly_elsewhere = barely_covered & sparse & has_streets
        street_elsewhere_m = np.where(mostly_elsewhere, (area_m2 - covered_m2) * _RURAL_M_PER_M2, 0.0)
        unmapped_share = np.where(mostly_elsewhere, unmapped_m2 / area_m2, unmapped_share)

        on_links = np.zeros((len(self.weight), len(kinds)))
        for column, people in enumerate(kinds):
            people_per_m = people * (1 - unmapped_share) / np.maximum(street_m + street_elsewhere_m, _NOT_ZERO)
            on_links[:, column] = np.bincount(link, self.at_risk[link] * people_per_m[polygon], len(self.weight))
        return PolygonSpread(on_links, unmapped_share, unmapped)

    def _across_water(self, points: ObjectArray, lines: ObjectArray) -> BoolArray:
        """Whether water lies between each point and its line.

        Official zones leave out water, so a long stretch outside the hazard is taken to be water.
        """
        connectors = shapely.shortest_line(points, lines)
        # Two quick tests leave few connectors to sample: those that are long, and that leave the hazard.
        across = shapely.length(connectors) > _WATER_M
        across[across] = ~shapely.covers(self.hazard, connectors[across])
        for row in np.flatnonzero(across):
            x, y = shapely.get_coordinates(shapely.segmentize(connectors[row], _WATER_SAMPLE_M)).T
            share_outside = (~shapely.intersects_xy(self.hazard, x, y)).mean()
            across[row] = share_outside * connectors[row].length > _WATER_M
        return np.asarray(across)
