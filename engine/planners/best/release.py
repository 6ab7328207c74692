"""Books the routes of a time-expanded flow with their true driving times."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...core.arrays import BoolArray, FloatArray
from . import slots
from .network import Demand, ExpandedNetwork, RouteFlow
from .slot_residual import FEW_VEHICLES, Booking, Path, SlotResidual

_NONE_HELD = 1e-4  # of an origin's vehicles: with fewer waiting at home, it leaves as it gets ready
_SAME_PRICE = 0.1  # prices within about this share of each other count as equal
_PRESSING = 0.5  # of a step: a route that ends this near to its deadline has no time to catch up
_SAME_DEADLINE = 0.25  # of a step
_CRITICAL = 1.3  # times the target: a dearer route is held up by a cut that sets the clearance


class Request(NamedTuple):
    """Vehicles that are to take a path."""

    path: Path
    vehicles: float

    @classmethod
    def of(cls, booking: Booking) -> Request:
        return cls(booking.path, booking.vehicles)


class _Timetable(NamedTuple):
    turn: tuple[float, ...]  # the least is booked first
    wanted: Booking


def book_timetables(residual: SlotResidual, network: ExpandedNetwork) -> list[Request]:
    """Book each route at the flow's own times and rates, and return those who did not fit.

    No route catches up, which would push others off their times in turn. Those whose delay would cost most go first:
    routes that are about to be lost, then those that set the clearance, then the rest.
    """
    unbooked = []
    for group in _timetables(residual, network):
        unbooked += fill_gaps(residual, _book_in_turn(residual, group), network.periods.from_min, network.end_min)
    return unbooked


def fill_gaps(residual: SlotResidual, requests: list[Request], from_min: float, by_min: float) -> list[Request]:
    """Book requests in turn into any room, to be safe between two minutes. Return those who did not fit."""
    unbooked = []
    for path, vehicles in requests:
        first = max(residual.last_slot(path, from_min), 0)
        left = vehicles - residual.book(residual.fit(path, vehicles, first, residual.last_slot(path, by_min)))
        if left > FEW_VEHICLES:
            unbooked.append(Request(path, left))
    return unbooked


def wanted_bookings(residual: SlotResidual, network: ExpandedNetwork) -> list[tuple[RouteFlow, Booking]]:
    """Each route of the flow, with the departures that it asks for. They may not fit."""
    demand = network.demand
    flows = network.routes()
    as_ready = _leaves_as_ready(demand, flows)
    wanted = []
    for flow in flows:
        path = residual.path(int(demand.origin[flow.row]), flow.arcs, unharmed=not flow.caught)
        early = round(flow.rounding_min / residual.slot_min + path.phase - 0.5)
        first, sent = slots.timetable(
            demand.edges[flow.row], flow.sent, as_ready[flow.row], residual.ready_share, early, path.end
        )
        wanted.append((flow, Booking(path, first, sent)))
    return wanted


def _timetables(residual: SlotResidual, network: ExpandedNetwork) -> tuple[list[_Timetable], ...]:
    """The pressing routes, the critical ones, and the others."""
    periods = network.periods
    step = periods.step_min / residual.slot_min
    pressing = []
    critical = []
    others = []
    for flow, wanted in wanted_bookings(residual, network):
        path = wanted.path
        price_rank = -round(np.log1p(max(flow.price_min, 0)) / _SAME_PRICE)
        if wanted.first + len(wanted.sent) + _PRESSING * step > path.end:
            deadline_rank = round((path.end + path.drive_min / residual.slot_min) / (_SAME_DEADLINE * step))
            pressing.append(_Timetable((deadline_rank, price_rank, wanted.first), wanted))
            continue
        timetable = _Timetable((price_rank, flow.first_period, -flow.rounding_min), wanted)
        if flow.price_min > _CRITICAL * periods.target_min:
            critical.append(timetable)
        else:
            others.append(timetable)
    return pressing, critical, others


def _book_in_turn(residual: SlotResidual, timetables: list[_Timetable]) -> list[Request]:
    """Returns those who did not fit."""
    short = []
    for _, wanted in sorted(timetables, key=lambda timetable: timetable.turn):
        vehicles = wanted.vehicles
        last = wanted.first + len(wanted.sent)
        left = vehicles - residual.book(residual.fit(wanted.path, vehicles, wanted.first, last, wanted.sent))
        if left > FEW_VEHICLES:
            short.append(Request(wanted.path, left))
    return short


def _leaves_as_ready(demand: Demand, flows: list[RouteFlow]) -> BoolArray:
    """The intervals at neither end of which an origin has anyone waiting."""
    sent: FloatArray = np.zeros(demand.ready.shape)
    for flow in flows:
        sent[flow.row, 1:] += flow.sent
    held = demand.ready - np.cumsum(sent, axis=1) > _NONE_HELD * demand.ready[:, -1:]
    return np.asarray(~held[:, :-1] & ~held[:, 1:])
