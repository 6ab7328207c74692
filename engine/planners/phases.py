"""A cheapest flow over a few phases of time. Phases are on the clock of arrival, so routes that meet stay in step."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..arrays import FloatArray, IntArray
from ..flows.assign import COST_PER_MIN
from ..flows.decompose import paths_of
from ..flows.static import FlowGraph
from ..scenario.model import Scenario

_LATE_WEIGHT = 30.0  # a late vehicle costs as much as waiting this many whole horizons
_WAIT_WEIGHT = 0.3  # a minute of waiting, against a minute of driving


class Batch(NamedTuple):
    """Vehicles of one origin on one path, to arrive within one phase."""

    origin: int
    arcs: IntArray
    vehicles: float
    first_min: float
    last_min: float


@dataclass(frozen=True)
class Phases:
    """A copy of some arcs for each phase. An origin's vehicles may wait from one phase to the next."""

    scenario: Scenario
    arcs: IntArray
    count: int

    @cached_property
    def graph(self) -> FlowGraph:
        """Arcs in blocks, each phase by phase: roads, leaving, arriving, waiting, getting ready; then exits' room."""
        net, homes, exits = self.scenario.network, self.scenario.origins.node, self.scenario.exits
        copy = np.arange(self.count)[:, None] * net.node_count
        queue = self.count * net.node_count + np.arange(self.count * len(homes)).reshape(self.count, -1)
        door = queue.max() + 1 + np.arange(len(exits))
        tail = [copy + net.tail[self.arcs], queue, copy + exits, queue[:-1]]
        head = [copy + net.head[self.arcs], copy + homes, np.tile(door, self.count), queue[1:]]
        tails, heads = (np.concatenate([block.ravel() for block in ends]) for ends in (tail, head))
        return FlowGraph.between(door[-1] + 1, tails, heads, queue.ravel(), door, float(self.scenario.can_leave.sum()))

    @cached_property
    def _window(self) -> tuple[FloatArray, FloatArray]:
        scenario, net = self.scenario, self.scenario.network
        first_min = scenario.from_nodes_min(scenario.origins.node[scenario.can_leave > 0])[net.tail]
        return first_min, net.time_min + scenario.to_safety_min[net.head]

    def capacity(self, ends_min: FloatArray) -> FloatArray:
        """What each arc of the graph carries when the phases end at these minutes."""
        scenario, (first_min, onward_min) = self.scenario, self._window
        starts_min = np.r_[0, ends_min[:-1]]
        roads = [
            scenario.throughput(np.maximum(first_min, start - onward_min), end - onward_min)[self.arcs]
            for start, end in zip(starts_min, ends_min, strict=True)
        ]
        drive_min = np.nan_to_num(scenario.to_safety_min[scenario.origins.node], posinf=1e9)
        ready = scenario.ready.share_by(ends_min[:, None] - drive_min) * scenario.can_leave
        leaving = np.where(drive_min <= (starts_min + ends_min)[:, None] / 2, np.inf, 0.0)
        leaving[-1] = np.inf
        unlimited = np.full(self.count * len(scenario.exits) + ready[1:].size, np.inf)
        newly_ready = np.diff(ready, axis=0, prepend=0)
        return np.concatenate([*roads, leaving.ravel(), unlimited, newly_ready.ravel(), scenario.room[scenario.exits]])

    def batches(self, ends_min: FloatArray, horizon_min: float) -> Iterator[Batch]:
        """The cheapest flow, phase by phase. Lateness costs most, then passing the horizon, then waiting at risk."""
        scenario, graph, origins = self.scenario, self.graph, self.scenario.origins
        starts_min, road_count = np.r_[0, ends_min[:-1]], self.count * len(self.arcs)
        threat = np.empty(len(origins.node))
        threat[scenario.most_threatened_first()] = np.linspace(2, 1, len(threat))
        late = ends_min[:, None] > origins.lead_min + 1e-9
        delay_min = _WAIT_WEIGHT * threat * (starts_min + ends_min)[:, None] / 2 + _LATE_WEIGHT * horizon_min * late
        delay_min[ends_min > horizon_min] += _LATE_WEIGHT * horizon_min / 10
        cost = np.zeros(len(graph.tail))
        cost[:road_count] = np.tile(scenario.network.time_min[self.arcs], self.count) * COST_PER_MIN + 1
        cost[road_count : road_count + delay_min.size] = delay_min.ravel() * COST_PER_MIN
        flow = graph.cheapest(self.capacity(ends_min), cost)

        leaving = slice(road_count, road_count + delay_min.size)
        for position, path, vehicles in paths_of(graph.tail, graph.head, flow, graph.head[leaving], flow[leaving]):
            phase, origin = divmod(position, len(origins.node))
            arcs = self.arcs[path[:-2] - phase * len(self.arcs)]
            yield Batch(origin, arcs, vehicles, float(starts_min[phase]), float(ends_min[phase]))
