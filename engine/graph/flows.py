"""Maximum and cheapest flows of vehicles, and the shortest time in which they all get through."""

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
_UNITS = 2.0**40  # the solvers count in whole numbers: this many stand for all the vehicles
_COST_UNITS = 2.0**26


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
        """The given arcs, then one from the source to each start, then one from each end to the sink."""
        source = np.full(len(starts), node_count)
        sink = np.full(len(ends), node_count + 1)
        return cls(node_count + 2, np.r_[tail, source, ends], np.r_[head, starts, sink], max(vehicles, 1e-9))

    def max_flow(self, capacity: FloatArray) -> MaxFlow:
        """The maximum flow, and the source's side of a minimum cut."""
        solver = max_flow.SimpleMaxFlow()
        used = capacity > 0
        solver.add_arcs_with_capacity(self.tail[used], self.head[used], self._whole(capacity[used], _UNITS))
        solver.add_arc_with_capacity(self.node_count - 1, self.node_count - 2, 0)
        if solver.solve(self.node_count - 2, self.node_count - 1) != solver.OPTIMAL:
            raise RuntimeError("the maximum flow solver failed")
        inside = np.zeros(self.node_count, bool)
        inside[solver.get_source_side_min_cut()] = True
        return MaxFlow(solver.optimal_flow() * self.vehicles / _UNITS, inside)

    def min_cost_flow(self, capacity: FloatArray, cost: FloatArray, *, worth: float = np.inf) -> FloatArray:
        """The vehicles on each arc in the cheapest maximum flow, without paths that cost over `worth`.

        Costs are rounded up to whole numbers.
        """
        return self._circulation(capacity, cost, worth, _COST_UNITS)[0]

    def min_cost_flow_with_prices(self, capacity: FloatArray, cost: FloatArray) -> tuple[FloatArray, IntArray]:
        """The same with far less rounding of capacities, and the cost of sending one more vehicle from each node."""
        return self._circulation(capacity, cost, np.inf, _UNITS)

    def _circulation(
        self, capacity: FloatArray, cost: FloatArray, worth: float, units: float
    ) -> tuple[FloatArray, IntArray]:
        source = self.node_count - 2
        whole = np.ceil(np.where(capacity > 0, cost, 0)).astype(np.int64)
        # The sink is joined to the source, and each vehicle that leaves the source earns what it is worth.
        whole[self.tail == source] -= int(np.ceil(min(worth, np.abs(whole).sum() + 1)))
        head = np.minimum(self.head, source)
        room = self._whole(capacity.clip(min=0), units)
        flow, price = min_cost_circulation(source, self.tail, head, room, whole)
        return np.asarray(flow * (self.vehicles / units)), price

    def across(self, inside: BoolArray) -> IntArray:
        """The arcs that leave a set of nodes."""
        return np.flatnonzero(inside[self.tail] & ~inside[self.head])

    def shortest_horizon(self, capacity_by: Callable[[float], FloatArray], need: float, start_min: float) -> Horizon:
        """The least time from `start_min` on at which `need` vehicles get through, as capacities grow with time.

        Each round raises the time to what the last minimum cut demands, so the answer is never too high.
        """
        found = Horizon(start_min, np.zeros(self.node_count, bool))
        enough = need - 1e-8 * self.vehicles
        while found.minutes < LONGEST_MIN:
            flow, inside = self.max_flow(capacity_by(found.minutes))
            if flow >= enough - 1e-8 * self.vehicles:
                break
            found = Horizon(_time_to_carry(capacity_by, self.across(inside), enough, found.minutes), inside)
        return found

    def _whole(self, capacity: FloatArray, units: float) -> IntArray:
        return np.asarray(np.ceil(np.minimum(capacity / self.vehicles, 2.0) * units), np.int64)


def _time_to_carry(capacity_by: Callable[[float], FloatArray], cut: IntArray, vehicles: float, low_min: float) -> float:
    def spare(minute: float) -> float:
        return float(capacity_by(minute)[cut].sum() - vehicles)

    high_min = 2 * low_min + 1
    while spare(high_min) < 0:
        if high_min >= LONGEST_MIN:
            return high_min
        low_min = high_min
        high_min = 8 * high_min
    return float(brentq(spare, low_min, high_min, xtol=1e-12, rtol=1e-10, maxiter=500)) * (1 + 1e-9) + 1e-11
