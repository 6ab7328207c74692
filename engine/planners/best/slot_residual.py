"""The record of booked departures and residual capacity, in equal slots of time.

In continuous time, each booking that fills the gaps left by others passes their edges on to more roads, and the work
can grow without limit. Slots bound it. The slots of every path and arc are shifted so that a vehicle which starts on a
slot's edge also reaches safety on one. Paths that go on by the quickest way then line up exactly where they meet, and
only the others lose a slot of capacity where their departures start or stop.
"""

from __future__ import annotations

import math
from collections import defaultdict

import numpy as np

from ...core.arrays import BoolArray, FloatArray, IntArray
from ...inputs.conditions.curve import MobilisationCurve
from ...model.plan import Plan, Trip
from ...model.scenario import Scenario
from . import slots
from .booking import TOLERANCE, Booking, Path

# A gap with less than this share of a path's capacity is left empty. A judgement: a smaller share wastes less
# capacity, but breaks the plan into more tiny departures.
_MIN_CAPACITY_SHARE = 0.003
_EDGE_TOLERANCE = 1e-7  # of a slot: a time this near to an edge is on it
_MOVE_TOLERANCE = TOLERANCE / 10  # vehicles that a booking may lose to rounding when it is moved
_EXTRA_SLOTS = 3  # for each arc, since its slots start a little before the order and end a little after the horizon
_UNTRACKED = -1  # the row of an arc that is not in the table of residual capacity
_BOOK = 1.0  # the signs with which departures are applied
_CANCEL = -1.0
_NOTHING = np.zeros(0)


