"""Converts between true time and the clocks of the time-expanded network, along chains of arcs."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...core.arrays import FloatArray
from ...graph.chains import Chains
from ...model.scenario import Scenario


@dataclass(frozen=True)
class Clocks:
    """Each node's clock is ahead of true time by its drive to safety, so it shows when a vehicle would be safe."""

    scenario: Scenario
    roads: Chains
    node_ahead_min: FloatArray  # how far each node's clock is ahead
    step_min: float  # lags are rounded to whole steps of this length

    @cached_property
    def drive_min(self) -> FloatArray:
        """The free-flow time along each chain."""
        return self.roads.total(self.scenario.network.time_min)

    @cached_property
    def detour_min(self) -> FloatArray:
        """The time that each chain loses against the quickest path to safety."""
        return self._time_lost_min(self.scenario.to_safety_min).clip(min=0)

    @cached_property
    def lag_min(self) -> FloatArray:
        """How much later the clock reads at the end of each chain than at its start; negative for a short cut."""
        return self._time_lost_min(self.node_ahead_min)

    @cached_property
    def rounding_min(self) -> FloatArray:
        """The part of each lag that whole steps leave out. No chain leads to an earlier period."""
        lag_steps = np.rint(self.lag_min / self.step_min).clip(min=0)
        return np.asarray(self.lag_min - lag_steps * self.step_min)

    @cached_property
    def arc_ahead_min(self) -> FloatArray:
        """How far the clock at the entry to each of the scenario's arcs is ahead of true time."""
        net = self.scenario.network
        roads = self.roads
        at_chain_start_min = self.node_ahead_min[net.tail[roads.first_arc]] + self.rounding_min
        ahead_min = np.zeros(net.arc_count)
        ahead_min[roads.arcs] = at_chain_start_min[roads.chain] - roads.before(net.time_min)
        return ahead_min

    @cached_property
    def deadline_min(self) -> FloatArray:
        """For each chain, the clock time after which whoever enters it meets the hazard, there or farther on."""
        scenario = self.scenario
        net = scenario.network
        if not scenario.has_leads:
            return np.full(len(self.roads), np.inf)
        onward_deadline_min = scenario.latest_unharmed.leave_min[net.head] - net.time_min
        arc_deadline_min = np.minimum(scenario.last_safe_entry_min, onward_deadline_min)
        return self.roads.least(arc_deadline_min + self.arc_ahead_min)

    def _time_lost_min(self, to_safety_min: FloatArray) -> FloatArray:
        """The drive to safety by way of each chain, less the drive from its first node, given that from every node."""
        net = self.scenario.network
        by_chain_min = self.drive_min + to_safety_min[net.head[self.roads.last_arc]]
        return np.asarray(by_chain_min - to_safety_min[net.tail[self.roads.first_arc]])
