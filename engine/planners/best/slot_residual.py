"""The record of booked departures and residual capacity, in equal slots of time.

In continuous time, each booking that fills the gaps left by others passes their edges on to more roads, and the work
can grow without limit. Slots bound it. Those of every path and arc are set so as to end at safety on a slot's edge:
paths that go on by the quickest way then meet exactly, and only the others lose a slot where they start or stop.
"""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass, replace

import numpy as np

from ...core.arrays import BoolArray, FloatArray, IntArray
from ...inputs.conditions.curve import MobilisationCurve
from ...model.plan import Plan, Trip
from ...model.scenario import Scenario
from . import slots

FEW_VEHICLES = 1e-5
_SLIVER = 0.003  # of a path's capacity
_ON_EDGE = 1e-7  # of a slot: a time this near to an edge is on it
_EXTRA_SLOTS = 3  # of an arc, which start a little before the order and end a little after the last arrival


@dataclass(frozen=True)
class Path:
    """An origin's way to safety. Its slot n starts `n + phase` slots after the order."""

    origin: int
    arcs: IntArray
    exit: int
    drive_min: float
    phase: float
    rows: IntArray  # of the ledger's table
    offset: FloatArray  # from a slot of departure to the slot of each arc that it enters
    end: int  # the first slot in which it can no longer be started
    sliver: float  # vehicles in a slot: less room than this is not worth a departure


@dataclass(frozen=True)
class Booking:
    """The vehicles that leave on a path in each slot from `first` on."""

    path: Path
    first: int
    sent: FloatArray

    @property
    def vehicles(self) -> float:
        return float(self.sent.sum())


