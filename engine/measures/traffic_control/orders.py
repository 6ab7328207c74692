"""Turns an ideal plan into orders for a few officers and waves, and finds what they achieve."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path

import geopandas as gpd
import numpy as np
import shapely

from ...core.arrays import IntArray, ObjectArray
from ...core.progress import Progress
from ...files.features import projected, read_features
from ...inputs.area import Area
from ...model.plan import Plan
from ...simulation.orders import Orders, Trial, under_orders
from .districts import districts, outlines
from .search import Resources, best_orders

# The zones to draw where none are given. More let waves be timed more finely, but are harder to announce. A judgement.
_ZONE_COUNT = 24
# The weight of clearing at the same time, against that of lying close together. A higher weight gives zones that suit
# one release time better, and are less compact. A judgement.
_CLEARANCE_WEIGHT = 0.7


@dataclass(frozen=True)
class OrderSettings:
    """Each field is the option of that name."""

    officers: int | None
    waves: int | None
    wave_zones: Path | None
    level_field: str | None
    compliance: float
    drivers: str
    time_limit_s: float


@dataclass(frozen=True)
class Zones:
    """The areas that are ordered out together."""

    of_origin: IntArray  # each origin's zone, numbered from 0
    name: list[str]
    shape: ObjectArray


@dataclass(frozen=True)
class FieldOrders:
    """The orders that simulate best, and the case with none."""

    zones: Zones
    trial: Trial  # the simulation with the orders
    unordered: Trial  # the simulation with none


def field_orders(area: Area, ideal: Plan, settings: OrderSettings, progress: Progress) -> FieldOrders:
    """The best posts and waves found. They are simulated on the ideal plan's roads, so with any contraflow."""
    progress.assume(
        f"{settings.compliance:.0%} of drivers wait for their wave and obey the officers. Elsewhere, all choose their "
        "own way."
    )
    origin_count = len(ideal.scenario.origins.node)
    no_orders = Orders(
        release_min=np.zeros(origin_count), posts=(), compliance=settings.compliance, drivers=settings.drivers
    )
    no_urgency = np.zeros(origin_count)
    unordered = under_orders(ideal.scenario, no_orders, no_urgency)
    zones = _zones(area, unordered, settings, progress)
    resources = Resources(officers=settings.officers or 0, waves=settings.waves or 1, limit_s=settings.time_limit_s)

    def report(share_done: float) -> None:
        progress.step(85 + 5 * share_done, "Trying posts and waves")

    trial = best_orders(ideal, zones.of_origin, unordered, resources, report)
    return FieldOrders(zones, trial, unordered)


def _zones(area: Area, unordered: Trial, settings: OrderSettings, progress: Progress) -> Zones:
    """The planner's own, or the official zones of the hazard, or else neighbourhoods that clear at about one time."""
    origins = gpd.GeoDataFrame(area.origins)
    if settings.wave_zones:
        return _zones_from_file(origins, settings.wave_zones, progress)
    if settings.level_field and area.risk is not None:
        return _official_zones(origins, area.risk)
    return _clustered_zones(origins, area.risk, unordered)


def _zones_from_file(origins: gpd.GeoDataFrame, source: Path, progress: Progress) -> Zones:
    """Each origin joins the nearest polygon. Polygons with no origin are left out."""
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


def _official_zones(origins: gpd.GeoDataFrame, risk: gpd.GeoDataFrame) -> Zones:
    """A zone for each level of the hazard that has an origin."""
    levels, zone = np.unique(origins.level, return_inverse=True)
    bands = risk.set_index("level").loc[levels]
    return Zones(zone, bands.name.tolist(), bands.geometry.to_numpy())


def _clustered_zones(origins: gpd.GeoDataFrame, risk: gpd.GeoDataFrame | None, unordered: Trial) -> Zones:
    """Neighbourhoods that clear at about one time with no orders, each named for its street with most vehicles."""
    xy = shapely.get_coordinates(origins.geometry.to_numpy())
    clear_min = np.nan_to_num(unordered.traffic.origin_clear_min)
    # Times are scaled to metres, so that their spread is a set share of the spread of the origins on the map.
    spread_min = max(clear_min.std(), 1e-9)
    spread_m = np.sqrt(xy.var(axis=0).sum())
    clearance_as_m = _CLEARANCE_WEIGHT * clear_min / spread_min * spread_m
    zone = districts(xy, clearance_as_m, origins.vehicles.to_numpy(), _ZONE_COUNT)

    on_named_streets = origins.assign(zone=zone).query("name != ''")
    street_vehicles = on_named_streets.groupby(["zone", "name"]).vehicles.sum()
    main_street = dict(street_vehicles.groupby("zone").idxmax().tolist())
    names = []
    for number in range(zone.max() + 1):
        name = f"Zone {number + 1}"
        if number in main_street:
            name += f", round {main_street[number]}"
        names.append(name)
    area_at_risk = None if risk is None else risk.union_all()
    return Zones(zone, names, outlines(xy, zone, area_at_risk))
