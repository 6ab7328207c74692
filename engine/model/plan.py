"""A plan: who drives which path, and when."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from ..core.arrays import FloatArray, IntArray
from .exposure import INSTANT_MIN, Exposure, summed_exposure
from .scenario import Scenario

_VEHICLE_TOLERANCE = 1e-4  # an origin with no more than this left has lost them to rounding, and strands nobody
_SHARE_TOLERANCE = 1e-12  # so that a share which is reached just before a lull in arrivals is not dated after it


class Trip(NamedTuple):
    """One origin's vehicles on one path."""

    origin: int
    arcs: IntArray
    intervals: FloatArray  # a row of start_min, end_min and rate_vph for each period of departure


class Queues(NamedTuple):
    """What each departure loses in queues on the road, as the simulation found it."""

    delay_min: FloatArray  # on the whole way to safety
    deadline_min: FloatArray  # whoever leaves after this is caught, given those queues


@dataclass(frozen=True)
class Plan:
    """Routes, each a path from an origin to safety, and steady departures on them.

    A step is one arc of one route. A departure is an interval in which vehicles start on one route at a steady rate.
    A method that has more to show, such as a tree or stages, returns a subclass of its own.
    """

    scenario: Scenario
    origin: IntArray  # of each route
    first_step: IntArray  # route r drives steps[first_step[r]:first_step[r + 1]]
    steps: IntArray
    route: IntArray  # of each departure
    start_min: FloatArray
    end_min: FloatArray
    rate_vph: FloatArray
    queues: Queues | None = None  # only where traffic is meant to queue on the road

    @classmethod
    def of(cls, scenario: Scenario, trips: Iterable[Trip]) -> Plan:
        """Gather trips; those of one origin on one path become one route."""
        routes: dict[tuple[int, bytes], list[FloatArray]] = {}  # the intervals, by origin and path
        for trip in sorted(trips, key=lambda trip: trip.origin):
            if len(trip.intervals):
                routes.setdefault((trip.origin, trip.arcs.tobytes()), []).append(trip.intervals)
        paths = [np.frombuffer(arcs, np.int64) for _, arcs in routes]
        intervals = [np.concatenate(parts) for parts in routes.values()]
        route = np.repeat(np.arange(len(intervals)), [len(part) for part in intervals])
        # Each concatenation starts with an empty array, so that it works with no trips too.
        start_min, end_min, rate_vph = np.concatenate([np.zeros((0, 3)), *intervals]).T
        order = np.lexsort((start_min, route))
        return cls(
            scenario=scenario,
            origin=np.array([origin for origin, _ in routes], np.int64),
            first_step=np.cumsum([0, *map(len, paths)]),
            steps=np.concatenate([np.zeros(0, np.int64), *paths]),
            route=route[order],
            start_min=start_min[order],
            end_min=end_min[order],
            rate_vph=rate_vph[order],
        )

    def parts(self) -> dict[str, Any]:
        """The fields that every plan has, by name: to make a subclass from, or to give one new departures."""
        return {item.name: getattr(self, item.name) for item in fields(Plan)}

    def in_use(self) -> Plan:
        """This plan without the routes that have no departure."""
        used, route = np.unique(self.route, return_inverse=True)
        first_step = np.r_[0, np.cumsum(np.diff(self.first_step)[used])]
        steps = self.steps[np.isin(self.step_route, used)]
        return replace(self, origin=self.origin[used], first_step=first_step, steps=steps, route=route)

    def path(self, route: int) -> IntArray:
        """The arcs of a route."""
        return self.steps[self.first_step[route] : self.first_step[route + 1]]

    @cached_property
    def step_route(self) -> IntArray:
        """The route that each step belongs to."""
        return np.repeat(np.arange(len(self.origin)), np.diff(self.first_step))

    @cached_property
    def drive_min(self) -> FloatArray:
        """Each route's time on the road, as far as its exit."""
        net = self.scenario.network
        before_exit_min = np.where(net.past_exit, 0.0, net.time_min)
        return _totals(self.step_route, before_exit_min[self.steps], len(self.origin))

    @cached_property
    def exit_step(self) -> IntArray:
        """Each route's first step past its exit, or else the end of its steps."""
        is_before_exit = ~self.scenario.network.past_exit[self.steps]
        return np.asarray(
            self.first_step[:-1] + np.bincount(self.step_route[is_before_exit], minlength=len(self.origin))
        )

    @cached_property
    def enter_min(self) -> FloatArray:
        """The drive from home to the start of each step."""
        driven_min = np.r_[0, np.cumsum(self.scenario.network.time_min[self.steps])]
        return np.asarray(driven_min[:-1] - driven_min[self.first_step[self.step_route]])

    @cached_property
    def trip_min(self) -> FloatArray:
        """Each departure's time from home to safety, with any queues."""
        drive_min = self.drive_min[self.route]
        return drive_min if self.queues is None else drive_min + self.queues.delay_min

    @cached_property
    def exit(self) -> IntArray:
        """The node at which each route reaches safety."""
        return self._node_before(self.exit_step)

    @cached_property
    def outlet(self) -> IntArray:
        """The node at which each route ends. It is the exit, unless the roads past the exits are modelled."""
        return self._node_before(self.first_step[1:])

    def _node_before(self, step: IntArray) -> IntArray:
        """Where each route has got to before one of its steps."""
        nodes = self.scenario.origins.node[self.origin]
        has_driven = step > self.first_step[:-1]
        nodes[has_driven] = self.scenario.network.head[self.steps[step[has_driven] - 1]]
        return nodes

    @cached_property
    def departing(self) -> FloatArray:
        """The vehicles of each departure."""
        return self.rate_vph * (self.end_min - self.start_min) / 60

    @cached_property
    def route_vehicles(self) -> FloatArray:
        return _totals(self.route, self.departing, len(self.origin))

    @cached_property
    def arc_vehicles(self) -> FloatArray:
        return _totals(self.steps, self.route_vehicles[self.step_route], self.scenario.network.arc_count)

    @cached_property
    def evacuated(self) -> FloatArray:
        """The vehicles of each origin that reach safety."""
        return _totals(self.origin, self.route_vehicles, len(self.scenario.origins.node))

    @cached_property
    def stranded(self) -> FloatArray:
        """The vehicles of each origin that do not reach safety."""
        left = self.scenario.origins.vehicles - self.evacuated
        return np.where(left > _VEHICLE_TOLERANCE, left, 0.0)

    @cached_property
    def origin_clear_min(self) -> FloatArray:
        """When each origin's last vehicle is safe; NaN where none leaves."""
        clear = np.full(len(self.scenario.origins.node), np.nan)
        np.fmax.at(clear, self.origin[self.route], self.end_min + self.trip_min)
        return clear

    @property
    def clear_min(self) -> float:
        """The clearance time: when the last vehicle is safe."""
        return float(np.nanmax(self.origin_clear_min, initial=0.0))

    @cached_property
    def late(self) -> FloatArray:
        """The vehicles of each origin that reach safety after its lead time."""
        origin = self.origin[self.route]
        in_time = self._arrived(self.scenario.home_lead_min[origin] + INSTANT_MIN)
        return _totals(origin, self.departing - in_time, len(self.scenario.origins.node))

    @cached_property
    def step_deadline_min(self) -> FloatArray:
        """The last minute to leave home, and be past each step before the hazard gets there."""
        return np.asarray(self.scenario.last_safe_entry_min[self.steps] - self.enter_min)

    @cached_property
    def route_deadline_min(self) -> FloatArray:
        """The last minute to start each route on empty roads without meeting the hazard, at home or on the way."""
        deadline_min = self.scenario.home_lead_min[self.origin]
        np.minimum.at(deadline_min, self.step_route, self.step_deadline_min)
        return deadline_min

    @cached_property
    def deadline_min(self) -> FloatArray:
        """For each departure, the last minute to leave without meeting the hazard, given any queues."""
        return self.route_deadline_min[self.route] if self.queues is None else self.queues.deadline_min

    @cached_property
    def departing_caught(self) -> FloatArray:
        """The vehicles of each departure that are at home, or on a link, after the hazard has reached it."""
        overrun_min = self.end_min - np.clip(self.deadline_min, self.start_min, self.end_min)
        return np.where(overrun_min > INSTANT_MIN, self.rate_vph * overrun_min / 60, 0.0)

    @cached_property
    def caught(self) -> FloatArray:
        """The vehicles of each origin that leave, and meet the hazard. The stranded are counted apart."""
        return _totals(self.origin[self.route], self.departing_caught, len(self.scenario.origins.node))

    @property
    def harmed(self) -> float:
        """The vehicles that are stranded or caught."""
        return float(self.stranded.sum() + self.caught.sum())

    @cached_property
    def origin_spare_min(self) -> FloatArray:
        """The least time by which each origin's vehicles escape the hazard; negative where some are caught.

        It is NaN where none leaves, or none can meet the hazard.
        """
        spare_min = np.full(len(self.scenario.origins.node), np.inf)
        np.minimum.at(spare_min, self.origin[self.route], self.deadline_min - self.end_min)
        return np.where(np.isinf(spare_min), np.nan, spare_min)

    @cached_property
    def exposure(self) -> Exposure:
        """The time spent inside the hazard after it has arrived, and where."""
        rows = np.flatnonzero(self.departing_caught > 0)
        route = self.route[rows]
        # A plan does not know where its queues stand. So those who queue count as if they had waited that long at
        # home, which is never less.
        delay_min = self.trip_min[rows] - self.drive_min[route]
        vehicle_min, step_caught = summed_exposure(
            self.first_step,
            self.step_deadline_min,
            self.scenario.network.time_min[self.steps],
            self.scenario.home_lead_min[self.origin],
            route,
            self.start_min[rows] + delay_min,
            self.end_min[rows] + delay_min,
            self.rate_vph[rows],
        )
        return Exposure(vehicle_min, step_caught)

    @property
    def travel_min(self) -> float:
        """Vehicle-minutes of driving."""
        return float(self.route_vehicles @ self.drive_min)

    @property
    def total_min(self) -> float:
        """Vehicle-minutes from the order to safety, waiting included."""
        mean_leave_min = (self.start_min + self.end_min) / 2
        return float(self.departing @ (mean_leave_min + self.trip_min))

    def minute_of_share(self, share: float, origins: IntArray | None = None) -> float:
        """When this share of the evacuated vehicles, of all origins or of some, is safe."""
        counted = slice(None) if origins is None else np.isin(self.origin[self.route], origins)
        trip_min = self.trip_min[counted]
        rate_vph = self.rate_vph[counted]
        if not len(rate_vph):
            return np.nan
        # The rate of arrival changes when each departure's first vehicle is safe, and when its last is.
        change_min = np.r_[self.start_min[counted] + trip_min, self.end_min[counted] + trip_min]
        order = np.argsort(change_min)
        change_min = change_min[order]
        arriving_vph = np.cumsum(np.r_[rate_vph, -rate_vph][order]).clip(min=0)
        arrived = np.r_[0, np.cumsum(arriving_vph[:-1] * np.diff(change_min))]  # times 60, which cancels in a share
        wanted = share * arrived[-1] * (1 - _SHARE_TOLERANCE)
        return float(np.interp(wanted, arrived, change_min))

    def _arrived(self, by_min: FloatArray) -> FloatArray:
        """The vehicles of each departure that are safe by its `by_min`."""
        left_by = np.clip(by_min - self.trip_min, self.start_min, self.end_min)
        return np.asarray(self.rate_vph * (left_by - self.start_min) / 60)


