"""The streets on which people can live, and how a count of people is spread over them."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely

from ...core.arrays import BoolArray, FloatArray, IntArray, ObjectArray
from ...graph.shortest import components, shortest_forest
from ..streets import OFF_NET_M, Streets

AREA_POINT_PEOPLE = 100  # a point with this many stands for an area
_SPREAD_M = 2000.0  # by road, from such a point
_WATER_M = 150.0  # nobody is moved across a longer bridge, or a wider gap in the hazard
_FRAGMENT_M = 500.0  # a smaller group of streets with no way out is a flaw in the data
_KERB_M = 15.0  # a polygon bounded by a street has that street
_RURAL_M_PER_M2 = 0.0005  # street density taken for land that the road data does not cover
# Homes per metre, against a residential street.
_HOMES = {"residential": 1.0, "living_street": 1.0, "unclassified": 0.3, "service": 0.3, "trunk": 0.001}
_OTHER_HOMES = 0.1


@dataclass(frozen=True)
class Homes:
    """Every method returns people for each link, with one link standing for both directions of a street."""

    streets: Streets
    has_way_out: BoolArray  # of each node
    hazard: shapely.Geometry

    @cached_property
    def weight(self) -> FloatArray:
        """Each link's share of homes, in metres of residential street."""
        streets = self.streets
        links = self.streets.links
        length_m = np.maximum(links.length_m.to_numpy(), 1.0) * (streets.road == np.arange(len(links)))
        part = components(streets.node_count, streets.tail, streets.head)[streets.tail]
        fragment = (np.bincount(part, length_m)[part] < _FRAGMENT_M) & ~self.has_way_out[streets.tail]
        one_way = np.bincount(streets.road)[streets.road] == 1
        clipped = one_way & ~self.has_way_out[streets.tail]  # a carriageway that runs off the data
        empty = streets.freeway | fragment | clipped | (links.bridge.to_numpy() == 1)
        return np.where(empty, 0.0, length_m * links.highway.map(_HOMES).fillna(_OTHER_HOMES).to_numpy(np.float64))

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
        for k in point[self._across_water(points[point], lines[line])]:
            near = index.query(points[k], predicate="dwithin", distance=OFF_NET_M)
            near = near[np.argsort(shapely.distance(points[k], lines[near]))[:50]]
            near = near[~self._across_water(np.full(len(near), points[k]), lines[near])]
            found[k] = lived_on[near[0]] if len(near) else -1
        return found

    def spread_from(self, links: IntArray, people: FloatArray) -> FloatArray:
        """Spread people from their links over the streets in the hazard that are nearer to them than to others."""
        streets = self.streets
        length_m = self.streets.links.length_m.to_numpy()
        local = ~streets.freeway & ~((streets.links.bridge.to_numpy() == 1) & (length_m > _WATER_M))
        tail, head = streets.tail[local], streets.head[local]
        seeds = streets.tail[links]
        forest = shortest_forest(
            streets.node_count,
            np.r_[tail, head],
            np.r_[head, tail],
            np.tile(length_m[local], 2),
            seeds,
            limit=_SPREAD_M,
        )
        nearer = np.where(forest.cost[streets.tail] <= forest.cost[streets.head], streets.tail, streets.head)
        owner = forest.source[nearer]
        weight = self.at_risk * (owner >= 0)
        total = np.bincount(owner.clip(min=0), weight, streets.node_count)
        spread = total[seeds] > 0
        share = np.bincount(seeds[spread], people[spread], streets.node_count) / np.maximum(total, 1e-300)
        return np.asarray(weight * share[owner] + np.bincount(links[~spread], people[~spread], len(weight)))

    def spread_within(self, polygons: ObjectArray, people: FloatArray) -> tuple[FloatArray, ObjectArray, FloatArray]:
        """Spread each polygon's people over its streets. Also return points for those in the hazard with no street."""
        lived_on = np.flatnonzero(self.weight)
        middles = shapely.line_interpolate_point(self.streets.lines[lived_on], 0.5, normalized=True)
        polygon, middle = shapely.STRtree(middles).query(polygons, predicate="dwithin", distance=_KERB_M)
        link = lived_on[middle]
        street_m = np.bincount(polygon, self.weight[link], len(polygons))

        # Past the data's edge the hazard is taken to be settled like the rest of the polygon.
        covered = self.streets.outline.buffer(OFF_NET_M)
        inside = shapely.intersection(polygons, self.hazard)
        unmapped = np.where(street_m > 0, shapely.difference(inside, covered), inside)
        area = np.maximum(shapely.area(polygons), 1e-9)
        covered_area = shapely.area(shapely.intersection(polygons, covered)) * (street_m > 0)
        unmapped_share = shapely.area(unmapped) / np.where(street_m > 0, covered_area + shapely.area(unmapped), area)
        # A polygon that barely reaches the road data must not put all its people on the few streets there.
        elsewhere = (covered_area < area / 4) & (street_m < area * _RURAL_M_PER_M2 / 10) & (street_m > 0)
        elsewhere_m = elsewhere * (area - covered_area) * _RURAL_M_PER_M2
        unmapped_share = np.where(elsewhere, shapely.area(unmapped) / area, unmapped_share)

        per_m = people * (1 - unmapped_share) / np.maximum(street_m + elsewhere_m, 1e-300)
        on_links = np.bincount(link, self.at_risk[link] * per_m[polygon], len(self.weight))
        left = unmapped_share * people > 0
        return on_links.astype(np.float64), shapely.point_on_surface(unmapped[left]), (unmapped_share * people)[left]

    def _across_water(self, points: ObjectArray, lines: ObjectArray) -> BoolArray:
        """Official zones leave out water, so a long way outside the hazard is taken to be over it."""
        ways = shapely.shortest_line(points, lines)
        across = shapely.length(ways) > _WATER_M
        across[across] = ~shapely.covers(self.hazard, ways[across])
        for k in np.flatnonzero(across):
            steps = shapely.get_coordinates(shapely.segmentize(ways[k], 10))
            across[k] = (~shapely.intersects_xy(self.hazard, *steps.T)).mean() * ways[k].length > _WATER_M
        return np.asarray(across)
