"""The record of which departures are booked, and of the road capacity that they leave, in continuous time."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...core.arrays import FloatArray, IntArray
from ...graph.shortest import arcs_by_node
from ...model.plan import Plan, Trip
from ...model.scenario import Scenario
from . import departures, steps
from .departures import END

TOLERANCE = 1e-6  # vehicles: fewer count as none
NO_INTERVALS = np.zeros((0, 3))
_UNLIMITED_VPH = 1e8  # the rate of people who start at safety and need no road
_ALL_TO_ONE_EXIT = np.ones(1)  # the exit shares of a single path
_NEGATE_RATE = (1, 1, -1)  # multiplies departure intervals so that booking them gives their capacity back

# A route search passes over arcs that have less of their capacity left than this, or have it for a shorter time.
# Lower values use more scraps of capacity, at the price of more searches and more small routes. Both are judgements.
_USEFUL_SHARE = 0.01
_USEFUL_GAP_MIN = 0.2


@dataclass(frozen=True)
class Route:
    """The arcs that an origin's vehicles load: one path, or a path that forks to several exits."""

    origin: int
    arcs: IntArray
    enter_min: FloatArray  # how long after leaving the vehicles enter each arc
    share: FloatArray  # of the vehicles, on each arc
    drive_min: float  # to the farthest exit
    exits: IntArray  # the nodes at which the route ends
    exit_share: FloatArray  # of the vehicles, at each of them


@dataclass(eq=False)
class Booking:
    """Departures on a route, as rows of start_min, end_min and rate_vph."""

    route: Route
    intervals: FloatArray

    @property
    def clear_min(self) -> float:
        """When the last vehicle is safe."""
        if not len(self.intervals):
            return 0.0
        return float(self.intervals[-1, END]) + self.route.drive_min


