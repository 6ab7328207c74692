"""The layers of a simulation: queues on the map, and running totals by zone."""

from __future__ import annotations

import geopandas as gpd
import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ...core.arrays import BoolArray, FloatArray, IntArray
from ...inputs.streets import Streets
from ...simulation import Traffic
from ...simulation.periods import RoadStates
from .plan import arc_layer

# The thresholds here are judgements.

# The most rows in the layer of queues. More show shorter periods and more links, in a larger file that draws slower.
_MAX_ROWS = 50_000
# A link counts as queued if its queue has at least this many vehicles, and this share of those on the link. With less,
# slight delays clutter the map. With more, short queues are missed.
_MIN_QUEUE_VEHICLES = 1.0
_MIN_QUEUE_SHARE = 0.1
# A link's free flow is shown only if it holds this many vehicles at some time. With less, rows go to near-empty roads.
_BUSY_VEHICLES = 1.0
# Free-flowing periods share a row while the density stays in one of this many bands. More show finer changes, and fit
# fewer links.
_DENSITY_BANDS = 4
_MIN_LENGTH_KM = 1e-9  # avoids a division by zero


def queue_layer(streets: Streets, traffic: Traffic) -> gpd.GeoDataFrame:
    """A row for each link and period with a queue, and for each spell of free flow on the busiest links.

    Where the queues alone would make too many rows, periods are joined until they fit.
    """
    # As in `roads`, the masks have a row for each period and a column for each arc.
    roads = traffic.roads
    queued = _is_queued(roads)
    while queued.sum() > _MAX_ROWS and len(queued) > 1:
        roads = roads.in_pairs()
        queued = _is_queued(roads)
    vehicle_kmh = roads.vehicles * roads.speed_kmh
    flowing = ~queued & (vehicle_kmh > 0)
    continues = _continues_spell(roads, flowing)

    # A free-flowing link is shown for all its time in use or not at all, so that it gives a whole series of speeds.
    peak_vph = vehicle_kmh.max(axis=0, initial=0) / np.maximum(traffic.network.length_km[roads.arcs], _MIN_LENGTH_KM)
    busiest = _busiest_first(roads, peak_vph)
    spell_count = (flowing & ~continues).sum(axis=0)
    spare_rows = _MAX_ROWS - queued.sum()
    busiest = busiest[np.cumsum(spell_count[busiest]) <= spare_rows]
    shown = queued.copy()
    shown[:, busiest] |= flowing[:, busiest]

    # These have an entry for each arc and period that is shown, by arc and then by time.
    column, period = np.nonzero(shown.T)
    starts_row = ~continues[period, column]
    ends_row = np.roll(starts_row, -1)
    row = np.cumsum(starts_row) - 1
    duration_min = np.diff(roads.edges_min)[period]

    def mean_by_row(values: NDArray[np.float32]) -> FloatArray:
        return np.bincount(row, values[period, column] * duration_min) / np.bincount(row, duration_min)

    links = arc_layer(streets, traffic.network, roads.arcs[column[starts_row]])
    return links[["link_id", "name", "geometry"]].assign(
        start_min=roads.edges_min[period[starts_row]],
        end_min=roads.edges_min[period[ends_row] + 1],
        queue_veh=mean_by_row(roads.queue_veh).round(1),
        speed_kmh=mean_by_row(roads.speed_kmh).round(1),
        fill=mean_by_row(roads.fill).round(3),
    )


def _is_queued(roads: RoadStates) -> BoolArray:
    """For each period and arc, whether its queue is long enough to show."""
    return (roads.queue_veh >= _MIN_QUEUE_VEHICLES) & (roads.queue_veh >= _MIN_QUEUE_SHARE * roads.vehicles)


def _continues_spell(roads: RoadStates, flowing: BoolArray) -> BoolArray:
    """For each period and arc, whether it flows freely as in the period before, in the same band of density."""
    band = np.floor(_DENSITY_BANDS * roads.fill)
    continues = np.zeros_like(flowing)
    continues[1:] = flowing[1:] & flowing[:-1] & (band[1:] == band[:-1])
    return continues


def _busiest_first(roads: RoadStates, peak_vph: FloatArray) -> IntArray:
    """The columns of the arcs that are ever busy, from the highest peak flow down."""
    busy = np.flatnonzero(roads.vehicles.max(axis=0, initial=0) >= _BUSY_VEHICLES)
    return busy[np.argsort(-peak_vph[busy], kind="stable")]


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
