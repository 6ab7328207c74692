"""Cuts departures into packets. Their number follows the number of origins, never the number of vehicles."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..core.arrays import FloatArray, IntArray
from ..model.bans import unfolded
from ..model.plan import Plan
from ..model.scenario import Scenario


class Resolution(NamedTuple):
    """How finely traffic is cut. A short link has room for its slack, so coarse packets understate spillback."""

    per_origin: int  # packets
    slack: int  # packets that may bunch at either end of a link, so that turns in any order keep its full capacity


COARSE = Resolution(35, 10)
MEDIUM = Resolution(70, 6)
FINE = Resolution(140, 12)
_UNMANAGED = Resolution(
    25, 1
)  # choosing a way costs more than following one, and a driver who can choose needs less slack
_MIN_PACKETS = 20_000
_MAX_PACKETS = 400_000
_SLICES = 24  # a packet stands for no more than this part of the time over which people leave
GOLDEN = (5**0.5 - 1) / 2
_TOLERANCE = 1e-3  # vehicles by which rounding may put a plan ahead of those who are ready


@dataclass(frozen=True)
class Demand:
    """Batches of vehicles. Each would leave between two minutes, and is released as one packet at a third."""

    origin: IntArray
    route: IntArray  # 0 where there is no plan
    departure: IntArray  # the same
    vehicles: FloatArray
    first_min: FloatArray
    last_min: FloatArray
    release_min: FloatArray
    slack: int

    @property
    def largest(self) -> float:
        """The vehicles of the largest packet."""
        return float(self.vehicles.max()) if len(self.vehicles) else 1.0


def as_planned(plan: Plan, resolution: Resolution) -> Demand:
    """The plan's departures, put off where people are not yet ready."""
    rows = np.flatnonzero(plan.departing > 0)
    vehicles = plan.departing[rows]
    start_min = plan.start_min[rows]
    span_min = (plan.end_min - plan.start_min)[rows]
    slices = _SLICES * span_min / plan.end_min[rows].max(initial=1e-9)
    part, low, high = _cut(
        np.maximum(_shares(vehicles, resolution.per_origin * int(np.count_nonzero(plan.evacuated))), slices)
    )
    route = plan.route[rows[part]]
    first_min, last_min = (start_min[part] + share * span_min[part] for share in (low, high))
    first_min = np.maximum(first_min, _ready_min(plan, plan.origin[route], first_min))
    last_min = np.maximum(np.maximum(first_min, last_min), _ready_min(plan, plan.origin[route], last_min))
    # Departures that start together are put out of step, or their packets would reach a bottleneck in bursts.
    phase = (0.5 + part * GOLDEN) % 1
    release_min = first_min + phase * (last_min - first_min)
    times_min = first_min, last_min, release_min
    return Demand(plan.origin[route], route, rows[part], vehicles[part] * (high - low), *times_min, resolution.slack)


def when_ready(scenario: Scenario) -> Demand:
    """Everyone who has a road. A packet is released once all of it is ready."""
    ready = scenario.mobilisation
    origins = np.flatnonzero(unfolded(scenario).can_leave > 0)
    edges = np.unique(np.r_[0, ready.share_by(np.linspace(0, ready.time_min[-1], _SLICES + 1))])
    vehicles = np.outer(scenario.can_leave[origins], np.diff(edges)).ravel()
    part, low, high = _cut(_shares(vehicles, _UNMANAGED.per_origin * len(origins)))
    origin, piece = np.divmod(part, len(edges) - 1)
    first_share, last_share = (edges[piece] + share * np.diff(edges)[piece] for share in (low, high))
    last_min = ready.minute_of(last_share)
    first_min = np.minimum(ready.minute_of(first_share + 1e-9), last_min)
    times_min = first_min, last_min, last_min
    no_plan = np.zeros_like(part)
    return Demand(origins[origin], no_plan, no_plan, vehicles[part] * (high - low), *times_min, _UNMANAGED.slack)


def _shares(vehicles: FloatArray, packets: int) -> FloatArray:
    """How many packets each amount is worth."""
    return np.asarray(vehicles / max(vehicles.sum(), 1e-300) * np.clip(packets, _MIN_PACKETS, _MAX_PACKETS))


def _cut(worth: FloatArray) -> tuple[IntArray, FloatArray, FloatArray]:
    """Equal parts of each row: the row, and the shares of it at which the part begins and ends."""
    count = np.ceil(worth - 1e-6).clip(min=1).astype(np.int64)
    row = np.repeat(np.arange(len(count)), count)
    rank = np.arange(len(row)) - (np.cumsum(count) - count)[row]
    return row, rank / count[row], (rank + 1) / count[row]


def _ready_min(plan: Plan, origin: IntArray, minute: FloatArray) -> FloatArray:
    """When as many are ready at an origin as the plan has sent from it by a minute."""
    ready = plan.scenario.mobilisation
    vehicles = plan.scenario.origins.vehicles
    if ready.share[0] >= 1 or not len(origin):
        return np.zeros(len(origin))
    # The origins are laid end to end on one time line, so that one running total serves them all.
    apart_min = plan.end_min.max() + 1
    source = plan.origin[plan.route]
    changes_min = np.r_[plan.start_min, plan.end_min] + np.tile(source, 2) * apart_min
    order = np.argsort(changes_min, kind="stable")
    rate_vph = np.cumsum(np.r_[plan.rate_vph, -plan.rate_vph][order])
    sent = np.r_[0, np.cumsum(rate_vph[:-1] * np.diff(changes_min[order]))] / 60
    before, by_then = (np.interp(origin * apart_min + end, changes_min[order], sent) for end in (0, minute))
    share = (by_then - before - _TOLERANCE) / np.maximum(vehicles[origin], 1e-300)
    return ready.minute_of(share.clip(1e-9, 1))
