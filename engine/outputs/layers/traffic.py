"""The layers of a simulation: queues on the map, and running totals by zone."""

from __future__ import annotations

import geopandas as gpd
import numpy as np
import pandas as pd

from ...inputs.streets import Streets
from ...simulation import Traffic
from .plan import arc_layer

_MAX_ROWS = 50_000
_MIN_QUEUE = 1.0  # vehicles
_SLOWED_SHARE = 0.1  # of the vehicles on a link, held in its queue
_BUSY_VEHICLES = 1.0


def queue_layer(streets: Streets, traffic: Traffic) -> gpd.GeoDataFrame:
    """A row for each link and period with a queue, then for each spell of free flow on the busiest links.

    Where the queues alone would make too many rows, periods are joined until they fit.
    """
    roads = traffic.roads
    net = traffic.network
    while True:
        queued = (roads.queue_veh >= _MIN_QUEUE) & (roads.queue_veh >= _SLOWED_SHARE * roads.vehicles)
        if queued.sum() <= _MAX_ROWS or len(queued) == 1:
            break
        roads = roads.in_pairs()
    driven = roads.vehicles * roads.speed_kmh
    flowing = ~queued & (driven > 0)
    quarter = np.floor(4 * roads.fill)
    goes_on = np.zeros_like(flowing)
    goes_on[1:] = flowing[1:] & flowing[:-1] & (quarter[1:] == quarter[:-1])
    # Free-flowing links are shown for all their time in use, so that each gives a whole series of speeds.
    flow = driven.max(axis=0, initial=0) / np.maximum(net.length_km[roads.arcs], 1e-9)
    busiest = np.flatnonzero(roads.vehicles.max(axis=0, initial=0) >= _BUSY_VEHICLES)
    busiest = busiest[np.argsort(-flow[busiest], kind="stable")]
    busiest = busiest[np.cumsum((flowing & ~goes_on).sum(axis=0)[busiest]) <= _MAX_ROWS - queued.sum()]
    shown = queued.copy()
    shown[:, busiest] |= flowing[:, busiest]

    column, period = np.nonzero(shown.T)
    starts = ~goes_on[period, column]
    row = np.cumsum(starts) - 1
    minutes = np.diff(roads.edges_min)[period]
    means = {"queue_veh": (roads.queue_veh, 1), "speed_kmh": (roads.speed_kmh, 1), "fill": (roads.fill, 3)}
    return arc_layer(streets, net, roads.arcs[column[starts]])[["link_id", "name", "geometry"]].assign(
        start_min=roads.edges_min[period[starts]],
        end_min=roads.edges_min[period[np.roll(starts, -1)] + 1],
        **{
            name: (np.bincount(row, values[period, column] * minutes) / np.bincount(row, minutes)).round(digits)
            for name, (values, digits) in means.items()
        },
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
