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

_SAME_PLACE_M = 1.0  # an origin this near to an earlier one is the same
_SHARE_TOLERANCE = 1e-6  # a smaller share of an origin's vehicles is a rounding error

# A hazard has grown if more than this share of it is new. A judgement: a lower share warns of less growth, but also of
# the slivers that redrawing leaves.
_GROWTH_SHARE_TO_WARN = 0.001


def those_who_remain(origins: gpd.GeoDataFrame, earlier: Stored, minute: float, progress: Progress) -> gpd.GeoDataFrame:
    """The origins without the vehicles that are safe by a minute of the earlier plan. Those are added to `gone`.

    Each origin keeps the same share as the nearest origin of the earlier plan. One that lies outside that plan's hazard
    was never ordered out, and keeps all its vehicles.
    """
    old = earlier.in_crs("origins", origins.crs)
    old_vehicles = numbers(old, "vehicles", earlier.path)
    old_safe = old.origin_id.map(_safe_by(earlier, minute)).fillna(0).to_numpy()
    share_remaining = (1 - old_safe / np.maximum(old_vehicles, 1e-9)).clip(0, 1)
    share_remaining = np.where(share_remaining > _SHARE_TOLERANCE, share_remaining, 0)

    points = origins.geometry.to_numpy()
    index = shapely.STRtree(old.geometry.to_numpy())
    (_, nearest), away_m = index.query_nearest(points, all_matches=False, return_distance=True)
    was_ordered_out = away_m <= _SAME_PLACE_M
    if "risk" in earlier:
        was_ordered_out |= shapely.intersects(earlier.in_crs("risk", origins.crs).union_all(), points)
    gone = origins.vehicles * np.where(was_ordered_out, 1 - share_remaining[nearest], 0.0)
    progress.assume(
        f"By {duration(minute)}, {gone.sum():,.0f} vehicles are safe if {earlier.path.name} was followed. Those on the "
        "road start again from home. Times still count from the first order."
    )
    return origins.assign(vehicles=origins.vehicles - gone, gone=gone + origins.get("gone", 0.0))


def in_new_hazard(
    origins: gpd.GeoDataFrame, streets: Streets, risk: gpd.GeoDataFrame, earlier: Stored, progress: Progress
) -> gpd.GeoDataFrame:
    """Earlier origins with the levels and lead times of an updated hazard. Those outside it stay where they are."""
    node_level = np.zeros(streets.node_count, np.int64)  # the worst of the links at each node
    np.maximum.at(node_level, np.r_[streets.tail, streets.head], np.tile(streets.links.level.to_numpy(), 2))
    level = node_level[streets.nodes(origins.node.to_numpy())]
    spared = origins.vehicles.where(level == 0, 0.0)
    if spared.any():
        progress.warn(f"{vehicles(spared.sum())} of the earlier plan are outside the new hazard, and stay.")
    hazard = risk.union_all()
    if "risk" in earlier:
        new_part = hazard.difference(earlier.in_crs("risk", risk.crs).union_all())
        if new_part.area > _GROWTH_SHARE_TO_WARN * hazard.area:
            progress.warn(
                "The hazard has grown, and the people in its new part are NOT counted. Give the population again."
            )
    return origins.assign(
        level=level.clip(min=1),
        lead_min=risk.set_index("level").lead_min.reindex(level).to_numpy(),
        vehicles=origins.vehicles - spared,
        staying=origins.staying + spared,
    )


def _safe_by(plan: Stored, minute: float) -> pd.Series:
    """The vehicles of each origin id that have reached safety by a minute."""
    paths = plan["paths"].drop_duplicates("route_id").set_index("route_id")
    trips = plan["departures"]

    # A route lists its links' ids with commas between, and with a minus sign on a link that is driven in reverse.
    listed_ids = paths.links.fillna("").astype(str).str.split(",").explode()
    link_ids = pd.to_numeric(listed_ids, errors="coerce").abs()
    link_time_s = plan["links"].drop_duplicates("link_id").set_index("link_id").time_s
    route_drive_min = link_ids.map(link_time_s).groupby(level=0).sum() / 60

    start_min = numbers(trips, "start_min", plan.path)
    end_min = numbers(trips, "end_min", plan.path)
    rate_vph = numbers(trips, "rate_vph", plan.path)
    trip_min = trips.route_id.map(route_drive_min) + queue_delay_min(trips)
    last_safe_departure_min = np.clip(minute - trip_min.to_numpy(), start_min, end_min)
    safe = pd.Series(rate_vph * (last_safe_departure_min - start_min) / 60)
    return safe.groupby(trips.route_id.map(paths.origin_id)).sum()