class SlotResidual:
    """No booking ever exceeds a limiting arc's capacity, a shelter's capacity, or the vehicles that are ready."""

    def __init__(self, scenario: Scenario, slot_min: float, slot_count: int, limiting: BoolArray) -> None:
        """Start with nothing booked. Only the arcs marked in `limiting` are tracked; the others take any number."""
        net = scenario.network
        self.scenario = scenario
        self.slot_min = slot_min
        self.slot_count = slot_count
        self.bookings: list[Booking] = []
        self.waiting = scenario.can_leave.copy()  # each origin's vehicles that have no booking
        self.shelter_capacity = scenario.shelter_capacity.copy()  # what is left at each node
        self.ready_share = _share_ready_by_edge(scenario.mobilisation, slot_min, slot_count)
        self._unsent: dict[int, FloatArray] = {}  # see `_unsent_at`
        self._paths: dict[tuple[int, bytes, bool], Path] = {}
        self._trips: dict[tuple[int, ...], tuple[list[Booking], Trip]] = {}  # the last ones, by their bookings' ids
        onward_min = net.time_min + np.nan_to_num(scenario.to_safety_min[net.head], posinf=0)
        self._arc_start = self._phase(onward_min) - 1  # when each arc's first slot starts, in slots after the order
        self._row = np.where(limiting, np.cumsum(limiting) - 1, _UNTRACKED)  # of each arc in `_residual`
        self._residual = self._capacity_table(np.flatnonzero(limiting))
        self._last_safe_entry_min = np.minimum(scenario.closes_min, scenario.last_safe_entry_min)

    @property
    def end_min(self) -> float:
        """The horizon: when the slots run out."""
        return self.slot_min * self.slot_count

    @property
    def clear_min(self) -> float:
        """When the last vehicle that is booked is safe."""
        return max(map(self.safe_min, self.bookings), default=0.0)

    def safe_min(self, booking: Booking) -> float:
        """When the last vehicle of a booking is safe."""
        path, first_slot, sent = booking
        return (first_slot + len(sent) + path.phase) * self.slot_min + path.to_exit_min

    def minute_of_share(self, share: float) -> float:
        """When this share of the vehicles that are booked is safe."""
        arriving = np.zeros(self.slot_count + 1)  # in the slot that ends at each edge
        for booking in self.bookings:
            last_edge = round(self.safe_min(booking) / self.slot_min)
            first_edge = last_edge - len(booking.sent) + 1
            arriving[first_edge : last_edge + 1] += booking.sent
        edge = np.searchsorted(np.cumsum(arriving), share * arriving.sum())
        return float(edge * self.slot_min)

    def path(self, origin: int, arcs: IntArray, *, unharmed: bool) -> Path:
        """The path along `arcs`.

        It takes departures until they would meet a permanent closure or arrive after the horizon. If `unharmed`, it
        also takes none that would meet the hazard.
        """
        key = (origin, arcs.tobytes(), unharmed)
        if key not in self._paths:
            self._paths[key] = self._new_path(origin, arcs, unharmed)
        return self._paths[key]

    def _new_path(self, origin: int, arcs: IntArray, unharmed: bool) -> Path:
        scenario = self.scenario
        net = scenario.network
        last_entry_min = self._last_safe_entry_min if unharmed else scenario.closes_min
        drive_min, to_exit_min, last_departure_min, narrowest_vph = slots.path_limits(
            arcs, net.time_min, net.past_exit, last_entry_min, net.cap_vph
        )
        last_departure_min = min(last_departure_min, self.end_min - drive_min)
        if unharmed:
            last_departure_min = min(last_departure_min, scenario.home_lead_min[origin])

        exit_node = net.head[arcs[-1]] if len(arcs) else scenario.origins.node[origin]
        drive_slots = drive_min / self.slot_min
        phase = max(math.ceil(drive_slots - _EDGE_TOLERANCE) - drive_slots, 0.0)  # as in `_phase`
        rows, offset = slots.path_rows(arcs, net.time_min, self._row, self._arc_start, phase, self.slot_min)
        return Path(
            origin=origin,
            arcs=arcs,
            exit=int(exit_node),
            drive_min=drive_min,
            to_exit_min=to_exit_min,
            phase=phase,
            rows=rows,
            offset=offset,
            end_slot=int(max(last_departure_min / self.slot_min - phase + _EDGE_TOLERANCE, 0)),
            min_slot_capacity=_MIN_CAPACITY_SHARE * narrowest_vph * self.slot_min / 60,
        )

    def ready_by(self, origins: IntArray, edges: IntArray) -> FloatArray:
        """The vehicles that can still be booked to leave before some slot edges. Each origin has a row of `edges`."""
        ready = self.scenario.can_leave[origins, None] * self.ready_share[edges]
        for row, origin in enumerate(origins.tolist()):
            if origin in self._unsent:
                # Those whom a later booking needs are not free, so take the least from each slot on.
                bookable = np.minimum.accumulate(self._unsent[origin][::-1])[::-1]
                ready[row] = bookable[edges[row] - 1]
        return np.where((edges > 0) & (ready > TOLERANCE), ready, 0.0)

    def residual_between(self, arcs: IntArray, minutes: FloatArray) -> FloatArray:
        """The vehicles that can still enter some arcs between each row of minutes and the next. Arcs are columns."""
        vehicles = self.scenario.throughput_between(arcs, minutes)
        columns = np.flatnonzero(self._row[arcs] != _UNTRACKED)
        tracked_arcs = arcs[columns]
        edges = np.ascontiguousarray(minutes[:, columns] / self.slot_min - self._arc_start[tracked_arcs])
        vehicles[:, columns] = slots.residual_between(self._residual, self._row[tracked_arcs], edges)
        return vehicles

    def fit(
        self,
        path: Path,
        vehicles: float = np.inf,
        *,
        first_slot: int = 0,
        end_slot: int,
        max_per_slot: FloatArray = _NOTHING,
    ) -> Booking:
        """The earliest departures that fit the residual capacity. Nothing is booked.

        Args:
            path: The path to leave on.
            vehicles: The number to send at most; by default, all that the origin has left.
            first_slot: The first slot in which they may leave.
            end_slot: The slot before which they must leave.
            max_per_slot: A limit on the vehicles in each slot from `first_slot` on, unless it is empty.
        """
        vehicles = min(vehicles, self.shelter_capacity[path.exit], self.waiting[path.origin])
        slot_count = min(end_slot, path.end_slot) - first_slot
        if slot_count <= 0 or vehicles <= TOLERANCE:
            return Booking(path, first_slot, _NOTHING)
        first_slot, sent = slots.earliest_departures(
            self._residual,
            path.rows,
            path.offset,
            first_slot,
            slot_count,
            max_per_slot,
            path.min_slot_capacity,
            self._unsent_at(path.origin),
            vehicles,
        )
        return Booking(path, first_slot, sent)

    def book(self, booking: Booking) -> float:
        """Record departures that are known to fit, and return their number."""
        if not len(booking.sent):
            return 0.0
        self.bookings.append(booking)
        return self._apply(booking, _BOOK)

    def first_late_slot(self, path: Path, by_min: float) -> int:
        """The first slot of departure whose vehicles would not all be safe by a minute."""
        return int((by_min - path.to_exit_min) / self.slot_min - path.phase + _EDGE_TOLERANCE)

    def cut_short(self, by_min: float) -> list[Booking]:
        """Cancel the departures that reach safety after a minute, and return them."""
        bookings = self.bookings
        self.bookings = []
        cancelled = []
        for booking in bookings:
            kept_slots = max(self.first_late_slot(booking.path, by_min) - booking.first_slot, 0)
            if kept_slots >= len(booking.sent):
                self.bookings.append(booking)
                continue
            self._apply(booking, _CANCEL)
            self.book(Booking(booking.path, booking.first_slot, booking.sent[:kept_slots]))
            cancelled.append(Booking(booking.path, booking.first_slot + kept_slots, booking.sent[kept_slots:]))
        return cancelled

    def bring_forward(self, after_min: float) -> None:
        """Move the bookings that end after a minute into any earlier gaps on their paths, the soonest first."""
        safe_min = np.array([self.safe_min(booking) for booking in self.bookings])
        soonest_first = np.argsort(safe_min, kind="stable")
        on_time_count = np.count_nonzero(safe_min <= after_min)
        for position in soonest_first[on_time_count:].tolist():
            booking = self.bookings[position]
            self._apply(booking, _CANCEL)
            earlier = self.fit(booking.path, booking.vehicles, end_slot=booking.end_slot)
            if len(earlier.sent) and earlier.vehicles >= booking.vehicles - _MOVE_TOLERANCE:
                self.bookings[position] = earlier
            self._apply(self.bookings[position], _BOOK)

    def trips(self) -> list[Trip]:
        """One trip for each path of each origin, with all its bookings added up."""
        by_path: defaultdict[tuple[int, bytes], list[Booking]] = defaultdict(list)
        for booking in self.bookings:
            by_path[booking.path.origin, booking.path.arcs.tobytes()].append(booking)
        earlier = self._trips
        self._trips = {}
        for bookings in by_path.values():
            key = tuple(map(id, bookings))
            self._trips[key] = earlier.get(key) or (bookings, self._trip(bookings))
        return [trip for _, trip in self._trips.values()]

    def plan(self) -> Plan:
        return Plan.of(self.scenario, self.trips())

    def _capacity_table(self, arcs: IntArray) -> FloatArray:
        """The vehicles that each arc (row) takes in each slot, at the least capacity of any moment within it."""
        reductions = self.scenario.reductions
        width = self.slot_count + _EXTRA_SLOTS
        full_capacity = self.scenario.network.cap_vph * self.slot_min / 60
        table = np.repeat(full_capacity[arcs, None], width, axis=1)

        arc_start = self._arc_start[reductions.arc]
        start_in_slots = reductions.start_min / self.slot_min - arc_start
        end_in_slots = reductions.end_min / self.slot_min - arc_start
        first_slot = np.floor(start_in_slots + _EDGE_TOLERANCE).clip(0, width).astype(np.int64)
        end_slot = np.ceil(end_in_slots - _EDGE_TOLERANCE).clip(0, width).astype(np.int64)
        for reduction in np.flatnonzero(self._row[reductions.arc] != _UNTRACKED).tolist():
            arc = reductions.arc[reduction]
            affected = table[self._row[arc], first_slot[reduction] : end_slot[reduction]]
            np.minimum(affected, full_capacity[arc] * reductions.factor[reduction], out=affected)
        return table

    def _phase(self, drive_min: FloatArray | float) -> FloatArray:
        """How far into a slot a drive must start, as a fraction of one, to end on an edge."""
        drive_slots = np.asarray(drive_min) / self.slot_min
        return np.asarray(np.maximum(np.ceil(drive_slots - _EDGE_TOLERANCE) - drive_slots, 0.0))

    def _unsent_at(self, origin: int) -> FloatArray:
        """An origin's vehicles that are ready and have not left by the end of each slot. Stored on first use."""
        if origin not in self._unsent:
            self._unsent[origin] = self.scenario.can_leave[origin] * self.ready_share[1:]
        return self._unsent[origin]

    def _trip(self, bookings: list[Booking]) -> Trip:
        path = bookings[0].path
        _, first_slot, sent = bookings[0]
        if len(bookings) > 1:
            first_slot = min(booking.first_slot for booking in bookings)
            sent = np.zeros(max(booking.end_slot for booking in bookings) - first_slot)
            for booking in bookings:
                sent[booking.first_slot - first_slot : booking.end_slot - first_slot] += booking.sent
        return Trip(path.origin, path.arcs, slots.departure_intervals(sent, first_slot + path.phase, self.slot_min))

    def _apply(self, booking: Booking, sign: float) -> float:
        """Book or cancel departures on the roads, at the origin and at the shelter. Return their number."""
        path = booking.path
        unsent = self._unsent[path.origin]
        vehicles = slots.reserve(self._residual, path.rows, path.offset, booking.first_slot, booking.sent, unsent, sign)
        self.waiting[path.origin] -= sign * vehicles
        self.shelter_capacity[path.exit] -= sign * vehicles
        return vehicles


def _share_ready_by_edge(mobilisation: MobilisationCurve, slot_min: float, slot_count: int) -> FloatArray:
    """The share that is ready by each slot edge. It is never ahead of the mobilisation curve.

    Each point of the curve is put off to the next edge, or further where an earlier point has taken that edge.
    """
    next_edge = np.ceil(mobilisation.time_min / slot_min - _EDGE_TOLERANCE)
    rank = np.arange(len(next_edge))
    distinct_edge = np.maximum.accumulate(next_edge - rank) + rank
    return np.asarray(np.interp(np.arange(slot_count + 1), distinct_edge, mobilisation.share))
