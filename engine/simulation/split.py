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

_STEPS = (20, 5, 1)  # of the search, from coarse to fine
_WHOLE = 200  # in steps: shares are tried to the nearest 0.005


class Split(NamedTuple):
    """The best of the shares that were tried."""

    plan: Plan
    share: float  # of the vehicles that can take either branch, those that take the first
    branches: tuple[int, int]  # arcs
    traffic: Traffic
    tried: dict[float, float]  # by share: the vehicles departed, or without `until_min` the minute of clearance


@dataclass(frozen=True)
class _Fork:
    """The routes of a plan that can be moved between two branches."""

    plan: Plan
    branches: tuple[int, int]
    routes: list[tuple[IntArray, IntArray]]  # for each origin that uses both, its routes by each

    def share(self) -> float:
        """The share that the plan gives to the first branch."""
        first, second = (sum(self.plan.route_vehicles[pair[k]].sum() for pair in self.routes) for k in (0, 1))
        return float(first / (first + second)) if first + second else 0.5

    def with_share(self, share: float) -> Plan:
        """Each origin keeps its departure times, and the proportions between its routes on one branch."""
        plan = self.plan
        intervals = np.c_[plan.start_min, plan.end_min, plan.rate_vph]
        of_route = {route: intervals[plan.route == route] for route in range(len(plan.origin))}
        for pair in self.routes:
            together = intervals[np.isin(plan.route, np.concatenate(pair))]
            for routes, part in zip(pair, (share, 1 - share), strict=True):
                weights = plan.route_vehicles[routes] if plan.route_vehicles[routes].any() else np.ones(len(routes))
                for route, weight in zip(routes, part * weights / weights.sum(), strict=True):
                    of_route[route] = together * [1, 1, weight] if weight else together[:0]
        trips = (Trip(int(plan.origin[route]), plan.path(route), rows) for route, rows in of_route.items())
        return Plan.of(plan.scenario, trips)


def best_split(plan: Plan, node: int, *, until_min: float | None = None) -> Split:
    """The share with most vehicles departed by `until_min`; without that, with fewest stuck and earliest clearance.

    `node` is the scenario's number for the fork. Of shares that do equally well, the nearest to the plan's own wins.
    """
    fork = _fork(plan, node)
    own = fork.share()
    tried = {}

    def attempt(share: float) -> tuple[tuple[float, ...], float, Plan, Traffic]:
        trial = plan if share == own else fork.with_share(share)
        traffic = simulate(trial, until_min=until_min)
        clear_min = np.inf if traffic.clear_min is None else traffic.clear_min
        tried[share] = clear_min if until_min is None else traffic.departed
        rank = (round(traffic.stuck), round(clear_min, 2)) if until_min is None else (-round(traffic.departed, 1),)
        return (*rank, abs(share - own)), share, trial, traffic

    best = attempt(own)
    reach = _WHOLE
    for step in _STEPS:
        middle = step * round(best[1] * _WHOLE / step)
        for share in (np.arange(max(0, middle - reach), min(_WHOLE, middle + reach) + 1, step) / _WHOLE).tolist():
            if share not in tried:
                best = min(best, attempt(share), key=lambda found: found[0])
        reach = step
    return Split(best[2], best[1], fork.branches, best[3], dict(sorted(tried.items())))


def _fork(plan: Plan, node: int) -> _Fork:
    """Of more than two branches, the two between which most vehicles can be moved."""
    net = plan.scenario.network
    steps = np.flatnonzero(net.tail[plan.steps] == node)
    routes, first = np.unique(plan.step_route[steps], return_index=True)
    by_origin: dict[int, dict[int, list[int]]] = defaultdict(lambda: defaultdict(list))
    for route, arc in zip(routes.tolist(), plan.steps[steps[first]].tolist(), strict=True):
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
    branches = max(forks, key=lambda arcs: sum(plan.route_vehicles[np.concatenate(pair)].sum() for pair in forks[arcs]))
    return _Fork(plan, branches, forks[branches])
