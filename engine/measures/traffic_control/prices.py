"""What more traffic on a road costs everyone, in a static picture of the unmanaged case."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd
from scipy.sparse import csc_array, eye_array
from scipy.sparse.linalg import splu

from ...core.arrays import BoolArray, FloatArray, IntArray
from ...graph.shortest import least_costs
from ...model.assignment import shortest_horizon_min
from ...model.bans import unfolded
from ...model.junction_loads import JunctionLoads
from ...model.plain import plain, with_capacities
from ...model.plan import Plan
from ...model.scenario import Scenario
from ...model.uninterrupted import with_usual_controls
from ...simulation.orders import Trial

_POWER = 6  # of a road's load, as in `balance`
_LEAK = 1e-6  # of the traffic at each node, so that tracing it ends even on a ring
_TINY = 1e-9


@dataclass(frozen=True)
class Prices:
    """For each arc, at one moment of the assignment."""

    horizon_min: float
    capacity: FloatArray  # vehicles, within the horizon
    fixed_min: FloatArray  # the drive, and what a vehicle costs the other approaches to the junction

    def added_min(self, load: FloatArray, vehicles: FloatArray | float, arcs: IntArray | slice) -> FloatArray:
        """The vehicle-minutes by which more vehicles on some arcs raise the total cost."""
        capacity = self.capacity[arcs]
        before = load[arcs].clip(min=0) / capacity
        after = before + vehicles / capacity
        queuing = capacity * (_raised(after) * after - _raised(before) * before) / (_POWER + 1)
        return np.asarray(self.horizon_min * queuing + vehicles * self.fixed_min[arcs])

    def queue_min(self, load: FloatArray) -> FloatArray:
        """What the queue on each arc costs one driver."""
        return self.horizon_min * _raised(load.clip(min=0) / self.capacity)


@dataclass(frozen=True)
class Picture:
    """The roads with their turn bans unfolded, and what the ideal plan and the unmanaged case show of them."""

    ideal: Plan
    zone: IntArray  # of each origin
    unordered: Trial
    street_names: pd.Series  # by link id

    @cached_property
    def scenario(self) -> Scenario:
        return with_usual_controls(self.ideal.scenario)

    @cached_property
    def roads(self) -> Scenario:
        """A path cannot be searched for under a ban that spans several links, so its last turn is closed to all."""
        stricter = replace(self.scenario, bans=tuple(ban[-2:] for ban in self.scenario.bans))
        return unfolded(plain(with_capacities(stricter, stricter.network.cap_vph)))

    @cached_property
    def street(self) -> IntArray:
        """A number for each arc's name; -1 if it has none."""
        names = self.street_names.reindex(np.abs(self.roads.network.link_id)).str.partition(";")[0]
        return np.asarray(pd.factorize(names.mask(names == ""))[0], np.int64)

    @cached_property
    def horizon_min(self) -> float:
        return max(shortest_horizon_min(plain(self.ideal.scenario)), 1.0)

    @cached_property
    def _junctions(self) -> JunctionLoads | None:
        junctions = self.scenario.junctions
        return None if junctions is None else JunctionLoads(self.scenario, junctions)

    @cached_property
    def _open_h(self) -> FloatArray:
        net = self.roads.network
        throughput = self.roads.throughput(np.zeros(net.arc_count), np.full(net.arc_count, self.horizon_min))
        return np.asarray((throughput / net.cap_vph).clip(min=_TINY))

    def prices(self, load: FloatArray) -> Prices:
        """Under some vehicles on each arc. No junction counts as narrower than it was seen to be."""
        net = self.roads.network
        cap_vph = net.cap_vph.copy()
        fixed_min = net.time_min.copy()
        if self._junctions is not None:
            roads = slice(self.scenario.network.arc_count)
            modelled_vph, imposed, _ = self._junctions.congestion(load[roads].clip(min=0) / self._open_h[roads], _POWER)
            seen_vph = 60 * self.unordered.vehicles[roads] / np.maximum(self.unordered.last_min[roads], 1.0)
            cap_vph[roads] = np.maximum(modelled_vph, seen_vph)
            fixed_min[roads] += self.horizon_min * imposed
        room = np.where(self.roads.shelter_capacity > 0, self.roads.shelter_capacity, np.inf)
        return Prices(self.horizon_min, np.minimum(cap_vph * self._open_h, room[net.head]), fixed_min)

    @cached_property
    def is_uphill(self) -> BoolArray:
        """The arcs that lead away from safety at the ideal plan's prices. Routes without them cannot lock in a ring."""
        net = self.roads.network
        load = np.zeros(net.arc_count)
        load[: len(self.ideal.arc_vehicles)] = self.ideal.arc_vehicles
        prices = self.prices(load)
        cost_min = prices.fixed_min + prices.queue_min(load) + _LEAK
        height_min = least_costs(net.node_count, net.head, net.tail, cost_min, self.roads.exits)
        return np.asarray(~(height_min[net.head] < height_min[net.tail]))

    @cached_property
    def own_ways(self) -> list[tuple[IntArray, FloatArray]]:
        """For each zone, the arcs that it takes with no orders and its vehicles on each.

        At each node, a zone's traffic is taken to divide as all the traffic there did.
        """
        net = self.scenario.network
        seen = self.unordered.vehicles[: net.arc_count]
        leaving = np.bincount(net.tail, seen, net.node_count)
        share = (1 - _LEAK) * seen / np.maximum(leaving[net.tail], _TINY)
        share[self.scenario.shelter_capacity[net.tail] > 0] = 0
        onward = csc_array((share, (net.head, net.tail)), shape=(net.node_count, net.node_count))
        solver = splu(csc_array(eye_array(net.node_count) - onward))
        ways = []
        for zone in range(self.zone.max() + 1):
            sent = np.bincount(self.scenario.origins.node, self.roads.can_leave * (self.zone == zone), net.node_count)
            vehicles = solver.solve(sent.astype(np.float64))[net.tail] * share
            arcs = np.flatnonzero(vehicles > _LEAK)
            ways.append((arcs, vehicles[arcs]))
        return ways


def _raised(load: FloatArray) -> FloatArray:
    """A load to the `_POWER`, by multiplying. That is quicker than a power, and the same on every machine."""
    cubed = load * load * load
    return np.asarray(cubed * cubed)
