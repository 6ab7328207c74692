"""What a simulation found."""

from __future__ import annotations

from dataclasses import dataclass

from ..core.arrays import FloatArray, IntArray
from ..model.scenario import Network
from .periods import RoadStates


@dataclass(frozen=True)
class Zones:
    """The results of each level that sent anyone. NaN stands where `Traffic` has None."""

    level: IntArray
    vehicles: FloatArray
    clear_min: FloatArray
    p90_min: FloatArray
    late: FloatArray
    caught: FloatArray
    stuck: FloatArray
    minute: FloatArray
    departed: FloatArray  # running totals: a row for each level and a column for each minute
    arrived: FloatArray


@dataclass(frozen=True)
class Traffic:
    """Counts are of vehicles. The stuck, late and caught are as the run ends, whatever `until_min` is."""

    vehicles: float  # all that are to leave
    departed: float  # have left home, by `until_min`
    arrived: float  # are safe, by `until_min`
    stuck: float  # never arrive, be they on the road or still at home
    stuck_closed: float  # the part of `stuck` that a closure holds
    stuck_full: float  # the part that finds the shelters full
    gridlock: bool  # a ring of queues, each waiting for the next, holds the rest
    late: float | None  # arrive after their lead time, or never; None without lead times
    caught: float | None  # are at home or on a road after the hazard has reached it; None without lead times
    harmed: float  # are caught, or stuck, or both
    clear_min: float | None  # the 100% evacuation time estimate; None unless all have arrived
    p90_min: float | None  # the 90% estimate; None unless 90% of `vehicles` have arrived
    origin_clear_min: FloatArray  # NaN where none leaves or not all have arrived
    origin_stuck: FloatArray
    origin_caught: FloatArray
    origin_spare_min: FloatArray  # by which its vehicles escape the hazard: negative if not, infinite if it never comes
    zones: Zones
    roads: RoadStates
    network: Network  # the network that `roads.arcs` refers to
