"""Turns a plan's steady flows into whole vehicles, for models that have no fractions."""

from __future__ import annotations

import numpy as np
import pandas as pd

from ...model.plan import Plan


def whole_vehicles(plan: Plan, platoon: int = 1) -> pd.DataFrame:
    """The `route` and `depart_s` of each vehicle that drives, or of each platoon of so many, in order of time.

    One running total goes through all departures, so that no fraction is lost: the whole is right to half a vehicle,
    and each route and period to one. Routes that end alike are neighbours in it, so each exit's total is as close.
    """
    backwards = [(plan.exit[route], plan.path(route)[::-1].tolist()) for route in range(len(plan.origin))]
    place = np.argsort(sorted(range(len(backwards)), key=backwards.__getitem__))
    rows = np.flatnonzero((plan.departing > 0) & (np.diff(plan.first_step) > 0)[plan.route])
    rows = rows[np.lexsort((plan.start_min[rows], place[plan.route[rows]]))]
    sent = np.r_[0, np.cumsum(plan.departing[rows])] / platoon
    marks = np.arange(0.5, sent[-1], dtype=np.float64)
    part = np.searchsorted(sent, marks, side="right") - 1
    row = rows[part]
    depart_min = plan.start_min[row] + (marks - sent[part]) * platoon * 60 / plan.rate_vph[row]
    vehicles = pd.DataFrame({"route": plan.route[row], "depart_s": depart_min * 60})
    return vehicles.sort_values("depart_s", kind="stable", ignore_index=True)
