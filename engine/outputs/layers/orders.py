"""The orders on the map: each officer's post, and each zone's wave and route."""

from __future__ import annotations

import geopandas as gpd
import numpy as np
import pandas as pd

from ...core.words import time_of_day
from ...inputs.streets import Streets
from ...measures.traffic_control.orders import FieldOrders
from ...simulation.orders import Trial
from ..findings import Layers
from .directions import Directions
from .measures import measure_table
from .signals import green_layer, meter_layer
from .zone_routes import route_orders, zone_route_layer


def order_layers(layers: Layers, orders: FieldOrders, order_time: str | None) -> Layers:
    """A layer for each kind of order, and the `origins` with their wave. Times are on the clock of `order_time`."""
    trial = orders.trial
    directions = Directions(Streets(layers["links"]), orders.ideal, trial.last_safe_min, order_time)
    waves = _wave_layer(directions, orders)
    origins = layers["origins"].assign(
        wave=waves.wave.to_numpy()[orders.zones.of_origin], field_min=trial.traffic.origin_clear_min
    )
    drawn = {"posts": _post_layer(directions, trial), "origins": origins, "measures": measure_table(orders)}
    if orders.budget.routes:
        drawn["zone_routes"] = zone_route_layer(directions, orders)
        if not orders.steps[-1].used.tree:
            waves["route"] = route_orders(drawn["zone_routes"], waves.zone_id)
    if orders.budget.meters:
        drawn["meters"] = meter_layer(directions, trial)
    if orders.budget.greens:
        drawn["greens"] = green_layer(directions, trial)
    return drawn | {"waves": waves.sort_values("wave", kind="stable")}


def _wave_layer(directions: Directions, orders: FieldOrders) -> gpd.GeoDataFrame:
    """A row for each zone, in the zones' own order."""
    scenario = directions.plan.scenario
    traffic = orders.trial.traffic
    origins = pd.DataFrame(
        {
            "start_min": orders.trial.orders.release_min,
            "vehicles": scenario.origins.vehicles,
            "clear_min": traffic.origin_clear_min,
            "caught": traffic.origin_caught,
        }
    )
    by_zone = origins.groupby(orders.zones.of_origin)
    table = by_zone.agg({"start_min": "min", "vehicles": "sum", "clear_min": "max", "caught": "sum"})
    if not scenario.has_leads:
        table["caught"] = np.nan
    table.insert(0, "wave", table.start_min.rank(method="dense").astype(int))
    table.insert(1, "name", orders.zones.name)
    table["order"] = [f"Leave at {time_of_day(directions.order_time, minute)}." for minute in table.start_min]
    table["route"] = [directions.routes(np.asarray(by_zone.indices[zone])) for zone in table.index]
    table["zone_id"] = table.index + 1
    return gpd.GeoDataFrame(table, geometry=orders.zones.shape, crs=directions.streets.links.crs)


def _post_layer(directions: Directions, trial: Trial) -> gpd.GeoDataFrame:
    """A row for each post, the busiest first."""
    net = directions.plan.scenario.network
    from_time = time_of_day(directions.order_time, 0)
    rows = []
    for post in trial.orders.posts:
        roads_in = np.flatnonzero(net.head == post.node)
        approaches = np.r_[roads_in, net.arc_count + post.node]  # the last is the homes at the junction
        # An officer who only gives priority can leave once the favoured traffic has passed.
        watched = approaches if post.overflow >= 0 or post.directs else post.favoured
        end_min = float(trial.last_min[watched].max())
        until_time = time_of_day(directions.order_time, np.ceil(end_min))
        duty = f"From {from_time} until {until_time}: {directions.duty(post)}"
        vehicles = trial.vehicles[approaches].sum()
        rows.append((net.node_id[post.node], directions.junction(post.node), duty, 0.0, end_min, vehicles))
    table = pd.DataFrame(rows, columns=["node", "street", "duty", "start_min", "end_min", "vehicles"])
    table = table.astype({"node": np.int64, "start_min": float, "end_min": float, "vehicles": float})
    table = table.sort_values("vehicles", ascending=False, ignore_index=True)
    streets = directions.streets
    return streets.points(streets.nodes(table.node.to_numpy()), post=table.index + 1, **table.drop(columns="node"))
