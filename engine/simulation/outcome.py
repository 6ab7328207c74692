"""Reads the results off the packets of a finished run.

A packet moves as a point, but stands for a batch of vehicles that leave one after another. Its delay is given to the
whole batch, which is then spread out again in time.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..core.arrays import FloatArray, IntArray
from .layout import Layout
from .passages import Passages
from .periods import RoadStates
from .standstill import GRIDLOCK, ROAD_CLOSED, SHELTER_FULL, causes
from .traffic import Traffic, Zones

# The curves of departures and arrivals have about this many points at most, whole minutes apart. More draw a smoother
# chart and make a longer table. A judgement.
_CURVE_POINTS = 300
_LEAD_TOLERANCE_MIN = 1e-6  # by which rounding may put an arrival after its lead time
_SPARE_TOLERANCE_MIN = 1e-3  # packets keep their time to spare in single precision


class _Batches(NamedTuple):
    """What became of each batch. `late`, `caught` and `stuck` are vehicles, as in `Traffic`."""

    origin: IntArray
    vehicles: FloatArray
    leaving: Passages  # from home
    arriving: Passages  # at safety
    lead_min: FloatArray  # of its origin; NaN where there is none
    last_spare_min: FloatArray  # by which its last vehicle escapes the hazard
    late: FloatArray
    caught: FloatArray
    stuck: FloatArray
    cause: IntArray  # of its being stuck


def traffic_of(layout: Layout, roads: RoadStates, until_min: float) -> Traffic:
    """The results of a finished run, for the whole area, each level and each origin."""
    scenario = layout.scenario
    batches = _batches(layout)
    origin_count = len(scenario.origins.node)

    origin_spare_min = np.full(origin_count, np.inf)
    np.minimum.at(origin_spare_min, batches.origin, batches.last_spare_min)
    origin_clear_min = np.full(origin_count, -np.inf)
    np.maximum.at(origin_clear_min, batches.origin, batches.arriving.last_min)
    origin_clear_min[np.isinf(origin_clear_min) | (origin_clear_min > until_min)] = np.nan

    clear_min, p90_min = _evacuation_times_min(batches.arriving, until_min)
    return Traffic(
        vehicles=float(batches.vehicles.sum()),
        departed=float(batches.leaving.by(until_min).sum()),
        arrived=float(batches.arriving.by(until_min).sum()),
        stuck=float(batches.stuck.sum()),
        stuck_closed=float(batches.stuck[batches.cause == ROAD_CLOSED].sum()),
        stuck_full=float(batches.stuck[batches.cause == SHELTER_FULL].sum()),
        gridlock=bool((batches.cause == GRIDLOCK).any()),
        late=None if np.isnan(scenario.origins.lead_min).all() else float(batches.late.sum()),
        caught=float(batches.caught.sum()) if scenario.has_leads else None,
        harmed=float(np.maximum(batches.caught, batches.stuck).sum()),
        clear_min=clear_min,
        p90_min=p90_min,
        origin_clear_min=origin_clear_min,
        origin_stuck=np.bincount(batches.origin, batches.stuck, origin_count).astype(np.float64),
        origin_caught=np.bincount(batches.origin, batches.caught, origin_count).astype(np.float64),
        origin_spare_min=origin_spare_min,
        zones=_zones(layout, batches, until_min),
        roads=roads,
        network=scenario.network,
    )


def _batches(layout: Layout) -> _Batches:
    """A row for each packet that has any vehicles."""
    demand = layout.demand
    packets = layout.state.packets
    in_use = packets["vehicles"] > 0
    batch = packets["batch"][in_use]
    vehicles = packets["vehicles"][in_use]
    depart_min = packets["depart_min"][in_use]
    arrive_min = packets["arrive_min"][in_use]
    undelayed_min = packets["undelayed_min"][in_use]
    allowance_min = packets["allowance_min"][in_use]
    origin = demand.origin[batch]
    release_min = demand.release_min[batch]
    last_ready_min = demand.last_min[batch]
    never_arrives = np.isinf(arrive_min)

    # The first vehicle is ahead of its packet throughout. The last is safe once the packet has wholly passed, and no
    # sooner than it would be on empty roads.
    ahead_min = release_min - demand.first_min[batch]
    last_undelayed_min = last_ready_min + undelayed_min - release_min
    last_safe_min = np.maximum(arrive_min + packets["passing_min"][in_use], last_undelayed_min)

    # A delay that the size of packets can explain makes nobody late.
    excused = Passages(
        vehicles,
        first_min=np.maximum(arrive_min - allowance_min, undelayed_min) - ahead_min,
        last_min=np.maximum(last_safe_min - allowance_min, last_undelayed_min),
    )
    lead_min = layout.scenario.origins.lead_min[origin]
    deadline_min = np.where(np.isnan(lead_min), np.inf, lead_min + _LEAD_TOLERANCE_MIN)

    # No delay is excused for the caught.
    stands_in_hazard = never_arrives & np.isfinite(packets["lead_min"][in_use])
    spare_min = np.where(stands_in_hazard, -np.inf, packets["spare_min"][in_use]).astype(np.float64)
    first_spare_min = spare_min + ahead_min
    last_spare_min = spare_min - (last_ready_min - release_min)

    return _Batches(
        origin=origin,
        vehicles=vehicles,
        leaving=Passages(vehicles, depart_min - ahead_min, np.maximum(depart_min, last_ready_min)),
        arriving=Passages(vehicles, arrive_min - ahead_min, last_safe_min),
        lead_min=lead_min,
        last_spare_min=last_spare_min,
        late=vehicles - excused.by(deadline_min),
        caught=vehicles * _share_caught(first_spare_min, last_spare_min),
        stuck=np.where(never_arrives, vehicles, 0.0),
        cause=causes(layout)[in_use],
    )


def _zones(layout: Layout, batches: _Batches, until_min: float) -> Zones:
    """The results of each level that sent anyone."""
    origins = layout.scenario.origins
    has_leads = layout.scenario.has_leads
    sending_origins = np.flatnonzero(np.bincount(batches.origin))
    levels = np.unique(origins.level[sending_origins])
    batch_level = origins.level[batches.origin]
    groups = [np.flatnonzero(batch_level == level) for level in levels]

    arrivals = [batches.arriving.of(group) for group in groups]
    times_min = [_evacuation_times_min(arriving, until_min) for arriving in arrivals]
    late = [np.nan if np.isnan(batches.lead_min[group]).all() else batches.late[group].sum() for group in groups]
    minutes = _curve_minutes(batches, until_min)
    departed = [batches.leaving.of(group).totals(minutes) for group in groups]
    arrived = [arriving.totals(minutes) for arriving in arrivals]
    return Zones(
        level=levels,
        vehicles=np.array([batches.vehicles[group].sum() for group in groups]),
        clear_min=np.array([clear_min for clear_min, _ in times_min], float),
        p90_min=np.array([p90_min for _, p90_min in times_min], float),
        late=np.array(late),
        caught=np.array([batches.caught[group].sum() if has_leads else np.nan for group in groups]),
        stuck=np.array([batches.stuck[group].sum() for group in groups]),
        minute=minutes,
        departed=np.array(departed).reshape(-1, len(minutes)),
        arrived=np.array(arrived).reshape(-1, len(minutes)),
    )


def _curve_minutes(batches: _Batches, until_min: float) -> FloatArray:
    """Evenly spaced whole minutes, and then the minute of the last departure or arrival, or `until_min`."""
    events_min = np.r_[0, batches.leaving.last_min, batches.arriving.last_min]
    end_min = min(until_min, events_min[np.isfinite(events_min)].max())
    step_min = max(1, np.ceil(end_min / _CURVE_POINTS))
    return np.asarray(np.unique(np.r_[np.arange(0, end_min, step_min), end_min]))


def _share_caught(first_spare_min: FloatArray, last_spare_min: FloatArray) -> FloatArray:
    """The share of each batch with no time to spare, which falls evenly from its first vehicle to its last."""
    last_is_caught = last_spare_min < -_SPARE_TOLERANCE_MIN
    share = np.where(last_is_caught, 1.0, 0.0)
    partly = last_is_caught & (first_spare_min > 0)
    share[partly] = last_spare_min[partly] / (last_spare_min[partly] - first_spare_min[partly])
    return share


def _evacuation_times_min(arriving: Passages, until_min: float) -> tuple[float | None, float | None]:
    """The 100% and 90% evacuation time estimates. Each is None if it is not reached by `until_min`."""

    def if_reached(minute: float) -> float | None:
        return minute if minute <= until_min and np.isfinite(minute) else None

    clear_min = float(arriving.last_min.max(initial=0.0))
    p90_min = arriving.minute_of_share(0.9)
    return if_reached(clear_min), if_reached(p90_min)
