"""Max flow and min-cost flow of vehicles, and the shortest time in which they all get through."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from ortools.graph.python import max_flow
from scipy.optimize import brentq

from ..core.arrays import BoolArray, FloatArray, IntArray
from .simplex import min_cost_circulation

LONGEST_MIN = 1e6  # stands for "however long it takes"

# The solvers count in whole numbers, and this many units stand for all the vehicles. More units mean less rounding of
# capacities, but sums must fit in 64 bits. Both figures are judgements.
_FINE_UNITS = 2.0**40
_COARSE_UNITS = 2.0**26  # for `min_cost_flow`
_UNLIMITED_SHARE = 2.0  # of all the vehicles: a larger or infinite capacity is cut to this, which no flow can fill
_MIN_VEHICLES = 1e-9  # stands in for none at all, so that the units are defined

_FLOW_TOLERANCE = 1e-8  # of all the vehicles: a flow that falls short by this share has only been rounded
# In the search for a time that is long enough, each try is this many times the last. A larger factor needs fewer tries,
# and leaves the root finder a wider bracket. It is a judgement.
_BRACKET_GROWTH = 8
# How closely that time is then found: as a share of it, and in minutes.
_ROOT_RELATIVE_TOLERANCE = 1e-10
_ROOT_TOLERANCE_MIN = 1e-12
_MAX_ROOT_ITERATIONS = 500
# The root is raised by ten times those tolerances, so that the cut does carry the vehicles by then.
_ROOT_RELATIVE_MARGIN = 1e-9
_ROOT_MARGIN_MIN = 1e-11


class MaxFlow(NamedTuple):
    """A maximum flow, and the nodes on the source's side of its minimum cut."""

    vehicles: float
    inside: BoolArray


class Horizon(NamedTuple):
    """The shortest time, and the nodes on the source's side of the cut that sets it."""

    minutes: float
    inside: BoolArray


