"""The people who are not yet safe some time into an earlier plan."""

from __future__ import annotations

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from ...core.progress import Progress
from ...core.words import duration, vehicles
from ...files.features import numbers
from ...files.stored import Stored, queue_delay_min
from ..streets import Streets

_SAME_PLACE_M = 1.0


def those_who_remain(origins: gpd.GeoDataFrame, earlier: Stored, minute: float, progress: Progress) -> gpd.GeoDataFrame:
    """Each origin keeps the share that the nearest one of the earlier plan has left; outside its hazard, all."""
    old = earlier.in_crs("origins", origins.crs)
    points = origins.geometry.to_numpy()
    total = numbers(old, "vehicles", earlier.path)
    left = (1 - old.origin_id.map(_safe_by(earlier, minute)).fillna(0).to_numpy() / np.maximum(total, 1e-9)).clip(0, 1)
    (_, nearest), away_m = shapely.STRtree(old.geometry.to_numpy()).query_nearest(
        points, all_matches=False, return_distance=True
    )
    ordered = away_m <= _SAME_PLACE_M
    if "risk" in earlier:
        ordered |= shapely.intersects(earlier.in_crs("risk", origins.crs).union_all(), points)
    gone = origins.vehicles * np.where(ordered, 1 - np.where(left > 1e-6, left, 0)[nearest], 0.0)
    progress.assume(
        f"By {duration(minute)}, {gone.sum():,.0f} vehicles are safe if {earlier.path.name} was followed. Those on the "
        "road start again from home. Times still count from the first order."
    )
    return origins.assign(vehicles=origins.vehicles - gone, gone=gone + origins.get("gone", 0.0))


def in_new_hazard(
    origins: gpd.GeoDataFrame, streets: Streets, risk: gpd.GeoDataFrame, earlier: Stored, progress: Progress
) -> gpd.GeoDataFrame:
    """Earlier origins with the levels and lead times of an updated hazard. Those outside it stay where they are."""
    worst = np.zeros(streets.node_count, np.int64)
    np.maximum.at(worst, np.r_[streets.tail, streets.head], np.tile(streets.links.level.to_numpy(), 2))
    level = worst[streets.nodes(origins.node.to_numpy())]
    if (spared := origins.vehicles * (level == 0)).any():
        progress.warn(f"{vehicles(spared.sum())} of the earlier plan are outside the new hazard, and stay.")
    hazard = risk.union_all()
    if "risk" in earlier and hazard.difference(earlier.in_crs("risk", risk.crs).union_all()).area > 0.001 * hazard.area:
        progress.warn(
            "The hazard has grown, and the people in its new part are NOT counted. Give the population again."
        )
    lead_min = risk.set_index("level").lead_min.reindex(level).to_numpy()
    moved = {"vehicles": origins.vehicles - spared, "staying": origins.staying + spared}
    return origins.assign(level=level.clip(min=1), lead_min=lead_min, **moved)


def _safe_by(plan: Stored, minute: float) -> pd.Series:
    """The vehicles of each origin id that have reached safety."""
    paths = plan["paths"].drop_duplicates("route_id").set_index("route_id")
    trips = plan["departures"]
    steps = pd.to_numeric(paths.links.fillna("").astype(str).str.split(",").explode(), errors="coerce").abs()
    drive_min = (
        steps.map(plan["links"].drop_duplicates("link_id").set_index("link_id").time_s).groupby(level=0).sum() / 60
    )
    start_min, end_min, rate_vph = (numbers(trips, name, plan.path) for name in ("start_min", "end_min", "rate_vph"))
    trip_min = trips.route_id.map(drive_min) + queue_delay_min(trips)
    left_by = np.clip(minute - trip_min.to_numpy(), start_min, end_min)
    return pd.Series(rate_vph * (left_by - start_min) / 60).groupby(trips.route_id.map(paths.origin_id)).sum()
