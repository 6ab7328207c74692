"""Improves crossing-free routes on a large network, one group at a time, by putting a price on busy roads."""

from __future__ import annotations

import heapq
from collections.abc import Callable
from dataclasses import replace

import numpy as np
from numba import njit

from ...core.arrays import FloatArray, IntArray
from ...graph.shortest import arcs_by_node, least_costs
from .problem import Outcome, Paths, Problem
from .turns import chords_cross

_MAX_PASSES = 60
_MAX_EVICTIONS = 8
_AIM = 1.005  # times the least serving time that split routes could achieve
_FINE_MIN = 3.0  # for each vehicle over a limit, in minutes of driving; it grows with each pass
_FINE_GROWTH = 1.08
_PRICE_STEP_MIN = 0.3
_BARRED_MIN = 1e6


class Negotiation:
    """The paths so far. A turn is open while no used turn crosses it, so the paths never cross."""

    def __init__(self, problem: Problem, paths: Paths) -> None:
        self.problem = problem
        turns = problem.turns
        net = problem.scenario.network
        self.used = [
            problem.resources(group, arcs) if (turns.between(arcs[:-1], arcs[1:]) >= 0).all() else arcs[:0]
            for group, arcs in enumerate(paths)
        ]
        self.load, self.price = np.zeros((2, len(problem.time_min)))
        users, crossed = np.zeros((2, len(turns)), np.int64)
        self._ports = (users, crossed, turns.node, turns.of_node, turns.enters[turns.before], turns.leaves[turns.after])
        self._graph = (
            *arcs_by_node(net.node_count, net.tail),
            *arcs_by_node(net.arc_count, turns.before),
            *(net.head, turns.before, turns.after, problem.scenario.shelter_capacity),
        )
        for group in range(len(paths)):
            self._put(group, 1)

    def legal(self) -> tuple[Problem, Paths]:
        """Route the groups whose path took a banned turn, moving any in their way. Those with no way are left out."""
        problem = self.problem
        net = self.problem.scenario.network
        crossed = self._ports[1]
        limits = problem.limits(np.inf)
        for _ in range(_MAX_EVICTIONS):
            self._reroute(self._unrouted(), limits, _FINE_MIN)
            for group in self._unrouted():
                self._reroute(np.array([group]), limits, _FINE_MIN)
                if not len(self.used[group]):
                    self._reroute(np.array([group]), limits, _FINE_MIN, blind=True)
                    is_crossed = np.r_[np.zeros(net.arc_count), crossed, np.zeros(net.node_count)] > 0
                    for other in [k for k, items in enumerate(self.used) if k != group and is_crossed[items].any()]:
                        self._put(other, -1)
                        self.used[other] = self.used[other][:0]
        self._reroute(self._unrouted(), limits, _FINE_MIN)
        kept = np.setdiff1d(np.arange(len(self.used)), self._unrouted())
        paths = [self.used[group][self.used[group] < net.arc_count] for group in kept]
        return replace(problem, origin=problem.origin[kept], vehicles=problem.vehicles[kept]), paths

    def _unrouted(self) -> IntArray:
        return np.flatnonzero([not len(items) for items in self.used])

    def least_serving(self, floor_min: float, go_on: Callable[[float], bool]) -> Outcome:
        """Move groups off the roads that serve too long. `go_on` is told the share of the work done."""
        best = self.problem.outcome(self.used)
        limits = self.problem.limits(floor_min * _AIM)
        for done in range(_MAX_PASSES):
            over = self.load > limits * (1 + 1e-9) + 1e-9
            if not over.any() or not go_on(done / _MAX_PASSES):
                break
            self.price = np.where(
                over, self.price + _PRICE_STEP_MIN, self.price * np.where(self.load < 0.9 * limits, 0.7, 1)
            )
            groups = [group for group, items in enumerate(self.used) if over[items].any()]
            self._reroute(np.random.default_rng(done).permutation(groups), limits, _FINE_MIN * _FINE_GROWTH**done)
            best = min(best, self.problem.outcome(self.used), key=Outcome.rank)
        return best

    def least_travel(self, limit_min: float) -> Outcome:
        """Give each group the quickest path that still has room within a serving time."""
        self.price[:] = 0
        for _ in range(2):
            self._reroute(np.argsort(-self.problem.vehicles), self.problem.limits(limit_min) + 1e-4, _BARRED_MIN)
        return self.problem.outcome(self.used)

    def _reroute(self, groups: IntArray, limits: FloatArray, fine_min: float, *, blind: bool = False) -> None:
        if not len(groups):
            return
        problem = self.problem
        net = self.problem.scenario.network
        crossed = self._ports[1]
        cost = problem.time_min + self.price + 1e-9
        onward = least_costs(net.node_count, net.head, net.tail, cost[: net.arc_count], problem.scenario.exits)
        for group in groups.tolist():
            self._put(group, -1)
            found = _cheapest_path(
                *self._graph,
                0 * crossed if blind else crossed,
                cost,
                onward,
                self.load,
                limits,
                fine_min,
                problem.start[group],
                problem.vehicles[group],
            )
            self.used[group] = found if len(found) else self.used[group]
            self._put(group, 1)

    def _put(self, group: int, sign: int) -> None:
        self.load[self.used[group]] += sign * self.problem.vehicles[group]
        _count_users(*self._ports, self.used[group] - self.problem.scenario.network.arc_count, sign)


