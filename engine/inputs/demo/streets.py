"""Residential streets: each neighbourhood has its own grid, bent by the ground and broken by dead ends."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import cycle, product

import numpy as np
import shapely
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from shapely.ops import substring

from .coast import island, mainland, zones
from .shapes import Road

_STEMS = (
    "Acorn Alder Anchor Aspen Azalea Beacon Birch Bramble Camellia Capstan Cedar Chandler Clover Compass Conch Coral "
    "Cove Curlew Cypress Dolphin Driftwood Dune Egret Elm Fern Ferry Gannet Garnet Halyard Harbor Hawthorn Hazel Heron "
    "Holly Ibis Iris Jasmine Juniper Keel Kestrel Lantern Laurel Linden Magnolia Mallard Maple Mariner Marlin Meadow "
    "Myrtle Oak Osprey Oyster Palmetto Pine Plover Poplar Quarry Reed Rowan Sandpiper Schooner Sextant Sorrel "
    "Spinnaker Sycamore Tarpon Teal Thistle Tiller Violet Walnut Willow Wren Yarrow"
)
_KINDS = ("Street", "Avenue", "Lane", "Drive", "Way", "Terrace", "Place", "Road")
_VILLAGES = ((5350, -2000, 750), (5200, 3700, 600))  # on high ground: east, north and radius
_OLD_TOWN = (500, 0)  # its centre
_SUBURB_M = 2500  # from there, a neighbourhood is wholly suburban
_SETBACK_M = 110  # of the streets, from the freeway and from the edge of the mainland's zones
_ISLAND_SETBACK_M = 70
_SMALLEST_NEIGHBOURHOOD_M2 = 40_000
_SHORTEST_STREET_M = 70
_VERTEX_SPACING_M = 45.0
_JITTER_M = 18  # of a street, either side of its place in the grid

_GAP_CHANCE = 0.16  # that a block is removed or cut short
_GAP_CHANCE_AT_MAIN_ROAD = 0.5
_LONG_BLOCK_M = 130  # a longer block becomes a cul-de-sac instead of a gap,
_CUL_DE_SAC_SHARE = 0.6  # with this share of its length
_STUB_M = 35  # a shorter dead end is removed


def street_grids(mains: list[Road], rng: np.random.Generator) -> list[Road]:
    """Named streets that fill the built-up land between the main roads."""
    names = [f"{stem} {kind}" for stem, kind in product(_STEMS.split(), _KINDS)]
    name = cycle(rng.permutation(names).tolist())
    return [
        Road(line, {"highway": "residential", "name": next(name)})
        for area in _neighbourhoods(mains)
        for line in _grid(area, rng)
    ]


def thin_out(blocks: list[Road], rng: np.random.Generator) -> list[Road]:
    """Remove some blocks and cut others short, as real streets are, and keep what still reaches a main road."""
    on_main = {end for road in blocks if not road.is_street for end in _ends(road)}
    kept = []
    for road in blocks:
        if not road.is_street:
            kept.append(road)
            continue
        meets_main_road = not on_main.isdisjoint(_ends(road))
        gap_chance = _GAP_CHANCE_AT_MAIN_ROAD if meets_main_road else _GAP_CHANCE
        draw = rng.random()
        if draw > gap_chance:
            kept.append(road)
        elif road.line.length > _LONG_BLOCK_M and not meets_main_road:
            kept.append(Road(substring(road.line, 0, _CUL_DE_SAC_SHARE, normalized=True), road.tags))
    return _connected_without_stubs(kept)


def _connected_without_stubs(blocks: list[Road]) -> list[Road]:
    """The blocks that are connected to the first, which is on a main road, without the very short dead ends."""
    places, node = np.unique([end for road in blocks for end in _ends(road)], axis=0, return_inverse=True)
    start, end = node.reshape(-1, 2).T
    graph = coo_array((np.ones(len(blocks)), (start, end)), shape=(len(places), len(places)))
    _, component = connected_components(graph)
    connected = component[start] == component[start[0]]
    degree = np.bincount(node.ravel())
    dead_end = (degree[start] == 1) | (degree[end] == 1)
    short_street = np.array([road.is_street and road.line.length < _STUB_M for road in blocks])
    stub = short_street & dead_end
    return [blocks[row] for row in np.flatnonzero(connected & ~stub)]


def _ends(road: Road) -> list[tuple[float, ...]]:
    return [road.line.coords[0], road.line.coords[-1]]


def _neighbourhoods(mains: list[Road]) -> list[shapely.Polygon]:
    """The built-up land, cut into pieces by the main roads."""
    lowland = zones().union_all().buffer(1).intersection(mainland()).buffer(-_SETBACK_M)
    villages = [shapely.Point(x, y).buffer(radius) for x, y, radius in _VILLAGES]
    verge = shapely.union_all([road.line.buffer(_SETBACK_M) for road in mains if road.is_freeway])
    built = shapely.union_all([lowland, island().buffer(-_ISLAND_SETBACK_M), *villages]).difference(verge)
    # Streets stop within touching distance of a main road's centre line, and so meet it.
    roadway = shapely.union_all([road.line.buffer(0.1) for road in mains])
    return [area for area in shapely.get_parts(built.difference(roadway)) if area.area > _SMALLEST_NEIGHBOURHOOD_M2]


def _grid(area: shapely.Polygon, rng: np.random.Generator) -> Iterator[shapely.LineString]:
    """The streets of one neighbourhood. They are straightest and closest in the old town by the harbour."""
    suburban = min(area.centroid.distance(shapely.Point(_OLD_TOWN)) / _SUBURB_M, 1)  # from 0 to 1
    turn_rad = rng.uniform(-0.45, 0.45) * suburban
    rotation = [[np.cos(turn_rad), np.sin(turn_rad)], [-np.sin(turn_rad), np.cos(turn_rad)]]

    # Each of the grid's two axes is bent by a sine wave along the other, whose phase drifts from street to street.
    amplitude_m = 8 + 50 * suburban
    phase_rad = rng.uniform(0, 2 * np.pi, 2)
    wave_m_per_rad = rng.uniform(200, 330, 2)
    drift_m_per_rad = 900

    reach_m = shapely.minimum_bounding_radius(area) * 1.5
    along_m = np.arange(-reach_m, reach_m, _VERTEX_SPACING_M)
    block_sides_m = rng.permutation([115 + 25 * suburban, 185 + 45 * suburban])
    for runs_north, spacing_m in zip((False, True), block_sides_m, strict=True):
        for offset_m in np.arange(-reach_m, reach_m, spacing_m):
            sideways_m = np.full_like(along_m, offset_m + rng.uniform(-_JITTER_M, _JITTER_M))
            grid_xy = np.column_stack([sideways_m, along_m] if runs_north else [along_m, sideways_m])
            other_axis = grid_xy[:, ::-1]
            grid_xy += amplitude_m * np.sin(other_axis / wave_m_per_rad + phase_rad + grid_xy / drift_m_per_rad)
            town_xy = grid_xy @ rotation + area.centroid.coords[0]
            parts = shapely.get_parts(shapely.LineString(town_xy).intersection(area))
            yield from (part for part in parts if part.length > _SHORTEST_STREET_M)
