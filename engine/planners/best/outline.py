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
from .leftovers import last_chance_trees, quickest_tree
from .limiting import limiting_arcs, temporarily_closed_arcs
from .network import ExpandedNetwork
from .periods import Periods, step_for
from .slot_residual import SlotResidual

# The size of the coarse flow. Larger values outline the plan better, and take longer on all the roads. Judgements.
_COARSE_STEPS = 3
_COARSE_SLOTS = 4096
_COARSE_HORIZON_FACTOR = 8  # it looks this many times as far as the lower bound, and as many again on each retry

# The steps of the full flow. With fewer, more are caught; with more, the clearance suffers from changes of route.
# The usual number and its limits are judgements between the two.
USUAL_STEPS = 10
_MIN_STEPS = 6
_MAX_STEPS = 128

# A flow's work is its roads and origins times its steps. Solving takes a second at 80,000, and three times as long at
# twice that. These limits trade that time against detail.
_MIN_WORK = 20_000  # below this, a network keeps all its roads and gets more steps
_MAX_WORK = 200_000  # above this, it gets fewer steps

# A change of routes can cost a road one slot, so short slots waste less capacity, but take more memory and time.
# Both numbers are judgements.
_SLOTS_PER_STEP = 256
_MAX_SLOTS = 8192

# The horizon, as a multiple of the coarse flow's end. A judgement: a longer one leaves more time for bookings that
# overrun, and needs more or longer slots.
_HORIZON_FACTOR = 1.4
_MIN_BOUND_MIN = 1e-3  # stands for no time, where everyone starts at safety
_JUST_BEFORE_MIN = 1e-9  # taken off the end of a period, to get a minute within it


@dataclass(frozen=True)
class Outline:
    """The roads, periods and slots to plan with."""

    scenario: Scenario
    roads: Chains
    coarse_vehicles: FloatArray  # on each arc, in the coarse flow
    clock_min: FloatArray  # the drive from each node to safety, as traffic is expected to go
    steps: int
    bound_min: float  # no plan clears sooner, unless closures strand some vehicles
    span_min: float  # the time that the regular periods cover
    horizon_min: float  # the time that all the periods cover

    def by_mean_drives(self) -> Outline:
        """With clocks that allow for the coarse flow's detours. They are truer where those detours last throughout."""
        return replace(self, clock_min=mean_to_safety_min(self.scenario, self.coarse_vehicles))

    @cached_property
    def slot_min(self) -> float:
        """The length of a slot. It is a power of two, so that whole minutes fall on the edges of slots."""
        slot_min = max(step_for(self.span_min, self.steps) / _SLOTS_PER_STEP, self.horizon_min / _MAX_SLOTS)
        return float(2.0 ** np.round(np.log2(slot_min)))

    def first_network(self, storage_share: float = 0.0) -> ExpandedNetwork:
        """The solved network, with nothing booked. The horizon is doubled until its last period is not needed.

        With a `storage_share`, vehicles may wait in that share of each road's queue storage. Bookings may then exceed
        the capacity of any road, except for those that close for a time.
        """
        scenario = self.scenario
        limiting = temporarily_closed_arcs(scenario) if storage_share else limiting_arcs(scenario, self.roads.arcs)
        slot_count = int(np.ceil(self.horizon_min / self.slot_min))
        residual = SlotResidual(scenario, self.slot_min, slot_count, limiting)
        periods = Periods.between(
            0.0,
            self.span_min,
            step_min=step_for(self.span_min, self.steps),
            horizon_min=residual.end_min,
            target_min=self.bound_min,
        )
        network = ExpandedNetwork(residual, self.roads, periods.with_start_up(scenario), self.clock_min, storage_share)
        if network.end_min < residual.end_min:
            return network
        return replace(self, horizon_min=2 * self.horizon_min).first_network(storage_share)


