"""Paths, and the departures that are booked on them, in equal slots of time."""

from __future__ import annotations

from typing import NamedTuple

from ...core.arrays import FloatArray, IntArray

TOLERANCE = 1e-5  # vehicles: fewer than this are rounding error, and count as none


class Path(NamedTuple):
    """An origin's way to safety, with what `SlotResidual` needs to book it."""

    origin: int
    arcs: IntArray
    exit: int  # the node at which it is safe
    drive_min: float
    to_exit_min: float  # the part of that drive before it is out, which is all but the roads past the exits
    phase: float  # a fraction of a slot: the path's slot n starts `n + phase` slots after the order
    rows: IntArray  # for each limiting arc on the path, its row in the table of residual capacity
    offset: FloatArray  # for each of those, what to add to a slot of departure to get the arc's slot of entry
    end_slot: int  # the first slot in which it is too late to leave on this path
    min_slot_capacity: float  # vehicles: a slot with less residual capacity is not worth a departure


class Booking(NamedTuple):
    """The vehicles that leave on a path in each slot from `first_slot` on."""

    path: Path
    first_slot: int
    sent: FloatArray

    @property
    def end_slot(self) -> int:
        """The slot after the last departure."""
        return self.first_slot + len(self.sent)

    @property
    def vehicles(self) -> float:
        return float(self.sent.sum())
