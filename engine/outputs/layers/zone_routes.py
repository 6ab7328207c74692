"""Each zone's ordered routes, on the map and in a resident's words."""

from __future__ import annotations

import geopandas as gpd
import numpy as np
import pandas as pd

from ...core.words import time_of_day
from ...measures.traffic_control.orders import FieldOrders
from ...measures.traffic_control.zone_routes import RoutedZones, ZoneRoute
from .directions import Directions

_FIELDS = {
    "zone": object,
    "zone_id": np.int64,
    "rank": np.int64,
    "directions": object,
    "vehicles": float,
    "safe_until": float,
    "warning": object,
}
NO_ROUTE = "No route is ordered. Drivers take the main roads that they know, away from the hazard."


def zone_route_layer(directions: Directions, orders: FieldOrders) -> gpd.GeoDataFrame:
    """A row for each route. `rank` 1 is the one that most of its zone take."""
    routes = orders.trial.orders.routes
    ordered = routes.zone_routes if isinstance(routes, RoutedZones) else ()
    ordered = tuple(sorted(ordered, key=lambda route: (route.zone, -route.vehicles)))
    rows = []
    lines = []
    for number, route in enumerate(ordered):
        rank = 1 + sum(other.zone == route.zone for other in ordered[:number])
        name = orders.zones.name[route.zone]
        words = directions.whole_way(route.arcs)
        rows.append((name, route.zone + 1, rank, words, route.vehicles, *_deadline(directions, orders, route)))
        lines.append(directions.line(route.arcs))
    table = pd.DataFrame(rows, columns=list(_FIELDS)).astype(_FIELDS)
    return gpd.GeoDataFrame(table, geometry=gpd.GeoSeries(lines), crs=directions.streets.links.crs)


def route_orders(routes: pd.DataFrame, zone_ids: pd.Series) -> list[str]:
    """For each zone, all its routes as one text."""
    texts = {}
    for zone_id, own in routes.groupby("zone_id"):
        ways = [f"{way}. {warning}".strip() for way, warning in zip(own.directions, own.warning, strict=True)]
        start = "Take " if len(ways) == 1 else "Take whichever you can reach sooner: "
        texts[zone_id] = start + " Or: ".join(ways)
    return [texts.get(zone_id, NO_ROUTE) for zone_id in zone_ids]


def _deadline(directions: Directions, orders: FieldOrders, route: ZoneRoute) -> tuple[float, str]:
    """The last minute to start on a route with empty roads, and a warning if the zone is not out by then."""
    scenario = directions.plan.scenario
    net = scenario.network
    in_zone = (orders.zones.of_origin == route.zone) & (scenario.can_leave > 0)
    clear_min = np.nan_to_num(orders.trial.traffic.origin_clear_min, nan=np.inf)[in_zone].max()
    lost_min = np.minimum(net.lead_min, scenario.closes_min)[route.arcs]
    until_min = float((lost_min - np.cumsum(net.time_min[route.arcs])).min())
    if until_min >= clear_min:
        return until_min if np.isfinite(until_min) else np.nan, ""
    if until_min < 1:
        return until_min, "NOT safe even at the order."
    return until_min, f"NOT safe if you leave after {time_of_day(directions.order_time, np.floor(until_min))}."
