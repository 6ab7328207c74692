"""Searches the share of traffic that each branch of a fork should take (Qiu et al. 2007, figure 4)."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass
from itertools import combinations
from typing import NamedTuple

import numpy as np

from ..core.arrays import IntArray
from ..core.errors import InputError
from ..model.plan import Plan, Trip
from .cases import simulate
from .traffic import Traffic

# Shares are tried to the nearest 1/200, or 0.005: first every 20 such units, then every 5 and every 1 around the best
# so far. Each share costs a simulation, and coarser passes could miss a narrow optimum. A judgement.
_UNITS = 200
_STRIDES = (20, 5, 1)


class Split(NamedTuple):
    """The best of the shares that were tried."""

    plan: Plan
    share: float  # of the vehicles that can take either branch, those that take the first
    branches: tuple[int, int]  # arcs
    traffic: Traffic
    tried: dict[float, float]  # by share: the vehicles departed, or without `until_min` the minute of clearance


class _Attempt(NamedTuple):
    """The simulation of one share."""

    rank: tuple[float, ...]  # the least is the best
    share: float
    plan: Plan
    traffic: Traffic


@dataclass(frozen=True)
class _Fork:
    """The routes of a plan that can be moved between two branches."""

    plan: Plan
    branches: tuple[int, int]
    routes: list[tuple[IntArray, IntArray]]  # for each origin that uses both, its routes by each

    def share(self) -> float:
        """The share that the plan gives to the first branch."""
        route_vehicles = self.plan.route_vehicles
        on_first = sum(route_vehicles[first].sum() for first, _ in self.routes)
        on_second = sum(route_vehicles[second].sum() for _, second in self.routes)
        total = on_first + on_second
        return float(on_first / total) if total else 0.5

    def with_share(self, share: float) -> Plan:
        """Each origin keeps its departure times, and the proportions between its routes on one branch."""
        plan = self.plan
        intervals = np.c_[plan.start_min, plan.end_min, plan.rate_vph]
        of_route = {route: intervals[plan.route == route] for route in range(len(plan.origin))}
        for pair in self.routes:
            of_origin = intervals[np.isin(plan.route, np.concatenate(pair))]
            for routes, branch_share in zip(pair, (share, 1 - share), strict=True):
                weights = plan.route_vehicles[routes]
                if not weights.any():
                    weights = np.ones(len(routes))
                for route, route_share in zip(routes, branch_share * weights / weights.sum(), strict=True):
                    if route_share == 0:
                        of_route[route] = np.zeros((0, 3))
                    else:
                        of_route[route] = of_origin * [1, 1, route_share]  # the same times, at a part of the rate
        trips = (Trip(int(plan.origin[route]), plan.path(route), rows) for route, rows in of_route.items())
        return Plan.of(plan.scenario, trips)


def best_split(plan: Plan, node: int, *, until_min: float | None = None) -> Split:
    """The share with most vehicles departed by `until_min`; without that, with fewest stuck and earliest clearance.

    `node` is the scenario's number for the fork. Of shares that do equally well, the nearest to the plan's own wins.
    """
    fork = _fork(plan, node)
    own_share = fork.share()
    tried: dict[float, float] = {}

    def attempt(share: float) -> _Attempt:
        trial = plan if share == own_share else fork.with_share(share)
        traffic = simulate(trial, until_min=until_min)
        change = abs(share - own_share)
        # Results are rounded, so that a difference too small to matter does not move the share from the plan's own.
        rank: tuple[float, ...]
        if until_min is None:
            clear_min = np.inf if traffic.clear_min is None else traffic.clear_min
            tried[share] = clear_min
            rank = (round(traffic.stuck), round(clear_min, 2), change)
        else:
            tried[share] = traffic.departed
            rank = (-round(traffic.departed, 1), change)
        return _Attempt(rank, share, trial, traffic)

    best = attempt(own_share)
    reach = _UNITS
    for stride in _STRIDES:
        middle = stride * round(best.share * _UNITS / stride)
        lowest = max(0, middle - reach)
        highest = min(_UNITS, middle + reach)
        for share in (np.arange(lowest, highest + 1, stride) / _UNITS).tolist():
            if share in tried:
                continue
            found = attempt(share)
            if found.rank < best.rank:
                best = found
        reach = stride
    return Split(best.plan, best.share, fork.branches, best.traffic, tried=dict(sorted(tried.items())))


def _fork(plan: Plan, node: int) -> _Fork:
    """The fork at a node. Of more than two branches, it has the two between which most vehicles can be moved."""
    net = plan.scenario.network
    steps = np.flatnonzero(net.tail[plan.steps] == node)
    routes, first_visit = np.unique(plan.step_route[steps], return_index=True)
    branch_of_route = plan.steps[steps[first_visit]]
    by_origin: dict[int, dict[int, list[int]]] = defaultdict(lambda: defaultdict(list))  # then by branch: the routes
    for route, arc in zip(routes.tolist(), branch_of_route.tolist(), strict=True):
        by_origin[plan.origin[route]][arc].append(route)
    forks: dict[tuple[int, int], list[tuple[IntArray, IntArray]]] = defaultdict(list)
    for by_arc in by_origin.values():
        for one, other in combinations(sorted(by_arc), 2):
            forks[one, other].append((np.array(by_arc[one]), np.array(by_arc[other])))
    if not forks:
        raise InputError(
            f"No origin has routes that fork at node {net.node_id[node]}, so there is no share to search. Choose a "
            "node that one origin's routes leave by two different links, or add such a route to `paths`."
        )

    def movable_veh(branches: tuple[int, int]) -> float:
        return float(sum(plan.route_vehicles[np.concatenate(pair)].sum() for pair in forks[branches]))

    branches = max(forks, key=movable_veh)
    return _Fork(plan, branches, forks[branches])
