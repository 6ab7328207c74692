"""Finds where safety is: main roads outside the hazard that lead on to the wider network without re-entering it."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import shapely

from ...core.arrays import BoolArray
from ...graph.shortest import components, reachable
from ..streets import Streets

# These three are judgements. Stricter values pass fewer dead ends as safe, but also miss more real exits.
WELL_CLEAR_M = 250.0  # a road must get this far from the hazard to count as leading away from it
NEAR_EDGE_M = 500.0  # a node this near to the outline of the road data is at its edge
WIDER_NETWORK_KM = 30.0  # of streets outside the hazard; an exit into less than this is assumed, not known

# Two unit vectors with a sum longer than this are within about 26 degrees, as where two carriageways meet at the end of
# a road. A judgement: a lower value takes more sharp bends for ends.
_SAME_DIRECTION_SUM = 1.95


class Safety(NamedTuple):
    """Facts about each node."""

    safe: BoolArray  # a main road leads from here to the wider network without entering the hazard
    way_in: BoolArray  # a main road leads here from the wider network without entering the hazard
    assumed: BoolArray  # it is safe only if the road goes on past the edge of the data


def find_safety(streets: Streets, hazard: shapely.Geometry, *, clear_m: float = WELL_CLEAR_M) -> Safety:
    """Safety, traced back from where main roads reach the edge of the data at least `clear_m` from the hazard."""
    links = streets.links
    node_count = streets.node_count
    tail = streets.tail
    head = streets.head
    public_outside = (links.level.to_numpy() == 0) & (links.cap_vph.to_numpy() > 0) & (links.private.to_numpy() == 0)
    main = public_outside & streets.main

    # For each node, the length of the streets that are connected to it outside the hazard.
    component = components(node_count, tail[public_outside], head[public_outside])
    roads = public_outside & streets.is_first_of_road
    component_km = np.bincount(component[tail[roads]], links.length_m.to_numpy()[roads] / 1000, node_count)
    connected_km = component_km[component]
    in_wide_network = connected_km >= WIDER_NETWORK_KM
    in_widest_network = in_wide_network & (connected_km == connected_km.max())

    # The nodes of main roads that are well clear of the hazard, and those of them that are at the edge of the data.
    filled = _without_holes(hazard)  # a dry pocket inside the hazard is not safe
    edge = streets.outline.boundary
    shapely.prepare([filled, edge])
    points = shapely.points(streets.xy)
    on_main = streets.touched(main)
    well_clear = on_main.copy()
    well_clear[on_main] = ~shapely.dwithin(filled, points[on_main], WELL_CLEAR_M)
    at_edge = on_main.copy()
    at_edge[on_main] = shapely.dwithin(edge, points[on_main], NEAR_EDGE_M)
    at_edge &= well_clear
    at_edge[at_edge] = ~shapely.dwithin(filled, points[at_edge], clear_m)

    # Gateways are where traffic is taken to leave the data. In a wide network, a main road that is well clear of the
    # hazard may reach one by minor roads too.
    gateways = np.flatnonzero(at_edge & (_main_road_ends(streets) | in_widest_network))
    reaches_gateway = reachable(node_count, head[public_outside], tail[public_outside], gateways)
    leading_on = np.r_[gateways, np.flatnonzero(reaches_gateway & well_clear & in_wide_network)]
    safe = reachable(node_count, head[main], tail[main], leading_on)  # searched against the traffic
    way_in = reachable(node_count, tail[main], head[main], leading_on)
    return Safety(safe=safe, way_in=way_in, assumed=safe & ~in_wide_network)


def _without_holes(shape: shapely.Geometry) -> shapely.Geometry:
    outer_rings = shapely.get_exterior_ring(shapely.get_parts(shape))
    filled = shapely.multipolygons(shapely.polygons(outer_rings))
    return shapely.union_all(shapely.get_parts(filled))


def _main_road_ends(streets: Streets) -> BoolArray:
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
