"""The zones that orders are given to: the planner's own, or ones that are drawn between the main roads."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from ...core.arrays import FloatArray, IntArray, ObjectArray
from ...core.progress import Progress
from ...files.features import projected, read_features
from ...inputs.area import Area
from ...inputs.hazard.zones import hazard_of
from ...inputs.streets import Streets
from .districts import districts, outlines

# The tuning constants of this file are judgements.
# A drawn zone has about this many vehicles, so that two routes can carry it. Smaller zones use more of the roads, and
# are harder to announce.
_ZONE_VEHICLES = 1500
_FEWEST_ZONES = 24
_MOST_ZONES = 150
# The weight of clearing at the same time, against that of lying close together. A higher weight gives zones that suit
# one release time better, and are less compact.
_CLEARANCE_WEIGHT = 0.3
_BLOCKS_PER_ZONE = 2  # with fewer lived-in blocks than this between the main roads, all streets are borders
_MARGIN_M = 300  # by which the blocks reach beyond the outermost homes


@dataclass(frozen=True)
class Zones:
    """Areas that each get one order."""

    of_origin: IntArray  # each origin's zone, numbered from 0
    name: list[str]
    shape: ObjectArray


def zones_of_file(area: Area, source: Path, progress: Progress) -> Zones:
    """Each origin joins the nearest polygon. Polygons with no origin are left out."""
    origins = gpd.GeoDataFrame(area.origins)
    polygons = projected(read_features(source, ("polygon",), prefer="waves"), origins.crs, source)
    shapes = polygons.geometry.to_numpy()
    name_field = next((field for field in polygons if field.lower() == "name"), None)
    if name_field is None:
        names = [f"Zone {row + 1}" for row in range(len(polygons))]
    else:
        names = polygons[name_field].astype(str)
    (_, nearest), distance_m = shapely.STRtree(shapes).query_nearest(
        origins.geometry.to_numpy(), all_matches=False, return_distance=True
    )
    outside = origins.vehicles[distance_m > 0].sum()
    if outside >= 1:
        progress.warn(f"{outside:,.0f} vehicles start outside the zones of {source.name}, and join the nearest.")
    used, zone = np.unique(nearest, return_inverse=True)
    return Zones(zone, np.array(names)[used].tolist(), shapes[used])


def official_zones(area: Area) -> Zones:
    """A zone for each level of the hazard that has an origin."""
    levels, zone = np.unique(gpd.GeoDataFrame(area.origins).level, return_inverse=True)
    bands = gpd.GeoDataFrame(area.risk).set_index("level").loc[levels]
    return Zones(zone, bands.name.tolist(), bands.geometry.to_numpy())


def drawn_zones(area: Area, clear_min: FloatArray, within: Zones | None = None) -> Zones:
    """Compact groups of street blocks, numbered from north to south and named for their street with most vehicles.

    Args:
        area: The roads, the hazard and the origins.
        clear_min: When each origin is out with no orders. Blocks that clear together are joined first.
        within: Larger zones, of which these are to be parts.
    """
    origins = gpd.GeoDataFrame(area.origins)
    vehicles = origins.vehicles.to_numpy()
    homes = _home_points(area)
    xy = shapely.get_coordinates(homes)
    count = int(np.clip(round(vehicles.sum() / _ZONE_VEHICLES), _FEWEST_ZONES, _MOST_ZONES))
    # Times are scaled to metres, so that their spread is a set share of the spread of the origins on the map.
    spread_m = np.sqrt(xy.var(axis=0).sum())
    clearance_as_m = _CLEARANCE_WEIGHT * clear_min / max(clear_min.std(), 1e-9) * spread_m
    blocks = _blocks(area, homes, count)

    parent = np.zeros(len(xy), np.int64) if within is None else within.of_origin
    whole = None if area.risk is None else hazard_of(area.risk)
    zone = np.zeros(len(xy), np.int64)
    names: list[str] = []
    shapes = []
    for number in np.unique(parent).tolist():
        rows = np.flatnonzero(parent == number)
        land = whole if within is None else within.shape[number]
        share = max(1, round(count * vehicles[rows].sum() / max(vehicles.sum(), 1e-9)))
        if blocks is None:
            part = districts(xy[rows], clearance_as_m[rows], vehicles[rows], share)
            part_shapes = outlines(xy[rows], part, land)
        else:
            part, part_shapes = _of_blocks(blocks, homes[rows], clearance_as_m[rows], vehicles[rows], share, land)
        north_first = np.argsort(-pd.Series(xy[rows, 1]).groupby(part).mean().to_numpy(), kind="stable")
        part = np.argsort(north_first)[part]
        zone[rows] = len(names) + part
        shapes += list(part_shapes[north_first])
        names += _names(origins.iloc[rows], part, "Zone " if within is None else f"{within.name[number]}-")
    return Zones(zone, names, np.array(shapes, object))


def _home_points(area: Area) -> ObjectArray:
    """The middle of each origin's streets. The origin itself is often on a main road, and so on a border."""
    origins = gpd.GeoDataFrame(area.origins)
    points = origins.geometry.to_numpy().copy()
    if area.catchments is not None and len(area.catchments):
        catchments = area.catchments.drop_duplicates("origin_id")
        row = pd.Index(catchments.origin_id).get_indexer(origins.origin_id)
        middles = shapely.centroid(catchments.geometry.to_numpy())[row]
        has_streets = (row >= 0) & shapely.is_geometry(middles) & ~shapely.is_empty(middles)
        points[has_streets] = middles[has_streets]
    return np.asarray(points)