@dataclass(frozen=True)
class FlowGraph:
    """Arcs between numbered nodes, of which the last two are the source and the sink."""

    node_count: int
    tail: IntArray
    head: IntArray
    vehicles: float  # no flow is larger

    @classmethod
    def between(
        cls, node_count: int, tail: IntArray, head: IntArray, starts: IntArray, ends: IntArray, vehicles: float
    ) -> FlowGraph:
        """A graph with a source and a sink added.

        Its arcs are the given ones, then one from the source to each start, then one from each end to the sink.
        Capacities, costs and flows are arrays in that order.

        Args:
            node_count: The number of nodes, without the source and the sink.
            tail: The node at which each arc starts.
            head: The node at which it ends.
            starts: The nodes at which flow enters.
            ends: The nodes at which it leaves.
            vehicles: No flow will be larger. It sets the scale on which capacities are rounded.
        """
        source = np.full(len(starts), node_count)
        sink = np.full(len(ends), node_count + 1)
        return cls(node_count + 2, np.r_[tail, source, ends], np.r_[head, starts, sink], max(vehicles, _MIN_VEHICLES))

    @property
    def _source(self) -> int:
        return self.node_count - 2

    @property
    def _sink(self) -> int:
        return self.node_count - 1

    def max_flow(self, capacity: FloatArray) -> MaxFlow:
        """The maximum flow, and the source's side of a minimum cut."""
        solver = max_flow.SimpleMaxFlow()
        used = capacity > 0
        solver.add_arcs_with_capacity(self.tail[used], self.head[used], self._in_units(capacity[used], _FINE_UNITS))
        solver.add_arc_with_capacity(self._sink, self._source, 0)  # so that the solver knows both nodes
        status = solver.solve(self._source, self._sink)
        if status != solver.OPTIMAL:
            raise RuntimeError("the maximum flow solver failed")
        inside = np.zeros(self.node_count, bool)
        inside[solver.get_source_side_min_cut()] = True
        return MaxFlow(solver.optimal_flow() * self.vehicles / _FINE_UNITS, inside)

    def min_cost_flow(self, capacity: FloatArray, cost: FloatArray, *, max_path_cost: float = np.inf) -> FloatArray:
        """The vehicles on each arc in the min-cost maximum flow, without paths that cost over `max_path_cost`.

        Costs are rounded up to whole numbers.
        """
        flow, _ = self._circulation(capacity, cost, max_path_cost, _COARSE_UNITS)
        return flow

    def min_cost_flow_with_prices(self, capacity: FloatArray, cost: FloatArray) -> tuple[FloatArray, IntArray]:
        """The min-cost maximum flow, and each node's price: the cost of sending one more vehicle from it.

        Capacities are rounded far less than in `min_cost_flow`.
        """
        return self._circulation(capacity, cost, np.inf, _FINE_UNITS)

    def _circulation(
        self, capacity: FloatArray, cost: FloatArray, max_path_cost: float, units: float
    ) -> tuple[FloatArray, IntArray]:
        """The flows and the node prices of a min-cost flow, solved as a circulation.

        The sink is merged into the source, and each vehicle that leaves the source earns a reward. So a path is used
        only if it costs no more than the reward.
        """
        whole_cost = np.ceil(np.where(capacity > 0, cost, 0)).astype(np.int64)
        above_any_path_cost = np.abs(whole_cost).sum() + 1
        reward = int(np.ceil(min(max_path_cost, above_any_path_cost)))
        whole_cost[self.tail == self._source] -= reward
        merged_head = np.minimum(self.head, self._source)
        whole_capacity = self._in_units(capacity.clip(min=0), units)
        flow, price = min_cost_circulation(self._source, self.tail, merged_head, whole_capacity, whole_cost)
        return np.asarray(flow * (self.vehicles / units)), price

    def across(self, inside: BoolArray) -> IntArray:
        """The arcs that leave a set of nodes."""
        return np.flatnonzero(inside[self.tail] & ~inside[self.head])

    def shortest_horizon(self, capacity_by: Callable[[float], FloatArray], need: float, start_min: float) -> Horizon:
        """The least time in which some vehicles get through, as capacities grow with time.

        Each round raises the time to what the last minimum cut demands, so the answer is never too high.

        Args:
            capacity_by: Gives the vehicles that each arc can carry by a minute.
            need: The vehicles that must get through.
            start_min: The first time to try. If it is enough, it is the answer, and no node is inside the cut.
        """
        horizon = Horizon(start_min, np.zeros(self.node_count, bool))
        tolerance = _FLOW_TOLERANCE * self.vehicles
        enough = need - tolerance
        while horizon.minutes < LONGEST_MIN:
            flow = self.max_flow(capacity_by(horizon.minutes))
            if flow.vehicles >= enough - tolerance:
                break
            cut = self.across(flow.inside)
            horizon = Horizon(_time_to_carry(capacity_by, cut, enough, horizon.minutes), flow.inside)
        return horizon

    def _in_units(self, capacity: FloatArray, units: float) -> IntArray:
        """Capacities rounded up to whole units, of which `units` stand for all the vehicles."""
        share = np.minimum(capacity / self.vehicles, _UNLIMITED_SHARE)
        return np.asarray(np.ceil(share * units), np.int64)


def _time_to_carry(capacity_by: Callable[[float], FloatArray], cut: IntArray, vehicles: float, low_min: float) -> float:
    """The minute, after `low_min`, by which the arcs of a cut can carry `vehicles`; `LONGEST_MIN` or more if never."""

    def spare_capacity(minute: float) -> float:
        return float(capacity_by(minute)[cut].sum() - vehicles)

    high_min = 2 * low_min + 1
    while spare_capacity(high_min) < 0:
        if high_min >= LONGEST_MIN:
            return high_min
        low_min = high_min
        high_min = _BRACKET_GROWTH * high_min
    root_min = brentq(
        spare_capacity,
        low_min,
        high_min,
        xtol=_ROOT_TOLERANCE_MIN,
        rtol=_ROOT_RELATIVE_TOLERANCE,
        maxiter=_MAX_ROOT_ITERATIONS,
    )
    return float(root_min) * (1 + _ROOT_RELATIVE_MARGIN) + _ROOT_MARGIN_MIN
