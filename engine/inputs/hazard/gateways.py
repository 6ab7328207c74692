"""Tells the main roads that leave the road data from those that end at a shore."""

from __future__ import annotations

from dataclasses import dataclass

import geopandas as gpd
import numpy as np
import shapely

from ...core.arrays import BoolArray, IntArray, ObjectArray
from ...graph.shortest import reachable
from ..streets import Streets

# Two unit vectors with a sum longer than this are within about 26 degrees, as where two carriageways meet at the end of
# a road. A judgement: a lower value takes more sharp bends for ends.
_SAME_DIRECTION_SUM = 1.95
# A road ends at the shore if the coastline lies this near, straight ahead. A judgement: a longer reach finds more roads
# that stop short of the beach, but also coast roads that the edge of the data cuts on a bend.
_SHORE_AHEAD_M = 500.0
_HEADING_SPAN_M = 100.0  # of a road's end: longer smooths over kinks, shorter follows bends
# Roads of these classes seldom end among local streets, so one that seems to has been cut by the edge of the data. It
# is trusted only if its last link gains this share of its length on the hazard. A judgement.
_THROUGH_CLASSES = ("motorway", "motorway_link", "trunk", "trunk_link", "primary")
_AWAY_SHARE = 0.2
# The outline that is sent to the server is a little rough. Within this share of the margin, a download is complete.
_SURE_MARGIN_SHARE = 0.97


@dataclass(frozen=True)
class DataEdge:
    """What is known of where the road data ends, in the CRS of the roads."""

    downloaded: shapely.Geometry | None  # every road that touches this area is in the data, whole


def downloaded_area(zones: gpd.GeoDataFrame, margin_km: float) -> shapely.Geometry:
    """The area in which a download round some zones has every road."""
    hull = shapely.multipoints(zones.get_coordinates().to_numpy()).convex_hull
    return hull.buffer(1000 * margin_km * _SURE_MARGIN_SHARE)


def main_road_ends(streets: Streets) -> BoolArray:
    """The nodes where a main road stops, or where its two carriageways meet and go no further."""
    forwards = np.c_[streets.tail, streets.head][streets.main]
    backwards = np.c_[streets.head, streets.tail][streets.main]
    node, neighbour = np.unique(np.r_[forwards, backwards], axis=0).T
    neighbour_count = np.bincount(node, minlength=streets.node_count)

    direction = streets.xy[neighbour] - streets.xy[node]
    direction /= np.maximum(np.hypot(*direction.T), 1e-9)[:, None]
    sum_east = np.bincount(node, direction[:, 0], streets.node_count)
    sum_north = np.bincount(node, direction[:, 1], streets.node_count)
    carriageways_meet = (neighbour_count == 2) & (np.hypot(sum_east, sum_north) > _SAME_DIRECTION_SUM)
    return np.asarray((neighbour_count == 1) | carriageways_meet)


def with_dead_ends(
    links: gpd.GeoDataFrame, downloaded: shapely.Geometry | None, coastline: ObjectArray
) -> gpd.GeoDataFrame:
    """The links with `dead_end`: 1 where a main road is known to stop, at a shore or inside a download.

    The mark stays with the links, since a later run on them has neither the coastline nor the download's outline.
    """
    streets = Streets(links)
    is_last = streets.main & main_road_ends(streets)[streets.head]
    is_known = np.asarray(links.get("dead_end", np.zeros(len(links))) == 1)
    if downloaded is not None:
        is_known = is_known | shapely.intersects_xy(downloaded, *streets.xy[streets.head].T)
    arriving = np.flatnonzero(is_last & (links.highway != "motorway").to_numpy())
    meets_coast, _ = shapely.STRtree(coastline).query(_ahead(streets, arriving), predicate="intersects")
    is_known = is_known | np.isin(np.arange(len(links)), arriving[meets_coast])
    return links.assign(dead_end=(is_last & is_known).astype(int))


def true_gateways(
    streets: Streets, possible: BoolArray, is_end: BoolArray, edge: DataEdge, hazard: shapely.Geometry
) -> BoolArray:
    """The nodes at which traffic leaves the data. Doubtful ones count only for those who have no better way out.

    Args:
        streets: The links, with their risk levels and dead ends.
        possible: Marks the nodes of main roads at the outline of the data.
        is_end: Marks the nodes at which a main road stops.
        edge: What is known of where the data ends.
        hazard: The area to be left.
    """
    is_dead_end = is_end & (np.bincount(streets.head, streets.links.dead_end, streets.node_count) > 0)
    inland = possible & ~is_dead_end
    if edge.downloaded is None:
        is_through_road = streets.touched(np.asarray(streets.links.highway.isin(_THROUGH_CLASSES)))
        meets_local_street = streets.touched(~streets.main)
        is_cut_short = _heads_away(streets, inland & is_end & is_through_road, hazard)
        gateways = inland & is_end & (is_cut_short | ~meets_local_street)
    else:
        shapely.prepare(edge.downloaded)
        is_outside = ~shapely.intersects_xy(edge.downloaded, *streets.xy.T)
        gateways = is_outside & streets.touched(streets.main & (streets.links.level.to_numpy() == 0))

    # A road that runs along the edge is not counted, while there are roads that run up to it.
    runs_up_to_edge = np.zeros(streets.node_count, bool)
    runs_up_to_edge[streets.head[streets.main & ~possible[streets.tail]]] = True
    is_open = streets.links.cap_vph.to_numpy() > 0
    tail = streets.tail[is_open]
    head = streets.head[is_open]
    at_risk = streets.touched(streets.links.level.to_numpy() > 0)
    for doubtful in (inland & is_end, inland & runs_up_to_edge, possible & is_end, possible):
        has_way_out = reachable(streets.node_count, head, tail, np.flatnonzero(gateways))
        gateways |= doubtful & reachable(streets.node_count, tail, head, np.flatnonzero(at_risk & ~has_way_out))
    return np.asarray(gateways)


def _heads_away(streets: Streets, ends: BoolArray, hazard: shapely.Geometry) -> BoolArray:
    """Those of the ends of main roads at which the road leads away from the hazard, and not along it or towards it."""
    arriving = np.flatnonzero(streets.main & ends[streets.head])
    start = shapely.points(streets.xy[streets.tail[arriving]])
    end = shapely.points(streets.xy[streets.head[arriving]])
    gained_m = shapely.distance(end, hazard) - shapely.distance(start, hazard)
    leads_away = gained_m > _AWAY_SHARE * shapely.distance(start, end)
    return np.bincount(streets.head[arriving[leads_away]], minlength=streets.node_count) > 0


def _ahead(streets: Streets, links: IntArray) -> ObjectArray:
    """The straight line by which each link would go on."""
    end = streets.xy[streets.head[links]]
    before = shapely.get_coordinates(shapely.line_interpolate_point(streets.lines[links], -_HEADING_SPAN_M))
    step = end - before
    step *= _SHORE_AHEAD_M / np.maximum(np.hypot(*step.T), 1e-9)[:, None]
    return np.asarray(shapely.linestrings(np.stack([end, end + step], axis=1)))