def _blocks(area: Area, homes: ObjectArray, count: int) -> ObjectArray | None:
    """The faces between the main roads, or else between all streets; None if there are too few even of those."""
    streets = Streets(area.links)
    extent = shapely.convex_hull(shapely.multipoints(homes)).buffer(_MARGIN_M)
    is_near = streets.is_first_of_road & shapely.intersects(streets.lines, extent)
    for is_border in (is_near & streets.main, is_near):
        borders = shapely.union_all([*streets.lines[is_border], extent.boundary])
        faces = shapely.get_parts(shapely.polygonize(shapely.get_parts(borders)))
        faces = faces[shapely.intersects(shapely.point_on_surface(faces), extent)]
        _, lived_in = shapely.STRtree(faces).query(homes, predicate="intersects")
        if len(np.unique(lived_in)) >= _BLOCKS_PER_ZONE * count:
            return np.asarray(faces)
    return None


def _of_blocks(
    blocks: ObjectArray,
    homes: ObjectArray,
    traits: FloatArray,
    vehicles: FloatArray,
    count: int,
    land: shapely.Geometry | None,
) -> tuple[IntArray, ObjectArray]:
    """Each home's zone, and the zones' shapes within some land. A block with no home joins the zone of the nearest."""
    _, block = shapely.STRtree(blocks).query_nearest(homes, all_matches=False)
    lived_in, home_block = np.unique(block, return_inverse=True)
    _, nearest_home = shapely.STRtree(homes).query_nearest(shapely.point_on_surface(blocks), all_matches=False)
    owner = home_block[nearest_home]
    owner[lived_in] = np.arange(len(lived_in))

    weight = vehicles + 1e-9
    block_weight = np.bincount(home_block, weight).astype(np.float64)
    features = np.c_[shapely.get_coordinates(homes), traits]
    means = (
        np.stack([np.bincount(home_block, weight * column) for column in features.T], axis=1) / block_weight[:, None]
    )
    one, other = shapely.STRtree(blocks).query(blocks, predicate="intersects")
    adjacent: list[set[int]] = [set() for _ in lived_in]
    for first, second in zip(owner[one].tolist(), owner[other].tolist(), strict=True):
        adjacent[first] |= {second} - {first}
    zone = districts(means[:, :2], means[:, 2], block_weight, count, adjacent)

    shapes = np.array([shapely.union_all(blocks[zone[owner] == number]) for number in range(zone.max() + 1)], object)
    if land is not None:
        within_land = shapely.buffer(shapely.intersection(shapes, land), 0)  # which drops any stray lines and points
        shapes = np.where(shapely.is_empty(within_land), shapes, within_land)
    return zone[home_block], shapes


def _names(origins: gpd.GeoDataFrame, zone: IntArray, prefix: str) -> list[str]:
    on_named_streets = origins.assign(zone=zone).query("name != ''")
    street_vehicles = on_named_streets.groupby(["zone", "name"]).vehicles.sum()
    main_street = dict(street_vehicles.groupby("zone").idxmax().tolist())
    return [
        f"{prefix}{number + 1}" + (f", near {main_street[number]}" if number in main_street else "")
        for number in range(zone.max() + 1)
    ]
