"""A time-expanded network that holds lead times, readiness, closures and shelters alike.

Each node keeps its own clock, ahead by its drive to safety: period k holds the vehicles that would be safe in period k
if they went on by the quickest path. A quickest path then stays in one period however long it is, and a city needs
only a dozen. The clocks may instead go by the mean drive of an earlier flow.

Each period has two copies of the roads. One has the capacity before the hazard arrives, and the other the capacity
after. A vehicle pays to pass from the first to the second, which counts it as caught, and then for each minute there.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...core.arrays import BoolArray, FloatArray, IntArray
from ...graph.chains import Chains
from ...graph.decompose import paths_of, without_loops
from ...graph.flows import FlowGraph
from ...model.assignment import REVERSED_COST
from .periods import Periods
from .slot_residual import FEW_VEHICLES, SlotResidual

# The aims are ranked by their weights, in minutes of one vehicle's time. Each outweighs any likely change in the next,
# and all together they fit the solver's whole numbers.
_OVERTIME = 30.0  # for each minute past the target, and for each period by which it is past
_STEEPEST = 8  # however many periods there are, they count as no more than this
_EXPOSURE = 300.0  # for each minute inside the hazard
_CAUGHT = 20.0  # times the exposure of a whole evacuation
# These choose between plans that are equally good by the aims.
_THREAT = 0.2  # the time of the most threatened counts this much more
_DRIVING = 0.1  # a minute at the wheel counts this much more than one at home
_CLOSE_CALL = 4.0  # and this much more again on a road that is about to be lost
_CLOSE_CALL_MIN = 10.0  # which is one that has only these minutes left
_LATE_DETOUR = 3.0  # a detour counts this much more at the end, where periods are too coarse to show what it holds up
_UNITS_PER_MIN = 60.0


class Demand(NamedTuple):
    """The origins that still have vehicles to send. Each one's time is cut at the periods and at its deadline."""

    origin: IntArray
    edges: IntArray  # of departure, in the ledger's slots: a row for each origin
    period: IntArray  # of each interval
    too_late: BoolArray  # whoever leaves in the interval is caught
    ready: FloatArray  # the vehicles that are ready by each edge


class RouteFlow(NamedTuple):
    """The vehicles that one origin sends on one path."""

    row: int  # of `Demand`
    arcs: IntArray
    sent: FloatArray  # in each interval
    caught: bool
    price_min: float  # what one more vehicle would cost, beyond being caught where these are
    rounding_min: float  # by which they arrive after the periods that the network has them in
    first_period: int


class _Arcs(NamedTuple):
    tail: IntArray
    head: IntArray
    capacity: FloatArray | float
    cost_min: FloatArray | float = 0.0


