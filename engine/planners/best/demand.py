"""The vehicles that have yet to leave, by origin and departure interval."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...core.arrays import BoolArray, FloatArray, IntArray
from .booking import TOLERANCE
from .periods import Periods
from .slot_residual import SlotResidual

_EDGE_TOLERANCE = 1e-9  # of a slot: keeps a time on a slot's edge from being rounded down to the slot before


class Demand(NamedTuple):
    """A row for each origin that still has vehicles to send.

    An origin's time is divided into departure intervals: one for each period, and one more because the interval
    that holds its deadline is split there.
    """

    origin: IntArray
    edges: IntArray  # the slots at which the departure intervals start and end
    period: IntArray  # the period of each interval
    too_late: BoolArray  # whether those who leave in each interval are caught
    ready: FloatArray  # the unbooked vehicles that are ready by each edge

    @classmethod
    def of(cls, residual: SlotResidual, periods: Periods, clock_min: FloatArray) -> Demand:
        """The demand that `residual` has not booked. `clock_min` is how far each node's clock is ahead."""
        scenario = residual.scenario
        origin = np.flatnonzero(residual.waiting > TOLERANCE)
        ahead_min = clock_min[scenario.origins.node[origin], None]
        deadline_min = scenario.deadline_min[origin, None]

        period_edges_min = periods.edges_min - ahead_min  # in true time at each origin
        earliest_min = period_edges_min[:, :1]
        latest_min = period_edges_min[:, -1:]
        edges_min = np.sort(np.c_[period_edges_min, deadline_min])
        edges_min = edges_min.clip(earliest_min, latest_min).clip(min=0)
        middle_min = (edges_min[:, :-1] + edges_min[:, 1:]) / 2
        edges = (edges_min / residual.slot_min + _EDGE_TOLERANCE).astype(np.int64)
        return cls(
            origin=origin,
            edges=edges,
            period=periods.at(middle_min + ahead_min),
            too_late=middle_min > deadline_min,
            ready=residual.ready_by(origin, edges),
        )
