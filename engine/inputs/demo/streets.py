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
_SHORTEST_M = 70


def street_grids(mains: list[Road], random: np.random.Generator) -> list[Road]:
    """Named streets that fill the built-up land between the main roads."""
    names = [f"{stem} {kind}" for stem, kind in product(_STEMS.split(), _KINDS)]
    name = cycle(random.permutation(names).tolist())
    return [
        Road(line, {"highway": "residential", "name": next(name)})
        for area in _neighbourhoods(mains)
        for line in _grid(area, random)
    ]


def thin_out(blocks: list[Road], random: np.random.Generator) -> list[Road]:
    """Remove some blocks and cut others short, as real streets are, and keep what still reaches a main road."""
    on_main = {end for road in blocks if not road.is_street for end in _ends(road)}
    kept = []
    for road in blocks:
        gap = 0.5 if on_main.intersection(_ends(road)) else 0.16
        if not road.is_street or random.random() > gap:
            kept.append(road)
        elif road.line.length > 130 and not on_main.intersection(_ends(road)):
            kept.append(Road(substring(road.line, 0, 0.6, normalized=True), road.tags))
    places, node = np.unique([end for road in kept for end in _ends(road)], axis=0, return_inverse=True)
    start, end = node.reshape(-1, 2).T
    _, part = connected_components(coo_array((np.ones(len(kept)), (start, end)), shape=(len(places),) * 2))
    degree = np.bincount(node.ravel())
    stub = np.array([road.is_street and road.line.length < 35 for road in kept]) & (degree[[start, end]].min(0) == 1)
    return [kept[row] for row in np.flatnonzero((part[start] == part[start[0]]) & ~stub)]


def _ends(road: Road) -> list[tuple[float, ...]]:
    return [road.line.coords[0], road.line.coords[-1]]


def _neighbourhoods(mains: list[Road]) -> list[shapely.Polygon]:
    lowland = zones().union_all().buffer(1).intersection(mainland()).buffer(-110)
    villages = [shapely.Point(x, y).buffer(radius) for x, y, radius in _VILLAGES]
    verge = shapely.union_all([road.line.buffer(110) for road in mains if road.is_freeway])
    built = shapely.union_all([lowland, island().buffer(-70), *villages]).difference(verge)
    # Streets stop within touching distance of a main road's centre line, and so meet it.
    roadway = shapely.union_all([road.line.buffer(0.1) for road in mains])
    return [area for area in shapely.get_parts(built.difference(roadway)) if area.area > 40_000]


def _grid(area: shapely.Polygon, random: np.random.Generator) -> Iterator[shapely.LineString]:
    """Streets are straightest and closest in the old town by the harbour."""
    suburban = min(area.centroid.distance(shapely.Point(500, 0)) / 2500, 1)
    turn = random.uniform(-0.45, 0.45) * suburban
    bend_m = 8 + 50 * suburban
    phase = random.uniform(0, 2 * np.pi, 2)
    wave_m = random.uniform(200, 330, 2)
    reach_m = shapely.minimum_bounding_radius(area) * 1.5
    along = np.arange(-reach_m, reach_m, 45.0)
    for across, spacing_m in enumerate(random.permutation([115 + 25 * suburban, 185 + 45 * suburban])):
        for offset in np.arange(-reach_m, reach_m, spacing_m):
            sideways = np.full_like(along, offset + random.uniform(-18, 18))
            uv = np.column_stack([sideways, along] if across else [along, sideways])
            uv += bend_m * np.sin(uv[:, ::-1] / wave_m + phase + uv / 900)
            xy = uv @ [[np.cos(turn), np.sin(turn)], [-np.sin(turn), np.cos(turn)]] + area.centroid.coords[0]
            parts = shapely.get_parts(shapely.LineString(xy).intersection(area))
            yield from (part for part in parts if part.length > _SHORTEST_M)