def outline_of(scenario: Scenario, usual_steps: int = USUAL_STEPS) -> Outline:
    """Solve the coarse flow. A large network is pruned to the roads that it uses, and each origin's fallback paths."""
    leads_to_safety = np.isfinite(scenario.to_safety_min[scenario.network.head])
    roads = chains_of(scenario, leads_to_safety)
    without_permanent_closures = replace(scenario, reductions=scenario.reductions.where(~scenario.is_for_good))
    bound_min = max(lower_bound(_timed_to_exits(without_permanent_closures), sharp=False).minutes, _MIN_BOUND_MIN)
    coarse = _coarse_flow(scenario, roads, bound_min)
    coarse_vehicles = coarse.arc_vehicles()
    is_large = _step_count(scenario, roads, USUAL_STEPS) <= USUAL_STEPS
    if is_large:
        roads = chains_of(scenario, (coarse_vehicles > 0) | _on_fallback_paths(scenario, coarse))

    last_period = coarse.periods.at(coarse.end_min - _JUST_BEFORE_MIN)
    last_period_start_min = float(coarse.periods.edges_min[last_period])
    span_min = max(bound_min, last_period_start_min)
    return Outline(
        scenario=scenario,
        roads=roads,
        coarse_vehicles=coarse_vehicles,
        clock_min=scenario.to_safety_min,
        steps=_step_count(scenario, roads, usual_steps),
        bound_min=bound_min,
        span_min=span_min,
        horizon_min=_HORIZON_FACTOR * max(coarse.end_min, span_min),
    )


def _timed_to_exits(scenario: Scenario) -> Scenario:
    net = scenario.network
    return replace(scenario, network=replace(net, time_min=np.where(net.past_exit, 0.0, net.time_min)))


def _step_count(scenario: Scenario, roads: Chains, usual_steps: int) -> int:
    """The usual number of steps, raised for a small network and lowered for a large one."""
    work_per_step = len(roads) + len(scenario.origins.node)
    steps = np.clip(usual_steps, _MIN_WORK / work_per_step, _MAX_WORK / work_per_step)
    return int(np.clip(steps, _MIN_STEPS, _MAX_STEPS))


def _coarse_flow(scenario: Scenario, roads: Chains, bound_min: float) -> ExpandedNetwork:
    """A flow in a few long periods. The horizon is lengthened until its last period is not needed."""
    reductions = scenario.reductions
    reopens = (reductions.factor == 0) & np.isfinite(reductions.end_min)
    last_reopening_min = reductions.end_min[reopens].max(initial=0)
    no_arcs = np.zeros(scenario.network.arc_count, bool)  # this flow is never booked, so no arc is tracked
    span_min = bound_min
    while True:
        horizon_min = _COARSE_HORIZON_FACTOR * span_min + 2 * last_reopening_min
        residual = SlotResidual(scenario, horizon_min / _COARSE_SLOTS, _COARSE_SLOTS, no_arcs)
        periods = Periods.between(
            0.0,
            span_min,
            step_min=span_min / _COARSE_STEPS,
            horizon_min=residual.end_min,
            target_min=bound_min,
            first_overtime_steps=1.0,
        )
        network = ExpandedNetwork(residual, roads, periods, scenario.to_safety_min)
        if network.end_min < residual.end_min:
            return network
        span_min *= _COARSE_HORIZON_FACTOR


def _on_fallback_paths(scenario: Scenario, coarse: ExpandedNetwork) -> BoolArray:
    """The arcs on each origin's last-chance paths, and its quickest paths to any exit and to one that does not fill."""
    net = scenario.network
    every_arc = np.arange(net.arc_count)
    trees = [*last_chance_trees(scenario), quickest_tree(scenario, every_arc, scenario.exits)]
    open_exits = coarse.exits_not_full()
    if len(open_exits) < len(scenario.exits):
        trees.append(quickest_tree(scenario, every_arc, open_exits))
    on_a_path = np.zeros(net.arc_count, bool)
    for tree in trees:
        on_a_path[paths_back(tree, net.head, scenario.origins.node)] = True
    return on_a_path
