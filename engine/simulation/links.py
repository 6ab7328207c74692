"""Builds the links of a simulation, with the parameters of the link transmission model for each road."""

from __future__ import annotations

import numpy as np

from ..core.arrays import IntArray
from ..model.scenario import CapacityReductions, Network, Scenario
from .demand import Demand
from .records import LINK, NOBODY, REDUCTION, Records

# A road's downstream count is sampled once a packet, or this many times in its jam storage if that is less often.
# More samples time the backward wave more closely on long roads, and take more memory. A judgement.
_MAX_SAMPLES = 1024
_EXTRA_SAMPLES = 3  # in each ring buffer, so that rounding at either end overwrites none that is still needed


def build_links(scenario: Scenario, demand: Demand, arcs: IntArray, queue_nodes: IntArray) -> tuple[Records, Records]:
    """The empty links, and the capacity reductions that they refer to.

    A road for each of `arcs` comes first, then an origin queue at each of `queue_nodes`. Nodes still have the
    scenario's numbers.
    """
    links = np.zeros(len(arcs) + len(queue_nodes), LINK)
    links["tail"] = NOBODY
    links["front"] = NOBODY
    links["due_min"] = np.inf
    links["service_weight"] = 1.0
    links["head"][len(arcs) :] = queue_nodes

    roads = links[: len(arcs)]
    _set_up_roads(roads, scenario.network, arcs, demand)
    reduced_arc, reductions = _joined(scenario.reductions)
    roads["first_reduction"] = np.searchsorted(reduced_arc, arcs)
    roads["end_reduction"] = np.searchsorted(reduced_arc, arcs + 1)
    return links, reductions


def _set_up_roads(roads: Records, net: Network, arcs: IntArray, demand: Demand) -> None:
    """Give each road its triangular fundamental diagram (Qiu et al. 2007, eq. 1), as times and a storage.

    At capacity, a road's storage is used once in a drive down it and a wave back. That gives the wave's time.
    """
    packet_veh = demand.largest_packet_veh
    headway_min = 60 / net.cap_vph[arcs]
    drive_min = net.time_min[arcs]
    critical_veh = drive_min / headway_min  # on the road when it flows freely at capacity
    jam_veh = np.maximum(net.jam_vpkm[arcs] * net.length_km[arcs], critical_veh)
    veh_per_sample = np.maximum(packet_veh, jam_veh / _MAX_SAMPLES)
    # A short road may hold more than its jam density allows, or it would lose capacity to the size of packets.
    slack_veh = demand.slack_veh
    margin_veh = slack_veh + veh_per_sample
    storage_veh = np.maximum(jam_veh, critical_veh + margin_veh)
    round_trip_min = (storage_veh - margin_veh) * headway_min
    buffer_size = 2 ** np.ceil(np.log2(storage_veh / veh_per_sample + _EXTRA_SAMPLES))

    roads["tail"] = net.tail[arcs]
    roads["head"] = net.head[arcs]
    roads["drive_min"] = drive_min
    roads["headway_min"] = headway_min
    roads["lead_min"] = net.lead_min[arcs]
    roads["is_onward"] = net.onward[arcs]
    roads["is_main"] = net.main[arcs]
    roads["slack_min"] = slack_veh * headway_min
    roads["entry_limit_veh"] = storage_veh - packet_veh
    roads["backward_wave_min"] = (round_trip_min - drive_min).clip(min=0)
    roads["samples_per_veh"] = 1 / veh_per_sample
    roads["sample_mask"] = buffer_size - 1


def _joined(reductions: CapacityReductions) -> tuple[IntArray, Records]:
    """The arcs and records of the capacity reductions, with those that follow one another unchanged made one."""
    if not len(reductions.arc):
        return reductions.arc, np.zeros(0, REDUCTION)
    same_arc = np.diff(reductions.arc) == 0
    same_factor = np.diff(reductions.factor) == 0
    no_gap = reductions.start_min[1:] <= reductions.end_min[:-1]
    changes = ~(same_arc & same_factor & no_gap)
    first = np.flatnonzero(np.r_[True, changes])
    last = np.flatnonzero(np.r_[changes, True])

    records = np.zeros(len(first), REDUCTION)
    records["start_min"] = reductions.start_min[first]
    records["end_min"] = reductions.end_min[last]
    records["factor"] = reductions.factor[first]
    return reductions.arc[first], records