Method: TypeAlias = Callable[[Scenario], Plan]


class _Aim(NamedTuple):
    """A figure to keep low. Plans within a share of the lowest, plus an amount, tie on it."""

    figure: Callable[[Plan], float]
    tie_share: float
    tie_amount: float


# In order of importance. A wider tie gives up more of one aim for the sake of those after it. All are judgements.
_AIMS = (
    _Aim(lambda plan: plan.stranded.sum(), tie_share=0.0, tie_amount=0.05),
    _Aim(lambda plan: plan.caught.sum(), tie_share=0.002, tie_amount=0.05),
    _Aim(lambda plan: plan.exposure.vehicle_min, tie_share=0.02, tie_amount=0.1),
    _Aim(lambda plan: plan.clear_min, tie_share=0.0, tie_amount=0.02),
)


def best_of(plans: Sequence[Plan]) -> Plan:
    """The best by the aims in order. Plans that tie on one are compared by the next, and at last by total time."""
    for aim in _AIMS:
        if len(plans) > 1:
            lowest = min(map(aim.figure, plans))
            tie_limit = lowest * (1 + aim.tie_share) + aim.tie_amount
            plans = [plan for plan in plans if aim.figure(plan) <= tie_limit]
    return min(plans, key=lambda plan: plan.total_min)


def _totals(group: IntArray, values: FloatArray, count: int) -> FloatArray:
    """The sum of the values in each of `count` groups."""
    return np.bincount(group, values, count).astype(np.float64)
