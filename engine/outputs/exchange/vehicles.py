"""Turns a plan's steady flows into whole vehicles, for models that have no fractions."""

from __future__ import annotations

import numpy as np
import pandas as pd

from ...core.arrays import IntArray
from ...model.plan import Plan

HALF_A_VEHICLE = 0.5  # fewer than this round to none, and are not worth a warning


def whole_vehicles(plan: Plan, platoon: int = 1) -> pd.DataFrame:
    """The `route` and `depart_s` of each vehicle that drives, or of each group of `platoon`, in order of time.

    One running total goes through all departure intervals, so that no fraction is lost. The overall count is right to
    half a vehicle, and each route's and interval's to one. Routes that end on the same roads are next to each other in
    the running total, so each exit's count is right to one vehicle too.
    """
    has_road_to_drive = np.diff(plan.first_step) > 0
    intervals = np.flatnonzero((plan.departing > 0) & has_road_to_drive[plan.route])
    route_rank = _rank_by_ending(plan)
    intervals = intervals[np.lexsort((plan.start_min[intervals], route_rank[plan.route[intervals]]))]
    running_total = np.r_[0, np.cumsum(plan.departing[intervals])] / platoon

    # A platoon leaves each time that the running total passes 0.5, 1.5, 2.5 and so on.
    thresholds = np.arange(0.5, running_total[-1], dtype=np.float64)
    position = np.searchsorted(running_total, thresholds, side="right") - 1
    interval = intervals[position]
    vehicles_ahead = (thresholds - running_total[position]) * platoon  # in the same interval
    depart_min = plan.start_min[interval] + vehicles_ahead * 60 / plan.rate_vph[interval]
    vehicles = pd.DataFrame({"route": plan.route[interval], "depart_s": depart_min * 60})
    return vehicles.sort_values("depart_s", kind="stable", ignore_index=True)


def _rank_by_ending(plan: Plan) -> IntArray:
    """Each route's rank when they are sorted by exit, and then by their arcs from the last to the first."""
    routes = range(len(plan.origin))
    endings = [(plan.exit[route], plan.path(route)[::-1].tolist()) for route in routes]
    in_order = sorted(routes, key=lambda route: endings[route])
    return np.argsort(in_order)
