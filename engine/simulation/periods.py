"""The state of each road, period by period."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from numba import njit
from numpy.typing import NDArray

from ..core.arrays import FloatArray, IntArray
from .layout import Layout
from .records import NOBODY, Records

# When there are this many periods they are joined into longer ones. More show queues in finer time, and make larger
# tables. A judgement, but it must be a multiple of each number of periods that are joined.
_MAX_PERIODS = 60
# How many periods of each length are joined into one, so that they last 1, 5, 15, 30, 60 minutes and so on.
_JOINED_BY_LENGTH = {1.0: 5, 5.0: 3}
_JOINED_OTHERWISE = 2

# The rows of a table of vehicle-minutes on each link.
_SPENT = 0
_LOST = 1  # the part of the time spent that was lost in a queue


@dataclass(frozen=True)
class RoadStates:
    """Means over time, with a row for each period and a column for each arc that carried traffic."""

    arcs: IntArray
    edges_min: FloatArray  # period p is from edges_min[p] to edges_min[p + 1]
    vehicles: NDArray[np.float32]
    queue_veh: NDArray[np.float32]  # those that would have left the arc, were it not for the traffic ahead
    free_kmh: NDArray[np.float32]  # of each arc; 0 where it takes no time
    jam_veh: NDArray[np.float32]  # what each arc holds at a standstill

    @property
    def speed_kmh(self) -> NDArray[np.float32]:
        """Distance over time, for all the traffic on an arc in a period."""
        queued_share = self.queue_veh / np.maximum(self.vehicles, 1e-9)
        return np.asarray(self.free_kmh * (1 - queued_share).clip(min=0))

    @property
    def fill(self) -> NDArray[np.float32]:
        """The share of jam density."""
        return np.asarray((self.vehicles / self.jam_veh).clip(max=1))

    def in_pairs(self) -> RoadStates:
        """The same with periods twice as long."""
        firsts = np.arange(0, len(self.vehicles), 2)
        minutes = np.diff(self.edges_min).astype(np.float32)[:, None]
        pair_minutes = np.add.reduceat(minutes, firsts)

        def over_pairs(mean: NDArray[np.float32]) -> NDArray[np.float32]:
            return np.asarray(np.add.reduceat(mean * minutes, firsts) / pair_minutes, np.float32)

        edges_min = np.r_[self.edges_min[firsts], self.edges_min[-1]]
        return replace(
            self, edges_min=edges_min, vehicles=over_pairs(self.vehicles), queue_veh=over_pairs(self.queue_veh)
        )


class Recorder:
    """Adds up the time spent on each road. Periods grow longer as a run does, so their number is bounded."""

    def __init__(self, layout: Layout, until_min: float) -> None:
        self.layout = layout
        self.until_min = until_min
        self.period_min = 1.0
        self.edges_min = [0.0]
        self.totals = np.zeros((2, len(layout.state.links)))  # vehicle-minutes spent and lost so far
        self.periods: list[NDArray[np.float32]] = []  # the same within each period

    @property
    def next_min(self) -> float:
        """When the present period ends; infinite once the record is complete."""
        last_min = self.edges_min[-1]
        return min(last_min + self.period_min, self.until_min) if last_min < self.until_min else np.inf

    def end_period(self) -> None:
        """Record the present period, once the simulation has reached its end."""
        state = self.layout.state
        now_min = self.next_min
        totals = _time_on_links(state.links, state.packets, now_min)
        self.periods.append((totals - self.totals).astype(np.float32))
        self.totals = totals
        self.edges_min.append(now_min)
        if len(self.periods) == _MAX_PERIODS:
            self._lengthen_periods()

    def _lengthen_periods(self) -> None:
        joined = _JOINED_BY_LENGTH.get(self.period_min, _JOINED_OTHERWISE)
        self.periods = [np.sum(self.periods[k : k + joined], axis=0) for k in range(0, _MAX_PERIODS, joined)]
        self.edges_min = self.edges_min[::joined]
        self.period_min *= joined

    def states(self) -> RoadStates:
        """The periods so far."""
        layout = self.layout
        net = layout.scenario.network
        used = np.flatnonzero(self.totals[_SPENT, layout.link] > 0)
        arcs = layout.arcs[used]
        links = layout.link[used]

        edges_min = np.array(self.edges_min)
        period_min = np.diff(edges_min).astype(np.float32)[:, None]
        by_period = np.array(self.periods).reshape(len(self.periods), *self.totals.shape).take(links, axis=2)
        mean_veh = by_period.transpose(1, 0, 2).clip(min=0) / period_min

        time_min = net.time_min[arcs]
        free_kmh = np.where(time_min > 0, 60 * net.length_km[arcs] / np.maximum(time_min, 1e-9), 0.0)
        jam_veh = layout.state.links["entry_limit_veh"][links] + layout.demand.largest_packet_veh
        return RoadStates(
            arcs=arcs,
            edges_min=edges_min,
            vehicles=mean_veh[_SPENT],
            queue_veh=mean_veh[_LOST],
            free_kmh=free_kmh.astype(np.float32),
            jam_veh=jam_veh.astype(np.float32),
        )


@njit(cache=True, nogil=True)
def _time_on_links(links: Records, packets: Records, now_min: float) -> FloatArray:
    """Two rows: the vehicle-minutes spent on each link so far, and the part of them lost in its queue."""
    totals = np.zeros((2, len(links)))
    for k in range(len(links)):
        link = links[k]
        spent_min = link.spent_min
        lost_min = link.lost_min
        # Add the packets that are still on it. Time in an origin queue is not time on a road.
        following = NOBODY if link.tail == NOBODY else link.front
        while following != NOBODY:
            packet = packets[following]
            spent_min += packet.vehicles * max(0.0, now_min - packet.due_min + link.drive_min)
            lost_min += packet.vehicles * max(0.0, now_min - packet.due_min)
            following = packet.behind
        totals[_SPENT, k] = spent_min
        totals[_LOST, k] = lost_min
    return totals
