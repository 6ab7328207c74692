"""The state of each road, period by period."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from numba import njit
from numpy.typing import NDArray

from ..core.arrays import FloatArray, IntArray
from .layout import Layout
from .records import NOBODY, Records

_MAX_PERIODS = 60
_LONGER_BY = {1.0: 5, 5.0: 3}  # periods of 1, 5, 15, 30, 60 minutes and so on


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
        return np.asarray(self.free_kmh * (1 - self.queue_veh / np.maximum(self.vehicles, 1e-9)).clip(min=0))

    @property
    def fill(self) -> NDArray[np.float32]:
        """The share of jam density."""
        return np.asarray((self.vehicles / self.jam_veh).clip(max=1))

    def in_pairs(self) -> RoadStates:
        """The same with periods twice as long."""
        firsts = np.arange(0, len(self.vehicles), 2)
        minutes = np.diff(self.edges_min).astype(np.float32)[:, None]
        vehicles, queue_veh = (
            (np.add.reduceat(mean * minutes, firsts) / np.add.reduceat(minutes, firsts)).astype(np.float32)
            for mean in (self.vehicles, self.queue_veh)
        )
        edges_min = np.r_[self.edges_min[firsts], self.edges_min[-1]]
        return replace(self, edges_min=edges_min, vehicles=vehicles, queue_veh=queue_veh)


class Recorder:
    """Adds up the time spent on each road. Periods grow longer as a run does, so their number is bounded."""

    def __init__(self, layout: Layout, until_min: float) -> None:
        self.layout = layout
        self.until_min = until_min
        self.period_min = 1.0
        self.edges_min = [0.0]
        self.totals = np.zeros((2, len(layout.state.links)))
        self.periods: list[NDArray[np.float32]] = []

    @property
    def next_min(self) -> float:
        """When the present period ends."""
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
            size = _LONGER_BY.get(self.period_min, 2)
            self.periods = [np.sum(self.periods[k : k + size], axis=0) for k in range(0, _MAX_PERIODS, size)]
            self.edges_min = self.edges_min[::size]
            self.period_min = self.period_min * size

    def states(self) -> RoadStates:
        """The periods so far."""
        net = self.layout.scenario.network
        used = np.flatnonzero(self.totals[0, self.layout.link] > 0)
        arcs = self.layout.arcs[used]
        edges_min = np.array(self.edges_min)
        table = np.array(self.periods).reshape(len(self.periods), *self.totals.shape).take(self.layout.link[used], 2)
        vehicles, queue_veh = table.transpose(1, 0, 2).clip(min=0) / np.diff(edges_min).astype(np.float32)[:, None]
        free_kmh = 60 * net.length_km[arcs] / np.maximum(net.time_min[arcs], 1e-9) * (net.time_min[arcs] > 0)
        jam_veh = self.layout.state.links["holds"][self.layout.link[used]] + self.layout.demand.largest
        return RoadStates(arcs, edges_min, vehicles, queue_veh, free_kmh.astype(np.float32), jam_veh.astype(np.float32))


@njit(cache=True, nogil=True)
def _time_on_links(links: Records, packets: Records, now_min: float) -> FloatArray:
    """Two rows: the vehicle-minutes spent on each link so far, and the part of them lost in its queue."""
    totals = np.zeros((2, len(links)))
    for k in range(len(links)):
        link = links[k]
        spent_min = link.spent_min
        lost_min = link.lost_min
        at = NOBODY if link.tail == NOBODY else link.front
        while at != NOBODY:
            packet = packets[at]
            spent_min += packet.vehicles * max(0.0, now_min - packet.due_min + link.drive_min)
            lost_min += packet.vehicles * max(0.0, now_min - packet.due_min)
            at = packet.behind
        totals[0, k] = spent_min
        totals[1, k] = lost_min
    return totals
