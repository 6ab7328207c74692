"""Books the routes of a time-expanded flow with their true driving times."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...core.arrays import BoolArray, FloatArray
from . import slots
from .booking import TOLERANCE, Booking, Path
from .demand import Demand
from .network import ExpandedNetwork, RouteFlow
from .slot_residual import SlotResidual

_HELD_TOLERANCE = 1e-4  # of an origin's vehicles: with fewer waiting at home, they leave as they get ready

# These set the order of booking, and so which routes give way where the flow does not quite fit. All are judgements.
# A wider margin or a lower ratio protects more routes, but puts more of them in competition with those that need it.
_URGENT_MARGIN_STEPS = 0.5  # a route that ends this near to its deadline has no time to catch up
_CRITICAL_PRICE_RATIO = 1.3  # times the target: a dearer route is held up by a cut that sets the clearance time
# A coarser resolution makes more ties, which the next criterion then decides.
_PRICE_RESOLUTION = 0.1  # prices within about this share of each other count as equal
_DEADLINE_RESOLUTION_STEPS = 0.25  # deadlines within about this much of each other count as equal


class Request(NamedTuple):
    """Vehicles that are to take a path."""

    path: Path
    vehicles: float

    @classmethod
    def of(cls, booking: Booking) -> Request:
        return cls(booking.path, booking.vehicles)


class _Timetable(NamedTuple):
    sort_key: tuple[float, ...]  # within a group, the least is booked first
    wanted: Booking


class _PriorityGroups(NamedTuple):
    """The timetables, in groups that are booked one after another."""

    urgent: list[_Timetable]  # their path is about to close or meet the hazard
    critical: list[_Timetable]  # they set the clearance time
    others: list[_Timetable]


def book_timetables(residual: SlotResidual, network: ExpandedNetwork) -> list[Request]:
    """Book each route at the flow's own times and rates, and return the vehicles that did not fit.

    A route that falls behind does not speed up, which would push others off their times in turn. Those whose delay
    would cost most go first: routes that are about to be lost, then those that set the clearance, then the rest.
    What a group has left over goes into any gaps before the next group is booked.
    """
    unbooked = []
    for group in _priority_groups(residual, network):
        left_over = _book_in_order(residual, group)
        unbooked += fill_gaps(residual, left_over, network.periods.from_min, network.end_min)
    return unbooked


def fill_gaps(residual: SlotResidual, requests: list[Request], from_min: float, by_min: float) -> list[Request]:
    """Book requests in turn into any residual capacity, to be safe between two minutes. Return what did not fit."""
    unbooked = []
    for path, vehicles in requests:
        first_slot = max(residual.first_late_slot(path, from_min), 0)
        end_slot = residual.first_late_slot(path, by_min)
        booking = residual.fit(path, vehicles, first_slot=first_slot, end_slot=end_slot)
        booked = residual.book(booking)
        if vehicles - booked > TOLERANCE:
            unbooked.append(Request(path, vehicles - booked))
    return unbooked


def _wanted_bookings(residual: SlotResidual, network: ExpandedNetwork) -> list[tuple[RouteFlow, Booking]]:
    """Each route of the flow, with the departures that it asks for. They may not fit."""
    demand = network.demand
    routes = network.routes()
    as_ready = _leaves_as_ready(demand, routes)
    wanted = []
    for route in routes:
        path = residual.path(int(demand.origin[route.row]), route.arcs, unharmed=not route.caught)
        # Leave earlier by the time that the network rounded away, so as to arrive when the flow does.
        advance_slots = round(route.rounding_min / residual.slot_min + path.phase - 0.5)
        first_slot, sent = slots.timetable(
            demand.edges[route.row], route.sent, as_ready[route.row], residual.ready_share, advance_slots, path.end_slot
        )
        wanted.append((route, Booking(path, first_slot, sent)))
    return wanted


def _priority_groups(residual: SlotResidual, network: ExpandedNetwork) -> _PriorityGroups:
    """Urgent routes go by their deadline, and then like the others: the highest price first, then the earliest."""
    periods = network.periods
    slots_per_step = periods.step_min / residual.slot_min
    groups = _PriorityGroups(urgent=[], critical=[], others=[])
    for route, wanted in _wanted_bookings(residual, network):
        path = wanted.path
        price_rank = -round(np.log1p(max(route.price_min, 0)) / _PRICE_RESOLUTION)
        is_urgent = wanted.end_slot + _URGENT_MARGIN_STEPS * slots_per_step > path.end_slot
        if is_urgent:
            last_arrival_slot = path.end_slot + path.drive_min / residual.slot_min
            deadline_rank = round(last_arrival_slot / (_DEADLINE_RESOLUTION_STEPS * slots_per_step))
            groups.urgent.append(_Timetable((deadline_rank, price_rank, wanted.first_slot), wanted))
            continue
        timetable = _Timetable((price_rank, route.first_period, -route.rounding_min), wanted)
        if route.price_min > _CRITICAL_PRICE_RATIO * periods.target_min:
            groups.critical.append(timetable)
        else:
            groups.others.append(timetable)
    return groups


def _book_in_order(residual: SlotResidual, timetables: list[_Timetable]) -> list[Request]:
    """Book as much of each timetable as fits in its own slots, and return the vehicles that did not fit."""
    unbooked = []
    for _, wanted in sorted(timetables, key=lambda timetable: timetable.sort_key):
        vehicles = wanted.vehicles
        booking = residual.fit(
            wanted.path, vehicles, first_slot=wanted.first_slot, end_slot=wanted.end_slot, max_per_slot=wanted.sent
        )
        booked = residual.book(booking)
        if vehicles - booked > TOLERANCE:
            unbooked.append(Request(wanted.path, vehicles - booked))
    return unbooked


def _leaves_as_ready(demand: Demand, routes: list[RouteFlow]) -> BoolArray:
    """For each origin and interval, whether nobody who is ready is held at home, at its start or at its end."""
    sent: FloatArray = np.zeros(demand.ready.shape)
    for route in routes:
        sent[route.row, 1:] += route.sent
    held = demand.ready - np.cumsum(sent, axis=1)
    origin_vehicles = demand.ready[:, -1:]
    is_holding = held > _HELD_TOLERANCE * origin_vehicles
    return np.asarray(~is_holding[:, :-1] & ~is_holding[:, 1:])
