"""The record of which departures are booked, and of the road capacity that they leave, in continuous time."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...core.arrays import FloatArray, IntArray
from ...graph.shortest import arcs_by_node
from ...model.plan import Plan, Trip
from ...model.scenario import Scenario
from . import departures as queue
from . import steps

TOLERANCE = 1e-6  # vehicles
NO_INTERVALS = np.zeros((0, 3))
_UNLIMITED_VPH = 1e8  # the rate of people who start at safety and need no road
_USEFUL_SHARE = 0.01  # a search passes over arcs with less of their capacity left than this
_USEFUL_GAP_MIN = 0.2
_ALL = np.ones(1)


@dataclass(frozen=True)
class Route:
    """The arcs that an origin's vehicles load: when after leaving they enter each, and what share of them does."""

    origin: int
    arcs: IntArray
    enter_min: FloatArray
    share: FloatArray
    drive_min: float
    exits: IntArray
    exit_share: FloatArray


@dataclass(eq=False)
class Booking:
    """Departures on a route, as rows of start_min, end_min and rate_vph."""

    route: Route
    intervals: FloatArray

    @property
    def clear_min(self) -> float:
        return float(self.intervals[-1, 1]) + self.route.drive_min if len(self.intervals) else 0.0


class ResidualCapacity:
    """No booking ever exceeds an arc's capacity, a shelter's room, or the people who are ready."""

    def __init__(self, scenario: Scenario) -> None:
        self.scenario = scenario
        net = scenario.network
        reductions = scenario.reductions
        self.bookings: list[list[Booking]] = [[] for _ in scenario.origins.node]
        self.waiting = scenario.can_leave.copy()
        self.shelter_capacity = scenario.shelter_capacity.copy()
        self.not_before_min = 0.0  # for all new bookings
        self._has_shelters = bool(np.isfinite(scenario.shelter_capacity[scenario.exits]).any())
        self._top = net.arc_count
        self._pool = np.empty((4 * net.arc_count + 64, 2))
        self._pool[: self._top] = np.c_[np.full(self._top, -np.inf), net.cap_vph]
        self._slots = np.c_[np.arange(self._top), np.ones((self._top, 2), np.int64)]
        self._leaving = arcs_by_node(net.node_count, net.tail)
        self._useful_vph = net.cap_vph * _USEFUL_SHARE
        self._intervals = np.empty((256, 3))
        self._path = np.empty(net.node_count, np.int64)
        for k, arc in enumerate(reductions.arc):
            lost = np.array(
                [[reductions.start_min[k], reductions.end_min[k], net.cap_vph[arc] * (1 - reductions.factor[k])]]
            )
            self._subtract(reductions.arc[k : k + 1], np.zeros(1), np.ones(1), lost)

    def route(self, origin: int, arcs: IntArray) -> Route:
        """The route along one path."""
        net = self.scenario.network
        elapsed = np.zeros(len(arcs) + 1)
        np.cumsum(net.time_min[arcs], out=elapsed[1:])
        end = net.head[arcs[-1:]] if len(arcs) else self.scenario.origins.node[origin : origin + 1]
        return Route(origin, arcs, elapsed[:-1], np.ones(len(arcs)), float(elapsed[-1]), end, _ALL)

    def shelter_capacity_on(self, route: Route) -> float:
        """The vehicles that the route's shelters can still take."""
        return float((self.shelter_capacity[route.exits] / route.exit_share).min()) if self._has_shelters else np.inf

    def find(self, origin: int, first_min: float, by_min: float, longest_min: float) -> tuple[Route, float] | None:
        """The shortest route that seems to have room to reach safety by a minute, and when to leave on it."""
        net = self.scenario.network
        count, leave_min = steps.shortest_open_path(
            self._pool, self._slots, *self._leaving, net.tail, net.head, net.time_min, self._useful_vph,
            self.scenario.to_safety_min, self.shelter_capacity, int(self.scenario.origins.node[origin]),
            max(first_min, self.not_before_min), by_min, longest_min, _USEFUL_GAP_MIN, self._path,
        )  # fmt: skip
        return None if count < 0 else (self.route(origin, self._path[:count][::-1].copy()), leave_min)

    def free(
        self,
        route: Route,
        vehicles: float,
        first_min: float = 0.0,
        last_min: float = np.inf,
        *,
        min_vph: float = steps.NO_FLOW_VPH,
        max_vph: float = _UNLIMITED_VPH,
    ) -> FloatArray:
        """The first periods with room for `vehicles` to leave, at a rate between two limits."""
        count_from_min = float(self.scenario.mobilisation.time_min[-1])
        first_min = max(first_min, self.not_before_min)
        while True:
            count = steps.free_intervals(
                self._pool, self._slots, route.arcs, route.enter_min, route.share,
                first_min, last_min, min_vph, max_vph, vehicles, count_from_min, self._intervals,
            )  # fmt: skip
            if count < len(self._intervals):
                return self._intervals[:count].copy()
            self._intervals = np.empty((4 * count, 3))

    def spare(self, first_min: FloatArray, last_min: FloatArray) -> FloatArray:
        """The vehicles that can still enter each arc between its own two minutes."""
        return steps.spare_vehicles(self._pool, self._slots, first_min, last_min)

    def supply(self, origin: int, intervals: FloatArray | None = None) -> FloatArray:
        """When the origin's vehicles are ready, less those that are booked, or less those of `pieces`."""
        ready = self.scenario.mobilisation
        if intervals is None and len(ready.share) == 1:
            return np.array([[0.0, max(0.0, self.waiting[origin])]])
        everyone = np.empty((len(ready.share), 2))
        everyone[:, 0] = ready.time_min
        everyone[:, 1] = ready.share * self.scenario.origins.vehicles[origin]
        if intervals is None:
            intervals = np.concatenate([NO_INTERVALS, *(booking.intervals for booking in self.bookings[origin])])
        return queue.supply_left(everyone, intervals)

    def send(
        self,
        route: Route,
        vehicles: float,
        first_min: float = 0.0,
        last_min: float = np.inf,
        **rates: float,
    ) -> Booking:
        """Book up to `vehicles` to leave between two minutes, as early as there is room."""
        vehicles = float(min(vehicles, self.waiting[route.origin], self.shelter_capacity_on(route)))
        if vehicles <= TOLERANCE:
            return Booking(route, NO_INTERVALS)
        free = self.free(route, vehicles, first_min, last_min, **rates)
        return self.book(route, queue.serve(free, self.supply(route.origin), vehicles, last_min))

    def send_share(self, route: Route, vehicles: float, **rates: float) -> Booking:
        """Book some of an origin's vehicles, which get ready in step with the rest. Never after `send` there."""
        ready = self.scenario.mobilisation
        vehicles = float(min(vehicles, self.waiting[route.origin], self.shelter_capacity_on(route)))
        if vehicles <= TOLERANCE:
            return Booking(route, NO_INTERVALS)
        supply = np.column_stack((ready.time_min, ready.share * vehicles))
        return self.book(route, queue.serve(self.free(route, vehicles, **rates), supply, vehicles, np.inf))

    def cancel(self, booking: Booking) -> None:
        """Free what a booking holds."""
        if len(booking.intervals):
            self._change(booking.route, booking.intervals * (1, 1, -1))
            self.bookings[booking.route.origin].remove(booking)

    def book(self, route: Route, intervals: FloatArray) -> Booking:
        """Record departures that are known to fit."""
        booking = Booking(route, intervals)
        if len(intervals):
            self._change(route, intervals)
            self.bookings[route.origin].append(booking)
        return booking

    def cut_short(self, origin: int, by_min: float) -> None:
        """Cancel an origin's departures that would reach safety after a minute."""
        for booking in self.bookings[origin]:
            if booking.clear_min > by_min:
                booking.intervals, dropped = queue.until(booking.intervals, by_min - booking.route.drive_min)
                self._change(booking.route, dropped * (1, 1, -1))
        self.bookings[origin] = [booking for booking in self.bookings[origin] if len(booking.intervals)]

    def clear_min(self, origin: int) -> float:
        """When an origin's last vehicle is safe; infinite while some have no booking."""
        if self.waiting[origin] > TOLERANCE:
            return np.inf
        return max((booking.clear_min for booking in self.bookings[origin]), default=0.0)

    def trips(self) -> list[Trip]:
        """The bookings, where each route is one path."""
        booked = (booking for bookings in self.bookings for booking in bookings)
        return [Trip(item.route.origin, item.route.arcs, item.intervals) for item in booked]

    def plan(self) -> Plan:
        return Plan.of(self.scenario, self.trips())

    def _change(self, route: Route, intervals: FloatArray) -> None:
        self._subtract(route.arcs, route.enter_min, route.share, intervals)
        vehicles = queue.sent_by(intervals, np.inf)
        self.waiting[route.origin] -= vehicles
        if self._has_shelters:
            self.shelter_capacity[route.exits] -= vehicles * route.exit_share

    def _subtract(self, arcs: IntArray, enter_min: FloatArray, share: FloatArray, intervals: FloatArray) -> None:
        while (top := steps.subtract(self._pool, self._slots, self._top, arcs, enter_min, share, intervals)) > len(
            self._pool
        ):
            self._pool = np.concatenate([self._pool, np.empty((top, 2))])
        self._top = top
