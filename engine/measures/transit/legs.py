"""Tabulates the drives between places, so that the search need not look at the roads."""

from __future__ import annotations

from concurrent.futures import ThreadPoolExecutor

import numpy as np
from numpy.typing import NDArray

from ...core.arrays import FloatArray, IntArray
from .driving import BusRoads
from .problem import DRIVE, UNTIL, Legs, Records

# More layers follow the hazard, closures and queues more closely. Each costs a search from every place, and a table of
# every pair, so a large case gets fewer. All are judgements.
_LAYERS_AS_ROADS_CHANGE = 12
_LAYERS_IN_TRAFFIC = 4
_MOST_ARCS_SEARCHED = 2.5e8
_MOST_ENTRIES = 4e7
_EXITS_FOR_A_PLACE = 2  # the quickest so many are offered to the search
_THREADS = 2
_JUST_AFTER_MIN = 1e-3


def tabulated(
    roads: BusRoads, stops: IntArray, depots: IntArray, sites: Records, first_min: float
) -> tuple[Legs, Records]:
    """The legs from every place that a vehicle may leave, and the sites that are worth driving to.

    The table has one more origin than there are places: whichever site is the quickest to come from.

    Args:
        roads: With all the places.
        stops: The places with riders.
        depots: Those with vehicles.
        sites: Of those that have no limit, only the best for each stop are kept.
        first_min: No vehicle sets out before this.
    """
    start_min, safe_count = _layers(roads, len(stops) + len(depots), first_min)
    count = len(roads.place_nodes)
    legs = Legs(np.empty((count + 1, count, len(start_min), 2), np.float32), start_min, safe_count)
    legs.minutes[...] = np.inf, -np.inf
    searched = np.union1d(stops, depots)
    _fill(legs, roads, searched)
    sites = sites[_is_useful(roads, legs.minutes[np.ix_(stops, sites["place"])][..., DRIVE], stops, sites)]
    _fill(legs, roads, np.setdiff1d(sites["place"], searched))
    if len(sites):
        from_sites = legs.minutes[sites["place"]]
        quickest = from_sites[..., DRIVE].argmin(axis=0)
        legs.minutes[count] = np.take_along_axis(from_sites, quickest[None, :, :, None], axis=0)[0]
    return legs, sites


def last_departures_min(legs: Legs, sites: Records) -> FloatArray:
    """For each place, the last minute at which a site can be reached from it: unharmed, and at all."""
    until_min = legs.minutes[..., UNTIL][:-1, sites["place"]].max(axis=1, initial=-np.inf)
    return np.array([until_min[:, : legs.safe_count].max(axis=1), until_min.max(axis=1)], np.float64)


def with_margin(legs: Legs, margin_min: float) -> Legs:
    """The same ways, each given up so much sooner."""
    return legs._replace(minutes=legs.minutes - np.array([0, margin_min], np.float32)) if margin_min else legs


def _layers(roads: BusRoads, source_count: int, first_min: float) -> tuple[FloatArray, int]:
    """The `start_min` and `safe_count` of the table."""
    changes_min = roads.changes_min
    has_hazard = np.isfinite(roads.network.lead_min).any()
    has_closures = len(roads.graph.closes_min) > 0
    by_time = _MOST_ARCS_SEARCHED / max(source_count * roads.network.arc_count, 1)
    by_memory = _MOST_ENTRIES / len(roads.place_nodes) ** 2
    affordable = int(min(by_time, by_memory) / (2 if has_hazard and has_closures else 1))

    def spread(last_min: float, wanted: int) -> FloatArray:
        count = int(np.clip(affordable, 2, wanted))
        return np.unique(np.linspace(first_min, max(first_min, last_min + _JUST_AFTER_MIN), count))

    if len(changes_min):
        safe_min = spread(changes_min[-1], _LAYERS_AS_ROADS_CHANGE)
    else:
        safe_min = spread(roads.traffic_ends_min, _LAYERS_IN_TRAFFIC)
    harmed_min = (safe_min if has_closures else safe_min[-1:]) if has_hazard else np.zeros(0)
    return np.r_[safe_min, harmed_min], len(safe_min)


def _fill(legs: Legs, roads: BusRoads, places: IntArray) -> None:
    def fill_row(place: int) -> None:
        for layer, start_min in enumerate(legs.start_min):
            arrive_min, spare_min = roads.to_all(place, start_min, keeps_safe=layer < legs.safe_count)
            legs.minutes[place, :, layer, DRIVE] = arrive_min - start_min
            legs.minutes[place, :, layer, UNTIL] = start_min + spare_min

    with ThreadPoolExecutor(_THREADS) as threads:
        list(threads.map(fill_row, places.tolist()))


def _is_useful(roads: BusRoads, drive_min: NDArray[np.float32], stops: IntArray, sites: Records) -> np.ndarray:
    """The sites with a limit, each stop's quickest others, and its quickest from which a road leads back.

    `drive_min` is by stop, site and layer.
    """
    is_useful = np.isfinite(sites["capacity"]) & (sites["capacity"] > 0)
    has_no_limit = np.isinf(sites["capacity"])
    leads_back = np.isfinite(roads.least_min_to(stops)[sites["place"]])
    for among, count in ((has_no_limit, _EXITS_FOR_A_PLACE), (has_no_limit & leads_back, 1)):
        minutes = np.where(among[:, None], drive_min + sites["extra_min"][:, None], np.inf)
        quickest = np.argsort(minutes, axis=1, kind="stable")[:, :count]
        is_useful[quickest[np.isfinite(np.take_along_axis(minutes, quickest, axis=1))]] = True
    return np.asarray(is_useful)
