"""The orders on the map: each officer's post, and each zone's wave and route."""

from __future__ import annotations

import geopandas as gpd
import numpy as np
import pandas as pd

from ...core.words import listed, time_of_day
from ...inputs.streets import Streets
from ...measures.traffic_control.orders import FieldOrders
from ...model.plan import Plan
from ...simulation.orders import Trial
from ..findings import Layers
from .directions import Directions


def order_layers(layers: Layers, orders: FieldOrders, ideal: Plan, order_time: str | None) -> Layers:
    """`posts` and `waves`, and the `origins` with their wave. Times are on the clock of `order_time`."""
    trial = orders.trial
    directions = Directions(Streets(layers["links"]), ideal, trial.last_safe_min, order_time)
    waves = _wave_layer(directions, orders)
    origins = layers["origins"].assign(
        wave=waves.wave.to_numpy()[orders.zones.of_origin], field_min=trial.traffic.origin_clear_min
    )
    return {
        "posts": _post_layer(directions, trial),
        "waves": waves.sort_values("wave", kind="stable"),
        "origins": origins,
    }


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
    return gpd.GeoDataFrame(table, geometry=orders.zones.shape, crs=directions.streets.links.crs)


def _post_layer(directions: Directions, trial: Trial) -> gpd.GeoDataFrame:
    """A row for each post, the busiest first."""
    net = directions.plan.scenario.network
    from_time = time_of_day(directions.order_time, 0)
    rows = []
    for post in trial.orders.posts:
        roads_in = np.flatnonzero(net.head == post.node)
        roads_out = np.flatnonzero(net.tail == post.node)
        approaches = np.r_[roads_in, net.arc_count + post.node]  # the last is the homes at the junction
        # An officer who only gives priority can leave once the favoured traffic has passed.
        watched = approaches if post.overflow >= 0 or post.directs else post.favoured
        end_min = float(trial.last_min[watched].max())
        names = [name for name in directions.names[np.r_[roads_in, roads_out]] if name]
        until_time = time_of_day(directions.order_time, np.ceil(end_min))
        duty = f"From {from_time} until {until_time}: {directions.duty(post)}"
        vehicles = trial.vehicles[approaches].sum()
        rows.append((net.node_id[post.node], listed(names or [""], 2), duty, 0.0, end_min, vehicles))
    table = pd.DataFrame(rows, columns=["node", "street", "duty", "start_min", "end_min", "vehicles"])
    table = table.astype({"node": np.int64, "start_min": float, "end_min": float, "vehicles": float})
    table = table.sort_values("vehicles", ascending=False, ignore_index=True)
    streets = directions.streets
    return streets.points(streets.nodes(table.node.to_numpy()), post=table.index + 1, **table.drop(columns="node"))