class SlotResidual:
    """No booking ever exceeds an arc's capacity, a shelter's capacity, or the people who are ready."""

    def __init__(self, scenario: Scenario, slot_min: float, slot_count: int, limiting: BoolArray) -> None:
        """It keeps account of the `limiting` arcs alone."""
        net = scenario.network
        self.scenario = scenario
        self.slot_min = slot_min
        self.slot_count = slot_count
        self.bookings: list[Booking] = []
        self.waiting = scenario.can_leave.copy()
        self.shelter_capacity = scenario.shelter_capacity.copy()
        self.ready_share = _in_slots(scenario.mobilisation, slot_min, slot_count)  # by each slot edge
        self._unsent: dict[int, FloatArray] = {}  # by the end of each slot, for the origins that have bookings
        onward_min = net.time_min + np.nan_to_num(scenario.to_safety_min[net.head], posinf=0)
        self._arc_start = self._phase(onward_min) - 1  # when each arc's first slot starts, in slots
        self._row = np.where(limiting, np.cumsum(limiting) - 1, -1)
        self._residual = self._capacities(np.flatnonzero(limiting))

    @property
    def end_min(self) -> float:
        return self.slot_min * self.slot_count

    @property
    def clear_min(self) -> float:
        """When the last vehicle that is booked is safe."""
        return max(map(self.safe_min, self.bookings), default=0.0)

    def safe_min(self, booking: Booking) -> float:
        """When the last vehicle of a booking is safe."""
        return (booking.first + len(booking.sent) + booking.path.phase) * self.slot_min + booking.path.drive_min

    def minute_of_share(self, share: float) -> float:
        """When this share of the vehicles that are booked is safe."""
        arriving = np.zeros(self.slot_count + 1)
        for booking in self.bookings:
            end = round(self.safe_min(booking) / self.slot_min)
            arriving[end - len(booking.sent) + 1 : end + 1] += booking.sent
        return float(np.searchsorted(np.cumsum(arriving), share * arriving.sum()) * self.slot_min)

    def path(self, origin: int, arcs: IntArray, *, unharmed: bool) -> Path:
        """It ends when a road closes for good or the slots run out; if `unharmed`, also when it meets the hazard."""
        scenario = self.scenario
        net = scenario.network
        time_min = net.time_min[arcs]
        enter_min = time_min.cumsum() - time_min
        drive_min = float(time_min.sum())
        last_min = self.end_min - drive_min
        last_entry_min = scenario.closes_min[arcs]
        if unharmed:
            last_min = min(last_min, scenario.home_lead_min[origin])
            last_entry_min = np.minimum(last_entry_min, scenario.last_safe_entry_min[arcs])
        last_min = (last_entry_min - enter_min).min(initial=last_min)
        safe_at = int(net.head[arcs[-1]] if len(arcs) else scenario.origins.node[origin])
        phase = float(self._phase(drive_min))
        rows = self._row[arcs]
        offset = phase + enter_min / self.slot_min - self._arc_start[arcs]
        end = int(max(last_min / self.slot_min - phase + _ON_EDGE, 0))
        sliver = _SLIVER * net.cap_vph[arcs].min(initial=np.inf) * self.slot_min / 60
        return Path(origin, arcs, safe_at, drive_min, phase, rows[rows >= 0], offset[rows >= 0], end, sliver)

    def ready_by(self, origins: IntArray, edges: IntArray) -> FloatArray:
        """The vehicles that can still be booked to leave before each of an origin's slot edges."""
        ready = self.scenario.can_leave[origins, None] * self.ready_share[edges]
        for row, origin in enumerate(origins.tolist()):
            if origin in self._unsent:
                ready[row] = np.minimum.accumulate(self._unsent[origin][::-1])[::-1][edges[row] - 1]
        return np.where((edges > 0) & (ready > FEW_VEHICLES), ready, 0.0)

    def residual_between(self, arcs: IntArray, minutes: FloatArray) -> FloatArray:
        """The vehicles that can still enter some arcs between each row of minutes and the next."""
        vehicles = self.scenario.throughput_between(arcs, minutes)
        driven = np.flatnonzero(self._row[arcs] >= 0)
        edges = np.ascontiguousarray(minutes[:, driven] / self.slot_min - self._arc_start[arcs[driven]])
        vehicles[:, driven] = slots.residual_between(self._residual, self._row[arcs[driven]], edges)
        return vehicles

    def fit(self, path: Path, vehicles: float, first: int, last: int, most: FloatArray | float = np.inf) -> Booking:
        """The earliest departures for which there is room, from slot `first` up to `last`. Nothing is booked.

        `most` limits the vehicles in every slot, or in each from `first` on.
        """
        vehicles = min(vehicles, self.shelter_capacity[path.exit], self.waiting[path.origin])
        count = min(last, path.end) - first
        if count <= 0 or vehicles <= FEW_VEHICLES:
            return Booking(path, first, np.zeros(0))
        free = np.full(count, most) if isinstance(most, float) else most[:count].copy()
        slots.limit_to_residual(free, self._residual, path.rows, path.offset, first, path.sliver)
        skipped, sent = slots.serve(free, self._unsent_at(path.origin)[first:], vehicles)
        return Booking(path, first + skipped, sent)

    def book(self, booking: Booking) -> float:
        """Record departures that fit, and return their number."""
        if not len(booking.sent):
            return 0.0
        self.bookings.append(booking)
        return self._change(booking, 1.0)

    def last_slot(self, path: Path, by_min: float) -> int:
        """The first slot in which a path's vehicles would not all be safe by a minute."""
        return int((by_min - path.drive_min) / self.slot_min - path.phase + _ON_EDGE)

    def cut_short(self, by_min: float) -> list[Booking]:
        """Cancel the departures that reach safety after a minute, and return them."""
        bookings = self.bookings
        self.bookings = []
        cancelled = []
        for booking in bookings:
            kept = max(self.last_slot(booking.path, by_min) - booking.first, 0)
            if kept >= len(booking.sent):
                self.bookings.append(booking)
                continue
            self._change(booking, -1.0)
            self.book(replace(booking, sent=booking.sent[:kept]))
            cancelled.append(Booking(booking.path, booking.first + kept, booking.sent[kept:]))
        return cancelled

    def bring_forward(self, after_min: float) -> None:
        """Move the bookings that end after a minute into any earlier room."""
        ends_min = np.array([self.safe_min(booking) for booking in self.bookings])
        for position in np.argsort(ends_min, kind="stable")[np.count_nonzero(ends_min <= after_min) :].tolist():
            booking = self.bookings[position]
            self._change(booking, -1.0)
            earlier = self.fit(booking.path, booking.vehicles, 0, booking.first + len(booking.sent))
            if len(earlier.sent) and earlier.vehicles >= booking.vehicles - FEW_VEHICLES / 10:
                self.bookings[position] = earlier
            self._change(self.bookings[position], 1.0)

    def trips(self) -> list[Trip]:
        """One for each path of each origin, with all its bookings added up."""
        by_path: defaultdict[tuple[int, bytes], list[Booking]] = defaultdict(list)
        for booking in self.bookings:
            by_path[booking.path.origin, booking.path.arcs.tobytes()].append(booking)
        return [self._trip(bookings) for bookings in by_path.values()]

    def plan(self) -> Plan:
        return Plan.of(self.scenario, self.trips())

    def _capacities(self, arcs: IntArray) -> FloatArray:
        """A row for each arc. A slot has the least capacity of any moment within it."""
        reductions = self.scenario.reductions
        width = self.slot_count + _EXTRA_SLOTS
        full = self.scenario.network.cap_vph * self.slot_min / 60
        table = np.repeat(full[arcs, None], width, axis=1)
        start = self._arc_start[reductions.arc]
        first = np.floor(reductions.start_min / self.slot_min - start + _ON_EDGE).clip(0, width).astype(np.int64)
        last = np.ceil(reductions.end_min / self.slot_min - start - _ON_EDGE).clip(0, width).astype(np.int64)
        for cut in np.flatnonzero(self._row[reductions.arc] >= 0).tolist():
            reduced = table[self._row[reductions.arc[cut]], first[cut] : last[cut]]
            np.minimum(reduced, full[reductions.arc[cut]] * reductions.factor[cut], out=reduced)
        return table

    def _phase(self, drive_min: FloatArray | float) -> FloatArray:
        """The part of a slot after which a drive must start, to end on an edge."""
        drive = np.asarray(drive_min) / self.slot_min
        return np.asarray(np.maximum(np.ceil(drive - _ON_EDGE) - drive, 0.0))

    def _unsent_at(self, origin: int) -> FloatArray:
        if origin not in self._unsent:
            self._unsent[origin] = self.scenario.can_leave[origin] * self.ready_share[1:]
        return self._unsent[origin]

    def _trip(self, bookings: list[Booking]) -> Trip:
        path = bookings[0].path
        first = min(booking.first for booking in bookings)
        sent = np.zeros(max(booking.first + len(booking.sent) for booking in bookings) - first)
        for booking in bookings:
            sent[booking.first - first :][: len(booking.sent)] += booking.sent
        return Trip(path.origin, path.arcs, slots.runs(sent, first + path.phase, self.slot_min))

    def _change(self, booking: Booking, sign: float) -> float:
        path = booking.path
        slots.reserve(self._residual, path.rows, path.offset, booking.first, booking.sent, sign)
        vehicles = slots.take_vehicles(self._unsent[path.origin][booking.first :], booking.sent, sign)
        self.waiting[path.origin] -= sign * vehicles
        self.shelter_capacity[path.exit] -= sign * vehicles
        return vehicles


