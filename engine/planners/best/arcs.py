"""The nodes and arcs of the time-expanded network that `network.py` describes and solves.

Nodes are numbered in this order:

1. The roads' nodes before the hazard, for each period; then the same after the hazard.
2. A home node for each departure interval of each origin.
3. One node for each exit, which gathers its arrivals of all periods.
4. The source and the sink.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...core.arrays import FloatArray, IntArray
from . import costs
from .clocks import Clocks
from .demand import Demand
from .periods import Periods
from .slot_residual import SlotResidual

_COPIES = 2  # of the roads in each period
_BEFORE_HAZARD = 0
_AFTER_HAZARD = 1


class Arcs(NamedTuple):
    """Arcs of one kind, as tables that broadcast to one shape."""

    tail: IntArray
    head: IntArray
    capacity: FloatArray | float  # in vehicles
    cost_min: FloatArray | float = 0.0


@dataclass(frozen=True)
class ArcBuilder:
    """Lays out the network for the demand and the capacity that `residual` has not yet booked."""

    residual: SlotResidual
    periods: Periods
    clocks: Clocks
    demand: Demand
    storage_share: float  # of each road's queue storage, that vehicles may wait in

    def arcs_by_kind(self) -> dict[str, Arcs]:
        """All the arcs, in the order in which they are numbered. The tables of each kind have one shape."""
        kinds = {
            "drive": self._drive_arcs(),
            **self._home_arcs(),
            **self._hazard_arcs(),
            "queue": self._queue_arcs(),
            **self._exit_arcs(),
        }
        return {kind: Arcs(*np.broadcast_arrays(*arcs)) for kind, arcs in kinds.items()}

    @property
    def node_count(self) -> int:
        return self._sink + 1

    @cached_property
    def _first_road_node(self) -> IntArray:
        """The first node of each copy of the roads, indexed by copy and period. A last axis of 1 lets it broadcast."""
        copy_number = np.arange(_COPIES * len(self.periods)).reshape(_COPIES, -1, 1)
        return copy_number * self.clocks.roads.node_count

    @cached_property
    def _road_nodes(self) -> IntArray:
        """Indexed by copy, period and node of the roads."""
        return self._first_road_node + np.arange(self.clocks.roads.node_count)

    @property
    def _first_home_node(self) -> int:
        return _COPIES * len(self.periods) * self.clocks.roads.node_count

    @property
    def _first_exit_node(self) -> int:
        return self._first_home_node + self.demand.period.size

    @property
    def _source(self) -> int:
        return self._first_exit_node + len(self.residual.scenario.exits)

    @property
    def _sink(self) -> int:
        return self._source + 1

    def _drive_arcs(self) -> Arcs:
        """Indexed by copy, period and chain. A chain that loses time leads to a later period of the same copy."""
        clocks = self.clocks
        roads = clocks.roads
        periods = self.periods
        rounded_lag_min = clocks.lag_min - clocks.rounding_min
        arrival_period = periods.at(periods.middle_min[:, None] + rounded_lag_min)
        first_node_of_copy = self._first_road_node[:, :1]
        return Arcs(
            tail=self._first_road_node + roads.tail,
            head=first_node_of_copy + arrival_period * roads.node_count + roads.head,
            capacity=self._drive_capacity(),
            cost_min=costs.driving_cost_min(clocks, periods),
        )

    def _drive_capacity(self) -> FloatArray:
        """Each chain's residual capacity in each period, divided between the two copies at the chain's deadline."""
        residual = self.residual
        scenario = residual.scenario
        clocks = self.clocks
        roads = clocks.roads
        edges_min = self.periods.edges_min[:, None]
        ahead_min = clocks.arc_ahead_min[roads.arcs]

        # An arc's capacity counts only from when the first vehicle can reach it.
        origin_nodes = scenario.origins.node[self.demand.origin]
        node_reached_min = scenario.from_nodes_min(origin_nodes).clip(max=residual.end_min)
        arc_reached_min = node_reached_min[scenario.network.tail[roads.arcs]]
        entry_min = np.maximum(edges_min - ahead_min, arc_reached_min)

        total = roads.least_along(residual.residual_between(roads.arcs, entry_min))
        before_hazard = total
        if scenario.has_leads:
            safe_until_min = (clocks.deadline_min[roads.chain] - ahead_min).clip(min=0)
            safe_entry_min = np.minimum(entry_min, safe_until_min)
            before_hazard = roads.least_along(residual.residual_between(roads.arcs, safe_entry_min))
        past_deadline = edges_min[1:] > clocks.deadline_min
        after_hazard = np.where(past_deadline, total - before_hazard, 0)
        return np.stack([before_hazard, after_hazard])

    def _home_arcs(self) -> dict[str, Arcs]:
        """Indexed by origin and interval: leaving home, waiting there for the next interval, and getting ready."""
        scenario = self.residual.scenario
        demand = self.demand
        origin_count, interval_count = demand.period.shape

        # Once an origin's last vehicles are ready, all its later intervals share one home node.
        newly_ready = np.diff(demand.ready[:, 1:], prepend=0)
        last_ready_interval = interval_count - 1 - np.argmax(newly_ready[:, ::-1] > 0, axis=1)
        home_interval = np.minimum(np.arange(interval_count), last_ready_interval[:, None])
        home = self._first_home_node + np.arange(origin_count)[:, None] * interval_count + home_interval
        next_is_other_node = home[:, :-1] != home[:, 1:]

        copy = np.where(demand.too_late, _AFTER_HAZARD, _BEFORE_HAZARD)
        street = self.clocks.roads.number[scenario.origins.node[demand.origin], None]
        street_node = self._first_road_node[copy, demand.period, 0] + street
        has_slots = demand.edges[:, 1:] > demand.edges[:, :-1]
        cost_min = costs.departure_cost_min(scenario, demand, self.periods, self.residual.slot_min)
        return {
            "leave": Arcs(home, street_node, np.where(has_slots, np.inf, 0), cost_min),
            "wait": Arcs(home[:, :-1], home[:, 1:], np.where(next_is_other_node, np.inf, 0)),
            "ready": Arcs(np.array(self._source), home, newly_ready),
        }

    def _hazard_arcs(self) -> dict[str, Arcs]:
        """Indexed by period and node: being caught, which leads to the copy after the hazard, and the way back."""
        roads = self.clocks.roads
        before = self._road_nodes[_BEFORE_HAZARD]
        after = self._road_nodes[_AFTER_HAZARD]
        node_deadline_min = np.full(roads.node_count, np.inf)  # the earliest of the chains that leave each node
        np.minimum.at(node_deadline_min, roads.tail, self.clocks.deadline_min)
        past_deadline = self.periods.edges_min[1:, None] > node_deadline_min
        return {
            "caught": Arcs(before, after, np.where(past_deadline, np.inf, 0), costs.caught_cost_min(self.periods)),
            "escape": Arcs(after, before, np.inf if self.residual.scenario.has_leads else 0.0),
        }

    def _queue_arcs(self) -> Arcs:
        """Indexed by period and node: waiting until the next period, on the roads that lead to the node.

        A queue may stand only on a road that the hazard has yet to reach.
        """
        net = self.residual.scenario.network
        roads = self.clocks.roads
        periods = self.periods
        jammed_vehicles = net.jam_vpkm * net.length_km
        moving_vehicles = net.cap_vph * net.time_min / 60
        storage = roads.total((jammed_vehicles - moving_vehicles).clip(min=0))
        before_deadline = periods.edges_min[1:-1, None] < self.clocks.deadline_min
        chain_storage = np.where(before_deadline, storage, 0.0) * self.storage_share
        node_storage = np.zeros((len(periods) - 1, roads.node_count))
        np.add.at(node_storage.T, roads.head, chain_storage.T)
        nodes = self._road_nodes[_BEFORE_HAZARD]
        return Arcs(nodes[:-1], nodes[1:], node_storage, costs.queueing_cost_min(periods))

    def _exit_arcs(self) -> dict[str, Arcs]:
        """Arriving, indexed by copy, period and exit; and one arc from each exit with its shelter capacity."""
        exits = self.residual.scenario.exits
        periods = self.periods
        road_node = self._first_road_node + self.clocks.roads.number[exits]
        exit_node = self._first_exit_node + np.arange(len(exits))
        may_arrive = periods.middle_min[:, None] > periods.from_min
        cost_min = costs.arrival_cost_min(self.residual.scenario, periods)
        return {
            "arrive": Arcs(road_node, exit_node, np.where(may_arrive, np.inf, 0), cost_min),
            "shelter": Arcs(exit_node, np.array(self._sink), self.residual.shelter_capacity[exits]),
        }
