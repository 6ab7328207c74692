"""Drives each vehicle's calls road by road. Every figure that is reported comes from here, and none from the search."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...core.arrays import FloatArray, IntArray
from .driving import BusRoads, Way
from .problem import Call, Problem, Schedule

_TOLERANCE_MIN = 1e-4


class Visit(NamedTuple):
    """A call, with the drive to it."""

    call: Call
    start_min: float  # of the drive
    way: Way
    arrive_min: float
    leave_min: float
    is_caught: bool = False  # whether those who get on here meet the hazard


class Trip(NamedTuple):
    """A vehicle's visits from setting out empty until it has unloaded."""

    vehicle: int
    visits: list[Visit]

    @property
    def people(self) -> int:
        return sum(visit.call.people for visit in self.visits)

    @property
    def safe_min(self) -> float:
        return self.visits[-1].arrive_min


@dataclass(frozen=True)
class Timetable:
    """The trips that can be driven."""

    problem: Problem
    trips: list[Trip]

    @cached_property
    def moved(self) -> IntArray:
        """The people of each group who are brought to safety."""
        return self._by_group([visit for _, visit in self._boardings()])

    @cached_property
    def caught(self) -> IntArray:
        """Those of them who meet the hazard first."""
        return self._by_group([visit for _, visit in self._boardings() if visit.is_caught])

    @cached_property
    def safe_min(self) -> FloatArray:
        """When the last of each group's moved people are safe; NaN where there are none."""
        safe_min = np.full(len(self.problem.groups), np.nan)
        for trip, visit in self._boardings():
            safe_min[visit.call.group] = np.fmax(safe_min[visit.call.group], trip.safe_min)
        return safe_min

    @property
    def end_min(self) -> float | None:
        """When the last rider is safe."""
        return max((trip.safe_min for trip in self.trips), default=None)

    @property
    def aims(self) -> tuple[int, int, float]:
        """Lower is better."""
        return -int(self.moved.sum()), int(self.caught.sum()), self.end_min or 0.0

    def schedule(self) -> Schedule:
        """The calls of these trips."""
        calls: Schedule = [[] for _ in self.problem.vehicles]
        for trip in self.trips:
            calls[trip.vehicle] += [visit.call for visit in trip.visits]
        return calls

    def _boardings(self) -> Iterator[tuple[Trip, Visit]]:
        return ((trip, visit) for trip in self.trips for visit in trip.visits[:-1])

    def _by_group(self, visits: list[Visit]) -> IntArray:
        totals = np.zeros(len(self.problem.groups), np.int64)
        for visit in visits:
            totals[visit.call.group] += visit.call.people
        return totals


def driven(problem: Problem, schedule: Schedule, roads: BusRoads) -> Timetable:
    """A trip that finds its roads closed is not made, and the vehicle goes on to its next."""
    trips = []
    for vehicle, calls in enumerate(schedule):
        place = problem.vehicles["place"][vehicle]
        now_min = problem.vehicles["ready_min"][vehicle]
        first = 0
        for last in (position for position, call in enumerate(calls) if call.site >= 0):
            visits = _visits(problem, roads, calls[first : last + 1], place, now_min)
            first = last + 1
            if visits:
                trips.append(Trip(vehicle, _with_caught(problem, visits)))
                site = problem.sites[calls[last].site]
                place = site["place"]
                now_min = visits[-1].leave_min + site["extra_min"]
    return Timetable(problem, trips)


def _visits(problem: Problem, roads: BusRoads, calls: list[Call], place: int, now_min: float) -> list[Visit]:
    """Those of one trip; none if it cannot be finished."""
    visits: list[Visit] = []
    for call in calls:
        target = problem.groups[call.group] if call.group >= 0 else problem.sites[call.site]
        way = roads.way(place, target["place"], now_min)
        if way is None:
            return []
        if call.group >= 0:
            arrive_min = way.arrive_min
            is_same_stop = visits and problem.groups["pickup"][visits[-1].call.group] == target["pickup"]
            call_min = 0.0 if is_same_stop else target["call_min"]
            leave_min = max(arrive_min + call_min, target["ready_min"]) + call.people * target["each_min"]
        else:
            arrive_min = way.arrive_min + target["extra_min"]
            leave_min = arrive_min + problem.unload_min
        visits.append(Visit(call, float(now_min), way, float(arrive_min), float(leave_min)))
        place = target["place"]
        now_min = leave_min
    return visits


def _with_caught(problem: Problem, visits: list[Visit]) -> list[Visit]:
    """Riders are caught if their vehicle has to come through the hazard, or meets it once they are aboard."""
    meets_hazard = not (visits[0].way.is_safe and visits[-1].way.is_safe)
    marked = [visits[-1]]
    for visit in reversed(visits[:-1]):
        meets_hazard |= visit.leave_min > problem.groups["lead_min"][visit.call.group] + _TOLERANCE_MIN
        marked.append(visit._replace(is_caught=bool(meets_hazard)))
        meets_hazard |= not visit.way.is_safe
    return marked[::-1]
