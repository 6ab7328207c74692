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

_STEP_COST = 4096  # of waiting for a step. Driving costs one more, so nobody drives who could as well wait
_UNITS = 2.0**40  # the solver's whole numbers for all the vehicles


class Group(NamedTuple):
    """Vehicles that leave one origin on one path within one step."""

    origin: int
    arcs: IntArray
    vehicles: float
    first_min: float
    last_min: float


class _Arcs(NamedTuple):
    """Arcs of one kind, as tables with a row for each step."""

    tail: IntArray
    head: IntArray
    capacity: FloatArray | float
    cost: FloatArray | float = 0.0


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
        """Where capacity changes with time a vehicle may gain by turning round, so every node is then kept."""
        net = scenario.network
        reached_min = scenario.from_nodes_min(scenario.origins.node[origins])
        useful = np.isfinite(reached_min[net.tail] + scenario.to_safety_min[net.head])
        roads = Chains.of(
            net.tail, net.head, np.flatnonzero(useful), scenario.is_end | bool(len(scenario.reductions.arc))
        )
        return cls(scenario, step_min, roads, origins, reached_min)

    @property
    def arcs_per_step(self) -> int:
        return len(self.roads) + len(self.origins)

    def max_evacuated(self, steps: int, *, or_later: bool = False) -> float:
        """The most vehicles safe within `steps`; with `or_later`, a limit on how many can ever be."""
        graph, capacity, _ = self._graph(steps, or_later)
        return graph.max_flow(capacity).vehicles

    def groups(self, steps: int) -> Iterator[Group]:
        """The most vehicles that can be safe within `steps`, at the least total time."""
        graph, capacity, cost = self._graph(steps, or_later=False)
        flow = _cheapest(graph, capacity, cost)
        driven = (steps + 1) * len(self.roads)
        arrived = driven + (steps + 1) * len(self.scenario.exits)
        leaving = slice(arrived, arrived + (steps + 1) * len(self.origins))
        clock_min = self._origin_clock_min(steps).clip(min=0)
        for start, path, vehicles in paths_of(
            graph.tail, graph.head, flow[:arrived], graph.head[leaving], flow[leaving]
        ):
            step, place = divmod(start, len(self.origins))
            arcs = self.roads.path(path[path < driven] % max(len(self.roads), 1))
            yield Group(int(self.origins[place]), arcs, vehicles, clock_min[step, place], clock_min[step + 1, place])

    def _graph(self, steps: int, or_later: bool) -> tuple[FlowGraph, FloatArray, FloatArray]:
        """Roads, arrivals, departures, waits, and the arcs of the source and the sink.

        One last copy of the roads stands for all later time. It leads to safety only with `or_later`.
        """
        scenario = self.scenario
        roads = self.roads
        step = np.arange(steps + 1)[:, None]
        copy = step * roads.node_count
        safety = (steps + 1) * roads.node_count + np.arange(len(scenario.exits))
        ready = self._ready(steps)
        home = safety[-1] + 1 + np.arange(ready.size).reshape(ready.shape)
        source = int(home.max()) + 1
        counts = (step < steps) | or_later
        ends_min = self._origin_clock_min(steps)[1:]
        kinds = [
            self._drives(steps),
            _Arcs(copy + roads.number[scenario.exits], safety, np.where(counts, np.inf, 0)),
            _Arcs(
                home[step[:, 0].clip(max=len(home) - 1)],
                copy + roads.number[scenario.origins.node[self.origins]],
                (counts & (ends_min > 1e-9)) * scenario.origins.vehicles[self.origins],
                (ends_min - self.step_min).clip(0, steps * self.step_min) / self.step_min * _STEP_COST,
            ),
            _Arcs(home[:-1], home[1:], np.inf),
            _Arcs(np.array(source), home, ready),
            _Arcs(safety, np.array(source + 1), scenario.shelter_capacity[scenario.exits]),
        ]
        tail, head, capacity, cost = (
            np.concatenate(column, axis=None)
            for column in zip(*(np.broadcast_arrays(*kind) for kind in kinds), strict=True)
        )
        # The solvers round to a share of this number: with a power of two, whole vehicles stay exact.
        graph = FlowGraph(source + 2, tail, head, 2.0 ** np.ceil(np.log2(ready.sum())))
        return graph, capacity, cost.round()

    def _drives(self, steps: int) -> _Arcs:
        scenario = self.scenario
        net = self.scenario.network
        roads = self.roads
        first, last = roads.arcs[roads.first[:-1]], roads.arcs[roads.first[1:] - 1]
        ahead_min = scenario.to_safety_min[net.tail]
        drive_min = roads.total(net.time_min)
        lost = (drive_min + scenario.to_safety_min[net.head[last]] - ahead_min[first]) / self.step_min
        # A link that is rounded up costs as much more, or a detour would be a cheap way to wait.
        charged = drive_min / self.step_min + (np.rint(lost) - lost).clip(min=0)
        entries_min = (np.maximum(minute - ahead_min, self.reached_min[net.tail]) for minute in self._clock_min(steps))
        entering = np.array([scenario.throughput(*period)[first] for period in pairwise(entries_min)])
        step = np.arange(steps + 1)[:, None]
        return _Arcs(
            step * roads.node_count + roads.tail,
            np.minimum(step + np.rint(lost).astype(np.int64), steps) * roads.node_count + roads.head,
            entering * (roads.least(net.cap_vph) / net.cap_vph[first]),
            np.maximum(charged * (_STEP_COST + 1), 1),
        )

    def _ready(self, steps: int) -> FloatArray:
        """The vehicles of each origin that get ready in each step, up to the step after which none do."""
        ready = self.scenario.mobilisation
        ends_min = self._origin_clock_min(steps)[1:-1]
        rising = (ends_min < ready.time_min[-1]).any(axis=1) & (ready.share[0] < 1)
        shares = np.diff(ready.share_by(ends_min[rising]), axis=0, prepend=0, append=1)
        return np.asarray(shares * self.scenario.origins.vehicles[self.origins])

    def _clock_min(self, steps: int) -> FloatArray:
        return np.append(np.arange(steps + 1) * self.step_min, LONGEST_MIN)

    def _origin_clock_min(self, steps: int) -> FloatArray:
        """The minute at which each step starts at each origin."""
        return self._clock_min(steps)[:, None] - self.scenario.to_safety_min[self.scenario.origins.node[self.origins]]


def _cheapest(graph: FlowGraph, capacity: FloatArray, cost: FloatArray) -> FloatArray:
    """The cheapest maximum flow, finer than `FlowGraph.min_cost_flow`, whose rounding adds up over the steps."""
    solver = SimpleMinCostFlow()
    unit = graph.vehicles / _UNITS
    flow = np.zeros(len(capacity))
    whole = np.rint(np.minimum(capacity / unit, _UNITS)).astype(np.int64)
    open_ = np.flatnonzero(whole)
    solver.add_arcs_with_capacity_and_unit_cost(
        graph.tail[open_], graph.head[open_], whole[open_], cost[open_].astype(int)
    )
    solver.set_nodes_supplies(graph.node_count - np.array([2, 1]), np.array([_UNITS, -_UNITS], np.int64))
    if (status := solver.solve_max_flow_with_min_cost()) != solver.OPTIMAL:
        raise RuntimeError(f"the time-expanded network could not be solved: {status}")
    flow[open_] = solver.flows(np.arange(len(open_))) * unit
    return flow