def limiting_arcs(scenario: Scenario, arcs: IntArray) -> BoolArray:
    """Those of some arcs that can limit traffic. One cannot if its traffic must go on to another that is no wider."""
    net = scenario.network
    only_way = np.full(net.node_count, net.arc_count)  # the arc count stands for none
    only_way[net.tail[arcs]] = arcs
    has_choice = (np.bincount(net.tail[arcs], minlength=net.node_count) > 1) | (scenario.shelter_capacity > 0)
    only_way[has_choice] = net.arc_count
    following = np.r_[only_way[net.head], net.arc_count]
    narrowest_vph = np.r_[net.cap_vph, np.inf][following]
    for _ in range(net.arc_count.bit_length()):  # each round looks twice as far ahead
        narrowest_vph = np.minimum(narrowest_vph, narrowest_vph[following])
        following = following[following]
    can_limit = net.cap_vph < narrowest_vph[:-1]
    can_limit[scenario.reductions.arc] = True
    return np.asarray(can_limit & np.isin(np.arange(net.arc_count), arcs))


def _in_slots(ready: MobilisationCurve, slot_min: float, slot_count: int) -> FloatArray:
    """The share ready by each slot edge. Each bend of the curve is put off to an edge of its own, so is never early."""
    rank = np.arange(len(ready.time_min))
    edge = np.maximum.accumulate(np.ceil(ready.time_min / slot_min - _ON_EDGE) - rank) + rank
    return np.asarray(np.interp(np.arange(slot_count + 1), edge, ready.share))
