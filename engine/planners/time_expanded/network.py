"""The time-expanded network: a copy of the roads for each step, on which vehicles wait only at their origin.

Each node keeps its own clock, ahead by its drive to safety: step k holds the vehicles that would be safe in step k
if they went on by the quickest path. Quickest paths then need no rounding at all, however short their links. Only
the time that a link loses against them is rounded, to the nearest step.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from ortools.graph.python.min_cost_flow import SimpleMinCostFlow

from ...core.arrays import FloatArray, IntArray
from ...graph.chains import Chains
from ...graph.decompose import paths_of
from ...graph.flows import LONGEST_MIN, FlowGraph
from ...model.scenario import Scenario

# The solver counts in integers. Larger units round less, but their products must fit in 64 bits.
_WAITING_COST = 4096  # of one step at home
_DRIVING_COST = _WAITING_COST + 1  # of one step on the road, so that nobody drives who could as well wait
_FLOW_UNITS = 2.0**40  # this many stand for all the vehicles

_TIME_TOLERANCE_MIN = 1e-9


class Group(NamedTuple):
    """Vehicles that leave one origin on one path within one step, between `first_min` and `last_min`."""

    origin: int
    arcs: IntArray
    vehicles: float
    first_min: float
    last_min: float


class _Arcs(NamedTuple):
    """Arcs of one kind, as tables that broadcast to one shape, with a row for each step."""

    tail: IntArray
    head: IntArray
    capacity: FloatArray | float
    cost: FloatArray | float = 0.0


class _FlowProblem(NamedTuple):
    """A graph, with the capacity (vehicles) and the cost of each arc."""

    graph: FlowGraph
    capacity: FloatArray
    cost: FloatArray


@dataclass(frozen=True)
class Expansion:
    """What is copied for each step: roads joined into chains, and the origins that have vehicles to send."""

    scenario: Scenario
    step_min: float
    roads: Chains
    origins: IntArray
    reached_min: FloatArray  # the first minute at which a vehicle can be at each node

    @classmethod
    def of(cls, scenario: Scenario, origins: IntArray, step_min: float) -> Expansion:
        """The expansion of the roads that lie between `origins` and safety."""
        net = scenario.network
        reached_min = scenario.from_nodes_min(scenario.origins.node[origins])
        useful = np.isfinite(reached_min[net.tail] + scenario.to_safety_min[net.head])
        # Where capacity changes with time a vehicle may gain by turning round, so every node is then kept.
        capacity_varies = len(scenario.reductions.arc) > 0
        kept_nodes = np.ones(net.node_count, bool) if capacity_varies else scenario.is_end
        roads = Chains.of(net.tail, net.head, np.flatnonzero(useful), kept_nodes)
        return cls(scenario, step_min, roads, origins, reached_min)

    @property
    def arcs_per_step(self) -> int:
        return len(self.roads) + len(self.origins)

    def max_evacuated(self, steps: int, *, or_later: bool = False) -> float:
        """The max flow: the vehicles that can be safe within `steps`. With `or_later`, a limit on how many ever can."""
        problem = self._graph(steps, or_later)
        return problem.graph.max_flow(problem.capacity).vehicles

    def groups(self, steps: int) -> Iterator[Group]:
        """The largest number of vehicles that can be safe within `steps`, at the least total time."""
        problem = self._graph(steps, or_later=False)
        graph = problem.graph
        flow = _min_cost_max_flow(problem)

        # Where the first three kinds of arc end, in the order of `_graph`.
        copy_count = steps + 1
        drives_end = copy_count * len(self.roads)
        arrivals_end = drives_end + copy_count * len(self.scenario.exits)
        departures = slice(arrivals_end, arrivals_end + copy_count * len(self.origins))

        edges_min = self._origin_edges_min(steps).clip(min=0)
        chain_count = max(len(self.roads), 1)
        paths = paths_of(graph.tail, graph.head, flow[:arrivals_end], graph.head[departures], flow[departures])
        for departure_arc, path, vehicles in paths:
            step, column = divmod(departure_arc, len(self.origins))
            chains = path[path < drives_end] % chain_count
            yield Group(
                origin=int(self.origins[column]),
                arcs=self.roads.path(chains),
                vehicles=vehicles,
                first_min=edges_min[step, column],
                last_min=edges_min[step + 1, column],
            )

    def _graph(self, steps: int, or_later: bool) -> _FlowProblem:
        """The network over `steps`, with one last copy of the roads that stands for all later time.

        That copy leads to safety only with `or_later`. The arcs come in this order: drives, arrivals, departures,
        waits at home, and the arcs of the source and of the sink.
        """
        scenario = self.scenario
        roads = self.roads
        step = np.arange(steps + 1)[:, None]
        step_is_open = step <= steps if or_later else step < steps
        newly_ready = self._newly_ready(steps)

        # Nodes: the copies of the roads, the exits, each origin in each step of mobilisation, the source, the sink.
        first_road_node = step * roads.node_count
        exit_node = (steps + 1) * roads.node_count + np.arange(len(scenario.exits))
        home_node = exit_node[-1] + 1 + np.arange(newly_ready.size).reshape(newly_ready.shape)
        source = int(home_node.max()) + 1
        sink = source + 1

        step_end_min = self._origin_edges_min(steps)[1:]
        may_leave = step_is_open & (step_end_min > _TIME_TOLERANCE_MIN)
        waited_steps = (step_end_min - self.step_min).clip(0, steps * self.step_min) / self.step_min
        home_row = step[:, 0].clip(max=len(home_node) - 1)  # once all are ready, later steps share the last row
        departures = _Arcs(
            tail=home_node[home_row],
            head=first_road_node + roads.number[scenario.origins.node[self.origins]],
            capacity=np.where(may_leave, scenario.origins.vehicles[self.origins], 0.0),
            cost=waited_steps * _WAITING_COST,
        )
        arrivals = _Arcs(first_road_node + roads.number[scenario.exits], exit_node, np.where(step_is_open, np.inf, 0))
        waits = _Arcs(home_node[:-1], home_node[1:], np.inf)
        from_source = _Arcs(np.array(source), home_node, newly_ready)
        to_sink = _Arcs(exit_node, np.array(sink), scenario.shelter_capacity[scenario.exits])

        kinds = [self._drives(steps), arrivals, departures, waits, from_source, to_sink]
        tables = [np.broadcast_arrays(*arcs) for arcs in kinds]
        tail, head, capacity, cost = (np.concatenate(field, axis=None) for field in zip(*tables, strict=True))
        # The solvers round to a share of this number: with a power of two, whole vehicles stay exact.
        vehicle_scale = 2.0 ** np.ceil(np.log2(newly_ready.sum()))
        return _FlowProblem(FlowGraph(sink + 1, tail, head, vehicle_scale), capacity, cost.round())

    def _drives(self, steps: int) -> _Arcs:
        """An arc for each step and chain. A chain that loses time against the quickest path leads to a later step."""
        scenario = self.scenario
        net = scenario.network
        roads = self.roads
        first_arc = roads.first_arc
        ahead_min = scenario.to_safety_min[net.tail]  # how far the clock at each arc's entry is ahead

        drive_min = roads.total(net.time_min)
        by_chain_min = drive_min + scenario.to_safety_min[net.head[roads.last_arc]]
        lost_steps = (by_chain_min - ahead_min[first_arc]) / self.step_min
        rounded_lost_steps = np.rint(lost_steps)
        # A link that is rounded up costs as much more, or a detour would be a cheap way to wait.
        charged_steps = drive_min / self.step_min + (rounded_lost_steps - lost_steps).clip(min=0)

        # A chain takes what its first arc can in the step, scaled down to its narrowest arc.
        arc_reached_min = self.reached_min[net.tail]
        entry_edges_min = (np.maximum(edge_min - ahead_min, arc_reached_min) for edge_min in self._edges_min(steps))
        first_arc_capacity = np.array(
            [scenario.throughput(start_min, end_min)[first_arc] for start_min, end_min in pairwise(entry_edges_min)]
        )
        narrowing = roads.least(net.cap_vph) / net.cap_vph[first_arc]

        step = np.arange(steps + 1)[:, None]
        arrival_step = np.minimum(step + rounded_lost_steps.astype(np.int64), steps)
        return _Arcs(
            tail=step * roads.node_count + roads.tail,
            head=arrival_step * roads.node_count + roads.head,
            capacity=first_arc_capacity * narrowing,
            cost=np.maximum(charged_steps * _DRIVING_COST, 1),
        )

    def _newly_ready(self, steps: int) -> FloatArray:
        """The vehicles of each origin (column) that get ready in each step, up to the step after which none do."""
        mobilisation = self.scenario.mobilisation
        step_end_min = self._origin_edges_min(steps)[1:-1]
        ends_before_all_ready = (step_end_min < mobilisation.time_min[-1]).any(axis=1)
        is_mobilising = ends_before_all_ready & (mobilisation.share[0] < 1)
        ready_share = mobilisation.share_by(step_end_min[is_mobilising])
        newly_ready_share = np.diff(ready_share, axis=0, prepend=0, append=1)
        return np.asarray(newly_ready_share * self.scenario.origins.vehicles[self.origins])

    def _edges_min(self, steps: int) -> FloatArray:
        """The clock times at which the steps start and end. The last step stands for all later time."""
        return np.append(np.arange(steps + 1) * self.step_min, LONGEST_MIN)

    def _origin_edges_min(self, steps: int) -> FloatArray:
        """The true times at which the steps start and end, with a column for each origin."""
        ahead_min = self.scenario.to_safety_min[self.scenario.origins.node[self.origins]]
        return self._edges_min(steps)[:, None] - ahead_min


def _min_cost_max_flow(problem: _FlowProblem) -> FloatArray:
    """The vehicles on each arc. Its units are finer than `FlowGraph.min_cost_flow`'s, whose rounding adds up."""
    graph = problem.graph
    vehicles_per_unit = graph.vehicles / _FLOW_UNITS
    capacity_units = np.rint(np.minimum(problem.capacity / vehicles_per_unit, _FLOW_UNITS)).astype(np.int64)
    open_arcs = np.flatnonzero(capacity_units)
    source = graph.node_count - 2
    sink = graph.node_count - 1

    solver = SimpleMinCostFlow()
    solver.add_arcs_with_capacity_and_unit_cost(
        graph.tail[open_arcs], graph.head[open_arcs], capacity_units[open_arcs], problem.cost[open_arcs].astype(int)
    )
    solver.set_nodes_supplies(np.array([source, sink]), np.array([_FLOW_UNITS, -_FLOW_UNITS], np.int64))
    status = solver.solve_max_flow_with_min_cost()
    if status != solver.OPTIMAL:
        raise RuntimeError(f"the time-expanded network could not be solved: {status}")
    flow = np.zeros(len(problem.capacity))
    flow[open_arcs] = solver.flows(np.arange(len(open_arcs))) * vehicles_per_unit
    return flow
