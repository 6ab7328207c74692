"""Finds where safety is: main roads outside the hazard that lead on to the wider network without re-entering it."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import shapely

from ...core.arrays import BoolArray, IntArray
from ...graph.shortest import components, reachable
from ..streets import Streets
from .gateways import DataEdge, main_road_ends, true_gateways

# These three are judgements. Stricter values pass fewer dead ends as safe, but also miss more real exits.
WELL_CLEAR_M = 250.0  # a road must get this far from the hazard to count as leading away from it
NEAR_EDGE_M = 500.0  # a node this near to the outline of the road data is at its edge
WIDER_NETWORK_KM = 30.0  # of streets outside the hazard; an exit into less than this is assumed, not known


class Safety(NamedTuple):
    """Facts about each node."""

    safe: BoolArray  # a main road leads from here to the wider network without entering the hazard
    way_in: BoolArray  # a main road leads here from the wider network without entering the hazard
    assumed: BoolArray  # it is safe only if the road goes on past the edge of the data
    gateway: BoolArray  # traffic is taken to leave the data here
    dead_end: BoolArray  # it would be safe, but that its road ends at a shore or among local streets


def find_safety(
    streets: Streets, hazard: shapely.Geometry, *, clear_m: float = WELL_CLEAR_M, edge: DataEdge | None = None
) -> Safety:
    """Safety, traced back from where main roads reach the edge of the data at least `clear_m` from the hazard.

    Give `edge` where the roads past the exits are modelled. A place is then safe only if traffic can drive on from it.
    """
    links = streets.links
    node_count = streets.node_count
    tail = streets.tail
    head = streets.head
    public_outside = is_public_outside(streets)
    main = public_outside & streets.main

    # For each node, the length of the streets that are connected to it outside the hazard.
    component = components(node_count, tail[public_outside], head[public_outside])
    roads = public_outside & streets.is_first_of_road
    component_km = np.bincount(component[tail[roads]], links.length_m.to_numpy()[roads] / 1000, node_count)
    connected_km = component_km[component]
    in_wide_network = connected_km >= WIDER_NETWORK_KM
    in_widest_network = in_wide_network & (connected_km == connected_km.max())

    # The nodes of main roads that are well clear of the hazard, and those of them that are at the edge of the data.
    filled = without_holes(hazard)  # a dry pocket inside the hazard is not safe
    outline = streets.outline.boundary
    shapely.prepare([filled, outline])
    points = shapely.points(streets.xy)
    on_main = streets.touched(main)
    well_clear = on_main.copy()
    well_clear[on_main] = ~shapely.dwithin(filled, points[on_main], WELL_CLEAR_M)
    at_edge = on_main.copy()
    at_edge[on_main] = shapely.dwithin(outline, points[on_main], NEAR_EDGE_M)
    at_edge &= well_clear
    at_edge[at_edge] = ~shapely.dwithin(filled, points[at_edge], clear_m)

    def traced_from(gateway: BoolArray) -> Safety:
        """In a wide network, a main road that is well clear of the hazard may reach a gateway by minor roads too."""
        reaches_gateway = reachable(node_count, head[public_outside], tail[public_outside], np.flatnonzero(gateway))
        leading_on = np.flatnonzero(gateway | (reaches_gateway & well_clear & in_wide_network))
        safe = reachable(node_count, head[main], tail[main], leading_on)  # searched against the traffic
        way_in = reachable(node_count, tail[main], head[main], leading_on)
        return Safety(safe, way_in, safe & ~in_wide_network, gateway, dead_end=np.zeros(node_count, bool))

    is_end = main_road_ends(streets)
    possible = traced_from(at_edge & (is_end | in_widest_network))
    if edge is None:
        return possible
    safety = traced_from(true_gateways(streets, possible.gateway, is_end, edge, filled))
    safe = _with_way_on(streets, safety)
    return safety._replace(safe=safe, assumed=safety.assumed & safe, dead_end=possible.assumed & ~safety.safe)


def is_public_outside(streets: Streets) -> BoolArray:
    """The open public links outside the hazard."""
    links = streets.links
    return np.asarray((links.level == 0) & (links.cap_vph > 0) & (links.private == 0))


def before_exits(streets: Streets, exits: IntArray, is_beyond: BoolArray) -> BoolArray:
    """The nodes, other than the exits, that traffic may start at or pass on its way to one."""
    drivable = (streets.links.cap_vph.to_numpy() > 0) & ~is_beyond & ~np.isin(streets.tail, exits)
    reached = reachable(streets.node_count, streets.tail[drivable], streets.head[drivable], starts_of(streets))
    return reached & (np.bincount(streets.tail[drivable], minlength=streets.node_count) > 0)


def starts_of(streets: Streets) -> IntArray:
    """The nodes at which traffic from the hazard may be: the end of each link in it, and the start of each street."""
    inside = streets.links.level.to_numpy() > 0
    return np.concatenate([streets.head[inside], streets.tail[inside & ~streets.freeway]])


def _with_way_on(streets: Streets, safety: Safety) -> BoolArray:
    """The safe nodes, less those whose only way on is by streets that other traffic takes to reach safety."""
    gateways = np.flatnonzero(safety.gateway)
    safe = safety.safe
    while True:  # traffic drives through the nodes that a round strikes out, and so may take more of the streets
        taken = before_exits(streets, np.flatnonzero(safe), np.zeros(len(streets.links), bool))
        free = is_public_outside(streets) & ~taken[streets.tail] & ~taken[streets.head]
        goes_on = reachable(streets.node_count, streets.head[free], streets.tail[free], gateways)
        if goes_on[safe].all():
            return safe
        safe = safe & goes_on


def without_holes(shape: shapely.Geometry) -> shapely.Geometry:
    """The polygons with their holes filled."""
    outer_rings = shapely.get_exterior_ring(shapely.get_parts(shape))
    filled = shapely.multipolygons(shapely.polygons(outer_rings))
    return shapely.union_all(shapely.get_parts(filled))
