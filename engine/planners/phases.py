"""A cheapest flow over a few phases of time. Phases are on the clock of arrival, so routes that meet stay in step."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..arrays import FloatArray, IntArray
from ..flows.assign import COST_PER_MIN
from ..flows.chains import Chains
from ..flows.decompose import paths_of
from ..flows.ledger import Ledger
from ..flows.static import LONGEST_MIN, FlowGraph
from ..scenario.model import Scenario

SAFE_SHARE = 0.95  # of a lead time: arrivals planned after this may slip past it when they are booked
# Costs are in minutes of driving.
_LATE_MIN = 500.0
_DETOUR_MIN = 8.0  # of waiting from the order to the end, for the least threatened
_LAST_PHASE_HASTE = 3.0
_REVERSED = 0.9  # lanes that were reversed for the plan are filled first


class Batch(NamedTuple):
    """Vehicles of one origin on one path, to arrive within one phase."""

    origin: int
    arcs: IntArray
    vehicles: float
    first_min: float
    last_min: float
    grace_min: float  # how long it may overrun
    due_min: float  # the origin's lead time, if that falls about or before the horizon; else infinite


@dataclass(frozen=True)
class Phases:
    """A copy of some roads for each phase. An origin's vehicles may wait from one phase to the next."""

    ledger: Ledger  # the flow is of the vehicles and the capacity that are not yet booked
    chains: Chains
    onward_min: FloatArray  # from entering each arc to safety
    count: int
    from_min: float = 0.0
    supply: FloatArray | None = None  # if given, only these vehicles, as if they were all ready

    @property
    def scenario(self) -> Scenario:
        return self.ledger.scenario

    @cached_property
    def graph(self) -> FlowGraph:
        """Arcs in blocks, each phase by phase: roads, leaving, arriving, waiting, getting ready; then exits' room."""
        roads = self.chains
        homes, exits = roads.number[self.scenario.origins.node], roads.number[self.scenario.exits]
        copy = np.arange(self.count)[:, None] * roads.node_count
        queue = self.count * roads.node_count + np.arange(self._queues * len(homes)).reshape(self._queues, -1)
        door = queue.max() + 1 + np.arange(len(exits))
        tail = [copy + roads.tail, np.broadcast_to(queue, (self.count, len(homes))), copy + exits, queue[:-1]]
        head = [copy + roads.head, copy + homes, np.tile(door, self.count), queue[1:]]
        tails, heads = (np.concatenate([block.ravel() for block in ends]) for ends in (tail, head))
        return FlowGraph.between(door[-1] + 1, tails, heads, queue.ravel(), door, float(self.scenario.can_leave.sum()))

    @property
    def _queues(self) -> int:
        """An origin has a queue for each phase, or one for all if everyone is ready from the start."""
        return 1 if self.supply is not None or self.scenario.ready.time_min[-1] <= self.from_min else self.count

    @cached_property
    def _window(self) -> tuple[FloatArray, FloatArray]:
        scenario, net = self.scenario, self.scenario.network
        first_min = scenario.from_nodes_min(scenario.origins.node[scenario.can_leave > 0])[net.tail]
        return first_min, self.onward_min

    def capacity(self, ends_min: FloatArray) -> FloatArray:
        """What each arc of the graph carries when the phases end at these minutes."""
        scenario, (first_min, onward_min) = self.scenario, self._window
        starts_min = np.r_[self.from_min, ends_min[:-1]]
        roads = [
            self.chains.least(self.ledger.spare(np.maximum(first_min, start - onward_min), end - onward_min))
            for start, end in zip(starts_min, ends_min, strict=True)
        ]
        drive_min = np.nan_to_num(scenario.to_safety_min[scenario.origins.node], posinf=1e9)
        not_ready = (1 - scenario.ready.share_by(ends_min[:, None] - drive_min)) * scenario.can_leave
        ready = (self.ledger.waiting - not_ready).clip(min=0)[-self._queues :]
        ready = ready if self.supply is None else self.supply[None]
        leaving = np.where(drive_min <= (starts_min + ends_min)[:, None] / 2, np.inf, 0.0)
        leaving[-1] = np.inf
        unlimited = np.full(self.count * len(scenario.exits) + ready[1:].size, np.inf)
        newly_ready = np.diff(ready, axis=0, prepend=0)
        return np.concatenate(
            [*roads, leaving.ravel(), unlimited, newly_ready.ravel(), self.ledger.room[scenario.exits].clip(min=0)]
        )

    def horizon_min(self, ends_min: FloatArray, least_min: float) -> float:
        """The earliest end of a last phase, after these, by which as many are out as can be."""
        most = self.graph.most(self.capacity(np.r_[ends_min, LONGEST_MIN]))[0]
        found = self.graph.shortest_horizon(lambda minute: self.capacity(np.r_[ends_min, minute]), most, least_min)
        return found.minutes * (1 + 1e-6) + 1e-6

    def batches(self, ends_min: FloatArray, horizon_min: float) -> Iterator[Batch]:
        """The cheapest flow, phase by phase. Lateness costs most, then passing the horizon, then waiting at risk."""
        scenario, graph, origins = self.scenario, self.graph, self.scenario.origins
        starts_min, road_count = np.r_[self.from_min, ends_min[:-1]], self.count * len(self.chains)
        threat = np.empty(len(origins.node))
        threat[scenario.most_threatened_first()] = np.linspace(2, 1, len(threat))
        late = ends_min[:, None] > origins.lead_min + 1e-9
        tight = ends_min[:, None] > origins.lead_min * SAFE_SHARE + 1e-9
        due_min = np.where(origins.lead_min * SAFE_SHARE < horizon_min, origins.lead_min, np.inf)
        worth_min = min(_DETOUR_MIN, horizon_min / 3)
        delay_min = worth_min * threat * (starts_min + ends_min)[:, None] / (2 * horizon_min)
        delay_min += _LATE_MIN * late + _LATE_MIN / 10 * tight
        delay_min[ends_min > horizon_min] += _LATE_MIN / 4
        # Long routes must end early, or they would hold up the end of the whole plan.
        haste = np.where(ends_min == horizon_min, _LAST_PHASE_HASTE, 1.0)[:, None]
        delay_min -= (haste - 1) * np.nan_to_num(scenario.to_safety_min[origins.node], posinf=0)
        drive_min = scenario.network.time_min * np.where(scenario.network.link_id < 0, _REVERSED, 1.0)
        cost = np.zeros(len(graph.tail))
        cost[:road_count] = (haste * self.chains.total(drive_min)).ravel() * COST_PER_MIN + 1
        cost[road_count : road_count + delay_min.size] = delay_min.ravel() * COST_PER_MIN
        flow = graph.cheapest(self.capacity(ends_min), cost)

        leaving = slice(road_count, road_count + delay_min.size)
        for position, path, vehicles in paths_of(graph.tail, graph.head, flow, graph.head[leaving], flow[leaving]):
            phase, origin = divmod(position, len(origins.node))
            arcs = self.chains.path(path[:-2] - phase * len(self.chains))
            grace_min = max(horizon_min, starts_min[phase]) - ends_min[phase]
            yield Batch(origin, arcs, vehicles, starts_min[phase], ends_min[phase], grace_min, due_min[origin])
