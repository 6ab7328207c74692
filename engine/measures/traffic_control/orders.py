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
from .search import Means, best_orders

_DISTRICTS = 24
_ALIKE = 0.7  # the weight of finishing at the same time, against that of lying close together


@dataclass(frozen=True)
class OrderSettings:
    """Each field is the option of that name."""

    officers: int | None
    waves: int | None
    wave_zones: Path | None
    level_field: str | None
    compliance: float
    time_limit_s: float


@dataclass(frozen=True)
class Zones:
    """The areas that are ordered out together."""

    of_origin: IntArray
    name: list[str]
    shape: ObjectArray


@dataclass(frozen=True)
class FieldOrders:
    """The orders that simulate best, and the case with none."""

    zones: Zones
    trial: Trial
    unordered: Trial


def field_orders(area: Area, ideal: Plan, settings: OrderSettings, progress: Progress) -> FieldOrders:
    """Search on the roads as planned, so with any contraflow."""
    progress.assume(
        f"{settings.compliance:.0%} of drivers wait for their wave and obey the officers. Elsewhere, all choose their "
        "own way."
    )
    nobody = np.zeros(len(ideal.scenario.origins.node))
    unordered = under_orders(ideal.scenario, Orders(nobody, (), settings.compliance), nobody)
    zones = _zones(area, unordered, settings, progress)
    means = Means(settings.officers or 0, settings.waves or 1, settings.compliance, settings.time_limit_s)
    trial = best_orders(
        ideal, zones.of_origin, unordered, means, lambda share: progress.step(85 + 5 * share, "Trying posts and waves")
    )
    return FieldOrders(zones, trial, unordered)


def _zones(area: Area, unordered: Trial, settings: OrderSettings, progress: Progress) -> Zones:
    """The planner's own, or the official zones of the hazard, or else neighbourhoods that clear at about one time."""
    origins = gpd.GeoDataFrame(area.origins)
    risk = area.risk
    points = origins.geometry.to_numpy()
    if source := settings.wave_zones:
        own = projected(read_features(source, ("polygon",), prefer="waves"), origins.crs, source)
        names = own[next((field for field in own if field.lower() == "name"), own.geometry.name)]
        names = names.astype(str) if names.dtype != "geometry" else [f"Zone {row + 1}" for row in range(len(own))]
        (_, zone), away_m = shapely.STRtree(own.geometry.to_numpy()).query_nearest(
            points, all_matches=False, return_distance=True
        )
        if (outside := origins.vehicles[away_m > 0].sum()) >= 1:
            progress.warn(f"{outside:,.0f} vehicles start outside the zones of {source.name}, and join the nearest.")
        used, zone = np.unique(zone, return_inverse=True)
        return Zones(zone, np.array(names)[used].tolist(), own.geometry.to_numpy()[used])
    if settings.level_field and risk is not None:
        used, zone = np.unique(origins.level, return_inverse=True)
        bands = risk.set_index("level").loc[used]
        return Zones(zone, bands.name.tolist(), bands.geometry.to_numpy())
    xy = shapely.get_coordinates(points)
    clear_min = np.nan_to_num(unordered.traffic.origin_clear_min)
    traits = _ALIKE * clear_min / max(clear_min.std(), 1e-9) * np.sqrt(xy.var(axis=0).sum())
    zone = districts(xy, traits, origins.vehicles.to_numpy(), _DISTRICTS)
    streets = origins.assign(zone=zone).query("name != ''").groupby(["zone", "name"]).vehicles.sum()
    round_ = dict(streets.groupby("zone").idxmax().tolist())
    names = [f"Zone {k + 1}" + (f", round {round_[k]}" if k in round_ else "") for k in range(zone.max() + 1)]
    return Zones(zone, names, outlines(xy, zone, None if risk is None else risk.union_all()))
