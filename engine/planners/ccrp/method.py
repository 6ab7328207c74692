"""The Capacity Constrained Route Planner, CCRP (Shekhar and Kim 2006, section 3.2.3)."""

from __future__ import annotations

from dataclasses import replace
from itertools import count
from math import ceil

import numpy as np

from ...core.arrays import FloatArray, IntArray
from ...graph.shortest import arcs_by_node
from ...model.bound import lower_bound
from ...model.plan import Plan, Trip
from ...model.scenario import CapacityReductions, Scenario
from ..scheduling.departures import END, RATE
from ..scheduling.residual import TOLERANCE, ResidualCapacity
from .arrivals import fill_tree, open_tree

# The default step grows until arcs times steps is no more than this. It trades running time against the resolution
# of the plan, and is a judgement.
_MAX_ARC_STEPS = 20_000_000
_ROUNDING = 1e-9  # minutes, or vehicles an hour: a smaller difference is floating-point error


def ccrp(scenario: Scenario, *, step_min: float | None = None) -> Plan:
    """Give the path that arrives earliest, from any origin, as many vehicles as it takes; reserve it, and repeat.

    Arrivals go by steps, but driving times are not rounded. Among paths that arrive in the same step, the origin that
    needs longest to empty and drive out goes first. Left out, the step is a minute, or a few in a very large case.
    """
    if not step_min:
        step_min = _affordable_step_min(scenario)
    reserved = _Reservations(scenario, step_min)
    reductions = scenario.reductions
    changes_min = np.r_[scenario.mobilisation.time_min, reductions.start_min, reductions.end_min]
    last_change_min = changes_min[np.isfinite(changes_min)].max()  # in who is ready, or in any residual capacity
    longest_link_min = scenario.network.time_min.max(initial=0)
    for step in count():
        while True:
            group_count = reserved.add_groups(step)
            if group_count == 0:
                break
            last_change_min = max(last_change_min, (step + 1) * step_min)
        if not (reserved.waiting > TOLERANCE).any():
            break
        # Once a search meets only roads that are empty and change no more, whoever it cannot reach is stranded.
        earliest_searched_min = step * step_min - reserved.farthest_min - longest_link_min
        if earliest_searched_min > last_change_min:
            break
    return reserved.plan()


def _affordable_step_min(scenario: Scenario) -> float:
    """The shortest step of whole minutes that keeps the work within `_MAX_ARC_STEPS`."""
    without_reductions = replace(scenario, reductions=CapacityReductions())
    horizon_min = lower_bound(without_reductions, sharp=False).minutes
    return float(max(1, ceil(scenario.network.arc_count * horizon_min / _MAX_ARC_STEPS)))


class _Reservations(ResidualCapacity):
    """Residual capacity that books a whole tree of paths at once: all arrive in the same step, so none is earlier."""

    def __init__(self, scenario: Scenario, step_min: float) -> None:
        super().__init__(scenario)
        self.step_min = step_min
        self.farthest_min = 0.0  # the longest drive that the last search found
        self._entering = arcs_by_node(scenario.network.node_count, scenario.network.head)
        # The departure intervals of each origin and path. The path is the bytes of its arcs, which can be a key.
        self._departures: dict[tuple[int, bytes], list[list[float]]] = {}

        starts_at_exit = np.isinf(scenario.shelter_capacity[scenario.origins.node])
        for origin in np.flatnonzero(starts_at_exit).tolist():
            no_drive = self.route(origin, np.zeros(0, np.int64))
            self.send(no_drive, np.inf)

    def add_groups(self, step: int) -> int:
        """Reserve the shortest paths that can still arrive in a step, and return how many groups were sent."""
        net = self.scenario.network
        origins = self.scenario.origins
        arrive_min = step * self.step_min
        drive_min, via, via_capacity = open_tree(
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

        reached = self._slowest_first(drive_min, via)
        starts = origins.node[reached]
        leave_min = (arrive_min - drive_min[starts]).clip(min=0)
        not_ready = origins.vehicles[reached] * (1 - self.scenario.mobilisation.share_by(leave_min))
        ready = self.waiting[reached] - not_ready
        leaving, groups = fill_tree(via, net.head, via_capacity, self.shelter_capacity, starts, ready)

        # The tree is booked as one route, timed from the arrival: one vehicle a step, scaled by each arc's vehicles.
        steps_per_hour = 60 / self.step_min
        used = np.flatnonzero(leaving)
        one_vehicle = np.array([[arrive_min, arrive_min + self.step_min, steps_per_hour]])
        self._subtract(via[used], enter_min=-drive_min[used], share=leaving[used], intervals=one_vehicle)
        for position, vehicles, arcs in groups:
            origin = int(reached[position])
            self._depart(origin, arcs.tobytes(), float(leave_min[position]), vehicles * steps_per_hour)
            self.waiting[origin] -= vehicles
        return len(groups)

    def plan(self) -> Plan:
        """The groups, and those who start at safety, as a plan."""
        trips = self.trips()
        for (origin, arcs), intervals in self._departures.items():
            trips.append(Trip(origin, np.frombuffer(arcs, np.int64), np.array(intervals)))
        return Plan.of(self.scenario, trips)

    def _slowest_first(self, drive_min: FloatArray, via: IntArray) -> IntArray:
        """The waiting origins that a search reached, by the time needed to empty by the first arc and drive out."""
        origin_node = self.scenario.origins.node
        reached = np.flatnonzero((self.waiting > TOLERANCE) & np.isfinite(drive_min[origin_node]))
        starts = origin_node[reached]
        cap_vph = np.r_[self.scenario.network.cap_vph, np.inf]  # the last is for arc -1, of an origin at a shelter
        emptying_min = 60 * self.waiting[reached] / cap_vph[via[starts]]
        needs_min = drive_min[starts] + emptying_min
        return reached[np.argsort(-needs_min, kind="stable")]

    def _depart(self, origin: int, arcs: bytes, leave_min: float, rate_vph: float) -> None:
        """Record a step of departures on a path, as part of its last interval if that goes on at the same rate."""
        intervals = self._departures.setdefault((origin, arcs), [])
        end_min = leave_min + self.step_min
        if intervals:
            last = intervals[-1]
            if abs(last[END] - leave_min) < _ROUNDING and abs(last[RATE] - rate_vph) < _ROUNDING:
                last[END] = end_min
                return
        intervals.append([leave_min, end_min, rate_vph])
