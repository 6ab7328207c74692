"""Cuts departures into packets. Their number follows the number of origins, never the number of vehicles."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..core.arrays import FloatArray, IntArray
from ..model.bans import unfolded
from ..model.plan import Plan
from ..model.scenario import Scenario

# One resolution serves a plan and the unmanaged case. More packets show queues more truly, and take longer to run. A
# small area gets enough to be smooth, and a metropolis few enough to bound time and memory. All are judgements.
_PACKETS_PER_ORIGIN = 35
_MIN_PACKETS = 20_000
_MAX_PACKETS = 400_000
# So many vehicles may bunch at either end of a link, but within a range of packets, so that turns in any order keep
# its full capacity. A short link has storage for them, so more hides some spillback. Both are judgements.
_SLACK_VEH = 3.0
_SLACK_PACKETS = (2, 4)
# The time over which people leave is cut into this many slices, and no packet stands for more than one. More follow a
# thin flow more closely, and add packets. A judgement.
_TIME_SLICES = 24

GOLDEN_FRACTION = (5**0.5 - 1) / 2  # its multiples, modulo 1, spread evenly over 0 to 1 with no random draws
_READY_TOLERANCE_VEH = 1e-3  # by which rounding may put a plan ahead of those who are ready
_COUNT_TOLERANCE = 1e-6  # so that rounding adds no packet to a whole number of them
_FIRST_SHARE = 1e-9  # a share just past a flat part of the mobilisation curve, where the next vehicle gets ready


@dataclass(frozen=True)
class Demand:
    """Batches of vehicles. Each would leave between two minutes, and is released as one packet at a third."""

    origin: IntArray
    route: IntArray  # of the plan; 0 where there is none
    departure: IntArray  # the plan's departure interval; 0 where there is none
    vehicles: FloatArray
    first_min: FloatArray  # when its first vehicle would leave
    last_min: FloatArray  # when its last would
    release_min: FloatArray

    @property
    def largest_packet_veh(self) -> float:
        """The vehicles of the largest packet."""
        return float(self.vehicles.max()) if len(self.vehicles) else 1.0

    @property
    def slack_veh(self) -> float:
        """The vehicles that may bunch at either end of a link."""
        fewest, most = _SLACK_PACKETS
        return float(np.clip(_SLACK_VEH, fewest * self.largest_packet_veh, most * self.largest_packet_veh))


class _Parts(NamedTuple):
    """Equal parts of some rows."""

    row: IntArray  # that each part is cut from
    from_share: FloatArray  # of its row, at which the part begins
    to_share: FloatArray  # at which it ends


def as_planned(plan: Plan, fineness: float = 1.0) -> Demand:
    """The plan's departures, put off where people are not yet ready. `fineness` multiplies the packets."""
    departures = np.flatnonzero(plan.departing > 0)
    vehicles = plan.departing[departures]
    start_min = plan.start_min[departures]
    span_min = (plan.end_min - plan.start_min)[departures]
    origin_count = int(np.count_nonzero(plan.evacuated))
    packets_by_size = _share_out(origin_count, vehicles) * fineness
    packets_by_time = fineness * _TIME_SLICES * span_min / plan.end_min[departures].max(initial=1e-9)
    row, from_share, to_share = _cut(np.maximum(packets_by_size, packets_by_time))

    route = plan.route[departures[row]]
    origin = plan.origin[route]
    planned_first_min = start_min[row] + from_share * span_min[row]
    planned_last_min = start_min[row] + to_share * span_min[row]
    first_min = np.maximum(planned_first_min, _ready_min(plan, origin, planned_first_min))
    last_min = np.maximum(np.maximum(first_min, planned_last_min), _ready_min(plan, origin, planned_last_min))
    # Departures that start together are put out of step, or their packets would reach a bottleneck in bursts.
    phase = (0.5 + row * GOLDEN_FRACTION) % 1
    return Demand(
        origin=origin,
        route=route,
        departure=departures[row],
        vehicles=vehicles[row] * (to_share - from_share),
        first_min=first_min,
        last_min=last_min,
        release_min=first_min + phase * (last_min - first_min),
    )