@njit(cache=True)
def _count_users(
    users: IntArray,
    crossed: IntArray,
    node: IntArray,
    of_node: IntArray,
    entry: IntArray,
    exit_: IntArray,
    turns: IntArray,
    sign: int,
) -> None:
    for turn in turns:
        if 0 <= turn < len(users):
            users[turn] += sign
            if users[turn] == (sign > 0):
                for other in range(of_node[node[turn]], of_node[node[turn] + 1]):
                    crossed[other] += sign * chords_cross(entry[turn], exit_[turn], entry[other], exit_[other])


@njit(cache=True, inline="always")
def _fine(load: float, limit: float, vehicles: float) -> float:
    """The share of a group that is over a limit, counted for more the further over it is."""
    over = load + vehicles - limit
    return 0.0 if over <= 0 else min(1.0, over / vehicles + 0.1) * (1 + 30 * over / limit)


@njit(cache=True)
def _cheapest_path(
    first_arc: IntArray,
    arcs_out: IntArray,
    first_turn: IntArray,
    turns_out: IntArray,
    head: IntArray,
    before: IntArray,
    after: IntArray,
    room: FloatArray,
    crossed: IntArray,
    cost: FloatArray,
    onward: FloatArray,
    load: FloatArray,
    limits: FloatArray,
    fine_min: float,
    start: int,
    vehicles: float,
) -> IntArray:
    """A* over arcs and open turns. Returns the path's resources; none if it would cross itself."""
    count = len(head)
    nodes = len(head) + len(after)
    so_far = np.full(count, np.inf)
    via = np.empty(count, np.int64)
    last = -1
    least = np.inf
    heap = [(np.inf, -1)]
    if room[start] > 0:
        least = cost[nodes + start] + 10 * fine_min * _fine(load[nodes + start], room[start], vehicles)
    for arc in arcs_out[first_arc[start] : first_arc[start + 1]]:
        so_far[arc] = cost[arc] + fine_min * _fine(load[arc], limits[arc], vehicles)
        via[arc] = -1
        heapq.heappush(heap, (so_far[arc] + onward[head[arc]], arc))
    while heap[0][0] < least:
        estimate, arc = heapq.heappop(heap)
        node = head[arc]
        if estimate > so_far[arc] + onward[node]:
            continue
        if room[node] > 0:
            total = so_far[arc] + cost[nodes + node] + 10 * fine_min * _fine(load[nodes + node], room[node], vehicles)
            if total < least:
                last = arc
                least = total
        for turn in turns_out[first_turn[arc] : first_turn[arc + 1]]:
            onto = after[turn]
            item = count + turn
            fines = _fine(load[onto], limits[onto], vehicles) + _fine(load[item], limits[item], vehicles)
            total = so_far[arc] + cost[item] + cost[onto] + fine_min * fines
            if not crossed[turn] and total < so_far[onto]:
                so_far[onto] = total
                via[onto] = turn
                heapq.heappush(heap, (total + onward[head[onto]], onto))
    found = [nodes + (head[last] if last >= 0 else start)]
    passed = {start}
    while last >= 0:
        if head[last] in passed:
            return via[:0]
        passed.add(head[last])
        found.append(last)
        if via[last] >= 0:
            found.append(count + via[last])
        last = before[via[last]] if via[last] >= 0 else -1
    return np.array(found[::-1]) if least < np.inf else via[:0]
