"""The routing problem: equal groups of each origin's vehicles, each to take one path."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...core.arrays import FloatArray, IntArray
from ...model.scenario import Scenario
from .turns import Turns

Paths = list[IntArray]  # the arcs of each group


@dataclass(frozen=True)
class Problem:
    """Arcs, then turns, then nodes are `resources`, which a path loads. A node is loaded by paths that end there."""

    scenario: Scenario
    turns: Turns
    origin: IntArray  # of each group
    vehicles: FloatArray
    arc_vph: FloatArray
    turn_vph: float
    turn_min: float

    @cached_property
    def start(self) -> IntArray:
        return self.scenario.origins.node[self.origin]

    @cached_property
    def cap_vph(self) -> FloatArray:
        """Of arcs and turns."""
        return np.concatenate([self.arc_vph, np.where(self.turns.at_junction, self.turn_vph, np.inf)])

    @cached_property
    def time_min(self) -> FloatArray:
        """Of every resource."""
        net = self.scenario.network
        return np.concatenate([net.time_min, self.turns.at_junction * self.turn_min, np.zeros(net.node_count)])

    def limits(self, serve_min: float) -> FloatArray:
        """The vehicles that each resource takes, if none is to serve for longer than this (eqs. 4 and 11)."""
        return np.concatenate([self.cap_vph * serve_min / 60, self.scenario.shelter_capacity])

    def resources(self, group: int, arcs: IntArray) -> IntArray:
        """What a group's path loads, with the arcs first."""
        net = self.scenario.network
        end = net.head[arcs[-1]] if len(arcs) else self.start[group]
        turns = net.arc_count + self.turns.between(arcs[:-1], arcs[1:])
        return np.concatenate([arcs, turns, [len(self.cap_vph) + end]])

    def outcome(self, used: list[IntArray]) -> Outcome:
        """The figures of a path's resources for each group."""
        sizes = np.array([len(items) for items in used])
        every = np.concatenate(used)
        load = np.bincount(every, np.repeat(self.vehicles, sizes), len(self.time_min))
        serve_min = np.r_[60 * load[: len(self.cap_vph)] / self.cap_vph, np.zeros(len(self.scenario.shelter_capacity))]
        wait_min = np.maximum.reduceat(serve_min[every], np.cumsum(sizes) - sizes) / 2
        return Outcome(
            round(float((load[len(self.cap_vph) :] - self.scenario.shelter_capacity).clip(min=0).sum()), 3),
            round(float(serve_min.max()), 6),
            float(load @ self.time_min),
            float(self.vehicles @ wait_min),
            [items[items < self.scenario.network.arc_count] for items in used],
        )


@dataclass(frozen=True)
class Outcome:
    """A path for each group."""

    unsheltered: float  # vehicles sent to a shelter that is full
    serve_min: float  # the longest that any link or turn is busy (eq. 3.1)
    travel_min: float  # vehicle-minutes (eq. 3.3)
    wait_min: float  # vehicle-minutes at home (eq. 3.5)
    paths: Paths

    def rank(self, limit_min: float = 0.0) -> tuple[float, float, float]:
        """The aims in order, least best. Serving times within `limit_min` are all as good."""
        return self.unsheltered, max(self.serve_min, limit_min), self.travel_min
