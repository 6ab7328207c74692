"""Bounds that no plan can better: the fewest stranded, the fewest stranded or caught, and the earliest 90% time.

Each comes from a cheap argument first. Only where a plan is far from that bound is it tightened, by a max flow on a
time-expanded network. That is a relaxation, which allows more than any plan can do: vehicles may wait anywhere, and
detours are rounded down to whole periods.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..core.arrays import FloatArray, IntArray
from ..graph.flows import LONGEST_MIN, FlowGraph
from .bans import as_driven, unfolded
from .bound import Bound, lower_bound, max_evacuated
from .plain import clock_lag_min, timed_at_exits, with_capacities, within_sharing
from .plan import Plan
from .scenario import Scenario
from .sharing import at_best, shared

# The size of a time-expanded network. More periods give a tighter bound and a slower max flow. The number is what fits
# in this many arcs times periods, a max flow of about a second, within two limits that are judgements.
_ARC_PERIODS = 400_000
_MIN_PERIODS = 12
_MAX_PERIODS = 100

# A plan's figure may be under its bound by a share of it, plus an amount, before that counts as an error. Tighter
# tolerances would raise false alarms, and looser ones would hide faults. They are judgements.
_RELATIVE_TOLERANCE = 1e-5
_SIMULATED_RELATIVE_TOLERANCE = 0.01  # for a figure that comes from the simulation's packets
_TOLERANCE = 0.01  # vehicles or minutes

# A figure this near to its bound is left as it is. Smaller margins spend more time for less gain. They are judgements.
_NEAR_SHARE = 0.1  # of a bound on vehicles
_NEAR_OF_ALL = 0.002  # of all the vehicles, on top of that
_NEAR_TIME = 1.04  # times a bound on minutes

_BISECTION_TOLERANCE_MIN = 1e-4
_SUM_TOLERANCE = 1e-9  # the share of the vehicles that a floating-point sum may lose


@dataclass(frozen=True)
class Losses:
    """Lower bounds on the vehicles that a plan loses: no plan has fewer."""

    stranded: float
    harmed: float  # stranded or caught


@dataclass(frozen=True)
class Proof:
    """The bounds that a plan is measured against. Those on time are for as many vehicles as it brings out.

    The bounds on time make two assumptions: that no junction gives an approach more than the plan's sharing does, and
    that nobody waits on the roads past the exits for longer than in the plan. Those on losses make neither.
    """

    losses: Losses
    p90_min: float
    clearance: Bound
    free_min: float  # a bound on the clearance that makes neither assumption

    @classmethod
    def of(cls, plan: Plan) -> Proof:
        """The bounds for a plan, on the roads and turns that it was free to use."""
        scenario = as_driven(plan)
        evacuated = float(plan.evacuated.sum())
        free_roads = timed_at_exits(unfolded(at_best(scenario)), LONGEST_MIN)
        roads = _as_assumed(scenario, plan)
        clearance = lower_bound(roads, evacuated)
        is_road = clearance.cut < plan.scenario.network.arc_count  # and not a connector within a junction
        assumes_nothing = scenario.junctions is None and not scenario.network.onward.any()
        return cls(
            losses=least_losses(free_roads, float(plan.stranded.sum()), plan.harmed),
            p90_min=earliest_min(roads, 0.9 * evacuated, plan.minute_of_share(0.9)),
            clearance=replace(clearance, cut=clearance.cut[is_road]),
            free_min=clearance.minutes if assumes_nothing else lower_bound(free_roads, evacuated, sharp=False).minutes,
        )

    def beaten_by(self, plan: Plan) -> Iterator[str]:
        """A message for each figure of the plan that is better than its bound, so that one of the two is wrong."""
        share = _RELATIVE_TOLERANCE if plan.queues is None else _SIMULATED_RELATIVE_TOLERANCE
        figures = {
            "the stranded": (plan.stranded.sum(), self.losses.stranded),
            "the stranded and caught": (plan.harmed, self.losses.harmed),
            "the 90% time": (plan.minute_of_share(0.9), self.p90_min),
            "the clearance time": (plan.clear_min, self.clearance.minutes),
        }
        for name, (figure, bound) in figures.items():
            if figure < bound * (1 - share) - _TOLERANCE:
                yield f"the plan gives {figure:,.2f} for {name}, under the bound of {bound:,.2f}"


def _as_assumed(scenario: Scenario, plan: Plan) -> Scenario:
    """The plain links on which the bounds on time are found."""
    scenario = shared(scenario)
    if plan.queues is not None:  # such a plan keeps to no sharing, and may queue anywhere
        return timed_at_exits(unfolded(at_best(scenario)), LONGEST_MIN)
    if scenario.sharing is not None and scenario.sharing.usual_vph is not None:
        scenario = with_capacities(scenario, np.maximum(scenario.sharing.vph, scenario.sharing.usual_vph))
    roads = unfolded(within_sharing(scenario))
    net = roads.network
    if not net.onward.any():
        return roads
    since_exit_min = plan.enter_min - plan.drive_min[plan.step_route]
    linger_min = np.zeros(net.arc_count)
    linger_min[scenario.network.arc_count :] = LONGEST_MIN  # the connectors
    np.maximum.at(linger_min, plan.steps, since_exit_min - clock_lag_min(roads)[net.tail[plan.steps]])
    return timed_at_exits(roads, linger_min)


def is_near(vehicles: float, least: float, scenario: Scenario) -> bool:
    """Whether a count is so near to its bound that more work on either would gain little."""
    return bool(vehicles <= (1 + _NEAR_SHARE) * least + _NEAR_OF_ALL * scenario.origins.vehicles.sum())


def least_losses(scenario: Scenario, stranded: float = np.inf, harmed: float = np.inf) -> Losses:
    """Lower bounds on the vehicles that are stranded, and on those that are stranded or caught.

    `stranded` and `harmed` are the figures of a plan in hand. A cheap bound that is near to its figure is not
    tightened.
    """
    everyone = float(scenario.origins.vehicles.sum())
    least_stranded = everyone - max_evacuated(scenario)
    if np.isfinite(scenario.closes_min).any() and not is_near(stranded, least_stranded, scenario):
        least_stranded = max(least_stranded, everyone - _max_safe(scenario, unharmed=False))
    least_harmed = least_stranded
    if scenario.has_leads:
        least_harmed = max(least_harmed, scenario.beyond_saving)
        if not is_near(harmed, least_harmed, scenario):
            least_harmed = max(least_harmed, everyone - _max_safe(scenario, unharmed=True))
    return Losses(stranded=_beyond_rounding(least_stranded), harmed=_beyond_rounding(least_harmed))


def _beyond_rounding(vehicles: float) -> float:
    """The count, or 0 where it is within the solver's rounding and so proves nothing."""
    return vehicles if vehicles > _TOLERANCE else 0.0


