"""Reads the results off the packets of a finished run."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..arrays import BoolArray, FloatArray
from .layout import Layout
from .periods import RoadStates
from .standstill import CLOSED, FULL, RING, causes
from .traffic import Traffic, Zones

_CURVE_POINTS = 300
_INSTANT_MIN = 1e-6


class Passages(NamedTuple):
    """The vehicles of each packet pass a point steadily between two minutes, which are infinite if they never do."""

    vehicles: FloatArray
    first_min: FloatArray
    last_min: FloatArray

    def of(self, packets: BoolArray) -> Passages:
        """Some of the packets."""
        return Passages(*(column[packets] for column in self))

    def by(self, minute: float | FloatArray) -> FloatArray:
        """The vehicles of each packet that have passed by a minute."""
        with np.errstate(invalid="ignore", divide="ignore"):
            share = np.nan_to_num((minute - self.first_min) / (self.last_min - self.first_min)).clip(0, 1)
        return np.asarray(self.vehicles * np.where(self.last_min <= minute, 1, share) * np.isfinite(self.last_min))

    def curve(self) -> tuple[FloatArray, FloatArray]:
        """The running total, as minutes and vehicles to be joined by straight lines."""
        vehicles, first_min, last_min = self.of(np.isfinite(self.last_min))
        first_min = np.minimum(first_min, last_min * (1 - _INSTANT_MIN) - _INSTANT_MIN)
        minutes, rate = np.r_[first_min, last_min], vehicles / (last_min - first_min)
        order = np.argsort(minutes)
        minutes = np.r_[-1, minutes[order]]
        totals = np.r_[0, np.cumsum(np.r_[0, np.cumsum(np.r_[rate, -rate][order])][:-1].clip(0) * np.diff(minutes))]
        return minutes, totals * vehicles.sum() / max(totals[-1], 1e-300)


def traffic_of(layout: Layout, roads: RoadStates, until_min: float) -> Traffic:
    """Each packet's delay is given to the batch of vehicles that it stands for."""
    demand, origins, present = layout.demand, layout.scenario.origins, layout.state.packets["vehicles"] > 0
    packets, cause = layout.state.packets[present], causes(layout)[present]
    batch, vehicles, arrive_min = packets["batch"], packets["vehicles"], packets["arrive_min"]
    origin, release_min, last_min = demand.origin[batch], demand.release_min[batch], demand.last_min[batch]
    ahead_min = release_min - demand.first_min[batch]
    leaving = Passages(vehicles, packets["depart_min"] - ahead_min, np.maximum(packets["depart_min"], last_min))
    undelayed_min = last_min + packets["planned_min"] - release_min
    safe_min = np.maximum(arrive_min + packets["passing_min"], undelayed_min)
    arriving = Passages(vehicles, arrive_min - ahead_min, safe_min)

    lead_min = origins.lead_min[origin]
    # A delay that the size of packets can explain makes nobody late.
    first_min = np.maximum(arrive_min - packets["grace_min"], packets["planned_min"]) - ahead_min
    excused = Passages(vehicles, first_min, np.maximum(safe_min - packets["grace_min"], undelayed_min))
    late = vehicles - excused.by(np.where(np.isnan(lead_min), np.inf, lead_min + _INSTANT_MIN))
    stuck = vehicles * np.isinf(arrive_min)
    origin_clear_min = np.full(len(origins.node), np.nan)
    np.fmax.at(origin_clear_min, origin, safe_min)
    origin_clear_min[np.isinf(origin_clear_min) | (origin_clear_min > until_min)] = np.nan

    end_min = np.r_[0, leaving.last_min, safe_min]
    end_min = min(until_min, end_min[np.isfinite(end_min)].max())
    minute = np.unique(np.r_[np.arange(0, end_min, max(1, np.ceil(end_min / _CURVE_POINTS))), end_min])
    levels = np.unique(origins.level[origin])
    groups = [origins.level[origin] == level for level in levels]
    curves = [arriving.of(group).curve() for group in groups]
    times_min = [_times_min(arriving.of(group), curve, until_min) for group, curve in zip(groups, curves, strict=True)]
    zones = Zones(
        levels,
        np.array([vehicles[group].sum() for group in groups]),
        np.array([clear for clear, _ in times_min], float),
        np.array([p90 for _, p90 in times_min], float),
        np.array([np.nan if np.isnan(lead_min[group]).all() else late[group].sum() for group in groups]),
        np.array([stuck[group].sum() for group in groups]),
        minute,
        np.array([np.interp(minute, *leaving.of(group).curve()) for group in groups]).reshape(-1, len(minute)),
        np.array([np.interp(minute, *curve) for curve in curves]).reshape(-1, len(minute)),
    )
    clear_min, p90_min = _times_min(arriving, arriving.curve(), until_min)
    return Traffic(
        vehicles=float(vehicles.sum()),
        departed=float(leaving.by(until_min).sum()),
        arrived=float(arriving.by(until_min).sum()),
        stuck=float(stuck.sum()),
        stuck_closed=float(stuck[cause == CLOSED].sum()),
        stuck_full=float(stuck[cause == FULL].sum()),
        gridlock=bool((cause == RING).any()),
        late=None if np.isnan(origins.lead_min).all() else float(late.sum()),
        clear_min=clear_min,
        p90_min=p90_min,
        origin_clear_min=origin_clear_min,
        origin_stuck=np.bincount(origin, stuck, len(origins.node)).astype(np.float64),
        zones=zones,
        roads=roads,
    )


def _times_min(
    arriving: Passages, curve: tuple[FloatArray, FloatArray], until_min: float
) -> tuple[float | None, float | None]:
    """When all the vehicles are safe, and when 90% are."""
    minutes, totals = curve
    clear_min = float(arriving.last_min.max(initial=0.0))
    p90_min = max(0.0, float(np.interp(0.9 * arriving.vehicles.sum() * (1 - 1e-9), totals, minutes, right=np.inf)))
    clear, p90 = (minute if minute <= until_min and np.isfinite(minute) else None for minute in (clear_min, p90_min))
    return clear, p90
