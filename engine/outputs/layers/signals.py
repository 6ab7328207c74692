"""The chosen meters, and the signals that are held on green."""

from __future__ import annotations

import geopandas as gpd
import numpy as np
import pandas as pd

from ...core.words import counted, time_of_day
from ...simulation.orders import Trial
from .directions import Directions

_METER_FIELDS = {
    "node": np.int64,
    "meter": np.int64,
    "street": object,
    "junction": object,
    "period": np.int64,
    **dict.fromkeys(("start_min", "end_min", "rate_vph", "vehicles", "peak_vph"), float),
    "label": object,
    "order": object,
}
_GREEN_FIELDS = {"node": np.int64, "signal": np.int64, "street": object, "duty": object, "end_min": float}


def meter_layer(directions: Directions, trial: Trial) -> gpd.GeoDataFrame:
    """A row for each meter and period. Meters are numbered in the order in which they were found to gain."""
    net = directions.plan.scenario.network
    rows = []
    for number, meter in enumerate(trial.orders.meters, 1):
        node = int(net.head[meter.arc])
        place = (net.node_id[node], number, directions.approach(meter.arc), directions.junction(node))
        peak_per_min = max(per_min for _, _, per_min in meter.rates)
        label = " then ".join(str(per_min) for _, _, per_min in meter.rates) + " a minute"
        for period, (start_min, end_min, per_min) in enumerate(meter.rates, 1):
            start, end = (time_of_day(directions.order_time, minute) for minute in (start_min, end_min))
            rate = f"{counted(per_min, 'vehicle', 'vehicles')} a minute (one every {60 / per_min:.2g} seconds)"
            order = f"From {start} until {end}: let {rate} through."
            figures = (start_min, end_min, 60 * per_min, trial.vehicles[meter.arc], 60 * peak_per_min)
            rows.append((*place, period, *figures, label, order))
    return _points(directions, pd.DataFrame(rows, columns=list(_METER_FIELDS)).astype(_METER_FIELDS))


def green_layer(directions: Directions, trial: Trial) -> gpd.GeoDataFrame:
    """A row for each signal."""
    net = directions.plan.scenario.network
    rows = []
    for number, green in enumerate(trial.orders.greens, 1):
        end_min = float(np.ceil(trial.last_min[: net.arc_count][net.head == green.node].max()))
        start, end = (time_of_day(directions.order_time, minute) for minute in (0, end_min))
        duty = f"From {start} until {end}: {directions.green(green)}"
        rows.append((net.node_id[green.node], number, directions.junction(green.node), duty, end_min))
    return _points(directions, pd.DataFrame(rows, columns=list(_GREEN_FIELDS)).astype(_GREEN_FIELDS))


def _points(directions: Directions, table: pd.DataFrame) -> gpd.GeoDataFrame:
    streets = directions.streets
    return streets.points(streets.nodes(table.node.to_numpy()), **table.drop(columns="node"))