def when_ready(scenario: Scenario, fineness: float = 1.0) -> Demand:
    """Everyone who has a road, by the mobilisation curve. A packet is released once all of it is ready."""
    mobilisation = scenario.mobilisation
    origins = np.flatnonzero(unfolded(scenario).can_leave > 0)
    slice_edges_min = np.linspace(0, mobilisation.time_min[-1], round(fineness * _TIME_SLICES) + 1)
    ready_by_edge = np.unique(np.r_[0, mobilisation.share_by(slice_edges_min)])
    ready_in_slice = np.diff(ready_by_edge)
    vehicles = (scenario.can_leave[origins, None] * ready_in_slice).ravel()  # a row for each origin and slice
    row, from_share, to_share = _cut(_share_out(len(origins), vehicles) * fineness)

    origin, time_slice = np.divmod(row, len(ready_in_slice))
    first_ready = ready_by_edge[time_slice] + from_share * ready_in_slice[time_slice]
    last_ready = ready_by_edge[time_slice] + to_share * ready_in_slice[time_slice]
    last_min = mobilisation.minute_of(last_ready)
    no_plan = np.zeros_like(row)
    return Demand(
        origin=origins[origin],
        route=no_plan,
        departure=no_plan,
        vehicles=vehicles[row] * (to_share - from_share),
        first_min=np.minimum(mobilisation.minute_of(first_ready + _FIRST_SHARE), last_min),
        last_min=last_min,
        release_min=last_min,
    )


def _share_out(origin_count: int, vehicles: FloatArray) -> FloatArray:
    """Share the packets for so many origins among some rows in proportion to their vehicles."""
    share = vehicles / max(vehicles.sum(), 1e-300)
    return np.asarray(share * np.clip(_PACKETS_PER_ORIGIN * origin_count, _MIN_PACKETS, _MAX_PACKETS))


def _cut(packets: FloatArray) -> _Parts:
    """Cut each row into its number of packets, rounded up and at least one."""
    count = np.ceil(packets - _COUNT_TOLERANCE).clip(min=1).astype(np.int64)
    row = np.repeat(np.arange(len(count)), count)
    first_of_row = np.cumsum(count) - count
    rank = np.arange(len(row)) - first_of_row[row]
    return _Parts(row, from_share=rank / count[row], to_share=(rank + 1) / count[row])


def _ready_min(plan: Plan, origin: IntArray, minute: FloatArray) -> FloatArray:
    """When as many are ready at an origin as the plan has sent from it by a minute."""
    mobilisation = plan.scenario.mobilisation
    if mobilisation.share[0] >= 1 or not len(origin):
        return np.zeros(len(origin))

    # The origins are laid end to end on one time line, so that one running total serves them all.
    apart_min = plan.end_min.max() + 1
    departure_origin = plan.origin[plan.route]
    changes_min = np.r_[plan.start_min, plan.end_min] + np.tile(departure_origin, 2) * apart_min
    order = np.argsort(changes_min, kind="stable")
    changes_min = changes_min[order]
    rate_vph = np.cumsum(np.r_[plan.rate_vph, -plan.rate_vph][order])
    sent = np.r_[0, np.cumsum(rate_vph[:-1] * np.diff(changes_min))] / 60

    offset_min = origin * apart_min
    sent_by_earlier_origins = np.interp(offset_min, changes_min, sent)
    sent_by_origin = np.interp(offset_min + minute, changes_min, sent) - sent_by_earlier_origins
    share = (sent_by_origin - _READY_TOLERANCE_VEH) / np.maximum(plan.scenario.origins.vehicles[origin], 1e-300)
    return mobilisation.minute_of(share.clip(_FIRST_SHARE, 1))
