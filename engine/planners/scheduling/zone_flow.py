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

# Of a lead time: arrivals planned after this may slip past it when they are booked. A lower share leaves a wider
# margin, but treats more origins as urgent. It is a judgement.
SAFE_SHARE = 0.95
_HORIZON_TOLERANCE = 1e-6  # both relative and in minutes


class Batch(NamedTuple):
    """Vehicles of one origin on one path, to arrive between two minutes."""

    origin: int
    arcs: IntArray
    vehicles: float
    first_min: float
    last_min: float
    due_min: float  # the origin's lead time, if that falls about or before the horizon; else infinite


def padded_horizon_min(horizon_min: float) -> float:
    """A shortest horizon made slightly longer, so that the flow still fits after the solver's rounding."""
    return horizon_min * (1 + _HORIZON_TOLERANCE) + _HORIZON_TOLERANCE


@dataclass(frozen=True)
class ZoneFlow:
    """The static flow problem of one zone, in which all its vehicles count as ready.

    Times are those of arrival at safety, so that routes that meet stay in step. The flow graph's arcs are the roads,
    then one from the source to each origin, then one from each exit to the sink.
    """

    residual: ResidualCapacity
    roads: Chains
    onward_min: FloatArray  # from entering each arc to safety
    from_min: float  # when the zone is ordered out
    supply: FloatArray  # the vehicles of each origin

    def horizon_min(self) -> float:
        """The earliest minute by which as many are out as can be."""
        max_evacuated = self._graph.max_flow(self._capacity_by(LONGEST_MIN)).vehicles
        horizon = self._graph.shortest_horizon(self._capacity_by, max_evacuated, self.from_min)
        return padded_horizon_min(horizon.minutes)

    def batches(self, horizon_min: float) -> Iterator[Batch]:
        """The flow with the least driving that ends by a minute, as a batch for each of its paths."""
        scenario = self.residual.scenario
        net = scenario.network
        graph = self._graph
        roads = self.roads
        cost_min = net.time_min * np.where(net.link_id < 0, REVERSED_COST, 1.0)
        cost = np.zeros(len(graph.tail))
        cost[: len(roads)] = roads.total(cost_min) * COST_PER_MIN + 1  # no road is free, so the flow has no cycles
        flow = graph.min_cost_flow(self._capacity_by(horizon_min), cost)

        lead_min = scenario.origins.lead_min
        due_min = np.where(lead_min * SAFE_SHARE < horizon_min, lead_min, np.inf)
        from_source = slice(len(roads), len(roads) + len(self.supply))
        paths = paths_of(graph.tail, graph.head, flow, graph.head[from_source], flow[from_source])
        for origin, path, vehicles in paths:
            arcs = roads.path(path[:-1])  # the path's last arc is the one to the sink
            yield Batch(origin, arcs, vehicles, self.from_min, horizon_min, due_min[origin])

    @cached_property
    def _graph(self) -> FlowGraph:
        scenario = self.residual.scenario
        roads = self.roads
        origins = roads.number[scenario.origins.node]
        exits = roads.number[scenario.exits]
        vehicles = float(scenario.can_leave.sum())
        return FlowGraph.between(roads.node_count, roads.tail, roads.head, origins, exits, vehicles)

    @cached_property
    def _first_entry_min(self) -> FloatArray:
        """When each arc's capacity starts to count: once a vehicle can get there, to arrive after `from_min`."""
        scenario = self.residual.scenario
        origin_nodes = scenario.origins.node[scenario.can_leave > 0]
        reached_min = scenario.from_nodes_min(origin_nodes)[scenario.network.tail]
        return np.asarray(np.maximum(reached_min, self.from_min - self.onward_min))

    def _capacity_by(self, minute: float) -> FloatArray:
        """The vehicles that each arc of the flow graph can carry, if all must be safe by a minute."""
        residual = self.residual
        on_arcs = residual.spare(self._first_entry_min, minute - self.onward_min)
        at_exits = residual.shelter_capacity[residual.scenario.exits].clip(min=0)
        return np.concatenate([self.roads.least(on_arcs), self.supply, at_exits])