class ResidualCapacity:
    """The bookings so far. None ever exceeds an arc's capacity, a shelter's capacity, or the people who are ready."""

    def __init__(self, scenario: Scenario) -> None:
        net = scenario.network
        self.scenario = scenario
        self.bookings: list[list[Booking]] = [[] for _ in scenario.origins.node]
        self.waiting = scenario.can_leave.copy()  # each origin's vehicles that have no booking
        self.shelter_capacity = scenario.shelter_capacity.copy()  # the vehicles that each node can still take in
        self.not_before_min = 0.0  # the earliest departure of any new booking
        self._has_shelters = bool(np.isfinite(scenario.shelter_capacity[scenario.exits]).any())
        self._leaving = arcs_by_node(net.node_count, net.tail)
        self._useful_vph = net.cap_vph * _USEFUL_SHARE

        # The step functions, laid out as `steps` describes. Each arc starts with one step, at its full capacity.
        # The pool grows on demand, so its first size affects no result.
        self._pool = np.empty((4 * net.arc_count + 64, 2))
        self._pool[: net.arc_count, steps.MINUTE] = -np.inf
        self._pool[: net.arc_count, steps.RESIDUAL_VPH] = net.cap_vph
        self._slots = np.ones((net.arc_count, 3), np.int64)
        self._slots[:, steps.FIRST_ROW] = np.arange(net.arc_count)
        self._top = net.arc_count

        # The compiled searches write their results here. The first also grows on demand.
        self._interval_buffer = np.empty((256, 3))
        self._path_buffer = np.empty(net.node_count, np.int64)

        # A capacity reduction is taken off its arc as if it were traffic.
        reductions = scenario.reductions
        for k, arc in enumerate(reductions.arc):
            lost_vph = net.cap_vph[arc] * (1 - reductions.factor[k])
            lost = np.array([[reductions.start_min[k], reductions.end_min[k], lost_vph]])
            self._subtract(reductions.arc[k : k + 1], np.zeros(1), np.ones(1), lost)

    def route(self, origin: int, arcs: IntArray) -> Route:
        """The route along one path."""
        net = self.scenario.network
        elapsed_min = np.zeros(len(arcs) + 1)
        np.cumsum(net.time_min[arcs], out=elapsed_min[1:])
        exits = net.head[arcs[-1:]] if len(arcs) else self.scenario.origins.node[origin : origin + 1]
        return Route(
            origin=origin,
            arcs=arcs,
            enter_min=elapsed_min[:-1],
            share=np.ones(len(arcs)),
            drive_min=float(elapsed_min[-1]),
            exits=exits,
            exit_share=_ALL_TO_ONE_EXIT,
        )

    def shelter_capacity_on(self, route: Route) -> float:
        """The vehicles that can take a route before one of its shelters is full."""
        if not self._has_shelters:
            return np.inf
        return float((self.shelter_capacity[route.exits] / route.exit_share).min())

    def find(self, origin: int, first_min: float, by_min: float, longest_min: float) -> tuple[Route, float] | None:
        """The shortest route that seems to have residual capacity, and when to leave on it.

        It leaves no sooner than `first_min`, reaches safety before `by_min`, and is no longer than `longest_min`.
        """
        net = self.scenario.network
        start = int(self.scenario.origins.node[origin])
        first_min = max(first_min, self.not_before_min)
        count, leave_min = steps.shortest_open_path(
            self._pool, self._slots, *self._leaving, net.tail, net.head, net.time_min, self._useful_vph,
            self.scenario.to_safety_min, self.shelter_capacity,
            start, first_min, by_min, longest_min, _USEFUL_GAP_MIN, self._path_buffer,
        )  # fmt: skip
        if count < 0:
            return None
        arcs = self._path_buffer[:count][::-1].copy()
        return self.route(origin, arcs), leave_min

    def free(
        self,
        route: Route,
        vehicles: float,
        first_min: float = 0.0,
        last_min: float = np.inf,
        *,
        max_vph: float = _UNLIMITED_VPH,
    ) -> FloatArray:
        """The first departure intervals in which a route has residual capacity.

        Args:
            route: The route to leave on.
            vehicles: How many the intervals must hold. Only capacity after everyone is ready counts towards this,
                since there may be nobody to use what comes before.
            first_min, last_min: The earliest and the latest departure.
            max_vph: The highest rate to give an interval.
        """
        all_ready_min = float(self.scenario.mobilisation.time_min[-1])
        first_min = max(first_min, self.not_before_min)
        while True:
            count = steps.free_intervals(
                self._pool, self._slots, route.arcs, route.enter_min, route.share,
                first_min, last_min, steps.NO_FLOW_VPH, max_vph, vehicles, all_ready_min, self._interval_buffer,
            )  # fmt: skip
            if count < len(self._interval_buffer):
                return self._interval_buffer[:count].copy()
            self._interval_buffer = np.empty((4 * count, 3))

    def spare(self, first_min: FloatArray, last_min: FloatArray) -> FloatArray:
        """The vehicles that can still enter each arc between that arc's `first_min` and `last_min`."""
        return steps.spare_vehicles(self._pool, self._slots, first_min, last_min)

    def supply(self, origin: int, intervals: FloatArray | None = None) -> FloatArray:
        """The cumulative curve of an origin's ready vehicles, less its bookings, or else less the given `intervals`."""
        mobilisation = self.scenario.mobilisation
        if intervals is None and len(mobilisation.share) == 1:  # all are ready at once
            return np.array([[0.0, max(0.0, self.waiting[origin])]])
        everyone = np.empty((len(mobilisation.share), 2))
        everyone[:, 0] = mobilisation.time_min
        everyone[:, 1] = mobilisation.share * self.scenario.origins.vehicles[origin]
        if intervals is None:
            intervals = np.concatenate([NO_INTERVALS, *(booking.intervals for booking in self.bookings[origin])])
        return departures.supply_left(everyone, intervals)

    def send(
        self,
        route: Route,
        vehicles: float,
        first_min: float = 0.0,
        last_min: float = np.inf,
        *,
        max_vph: float = _UNLIMITED_VPH,
    ) -> Booking:
        """Book departures on a route, as early as its residual capacity and the mobilisation curve allow.

        Args:
            route: The route to leave on.
            vehicles: The most to book; infinite for all who are waiting.
            first_min, last_min: The earliest and the latest departure.
            max_vph: The highest rate of departure.
        """
        vehicles = self._bookable(route, vehicles)
        if vehicles <= TOLERANCE:
            return Booking(route, NO_INTERVALS)
        free = self.free(route, vehicles, first_min, last_min, max_vph=max_vph)
        intervals = departures.serve(free, self.supply(route.origin), vehicles, last_min)
        return self.book(route, intervals)

    def send_share(self, route: Route, vehicles: float, *, max_vph: float = _UNLIMITED_VPH) -> Booking:
        """Book a share of an origin's vehicles, which follows the mobilisation curve on its own.

        Never call this after `send` at the same origin: `send` takes the first who are ready, whatever their share.
        """
        vehicles = self._bookable(route, vehicles)
        if vehicles <= TOLERANCE:
            return Booking(route, NO_INTERVALS)
        mobilisation = self.scenario.mobilisation
        supply = np.column_stack((mobilisation.time_min, mobilisation.share * vehicles))
        free = self.free(route, vehicles, max_vph=max_vph)
        intervals = departures.serve(free, supply, vehicles, np.inf)
        return self.book(route, intervals)

    def cancel(self, booking: Booking) -> None:
        """Remove a booking, and give back the capacity that it holds."""
        if len(booking.intervals):
            self._change(booking.route, booking.intervals * _NEGATE_RATE)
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
                last_departure_min = by_min - booking.route.drive_min
                booking.intervals, dropped = departures.split_at(booking.intervals, last_departure_min)
                self._change(booking.route, dropped * _NEGATE_RATE)
        self.bookings[origin] = [booking for booking in self.bookings[origin] if len(booking.intervals)]

    def clear_min(self, origin: int) -> float:
        """When an origin's last vehicle is safe; infinite while some have no booking."""
        if self.waiting[origin] > TOLERANCE:
            return np.inf
        return max((booking.clear_min for booking in self.bookings[origin]), default=0.0)

    def trips(self) -> list[Trip]:
        """The bookings as trips. Every route must be a single path."""
        return [
            Trip(booking.route.origin, booking.route.arcs, booking.intervals)
            for bookings in self.bookings
            for booking in bookings
        ]

    def plan(self) -> Plan:
        return Plan.of(self.scenario, self.trips())

    def _bookable(self, route: Route, vehicles: float) -> float:
        """As many of `vehicles` as are waiting at the route's origin and fit in its shelters."""
        return float(min(vehicles, self.waiting[route.origin], self.shelter_capacity_on(route)))

    def _change(self, route: Route, intervals: FloatArray) -> None:
        """Take departures off the roads, the origin and the shelters; with negative rates, give them back."""
        self._subtract(route.arcs, route.enter_min, route.share, intervals)
        vehicles = departures.sent_by(intervals, np.inf)
        self.waiting[route.origin] -= vehicles
        if self._has_shelters:
            self.shelter_capacity[route.exits] -= vehicles * route.exit_share

    def _subtract(self, arcs: IntArray, enter_min: FloatArray, share: FloatArray, intervals: FloatArray) -> None:
        """Take departures off some distinct arcs, and grow the pool if their steps do not fit."""
        while True:
            top = steps.subtract(self._pool, self._slots, self._top, arcs, enter_min, share, intervals)
            if top <= len(self._pool):
                break
            self._pool = np.concatenate([self._pool, np.empty((top, 2))])
        self._top = top
