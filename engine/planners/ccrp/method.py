"""The Capacity Constrained Route Planner, CCRP (Shekhar and Kim 2006, section 3.2.3)."""

from __future__ import annotations

from dataclasses import replace
from itertools import count
from math import ceil

import numpy as np

from ...graph.shortest import arcs_by_node
from ...model.bound import lower_bound
from ...model.plan import Plan, Trip
from ...model.scenario import CapacityReductions, Scenario
from ..scheduling.residual import TOLERANCE, ResidualCapacity
from .arrivals import fill_tree, open_tree

_MAX_ARC_STEPS = 20_000_000


def ccrp(scenario: Scenario, *, step_min: float | None = None) -> Plan:
    """Give the path that arrives earliest, from any origin, as many vehicles as it takes; reserve it, and repeat.

    Arrivals go by steps, but driving times are not rounded. Among paths that arrive in the same step, the origin that
    needs longest to empty and drive out goes first. Left out, the step is a minute, or a few in a very large case.
    """
    step_min = step_min or _affordable_step_min(scenario)
    reserved = _Reservations(scenario, step_min)
    reductions = scenario.reductions
    changes_min = np.r_[scenario.mobilisation.time_min, reductions.start_min, reductions.end_min]
    steady_min = changes_min[np.isfinite(changes_min)].max()
    longest_link_min = scenario.network.time_min.max(initial=0)
    for step in count():
        while reserved.add_groups(step):
            steady_min = max(steady_min, (step + 1) * step_min)
        # Once a search meets only roads that are empty and change no more, whoever it cannot reach is stranded.
        if (
            not (reserved.waiting > TOLERANCE).any()
            or step * step_min - reserved.farthest_min - longest_link_min > steady_min
        ):
            break
    return reserved.plan()


def _affordable_step_min(scenario: Scenario) -> float:
    horizon_min = lower_bound(replace(scenario, reductions=CapacityReductions()), sharp=False).minutes
    return float(max(1, ceil(scenario.network.arc_count * horizon_min / _MAX_ARC_STEPS)))


class _Reservations(ResidualCapacity):
    """A ledger that takes a whole tree of paths at once: they all arrive in the same step, so none is earlier."""

    def __init__(self, scenario: Scenario, step_min: float) -> None:
        super().__init__(scenario)
        self.step_min = step_min
        self.farthest_min = 0.0  # the longest drive that the last search found
        self._entering = arcs_by_node(scenario.network.node_count, scenario.network.head)
        self._departures: dict[tuple[int, bytes], list[list[float]]] = {}
        for origin in np.flatnonzero(np.isinf(scenario.shelter_capacity[scenario.origins.node])).tolist():
            self.send(self.route(origin, np.zeros(0, np.int64)), np.inf)

    def add_groups(self, step: int) -> bool:
        """Reserve the shortest paths that can still arrive in a step, and say whether there were any."""
        net = self.scenario.network
        origins = self.scenario.origins
        arrive_min = step * self.step_min
        drive_min, via, spare = open_tree(
            self._pool,
            self._slots,
            *self._entering,
            net.tail,
            net.time_min,
            self.shelter_capacity,
            arrive_min,
            self.step_min,
        )
        self.farthest_min = drive_min.max(initial=0, where=np.isfinite(drive_min))
        reached = np.flatnonzero((self.waiting > TOLERANCE) & np.isfinite(drive_min[origins.node]))
        first_vph = np.r_[net.cap_vph, np.inf][via[origins.node[reached]]]
        needs_min = drive_min[origins.node[reached]] + 60 * self.waiting[reached] / first_vph
        reached = reached[np.argsort(-needs_min, kind="stable")]
        leave_min = (arrive_min - drive_min[origins.node[reached]]).clip(min=0)
        ready = self.waiting[reached] - origins.vehicles[reached] * (1 - self.scenario.mobilisation.share_by(leave_min))
        leaving, groups = fill_tree(via, net.head, spare, self.shelter_capacity, origins.node[reached], ready)

        per_hour = 60 / self.step_min
        used = np.flatnonzero(leaving)
        whole_step = np.array([[arrive_min, arrive_min + self.step_min, per_hour]])
        self._subtract(via[used], -drive_min[used], leaving[used], whole_step)
        for position, vehicles, arcs in groups:
            self._depart(int(reached[position]), arcs.tobytes(), float(leave_min[position]), vehicles * per_hour)
            self.waiting[reached[position]] -= vehicles
        return bool(groups)

    def plan(self) -> Plan:
        """The groups, and those who start at safety, as a plan."""
        trips = self.trips()
        for (origin, arcs), intervals in self._departures.items():
            trips.append(Trip(origin, np.frombuffer(arcs, np.int64), np.array(intervals)))
        return Plan.of(self.scenario, trips)

    def _depart(self, origin: int, arcs: bytes, leave_min: float, rate_vph: float) -> None:
        intervals = self._departures.setdefault((origin, arcs), [])
        if intervals and abs(intervals[-1][1] - leave_min) < 1e-9 and abs(intervals[-1][2] - rate_vph) < 1e-9:
            intervals[-1][1] = leave_min + self.step_min
        else:
            intervals.append([leave_min, leave_min + self.step_min, rate_vph])
