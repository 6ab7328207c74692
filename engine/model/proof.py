"""What no plan can better: the fewest stranded, the fewest stranded or caught, and the earliest 90% time.

Each comes from a cheap argument first. Only where a plan is far from that is it sharpened, by a maximum flow over time
that is kinder than any plan can be: vehicles may wait anywhere, and detours are rounded down to whole periods.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..core.arrays import FloatArray, IntArray
from ..graph.flows import LONGEST_MIN, FlowGraph
from .bans import roads_as_driven
from .bound import Bound, lower_bound, max_evacuated
from .plan import Plan
from .scenario import Scenario

_WORK = 400_000  # arcs times periods: a maximum flow of about a second
_MIN_PERIODS = 12
_MAX_PERIODS = 100
_ROUNDING = 1e-5  # of a figure
_SIMULATED_ROUNDING = 0.01  # of one that comes from packets
_SMALL_AMOUNT = 0.01  # of vehicles or minutes
_NEAR_SHARE = 0.1  # of a bound on vehicles
_NEAR_OF_ALL = 0.002  # of all the vehicles
_NEAR_TIME = 1.04  # times a bound on minutes


@dataclass(frozen=True)
class Losses:
    """No plan has fewer."""

    stranded: float
    harmed: float  # stranded or caught


@dataclass(frozen=True)
class Proof:
    """The bounds that a plan is measured against. Those on time are for as many vehicles as it brings out."""

    losses: Losses
    p90_min: float
    clearance: Bound

    @classmethod
    def of(cls, plan: Plan) -> Proof:
        roads = roads_as_driven(plan)
        evacuated = float(plan.evacuated.sum())
        clearance = lower_bound(roads, evacuated)
        return cls(
            least_losses(roads, float(plan.stranded.sum()), plan.harmed),
            earliest_min(roads, 0.9 * evacuated, plan.minute_of_share(0.9)),
            replace(clearance, cut=clearance.cut[clearance.cut < plan.scenario.network.arc_count]),
        )

    def beaten_by(self, plan: Plan) -> Iterator[str]:
        """Each figure that is better than its bound, so that one of the two is wrong."""
        share = _ROUNDING if plan.queues is None else _SIMULATED_ROUNDING
        figures = {
            "the stranded": (plan.stranded.sum(), self.losses.stranded),
            "the stranded and caught": (plan.harmed, self.losses.harmed),
            "the 90% time": (plan.minute_of_share(0.9), self.p90_min),
            "the clearance time": (plan.clear_min, self.clearance.minutes),
        }
        for name, (figure, bound) in figures.items():
            if figure < bound * (1 - share) - _SMALL_AMOUNT:
                yield f"the plan gives {figure:,.2f} for {name}, under the bound of {bound:,.2f}"


def is_near(vehicles: float, least: float, scenario: Scenario) -> bool:
    """Whether a count is so near to its bound that more work on either would gain little."""
    return bool(vehicles <= (1 + _NEAR_SHARE) * least + _NEAR_OF_ALL * scenario.origins.vehicles.sum())


def least_losses(scenario: Scenario, stranded: float = np.inf, harmed: float = np.inf) -> Losses:
    """The bounds for a plan that strands and harms so many."""
    everyone = float(scenario.origins.vehicles.sum())
    least_stranded = everyone - max_evacuated(scenario)
    if np.isfinite(scenario.closes_min).any() and not is_near(stranded, least_stranded, scenario):
        least_stranded = max(least_stranded, everyone - _most_safe(scenario, unharmed=False))
    least_harmed = least_stranded
    if scenario.has_leads:
        least_harmed = max(least_harmed, scenario.beyond_saving)
        if not is_near(harmed, least_harmed, scenario):
            least_harmed = max(least_harmed, everyone - _most_safe(scenario, unharmed=True))
    # Anything within the solver's rounding proves nothing.
    return Losses(*(least if least > _SMALL_AMOUNT else 0.0 for least in (least_stranded, least_harmed)))


def earliest_min(scenario: Scenario, vehicles: float, planned_min: float) -> float:
    """No plan has so many vehicles safe sooner. One plan does it in `planned_min`."""
    least_min = _on_empty_roads_min(scenario, vehicles)
    if planned_min > _NEAR_TIME * least_min:
        least_min = max(least_min, lower_bound(scenario, vehicles, sharp=False).minutes)
    if planned_min > _NEAR_TIME * least_min:
        edges_min = np.linspace(0, least_min, _MIN_PERIODS // 2 + 1)[:-1]
        relaxed = _Relaxed(scenario, edges_min, unharmed=False)
        least_min = relaxed.graph.shortest_horizon(relaxed.capacity_by, vehicles, least_min).minutes
    return least_min


def _on_empty_roads_min(scenario: Scenario, vehicles: float) -> float:
    """A minute just before so many are safe, if all leave when ready and nothing holds them up."""
    drive_min = scenario.to_safety_min[scenario.origins.node]
    too_soon = 0.0
    enough = LONGEST_MIN
    while enough - too_soon > 1e-4:
        middle = (too_soon + enough) / 2
        if scenario.can_leave @ scenario.mobilisation.share_by(middle - drive_min) >= vehicles * (1 - 1e-9):
            enough = middle
        else:
            too_soon = middle
    return too_soon


def _most_safe(scenario: Scenario, *, unharmed: bool) -> float:
    """Periods are spread over the time in which roads and homes are lost. Before and after it, one each is enough."""
    net = scenario.network
    on_road_min = _last_entry_min(scenario, unharmed=unharmed) + net.time_min + scenario.to_safety_min[net.head]
    at_home_min = scenario.home_lead_min + scenario.to_safety_min[scenario.origins.node]
    lost_min = np.r_[on_road_min, at_home_min] if unharmed else on_road_min
    last_min = lost_min[np.isfinite(lost_min)].max(initial=0.0)
    count = int(np.clip(_WORK / net.arc_count, _MIN_PERIODS, _MAX_PERIODS))
    relaxed = _Relaxed(scenario, np.unique(np.linspace(0, max(last_min, 0.0), count)), unharmed=unharmed)
    return relaxed.graph.max_flow(relaxed.capacity_by(LONGEST_MIN)).vehicles


def _last_entry_min(scenario: Scenario, *, unharmed: bool) -> FloatArray:
    return np.minimum(scenario.closes_min, scenario.last_safe_entry_min) if unharmed else scenario.closes_min


@dataclass(frozen=True)
class _Relaxed:
    """A copy of the roads for each period of the minute at which a vehicle could be safe by the quickest way on."""

    scenario: Scenario
    starts_min: FloatArray  # of each period; the last has no end
    unharmed: bool  # whether only those who never meet the hazard count

    @cached_property
    def _arcs(self) -> IntArray:
        return np.flatnonzero(np.isfinite(self.scenario.to_safety_min[self.scenario.network.head]))

    @cached_property
    def _onward_min(self) -> FloatArray:
        """From entering each arc to safety."""
        net = self.scenario.network
        return np.asarray((net.time_min + self.scenario.to_safety_min[net.head])[self._arcs])

    @cached_property
    def _ahead_min(self) -> FloatArray:
        return self.scenario.to_safety_min[self.scenario.network.tail[self._arcs]]

    @cached_property
    def graph(self) -> FlowGraph:
        """Its arcs: drives, waits, then those who get ready, then exits. All reach safety in the last copy."""
        scenario = self.scenario
        net = self.scenario.network
        first_node = net.node_count * np.arange(len(self.starts_min))[:, None]
        detour_min = (self._onward_min - self._ahead_min).clip(min=0)
        arrives_in = np.searchsorted(self.starts_min, self.starts_min[:, None] + detour_min, "right") - 1
        waits = np.arange(first_node[-1, 0])
        tail = np.r_[(first_node + net.tail[self._arcs]).ravel(), waits]
        head = np.r_[(net.node_count * arrives_in + net.head[self._arcs]).ravel(), waits + net.node_count]
        homes = (first_node + scenario.origins.node).ravel()
        node_count = net.node_count * len(self.starts_min)
        vehicles = float(scenario.can_leave.sum())
        return FlowGraph.between(node_count, tail, head, homes, first_node[-1] + scenario.exits, vehicles)

    def capacity_by(self, minute: float) -> FloatArray:
        """What each arc can carry of those who are to be safe by a minute."""
        scenario = self.scenario
        edges_min = np.r_[self.starts_min, np.inf][:, None]
        last_entry_min = _last_entry_min(scenario, unharmed=self.unharmed)[self._arcs]
        entry_min = np.minimum(edges_min - self._ahead_min, np.minimum(last_entry_min, minute - self._onward_min))
        drives = scenario.throughput_between(self._arcs, entry_min.clip(min=0))

        drive_min = np.nan_to_num(scenario.to_safety_min[scenario.origins.node], posinf=0.0)
        leave_min = np.minimum(edges_min[1:], minute) - drive_min
        if self.unharmed:
            leave_min = np.minimum(leave_min, scenario.home_lead_min)
        newly_ready = np.diff(scenario.can_leave * scenario.mobilisation.share_by(leave_min), axis=0, prepend=0)
        waits = np.full(scenario.network.node_count * (len(self.starts_min) - 1), np.inf)
        return np.concatenate([drives.ravel(), waits, newly_ready.ravel(), scenario.shelter_capacity[scenario.exits]])
