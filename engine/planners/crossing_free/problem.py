"""The routing problem: equal groups of each origin's vehicles, each to take one path.

Equation numbers are those of Zhang (2014).
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...core.arrays import FloatArray, IntArray
from ...model.scenario import Scenario
from .turns import Turns

Paths = list[IntArray]  # the arcs of each group

# Outcomes are ranked by figures rounded to these decimal places, so that rounding error does not break a tie.
_VEHICLE_DIGITS = 3
_MINUTE_DIGITS = 6


@dataclass(frozen=True)
class Problem:
    """The groups to route, and the resources that their paths load.

    Resources are numbered with the arcs first, then the turns, then the nodes. A node is loaded by the paths that end
    there. A resource's serving time is its load divided by its capacity.
    """

    scenario: Scenario
    turns: Turns
    origin: IntArray  # of each group
    vehicles: FloatArray  # of each group
    arc_vph: FloatArray  # each arc's capacity
    turn_vph: float  # the capacity of any turn at a junction
    turn_min: float  # the time that such a turn takes

    @cached_property
    def start(self) -> IntArray:
        """The node that each group leaves from."""
        return self.scenario.origins.node[self.origin]

    @cached_property
    def cap_vph(self) -> FloatArray:
        """The capacity of each arc, then of each turn."""
        turn_vph = np.where(self.turns.at_junction, self.turn_vph, np.inf)
        return np.concatenate([self.arc_vph, turn_vph])

    @cached_property
    def first_node(self) -> int:
        """The resource number of node 0, which is also the count of arcs and turns."""
        return len(self.cap_vph)

    @cached_property
    def time_min(self) -> FloatArray:
        """The time that it takes to pass each resource."""
        net = self.scenario.network
        turn_min = self.turns.at_junction * self.turn_min
        return np.concatenate([net.time_min, turn_min, np.zeros(net.node_count)])

    def limits(self, serve_min: float) -> FloatArray:
        """The vehicles that each resource takes, if none is to serve for longer than this (eqs. 4 and 11)."""
        return np.concatenate([self.cap_vph * serve_min / 60, self.scenario.shelter_capacity])

    def resources(self, group: int, arcs: IntArray) -> IntArray:
        """What a group's path loads: its arcs, its turns, and the node where it ends."""
        net = self.scenario.network
        end = net.head[arcs[-1]] if len(arcs) else self.start[group]
        turns = net.arc_count + self.turns.between(arcs[:-1], arcs[1:])
        return np.concatenate([arcs, turns, [self.first_node + end]])

    def arcs_among(self, resources: IntArray) -> IntArray:
        """The arcs of a path that is given by its resources."""
        return resources[resources < self.scenario.network.arc_count]

    def outcome(self, used: list[IntArray]) -> Outcome:
        """How good a set of paths is. `used` has the resources of each group's path."""
        shelter_capacity = self.scenario.shelter_capacity
        counts = np.array([len(resources) for resources in used])
        all_used = np.concatenate(used)
        load = np.bincount(all_used, np.repeat(self.vehicles, counts), len(self.time_min))
        unsheltered = (load[self.first_node :] - shelter_capacity).clip(min=0)
        serve_min = np.r_[60 * load[: self.first_node] / self.cap_vph, np.zeros(len(shelter_capacity))]
        # On average, a group waits for half the serving time of the busiest resource on its path.
        path_starts = np.cumsum(counts) - counts
        wait_min = np.maximum.reduceat(serve_min[all_used], path_starts) / 2
        return Outcome(
            unsheltered=round(float(unsheltered.sum()), _VEHICLE_DIGITS),
            serve_min=round(float(serve_min.max()), _MINUTE_DIGITS),
            travel_min=float(load @ self.time_min),
            wait_min=float(self.vehicles @ wait_min),
            paths=[self.arcs_among(resources) for resources in used],
        )


@dataclass(frozen=True)
class Outcome:
    """A path for each group, and how good they are together."""

    unsheltered: float  # vehicles sent to a shelter that is full
    serve_min: float  # the longest that any link or turn is busy (eq. 3.1)
    travel_min: float  # vehicle-minutes (eq. 3.3)
    wait_min: float  # vehicle-minutes at home (eq. 3.5)
    paths: Paths

    def rank(self, limit_min: float = 0.0) -> tuple[float, float, float]:
        """The objectives in order of priority; lower is better. Serving times within `limit_min` count as equal."""
        return self.unsheltered, max(self.serve_min, limit_min), self.travel_min