def earliest_min(scenario: Scenario, vehicles: float, planned_min: float) -> float:
    """A time before which no plan has so many vehicles safe.

    A plan in hand does it in `planned_min`. Three bounds are tried, the cheapest first, until one is near to that.
    """
    least_min = _on_empty_roads_min(scenario, vehicles)
    if planned_min > _NEAR_TIME * least_min:
        least_min = max(least_min, lower_bound(scenario, vehicles, sharp=False).minutes)
    if planned_min > _NEAR_TIME * least_min:
        period_count = _MIN_PERIODS // 2  # few, because the search takes a max flow in each of its rounds
        starts_min = np.linspace(0, least_min, period_count + 1)[:-1]
        relaxation = _Relaxation(scenario, starts_min, unharmed=False)
        least_min = relaxation.graph.shortest_horizon(relaxation.capacity_by, vehicles, least_min).minutes
    return least_min


def _on_empty_roads_min(scenario: Scenario, vehicles: float) -> float:
    """A minute just before so many are safe, if all leave when ready and nothing holds them up. Found by bisection."""
    drive_min = scenario.to_safety_min[scenario.origins.node]
    too_soon_min = 0.0
    enough_min = LONGEST_MIN
    while enough_min - too_soon_min > _BISECTION_TOLERANCE_MIN:
        middle_min = (too_soon_min + enough_min) / 2
        safe = scenario.can_leave @ scenario.mobilisation.share_by(middle_min - drive_min)
        if safe >= vehicles * (1 - _SUM_TOLERANCE):
            enough_min = middle_min
        else:
            too_soon_min = middle_min
    return too_soon_min


def _max_safe(scenario: Scenario, *, unharmed: bool) -> float:
    """An upper bound on the vehicles that reach safety; with `unharmed`, on those that never meet the hazard.

    The periods are spread evenly up to the time at which the last road or home is lost. After it, one is enough.
    """
    net = scenario.network
    # For each road, and each home if the hazard counts: when the last vehicle to use it could be safe.
    last_arrival_min = _last_entry_min(scenario, unharmed=unharmed) + net.time_min + scenario.to_safety_min[net.head]
    if unharmed:
        from_home_min = scenario.home_lead_min + scenario.to_safety_min[scenario.origins.node]
        last_arrival_min = np.r_[last_arrival_min, from_home_min]
    last_min = last_arrival_min[np.isfinite(last_arrival_min)].max(initial=0.0)
    period_count = int(np.clip(_ARC_PERIODS / net.arc_count, _MIN_PERIODS, _MAX_PERIODS))
    starts_min = np.unique(np.linspace(0, max(last_min, 0.0), period_count))
    relaxation = _Relaxation(scenario, starts_min, unharmed=unharmed)
    return relaxation.graph.max_flow(relaxation.capacity_by(LONGEST_MIN)).vehicles


