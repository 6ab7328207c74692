"""Builds the packets of a simulation, and puts them in their origin queues."""

from __future__ import annotations

import numpy as np
from numba import njit

from ..core.arrays import FloatArray, IntArray
from ..model.plan import Plan
from ..model.scenario import Scenario
from .allowance import allowances_min
from .demand import Demand
from .records import PACKET, Records


def build_packets(
    scenario: Scenario,
    demand: Demand,
    plan: Plan | None,
    *,
    origin_queues: Records,
    queue_of_batch: IntArray,
    first_step: IntArray,
    spare_count: int,
) -> Records:
    """A packet for each batch, in order of release, and then some empty ones.

    Args:
        scenario: Says when the hazard reaches each origin.
        demand: The batches.
        plan: The plan that they follow, if any.
        origin_queues: The links in which packets wait to leave. They are filled here.
        queue_of_batch: Which of those each batch waits in.
        first_step: Where in `State.steps` each batch's route begins.
        spare_count: How many empty packets to add.
    """
    count = len(demand.origin)
    packets = np.zeros(count + spare_count, PACKET)
    packets["depart_min"][count:] = np.inf
    packets["arrive_min"][count:] = np.inf
    batch = np.argsort(demand.release_min, kind="stable")  # so those on the road at one time lie close in memory
    allowance_min = allowances_min(scenario, demand, plan)
    _line_up(
        packets, origin_queues, batch, queue_of_batch, first_step, demand.vehicles, demand.release_min, allowance_min
    )
    packets["lead_min"][:count] = scenario.home_lead_min[demand.origin[batch]]
    packets["spare_min"] = np.inf
    return packets


@njit(cache=True, nogil=True)
def _line_up(
    packets: Records,
    origin_queues: Records,
    batch: IntArray,
    queue_of_batch: IntArray,
    first_step: IntArray,
    vehicles: FloatArray,
    release_min: FloatArray,
    allowance_min: FloatArray,
) -> None:
    """Fill in the packets from the last to the first, and put each at the front of its origin queue.

    Args:
        packets: The records to fill in.
        origin_queues: The links in which packets wait to leave.
        batch: The row of `Demand` that each packet is made from. The arrays below have an item for each such row.
        queue_of_batch: The origin queue that it waits in.
        first_step: Where in `State.steps` its route begins.
        vehicles: Its size.
        release_min: When it is to leave.
        allowance_min: The delay that it may owe to the size of packets.
    """
    for k in range(len(batch) - 1, -1, -1):
        packet = packets[k]
        row = batch[k]
        packet.batch = row
        packet.step = first_step[row]
        packet.vehicles = vehicles[row]
        packet.allowance_min = allowance_min[row]
        packet.due_min = release_min[row]
        packet.planned_min = release_min[row]
        packet.depart_min = np.inf
        packet.arrive_min = np.inf
        queue = origin_queues[queue_of_batch[row]]
        packet.behind = queue.front
        queue.front = k
        queue.due_min = packet.due_min
