"""Improves crossing-free routes on a large network, one group at a time, by putting a price on busy roads."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ...core.arrays import FloatArray, IntArray
from ...graph.shortest import arcs_by_node, least_costs
from .problem import Outcome, Paths, Problem
from .search import least_cost_path
from .turns import count_users

# The tuning values here are judgements.

# Passes over the overloaded groups. More may find a shorter serving time, and take longer.
_MAX_PASSES = 60
# Rounds in which a group with no open path displaces those that cross its way. With fewer, more groups may be left
# without a route. With more, groups that keep displacing each other take longer to give up.
_MAX_EVICTIONS = 8
# Passes to shorten the paths within a serving time. A later pass can use the capacity that an earlier one freed, and
# costs another search for every group.
_TRAVEL_PASSES = 2
# The serving time to aim at, as a multiple of the least that freely split routes could achieve. With more, the search
# stops early at a worse result. With less, it spends all its passes on a target that whole groups cannot meet.
_TARGET_RATIO = 1.005

# The penalty for overloading a resource, in minutes of driving, and the factor by which each pass raises it. With
# more, groups take long detours before prices have shown which of them should move. With less, overloads outlast the
# passes.
_PENALTY_MIN = 3.0
_PENALTY_GROWTH = 1.08
# A penalty that no detour outweighs, which makes the limits hard.
_BARRED_MIN = 1e6

# Each pass adds this to the price of an overloaded resource. With more, groups swing between roads. With less, they
# take more passes to move.
_PRICE_STEP_MIN = 0.3
# A resource that is loaded to under `_UNDERUSED_SHARE` of its limit keeps `_PRICE_DECAY` of its price each pass. If
# prices fall sooner or faster, overloads come back. If later or slower, groups avoid roads that have capacity left.
_UNDERUSED_SHARE = 0.9
_PRICE_DECAY = 0.7

_TOLERANCE = 1e-9  # for rounding in the loads, both as a share and in vehicles
_LIMIT_TOLERANCE = 1e-4  # vehicles, as the serving time that a limit comes from is rounded
_MIN_COST_MIN = 1e-9  # added to every resource, so that no loop is free


class Negotiation:
    """The paths so far. A turn is open while no used turn crosses it, so the paths never cross.

    Attributes:
        used: The resources of each group's path. It is empty for a group that has no path.
        load: The vehicles on each resource.
        price: The minutes added to each resource's cost for having been overloaded.
    """

    def __init__(self, problem: Problem, paths: Paths) -> None:
        """Start from a path for each group. A group whose path takes a banned turn starts with none."""
        self.problem = problem
        turns = problem.turns
        net = problem.scenario.network
        self.used: list[IntArray] = []
        for group, arcs in enumerate(paths):
            is_legal = (turns.between(arcs[:-1], arcs[1:]) >= 0).all()
            self.used.append(problem.resources(group, arcs) if is_legal else arcs[:0])
        self.load: FloatArray = np.zeros(len(problem.time_min))
        self.price: FloatArray = np.zeros(len(problem.time_min))

        self._users = np.zeros(len(turns), np.int64)  # the groups that take each turn
        self._crossed = np.zeros(len(turns), np.int64)  # the used turns that cross each turn
        self._first_arc, self._arcs_out = arcs_by_node(net.node_count, net.tail)
        self._first_turn, self._turns_out = arcs_by_node(net.arc_count, turns.before)
        for group in range(len(paths)):
            self._change_load(group, 1)

    def legal(self) -> tuple[Problem, Paths]:
        """Route the groups whose path took a banned turn, moving any in their way. Those with no way are left out."""
        problem = self.problem
        limits = problem.limits(np.inf)
        for _ in range(_MAX_EVICTIONS):
            self._reroute(self._unrouted(), limits, _PENALTY_MIN)
            for group in self._unrouted():
                # An eviction for an earlier group may have opened a way for this one.
                alone = np.array([group])
                self._reroute(alone, limits, _PENALTY_MIN)
                if not len(self.used[group]):
                    self._reroute(alone, limits, _PENALTY_MIN, may_cross=True)
                    self._evict_crossing(group)
        self._reroute(self._unrouted(), limits, _PENALTY_MIN)

        kept = np.setdiff1d(np.arange(len(self.used)), self._unrouted())
        paths = [problem.arcs_among(self.used[group]) for group in kept]
        return replace(problem, origin=problem.origin[kept], vehicles=problem.vehicles[kept]), paths

    def least_serving(self, floor_min: float, go_on: Callable[[float], bool]) -> Outcome:
        """Move groups off the roads that serve too long, and give the best paths that any pass had.

        Args:
            floor_min: A lower bound on the serving time.
            go_on: Is told the share of the work done before each pass, and says whether there is time for it.
        """
        best = self.problem.outcome(self.used)
        limits = self.problem.limits(floor_min * _TARGET_RATIO)
        for passes_done in range(_MAX_PASSES):
            overloaded = self.load > limits * (1 + _TOLERANCE) + _TOLERANCE
            if not overloaded.any():
                break
            has_time = go_on(passes_done / _MAX_PASSES)
            if not has_time:
                break

            decay = np.where(self.load < _UNDERUSED_SHARE * limits, _PRICE_DECAY, 1)
            self.price = np.where(overloaded, self.price + _PRICE_STEP_MIN, self.price * decay)
            groups = [group for group, resources in enumerate(self.used) if overloaded[resources].any()]
            shuffled = np.random.default_rng(passes_done).permutation(groups)
            self._reroute(shuffled, limits, _PENALTY_MIN * _PENALTY_GROWTH**passes_done)
            best = min(best, self.problem.outcome(self.used), key=Outcome.rank)
        return best

    def least_travel(self, limit_min: float) -> Outcome:
        """Give each group the quickest path that has capacity left within a serving time."""
        self.price[:] = 0
        largest_first = np.argsort(-self.problem.vehicles)
        limits = self.problem.limits(limit_min) + _LIMIT_TOLERANCE
        for _ in range(_TRAVEL_PASSES):
            self._reroute(largest_first, limits, _BARRED_MIN)
        return self.problem.outcome(self.used)

    def _unrouted(self) -> IntArray:
        return np.flatnonzero([not len(resources) for resources in self.used])

    def _evict_crossing(self, group: int) -> None:
        """Take away the path of every other group that uses a crossed turn."""
        net = self.problem.scenario.network
        is_crossed = np.r_[np.zeros(net.arc_count), self._crossed, np.zeros(net.node_count)] > 0
        for other, resources in enumerate(self.used):
            if other != group and is_crossed[resources].any():
                self._change_load(other, -1)
                self.used[other] = resources[:0]

    def _reroute(self, groups: IntArray, limits: FloatArray, penalty_min: float, *, may_cross: bool = False) -> None:
        """Move each group in turn to its least-cost path. One for which none is found keeps what it had.

        Args:
            groups: The groups to move, in order.
            limits: The vehicles that each resource takes without a penalty.
            penalty_min: The scale of the penalty for going over a limit.
            may_cross: Whether a path may take turns that cross those in use.
        """
        if not len(groups):
            return
        problem = self.problem
        scenario = problem.scenario
        net = scenario.network
        crossed = np.zeros_like(self._crossed) if may_cross else self._crossed
        cost_min = problem.time_min + self.price + _MIN_COST_MIN
        onward_min = least_costs(net.node_count, net.head, net.tail, cost_min[: net.arc_count], scenario.exits)
        for group in groups.tolist():
            self._change_load(group, -1)
            resources = least_cost_path(
                self._first_arc,
                self._arcs_out,
                self._first_turn,
                self._turns_out,
                net.head,
                problem.turns.before,
                problem.turns.after,
                scenario.shelter_capacity,
                crossed,
                cost_min,
                onward_min,
                self.load,
                limits,
                penalty_min,
                problem.start[group],
                problem.vehicles[group],
            )
            if len(resources):
                self.used[group] = resources
            self._change_load(group, 1)

    def _change_load(self, group: int, sign: int) -> None:
        """Put a group on its path (`sign` 1), or take it off (-1)."""
        problem = self.problem
        turns = problem.turns
        resources = self.used[group]
        self.load[resources] += sign * problem.vehicles[group]
        taken = resources - problem.scenario.network.arc_count
        count_users(
            self._users, self._crossed, turns.node, turns.of_node, turns.entry_port, turns.exit_port, taken, sign
        )
