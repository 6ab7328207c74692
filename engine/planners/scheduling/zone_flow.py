"""A steady min-cost flow of one zone's vehicles, through the capacity that earlier zones have left."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...core.arrays import FloatArray, IntArray
from ...graph.chains import Chains
from ...graph.decompose import paths_of
from ...graph.flows import LONGEST_MIN, FlowGraph
from ...model.assignment import COST_PER_MIN, REVERSED_COST
from .residual import ResidualCapacity

SAFE_SHARE = 0.95  # of a lead time: arrivals planned after this may slip past it when they are booked


class Batch(NamedTuple):
    """Vehicles of one origin on one path, to arrive between two minutes."""

    origin: int
    arcs: IntArray
    vehicles: float
    first_min: float
    last_min: float
    due_min: float  # the origin's lead time, if that falls about or before the horizon; else infinite


@dataclass(frozen=True)
class ZoneFlow:
    """Times are those of arrival, so that routes that meet stay in step. The vehicles count as all ready."""

    residual: ResidualCapacity
    roads: Chains
    onward_min: FloatArray  # from entering each arc to safety
    from_min: float
    supply: FloatArray  # the vehicles of each origin

    def horizon_min(self) -> float:
        """The earliest minute by which as many are out as can be."""
        most = self._graph.max_flow(self._capacity_by(LONGEST_MIN)).vehicles
        return self._graph.shortest_horizon(self._capacity_by, most, self.from_min).minutes * (1 + 1e-6) + 1e-6

    def batches(self, horizon_min: float) -> Iterator[Batch]:
        """The flow with the least driving that ends by a minute."""
        scenario = self.residual.scenario
        graph = self._graph
        roads = self.roads
        net = scenario.network
        lead_min = scenario.origins.lead_min
        cost = np.zeros(len(graph.tail))
        cost[: len(roads)] = (
            roads.total(net.time_min * np.where(net.link_id < 0, REVERSED_COST, 1.0)) * COST_PER_MIN + 1
        )
        flow = graph.min_cost_flow(self._capacity_by(horizon_min), cost)
        due_min = np.where(lead_min * SAFE_SHARE < horizon_min, lead_min, np.inf)
        leaving = slice(len(roads), len(roads) + len(self.supply))
        for origin, path, vehicles in paths_of(graph.tail, graph.head, flow, graph.head[leaving], flow[leaving]):
            yield Batch(origin, roads.path(path[:-1]), vehicles, self.from_min, horizon_min, due_min[origin])

    @cached_property
    def _graph(self) -> FlowGraph:
        scenario = self.residual.scenario
        roads = self.roads
        ends = roads.number[scenario.origins.node], roads.number[scenario.exits]
        return FlowGraph.between(roads.node_count, roads.tail, roads.head, *ends, float(scenario.can_leave.sum()))

    @cached_property
    def _first_entry_min(self) -> FloatArray:
        scenario = self.residual.scenario
        reached_min = scenario.from_nodes_min(scenario.origins.node[scenario.can_leave > 0])[scenario.network.tail]
        return np.asarray(np.maximum(reached_min, self.from_min - self.onward_min))

    def _capacity_by(self, minute: float) -> FloatArray:
        residual = self.roads.least(self.residual.spare(self._first_entry_min, minute - self.onward_min))
        return np.concatenate(
            [residual, self.supply, self.residual.shelter_capacity[self.residual.scenario.exits].clip(min=0)]
        )
