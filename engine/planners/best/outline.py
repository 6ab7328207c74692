"""A first, coarse flow on all the roads, which tells how long a plan will be and which roads it needs."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ...core.arrays import BoolArray, FloatArray
from ...graph.chains import Chains
from ...graph.shortest import paths_back
from ...model.assignment import chains_of, mean_to_safety_min
from ...model.bound import lower_bound
from ...model.scenario import Scenario
from .leftovers import last_ways_out, quickest_way
from .network import ExpandedNetwork
from .periods import Periods, step_for
from .slot_residual import SlotResidual, limiting_arcs

_COARSE_STEPS = 3
_COARSE_SLOTS = 4096
_FARTHER = 8  # times the least time: how far the coarse flow looks
USUAL_STEPS = 10  # with fewer, more are caught; with more, the clearance suffers from changes of route
_MIN_STEPS = 6
_MAX_STEPS = 128
# A flow's work is its roads and origins times its steps: a second at 80,000, and three times as long at twice that.
_LITTLE_WORK = 20_000  # below this, a network keeps all its roads and gets more steps
_MUCH_WORK = 200_000  # above this, it gets fewer
_SLOTS_PER_STEP = 256  # a change of routes can cost a road one slot
_MAX_SLOTS = 8192
_ROOM_TO_OVERRUN = 1.4
_SHORTEST_MIN = 1e-3  # stands for no time, where everyone starts at safety


@dataclass(frozen=True)
class Outline:
    """The roads, periods and slots to plan with."""

    scenario: Scenario
    roads: Chains
    coarse_vehicles: FloatArray  # on each arc
    clock_min: FloatArray  # the drive from each node to safety, as traffic is expected to go
    steps: int
    least_min: float  # no plan is sooner, unless closures strand some
    span_min: float  # the time that equal steps cover
    horizon_min: float  # the time that is looked at in all

    def by_mean_drives(self) -> Outline:
        """With clocks that allow for the coarse flow's detours. They are the truer ones where those last throughout."""
        return replace(self, clock_min=mean_to_safety_min(self.scenario, self.coarse_vehicles))

    @cached_property
    def slot_min(self) -> float:
        """A power of two, so that whole minutes fall on the edges of slots."""
        slot_min = max(step_for(self.span_min, self.steps) / _SLOTS_PER_STEP, self.horizon_min / _MAX_SLOTS)
        return float(2.0 ** np.round(np.log2(slot_min)))

    def first_network(self, storage_share: float = 0.0) -> ExpandedNetwork:
        """With a new ledger. Where vehicles may wait in a share of each road, that ledger lets roads take any number,
        but for those that close for a time.

        It looks farther ahead until its last period is not needed.
        """
        scenario = self.scenario
        limiting = _reopening(scenario) if storage_share else limiting_arcs(scenario, self.roads.arcs)
        residual = SlotResidual(scenario, self.slot_min, int(np.ceil(self.horizon_min / self.slot_min)), limiting)
        step_min = step_for(self.span_min, self.steps)
        periods = Periods.between(0.0, self.span_min, step_min, residual.end_min, self.least_min)
        network = ExpandedNetwork(residual, self.roads, periods.with_start_up(scenario), self.clock_min, storage_share)
        if network.end_min < residual.end_min:
            return network
        return replace(self, horizon_min=2 * self.horizon_min).first_network(storage_share)


def outline_of(scenario: Scenario, usual_steps: int = USUAL_STEPS) -> Outline:
    """A large network is thinned to the roads that the coarse flow uses, and each origin's ways out."""
    roads = chains_of(scenario, np.isfinite(scenario.to_safety_min[scenario.network.head]))
    never_closing = replace(scenario, reductions=scenario.reductions.where(~scenario.is_for_good))
    least_min = max(lower_bound(never_closing, sharp=False).minutes, _SHORTEST_MIN)
    coarse = _coarse_flow(scenario, roads, least_min)
    coarse_vehicles = coarse.arc_vehicles()
    if _steps(scenario, roads, USUAL_STEPS) <= USUAL_STEPS:
        roads = chains_of(scenario, (coarse_vehicles > 0) | _on_ways_out(scenario, coarse))

    last_period = coarse.periods.at(coarse.end_min - 1e-9)
    span_min = max(least_min, float(coarse.periods.edges_min[last_period]))
    horizon_min = _ROOM_TO_OVERRUN * max(coarse.end_min, span_min)
    steps = _steps(scenario, roads, usual_steps)
    return Outline(scenario, roads, coarse_vehicles, scenario.to_safety_min, steps, least_min, span_min, horizon_min)


def _steps(scenario: Scenario, roads: Chains, usual_steps: int) -> int:
    size = len(roads) + len(scenario.origins.node)
    steps = np.clip(usual_steps, _LITTLE_WORK / size, _MUCH_WORK / size)
    return int(np.clip(steps, _MIN_STEPS, _MAX_STEPS))


def _reopening(scenario: Scenario) -> BoolArray:
    reductions = scenario.reductions
    return np.isin(
        np.arange(scenario.network.arc_count), reductions.arc[(reductions.factor == 0) & ~scenario.is_for_good]
    )


def _coarse_flow(scenario: Scenario, roads: Chains, least_min: float) -> ExpandedNetwork:
    """It looks farther ahead until its last period is not needed."""
    reductions = scenario.reductions
    reopens_min = reductions.end_min[(reductions.factor == 0) & np.isfinite(reductions.end_min)].max(initial=0)
    no_arcs = np.zeros(scenario.network.arc_count, bool)
    span_min = least_min
    while True:
        residual = SlotResidual(
            scenario, (_FARTHER * span_min + 2 * reopens_min) / _COARSE_SLOTS, _COARSE_SLOTS, no_arcs
        )
        step_min = span_min / _COARSE_STEPS
        periods = Periods.between(0.0, span_min, step_min, residual.end_min, least_min, overtime=1.0)
        network = ExpandedNetwork(residual, roads, periods, scenario.to_safety_min)
        if network.end_min < residual.end_min:
            return network
        span_min *= _FARTHER


def _on_ways_out(scenario: Scenario, coarse: ExpandedNetwork) -> BoolArray:
    """They include the way to a shelter that does not fill."""
    net = scenario.network
    every_arc = np.arange(net.arc_count)
    forests = [*last_ways_out(scenario), quickest_way(scenario, every_arc, scenario.exits)]
    if len(with_room := coarse.exits_not_full()) < len(scenario.exits):
        forests.append(quickest_way(scenario, every_arc, with_room))
    on_a_way = np.zeros(net.arc_count, bool)
    for leaves_by in forests:
        on_a_way[paths_back(leaves_by, net.head, scenario.origins.node)] = True
    return on_a_way
