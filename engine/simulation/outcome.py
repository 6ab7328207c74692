"""Reads the results off the packets of a finished run."""

from __future__ import annotations

import numpy as np

from ..core.arrays import FloatArray
from .layout import Layout
from .passages import Passages
from .periods import RoadStates
from .standstill import CLOSED, FULL, RING, causes
from .traffic import Traffic, Zones

_CURVE_POINTS = 300
_INSTANT_MIN = 1e-6
_SPARE_ROUNDING_MIN = 1e-3  # packets keep their time to spare in single precision
_FIELDS = (
    *("batch", "vehicles", "depart_min", "arrive_min", "planned_min", "passing_min", "allowance_min"),
    *("lead_min", "spare_min"),
)


def traffic_of(layout: Layout, roads: RoadStates, until_min: float) -> Traffic:
    """Each packet's delay is given to the batch of vehicles that it stands for."""
    demand = layout.demand
    origins = layout.scenario.origins
    present = layout.state.packets["vehicles"] > 0
    packets = {name: layout.state.packets[name][present] for name in _FIELDS}
    cause = causes(layout)[present]
    batch = packets["batch"]
    vehicles = packets["vehicles"]
    arrive_min = packets["arrive_min"]
    origin = demand.origin[batch]
    release_min = demand.release_min[batch]
    last_min = demand.last_min[batch]
    ahead_min = release_min - demand.first_min[batch]
    leaving = Passages(vehicles, packets["depart_min"] - ahead_min, np.maximum(packets["depart_min"], last_min))
    undelayed_min = last_min + packets["planned_min"] - release_min
    safe_min = np.maximum(arrive_min + packets["passing_min"], undelayed_min)
    arriving = Passages(vehicles, arrive_min - ahead_min, safe_min)

    lead_min = origins.lead_min[origin]
    # A delay that the size of packets can explain makes nobody late.
    first_min = np.maximum(arrive_min - packets["allowance_min"], packets["planned_min"]) - ahead_min
    excused = Passages(vehicles, first_min, np.maximum(safe_min - packets["allowance_min"], undelayed_min))
    late = vehicles - excused.by(np.where(np.isnan(lead_min), np.inf, lead_min + _INSTANT_MIN))
    stuck = vehicles * np.isinf(arrive_min)

    # No delay is excused here, so that a plan and the unmanaged case are counted alike.
    stands_in_hazard = np.isinf(arrive_min) & np.isfinite(packets["lead_min"])
    spare_min = np.where(stands_in_hazard, -np.inf, packets["spare_min"]).astype(np.float64)
    last_spare_min = spare_min - (last_min - release_min)
    caught = vehicles * _share_below_zero(spare_min + ahead_min, last_spare_min)
    origin_spare_min = np.full(len(origins.node), np.inf)
    np.minimum.at(origin_spare_min, origin, last_spare_min)
    has_leads = layout.scenario.has_leads

    origin_clear_min = np.full(len(origins.node), -np.inf)
    np.maximum.at(origin_clear_min, origin, safe_min)
    origin_clear_min[np.isinf(origin_clear_min) | (origin_clear_min > until_min)] = np.nan

    end_min = np.r_[0, leaving.last_min, safe_min]
    end_min = min(until_min, end_min[np.isfinite(end_min)].max())
    minute = np.unique(np.r_[np.arange(0, end_min, max(1, np.ceil(end_min / _CURVE_POINTS))), end_min])
    levels = np.unique(origins.level[np.flatnonzero(np.bincount(origin))])
    level = origins.level[origin]
    groups = [np.flatnonzero(level == each) for each in levels]
    arrivals = [arriving.of(group) for group in groups]
    times_min = [_times_min(group, until_min) for group in arrivals]
    zones = Zones(
        levels,
        np.array([vehicles[group].sum() for group in groups]),
        np.array([clear for clear, _ in times_min], float),
        np.array([p90 for _, p90 in times_min], float),
        np.array([np.nan if np.isnan(lead_min[group]).all() else late[group].sum() for group in groups]),
        np.array([caught[group].sum() if has_leads else np.nan for group in groups]),
        np.array([stuck[group].sum() for group in groups]),
        minute,
        np.array([leaving.of(group).totals(minute) for group in groups]).reshape(-1, len(minute)),
        np.array([group.totals(minute) for group in arrivals]).reshape(-1, len(minute)),
    )
    clear_min, p90_min = _times_min(arriving, until_min)
    return Traffic(
        vehicles=float(vehicles.sum()),
        departed=float(leaving.by(until_min).sum()),
        arrived=float(arriving.by(until_min).sum()),
        stuck=float(stuck.sum()),
        stuck_closed=float(stuck[cause == CLOSED].sum()),
        stuck_full=float(stuck[cause == FULL].sum()),
        gridlock=bool((cause == RING).any()),
        late=None if np.isnan(origins.lead_min).all() else float(late.sum()),
        caught=float(caught.sum()) if has_leads else None,
        harmed=float(np.maximum(caught, stuck).sum()),
        clear_min=clear_min,
        p90_min=p90_min,
        origin_clear_min=origin_clear_min,
        origin_stuck=np.bincount(origin, stuck, len(origins.node)).astype(np.float64),
        origin_caught=np.bincount(origin, caught, len(origins.node)).astype(np.float64),
        origin_spare_min=origin_spare_min,
        zones=zones,
        roads=roads,
        network=layout.scenario.network,
    )


def _share_below_zero(first_min: FloatArray, last_min: FloatArray) -> FloatArray:
    """Of batches whose time to spare falls evenly from their first vehicle to their last."""
    share = (last_min < -_SPARE_ROUNDING_MIN).astype(np.float64)
    partly = (share > 0) & (first_min > 0)
    share[partly] = last_min[partly] / (last_min[partly] - first_min[partly])
    return share


def _times_min(arriving: Passages, until_min: float) -> tuple[float | None, float | None]:
    """When all the vehicles are safe, and when 90% are."""
    found = float(arriving.last_min.max(initial=0.0)), arriving.minute_of_share(0.9)
    clear_min, p90_min = (minute if minute <= until_min and np.isfinite(minute) else None for minute in found)
    return clear_min, p90_min
