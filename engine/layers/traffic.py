"""The layers of a simulation: queues on the map, and running totals by zone."""

from __future__ import annotations

import geopandas as gpd
import numpy as np
import pandas as pd

from ..scenario.model import Network
from ..simulation import Traffic
from ..streets import Streets
from .plan import arc_layer

_MOST_ROWS = 50_000
_LEAST_QUEUE = 1.0  # vehicles
_SLOWED_SHARE = 0.1  # of the vehicles on a link, held in its queue
_BUSY_VEHICLES = 1.0


def queue_layer(streets: Streets, net: Network, traffic: Traffic) -> gpd.GeoDataFrame:
    """A row for each link and period with a queue, then for the busiest of those that flow freely.

    Where the queues alone would make too many rows, periods are joined until they fit.
    """
    roads = traffic.roads
    while True:
        queued = (roads.queue_veh >= _LEAST_QUEUE) & (roads.queue_veh >= _SLOWED_SHARE * roads.vehicles)
        if queued.sum() <= _MOST_ROWS or len(queued) == 1:
            break
        roads = roads.in_pairs()
    # Free-flowing links are shown for all their time in use, so that each gives a whole series of speeds.
    flowing = ~queued & (roads.vehicles * roads.speed_kmh > 0)
    flow = (roads.vehicles * roads.speed_kmh).max(axis=0, initial=0) / np.maximum(net.length_km[roads.arcs], 1e-9)
    busiest = np.flatnonzero(roads.vehicles.max(axis=0, initial=0) >= _BUSY_VEHICLES)
    busiest = busiest[np.argsort(-flow[busiest], kind="stable")]
    busiest = busiest[np.cumsum(flowing.sum(axis=0)[busiest]) <= _MOST_ROWS - queued.sum()]
    shown = queued.copy()
    shown[:, busiest] |= flowing[:, busiest]

    column, period = np.nonzero(shown.T)
    means = {"queue_veh": (roads.queue_veh, 1), "speed_kmh": (roads.speed_kmh, 1), "fill": (roads.fill, 3)}
    return arc_layer(streets, net, roads.arcs[column])[["link_id", "name", "geometry"]].assign(
        start_min=roads.edges_min[period],
        end_min=roads.edges_min[period + 1],
        **{name: values[period, column].astype(np.float64).round(digits) for name, (values, digits) in means.items()},
    )


def curve_table(traffic: Traffic, case: str) -> pd.DataFrame:
    """The vehicles of each level that have left home, and that are safe, by each minute."""
    zones = traffic.zones
    return pd.DataFrame(
        {
            "case": np.full(zones.arrived.size, case, object),
            "level": np.repeat(zones.level, len(zones.minute)),
            "minute": np.tile(zones.minute, len(zones.level)),
            "departed": zones.departed.ravel(),
            "arrived": zones.arrived.ravel(),
        }
    )