@dataclass(frozen=True)
class ExpandedNetwork:
    """Some roads over some periods, with the vehicles and the capacity that a ledger has not yet booked."""

    residual: SlotResidual
    roads: Chains
    periods: Periods
    clock_min: FloatArray  # how far each node's clock is ahead
    storage_share: float = 0.0  # of the room for queues on each road, that vehicles may wait in

    @cached_property
    def demand(self) -> Demand:
        residual = self.residual
        scenario = residual.scenario
        origin = np.flatnonzero(residual.waiting > FEW_VEHICLES)
        ahead_min = self.clock_min[scenario.origins.node[origin], None]
        deadline_min = scenario.deadline_min[origin, None]
        edges_min = np.sort(np.c_[self.periods.edges_min - ahead_min, deadline_min])
        edges_min = edges_min.clip(*(self.periods.edges_min[[0, -1], None, None] - ahead_min)).clip(min=0)
        middle_min = (edges_min[:, :-1] + edges_min[:, 1:]) / 2
        edges = (edges_min / residual.slot_min + 1e-9).astype(np.int64)
        period = self.periods.at(middle_min + ahead_min)
        return Demand(origin, edges, period, middle_min > deadline_min, residual.ready_by(origin, edges))

    def arc_vehicles(self) -> FloatArray:
        """The vehicles on each of the scenario's arcs in the min-cost flow."""
        chain_vehicles = self._part("drive").sum(axis=(0, 1))
        vehicles = np.zeros(self.residual.scenario.network.arc_count)
        vehicles[self.roads.arcs] = np.repeat(chain_vehicles, np.diff(self.roads.first))
        return vehicles

    def exits_not_full(self) -> IntArray:
        """The exits that the flow does not fill."""
        exits = self.residual.scenario.exits
        return exits[self._part("shelter") < self.residual.shelter_capacity[exits] - FEW_VEHICLES]

    @property
    def end_min(self) -> float:
        """The end of the last period in which the flow has anyone arrive."""
        arriving = self._part("arrive").sum(axis=(0, 2))
        return float(self.periods.edges_min[1 + np.flatnonzero(arriving > FEW_VEHICLES).max(initial=0)])

    def routes(self) -> list[RouteFlow]:
        """The min-cost flow as paths from homes."""
        graph = self._graph
        demand = self.demand
        roads = self.roads
        leaving = self._slices["leave"]
        slot_count = demand.period.shape[1]
        per_copy = max(self._road_arcs // 2, 1)
        found: dict[tuple[int, bytes, bool], FloatArray] = {}
        flows = paths_of(graph.tail, graph.head, self._flow, graph.head[leaving], self._flow[leaving], FEW_VEHICLES)
        for position, path, vehicles in flows:
            row, slot = divmod(position, slot_count)
            driven = path[path < self._road_arcs]
            caught = bool(demand.too_late[row, slot] or driven.max(initial=0) >= per_copy)
            key = row, (driven % max(len(roads), 1)).tobytes(), caught
            if key not in found:
                found[key] = np.zeros(slot_count)
            found[key][slot] += vehicles
        return [
            self._route(row, np.frombuffer(path, np.int64), sent, caught=caught)
            for (row, path, caught), sent in found.items()
        ]

    def _route(self, row: int, chains: IntArray, sent: FloatArray, *, caught: bool) -> RouteFlow:
        # A path that passes from one period to a later one may visit a node twice.
        chains = without_loops(self.roads.tail, chains)
        first_slot = int(np.argmax(sent > 0))
        home = self._arcs["leave"].tail[row, first_slot]
        price_min = self._solution[1][home] / _UNITS_PER_MIN - caught * self._caught_min
        rounding_min = float(self._rounding_min[chains].sum())
        first_period = int(self.demand.period[row, first_slot])
        return RouteFlow(row, self.roads.path(chains), sent, caught, price_min, rounding_min, first_period)

    @property
    def _flow(self) -> FloatArray:
        return self._solution[0]

    @cached_property
    def _solution(self) -> tuple[FloatArray, IntArray]:
        capacity = self._column("capacity")
        cost = np.rint(self._column("cost_min") * _UNITS_PER_MIN)
        cost[: self._road_arcs] += 1  # so that the flow has no cycles
        return self._graph.min_cost_flow_with_prices(capacity, cost)

    @cached_property
    def _graph(self) -> FlowGraph:
        return FlowGraph(
            self._source + 2, self._column("tail"), self._column("head"), float(self.residual.waiting.sum())
        )

    @cached_property
    def _arcs(self) -> dict[str, _Arcs]:
        kinds = {"drive": self._drives(), **dict(self._homes()), **dict(self._junctions()), **dict(self._exits())}
        return {name: _Arcs(*np.broadcast_arrays(*arcs)) for name, arcs in kinds.items()}

    @cached_property
    def _slices(self) -> dict[str, slice]:
        ends = np.cumsum([arcs.tail.size for arcs in self._arcs.values()]).tolist()
        return {name: slice(start, end) for name, start, end in zip(self._arcs, [0, *ends], ends, strict=False)}

    def _column(self, name: str) -> np.ndarray:
        return np.concatenate([getattr(arcs, name) for arcs in self._arcs.values()], axis=None)

    def _part(self, kind: str) -> FloatArray:
        return self._flow[self._slices[kind]].reshape(self._arcs[kind].tail.shape)

    @property
    def _road_arcs(self) -> int:
        return 2 * len(self.periods) * len(self.roads)

    @cached_property
    def _first_node(self) -> IntArray:
        """Of each copy of the roads: before the hazard and after it, for each period."""
        return np.arange(2 * len(self.periods)).reshape(2, -1, 1) * self.roads.node_count

    @property
    def _first_home(self) -> int:
        return 2 * len(self.periods) * self.roads.node_count

    @property
    def _first_door(self) -> int:
        return self._first_home + self.demand.period.size

    @property
    def _source(self) -> int:
        return self._first_door + len(self.residual.scenario.exits)

    @cached_property
    def _caught_min(self) -> float:
        return _CAUGHT * _EXPOSURE * float(self.periods.edges_min[-1])

    @cached_property
    def _detour_min(self) -> FloatArray:
        """The time that each chain loses against the quickest way to safety."""
        scenario = self.residual.scenario
        roads = self.roads
        net = scenario.network
        to_safety_min = scenario.to_safety_min
        onward_min = roads.total(net.time_min) + to_safety_min[net.head[roads.last_arc]]
        return np.asarray((onward_min - to_safety_min[net.tail[roads.first_arc]]).clip(min=0))

    @cached_property
    def _lag_min(self) -> FloatArray:
        """The time by which each chain puts a vehicle behind the clock; negative for a short cut."""
        net = self.residual.scenario.network
        roads = self.roads
        onward_min = roads.total(net.time_min) + self.clock_min[net.head[roads.last_arc]]
        return np.asarray(onward_min - self.clock_min[net.tail[roads.first_arc]])

    @cached_property
    def _rounding_min(self) -> FloatArray:
        """The part of each lag that whole steps leave out. No chain leads to an earlier period."""
        step_min = self.periods.step_min
        return np.asarray(self._lag_min - np.rint(self._lag_min / step_min).clip(min=0) * step_min)

    @cached_property
    def _ahead_min(self) -> FloatArray:
        """How far the clock at the entry to each arc is ahead of true time."""
        scenario = self.residual.scenario
        roads = self.roads
        net = scenario.network
        at_start_min = self.clock_min[net.tail[roads.first_arc]] + self._rounding_min
        ahead_min = np.zeros(net.arc_count)
        ahead_min[roads.arcs] = at_start_min[roads.chain] - roads.before(net.time_min)
        return ahead_min

    @cached_property
    def _doomed_min(self) -> FloatArray:
        """When each chain passes to the second copy: whoever enters it later meets the hazard, there or farther on."""
        scenario = self.residual.scenario
        net = scenario.network
        if not scenario.has_leads:
            return np.full(len(self.roads), np.inf)
        onward_min = scenario.latest_unharmed.leave_min[net.head] - net.time_min
        return self.roads.least(np.minimum(scenario.last_safe_entry_min, onward_min) + self._ahead_min)

    def _drives(self) -> _Arcs:
        residual = self.residual
        roads = self.roads
        periods = self.periods
        scenario = residual.scenario
        net = residual.scenario.network
        reached_min = scenario.from_nodes_min(scenario.origins.node[self.demand.origin]).clip(max=residual.end_min)
        arcs = roads.arcs
        entry_min = np.maximum(periods.edges_min[:, None] - self._ahead_min[arcs], reached_min[net.tail[arcs]])
        hazard_min = self._doomed_min
        safe_until_min = (hazard_min[roads.chain] - self._ahead_min[arcs]).clip(min=0)
        in_all = unharmed = roads.least_along(residual.residual_between(arcs, entry_min))
        if scenario.has_leads:
            unharmed = roads.least_along(residual.residual_between(arcs, np.minimum(entry_min, safe_until_min)))

        middle_min = periods.middle_min[:, None]
        delay_min = self._lag_min - self._rounding_min
        arrives_in = periods.at(middle_min + delay_min)
        drive_min = roads.total(net.time_min)
        cost_min = np.maximum(self._detour_min, delay_min) + _DRIVING * drive_min
        cost_min *= np.where(net.link_id[roads.first_arc] < 0, REVERSED_COST, 1.0)

        nearness_of_end = (periods.edges_min[1:, None] / periods.target_min).clip(max=1) ** 4
        cost_min = cost_min + _LATE_DETOUR * self._detour_min * nearness_of_end

        def close_call_min(last_min: FloatArray) -> FloatArray:
            closeness = 1 - (last_min - periods.edges_min[1:, None]) / _CLOSE_CALL_MIN
            return np.asarray(_CLOSE_CALL * drive_min * closeness.clip(0, 1))

        closes_min = roads.least(scenario.closes_min + self._ahead_min)
        reached = periods.edges_min[1:, None] > (scenario.last_safe_entry_min + self._ahead_min)[arcs]
        exposed_min = roads.total_along(net.time_min[arcs] * reached)
        overtaken = periods.edges_min[1:, None] > hazard_min
        before_hazard_min = close_call_min(np.minimum(hazard_min, closes_min))
        after_hazard_min = close_call_min(closes_min) + _EXPOSURE * exposed_min
        return _Arcs(
            self._first_node + roads.tail,
            self._first_node[:, :1] + arrives_in * roads.node_count + roads.head,
            np.stack([unharmed, np.where(overtaken, in_all - unharmed, 0)]),
            cost_min + np.stack([before_hazard_min, after_hazard_min]),
        )

    def _homes(self) -> Iterator[tuple[str, _Arcs]]:
        """A node for each interval in which people get ready. They may wait from each to the next."""
        scenario = self.residual.scenario
        demand = self.demand
        periods = self.periods
        rows, slots = demand.period.shape
        newly_ready = np.diff(demand.ready[:, 1:], prepend=0)
        last_ready = slots - 1 - np.argmax(newly_ready[:, ::-1] > 0, axis=1)
        slot = np.arange(slots)
        home = self._first_home + np.arange(rows)[:, None] * slots + np.minimum(slot, last_ready[:, None])

        threat = np.empty(len(scenario.origins.node))
        threat[scenario.most_threatened_first()] = np.linspace(_THREAT, 0, len(threat))
        starts_min = demand.edges[:, :-1] * self.residual.slot_min
        ends_min = demand.edges[:, 1:] * self.residual.slot_min
        leave_min = (starts_min + ends_min) / 2
        soonest_min = scenario.to_safety_min[scenario.origins.node[demand.origin], None]
        first_safe_min = np.maximum(periods.edges_min[demand.period], soonest_min)
        safe_min = (first_safe_min + periods.edges_min[demand.period + 1]) / 2
        cost_min = (1 + threat[demand.origin, None]) * safe_min
        cost_min += _EXPOSURE * (leave_min - scenario.home_lead_min[demand.origin, None]).clip(min=0)
        cost_min += self._caught_min * demand.too_late
        usable = ends_min > starts_min
        street = self.roads.number[scenario.origins.node[demand.origin], None]
        copy = self._first_node[demand.too_late.astype(np.int64), demand.period, 0]
        yield "leave", _Arcs(home, copy + street, np.where(usable, np.inf, 0), cost_min)
        yield "wait", _Arcs(home[:, :-1], home[:, 1:], np.where(home[:, :-1] != home[:, 1:], np.inf, 0))
        yield "ready", _Arcs(np.array(self._source), home, newly_ready)

    def _junctions(self) -> Iterator[tuple[str, _Arcs]]:
        """Passing between the two copies of the roads, and waiting on the road."""
        scenario = self.residual.scenario
        roads = self.roads
        periods = self.periods
        net = scenario.network
        before, after = node = self._first_node + np.arange(roads.node_count)
        hazard_min = np.full(roads.node_count, np.inf)
        np.minimum.at(hazard_min, roads.tail, self._doomed_min)
        overtaken = periods.edges_min[1:, None] > hazard_min
        yield "overtaken", _Arcs(before, after, np.where(overtaken, np.inf, 0), self._caught_min)
        yield "escaped", _Arcs(after, before, np.inf if scenario.has_leads else 0.0)

        storage = roads.total((net.jam_vpkm * net.length_km - net.cap_vph * net.time_min / 60).clip(min=0))
        wait_min = np.diff(periods.middle_min)[:, None]
        # A queue stands on the road that leads to a node, and only on one that the hazard has yet to reach.
        standing = storage * (periods.edges_min[1:-1, None] < self._doomed_min) * self.storage_share
        room = np.zeros((len(periods) - 1, roads.node_count))
        np.add.at(room.T, roads.head, standing.T)
        yield "queue", _Arcs(node[0, :-1], node[0, 1:], room, (1 + _EXPOSURE) * wait_min)

    def _exits(self) -> Iterator[tuple[str, _Arcs]]:
        scenario = self.residual.scenario
        periods = self.periods
        door = self._first_door + np.arange(len(scenario.exits))
        overtime_min = (periods.middle_min - periods.target_min).clip(min=0)[:, None]
        periods_past = np.cumsum(overtime_min > 0)[:, None]
        cost_min = _OVERTIME * overtime_min * periods_past * min(1.0, _STEEPEST / max(periods_past.max(), 1))
        is_open = np.where(periods.middle_min > periods.from_min, np.inf, 0)[:, None]
        yield "arrive", _Arcs(self._first_node + self.roads.number[scenario.exits], door, is_open, cost_min)
        yield "shelter", _Arcs(door, np.array(self._source + 1), self.residual.shelter_capacity[scenario.exits])
