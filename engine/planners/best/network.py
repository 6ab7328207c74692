"""A time-expanded network that holds lead times, mobilisation, closures and shelters alike, and its min-cost flow.

Each node keeps its own clock, ahead by its drive to safety: period k holds the vehicles that would be safe in period k
if they went on by the quickest path. A quickest path then stays in one period however long it is, and a city needs
only a dozen periods. The clocks may instead go by the mean drive of an earlier flow.

Each period has two copies of the roads. One has the capacity before the hazard arrives, and the other the capacity
after. A vehicle pays to pass from the first to the second, which counts it as caught, and then for each minute there.

`arcs.py` lays the network out, and `costs.py` holds the objective.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...core.arrays import FloatArray, IntArray
from ...graph.chains import Chains
from ...graph.decompose import paths_of, without_loops
from ...graph.flows import FlowGraph
from .arcs import ArcBuilder, Arcs
from .booking import TOLERANCE
from .clocks import Clocks
from .costs import caught_cost_min
from .demand import Demand
from .periods import Periods
from .slot_residual import SlotResidual

_COST_UNITS_PER_MIN = 60.0  # the solver needs integer costs, so they are rounded to seconds


class RouteFlow(NamedTuple):
    """The vehicles that one origin sends on one path."""

    row: int  # the origin's row in `Demand`
    arcs: IntArray
    sent: FloatArray  # the vehicles in each departure interval
    caught: bool
    price_min: float  # the marginal cost of one more vehicle, without the penalty for being caught if these are
    rounding_min: float  # how much later they truly arrive than the network, with its rounded lags, has them
    first_period: int


class _RouteKey(NamedTuple):
    """What the paths through the time-expanded network that make up one route have in common."""

    row: int
    chains: bytes  # the array's bytes, which can be hashed
    caught: bool


class _Solution(NamedTuple):
    flow: FloatArray  # the vehicles on each arc
    price: IntArray  # the marginal cost of one more vehicle from each node, in the solver's units


@dataclass(frozen=True)
class ExpandedNetwork:
    """Some roads over some periods, with the vehicles and the capacity that `residual` has not yet booked.

    It is solved when a result is first asked for, and later bookings do not change that solution.
    """

    residual: SlotResidual
    roads: Chains
    periods: Periods
    clock_min: FloatArray  # how far each node's clock is ahead
    storage_share: float = 0.0  # of each road's queue storage, that vehicles may wait in

    @cached_property
    def demand(self) -> Demand:
        return Demand.of(self.residual, self.periods, self.clock_min)

    def arc_vehicles(self) -> FloatArray:
        """The vehicles on each of the scenario's arcs in the min-cost flow."""
        chain_vehicles = self._flow_on("drive").sum(axis=(0, 1))
        arcs_per_chain = np.diff(self.roads.first)
        vehicles = np.zeros(self.residual.scenario.network.arc_count)
        vehicles[self.roads.arcs] = np.repeat(chain_vehicles, arcs_per_chain)
        return vehicles

    def exits_not_full(self) -> IntArray:
        """The exits that the flow does not fill."""
        exits = self.residual.scenario.exits
        return exits[self._flow_on("shelter") < self.residual.shelter_capacity[exits] - TOLERANCE]

    @property
    def end_min(self) -> float:
        """The end of the last period in which the flow has anyone arrive."""
        arrivals_by_period = self._flow_on("arrive").sum(axis=(0, 2))
        last_period = np.flatnonzero(arrivals_by_period > TOLERANCE).max(initial=0)
        return float(self.periods.edges_min[last_period + 1])

    def routes(self) -> list[RouteFlow]:
        """The min-cost flow, decomposed into paths from the origins."""
        graph = self._graph
        flow = self._solution.flow
        demand = self.demand
        interval_count = demand.period.shape[1]
        chain_count = max(len(self.roads), 1)
        # The driving arcs are numbered first: those before the hazard, then those after it.
        drive_arc_count = self._slices["drive"].stop
        first_arc_after_hazard = max(drive_arc_count // 2, 1)

        leaving = self._slices["leave"]
        paths = paths_of(graph.tail, graph.head, flow, graph.head[leaving], flow[leaving], TOLERANCE)
        sent_by_route: dict[_RouteKey, FloatArray] = {}
        for leave_arc, path, vehicles in paths:
            row, interval = divmod(leave_arc, interval_count)
            driven = path[path < drive_arc_count]
            caught = bool(demand.too_late[row, interval] or driven.max(initial=0) >= first_arc_after_hazard)
            chains = driven % chain_count
            key = _RouteKey(row, chains.tobytes(), caught)
            if key not in sent_by_route:
                sent_by_route[key] = np.zeros(interval_count)
            sent_by_route[key][interval] += vehicles
        return [self._route(key, sent) for key, sent in sent_by_route.items()]

    def _route(self, key: _RouteKey, sent: FloatArray) -> RouteFlow:
        # A path that passes from one period to a later one may visit a node twice.
        chains = without_loops(self.roads.tail, np.frombuffer(key.chains, np.int64))
        first_interval = int(np.argmax(sent > 0))
        home_node = self._arcs["leave"].tail[key.row, first_interval]
        price_min = self._solution.price[home_node] / _COST_UNITS_PER_MIN
        if key.caught:
            price_min -= caught_cost_min(self.periods)
        return RouteFlow(
            row=key.row,
            arcs=self.roads.path(chains),
            sent=sent,
            caught=key.caught,
            price_min=price_min,
            rounding_min=float(self._clocks.rounding_min[chains].sum()),
            first_period=int(self.demand.period[key.row, first_interval]),
        )

    @cached_property
    def _clocks(self) -> Clocks:
        return Clocks(self.residual.scenario, self.roads, self.clock_min, self.periods.step_min)

    @cached_property
    def _builder(self) -> ArcBuilder:
        return ArcBuilder(self.residual, self.periods, self._clocks, self.demand, self.storage_share)

    @cached_property
    def _arcs(self) -> dict[str, Arcs]:
        return self._builder.arcs_by_kind()

    @cached_property
    def _slices(self) -> dict[str, slice]:
        """Where the arcs of each kind lie among all the arcs."""
        slices = {}
        start = 0
        for kind, arcs in self._arcs.items():
            slices[kind] = slice(start, start + arcs.tail.size)
            start += arcs.tail.size
        return slices

    @cached_property
    def _graph(self) -> FlowGraph:
        vehicles = float(self.residual.waiting.sum())
        return FlowGraph(self._builder.node_count, self._of_all_arcs("tail"), self._of_all_arcs("head"), vehicles)

    @cached_property
    def _solution(self) -> _Solution:
        capacity = self._of_all_arcs("capacity")
        cost = np.rint(self._of_all_arcs("cost_min") * _COST_UNITS_PER_MIN)
        cost[self._slices["drive"]] += 1  # every drive costs something, so that the flow has no cycles
        flow, price = self._graph.min_cost_flow_with_prices(capacity, cost)
        return _Solution(flow, price)

    def _of_all_arcs(self, field: str) -> np.ndarray:
        """One field of `Arcs`, for the arcs of every kind in one flat array."""
        return np.concatenate([getattr(arcs, field) for arcs in self._arcs.values()], axis=None)

    def _flow_on(self, kind: str) -> FloatArray:
        """The flow on the arcs of one kind, in the shape of their tables."""
        return self._solution.flow[self._slices[kind]].reshape(self._arcs[kind].tail.shape)