def _last_entry_min(scenario: Scenario, *, unharmed: bool) -> FloatArray:
    """The last minute to enter each arc before it closes for good and, with `unharmed`, to keep ahead of the hazard."""
    return np.minimum(scenario.closes_min, scenario.last_safe_entry_min) if unharmed else scenario.closes_min


@dataclass(frozen=True)
class _Relaxation:
    """A time-expanded network, with a copy of the roads for each period.

    A vehicle's period is not that of the clock, but that of its earliest arrival: the minute at which it would be safe
    if it took the quickest way on. So it stays in one copy along a quickest path, and only a detour or a wait takes it
    to a later one.
    """

    scenario: Scenario
    starts_min: FloatArray  # of each period; the last has no end
    unharmed: bool  # whether only those who never meet the hazard count

    @cached_property
    def _arcs(self) -> IntArray:
        """The arcs from which safety can be reached."""
        return np.flatnonzero(np.isfinite(self.scenario.to_safety_min[self.scenario.network.head]))

    @cached_property
    def _via_arc_min(self) -> FloatArray:
        """The quickest drive to safety that starts with each of those arcs."""
        net = self.scenario.network
        return np.asarray((net.time_min + self.scenario.to_safety_min[net.head])[self._arcs])

    @cached_property
    def _from_tail_min(self) -> FloatArray:
        """The quickest drive to safety from the tail of each, by any arc."""
        return self.scenario.to_safety_min[self.scenario.network.tail[self._arcs]]

    @cached_property
    def graph(self) -> FlowGraph:
        """The flow graph. All vehicles reach safety in the last copy.

        Its arcs, in order: the roads of each period, the waits at each node from one period to the next, the origins of
        each period, and the exits.
        """
        scenario = self.scenario
        net = scenario.network
        period_count = len(self.starts_min)
        first_node = net.node_count * np.arange(period_count)[:, None]  # of each copy, as a column

        # These tables have a row for each period and a column for each arc.
        detour_min = (self._via_arc_min - self._from_tail_min).clip(min=0)
        head_period = np.searchsorted(self.starts_min, self.starts_min[:, None] + detour_min, "right") - 1
        road_tail = first_node + net.tail[self._arcs]
        road_head = net.node_count * head_period + net.head[self._arcs]

        wait_tail = np.arange(net.node_count * (period_count - 1))
        wait_head = wait_tail + net.node_count
        return FlowGraph.between(
            net.node_count * period_count,
            tail=np.r_[road_tail.ravel(), wait_tail],
            head=np.r_[road_head.ravel(), wait_head],
            starts=(first_node + scenario.origins.node).ravel(),
            ends=first_node[-1] + scenario.exits,
            vehicles=float(scenario.can_leave.sum()),
        )

    def capacity_by(self, minute: float) -> FloatArray:
        """The vehicles that each arc of `graph` can carry, if they must be safe by a minute."""
        scenario = self.scenario
        edges_min = np.r_[self.starts_min, np.inf][:, None]  # of the periods, as a column

        last_open_min = _last_entry_min(scenario, unharmed=self.unharmed)[self._arcs]
        last_useful_min = np.minimum(last_open_min, minute - self._via_arc_min)
        entry_min = np.minimum(edges_min - self._from_tail_min, last_useful_min)  # the edges by the clock, at each arc
        roads = scenario.throughput_between(self._arcs, entry_min.clip(min=0))
        # Those who linger past the exits can use a road for longer than their period, until it closes.
        linger_min = np.broadcast_to(scenario.linger_min, scenario.network.arc_count)[self._arcs]
        roads += (entry_min[:-1] < last_open_min) * scenario.network.cap_vph[self._arcs] * linger_min / 60

        drive_min = np.nan_to_num(scenario.to_safety_min[scenario.origins.node], posinf=0.0)
        leave_by_min = np.minimum(edges_min[1:], minute) - drive_min
        if self.unharmed:
            leave_by_min = np.minimum(leave_by_min, scenario.home_lead_min)
        ready = scenario.can_leave * scenario.mobilisation.share_by(leave_by_min)
        newly_ready = np.diff(ready, axis=0, prepend=0)

        waits = np.full(scenario.network.node_count * (len(self.starts_min) - 1), np.inf)
        return np.concatenate([roads.ravel(), waits, newly_ready.ravel(), scenario.shelter_capacity[scenario.exits]])
