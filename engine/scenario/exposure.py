"""How long a plan keeps vehicles inside the hazard after it has arrived."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from ..arrays import FloatArray

if TYPE_CHECKING:
    from .plan import Plan


def exposure_min(plan: Plan) -> float:
    """Vehicle-minutes at home and on the road.

    Whoever leaves x minutes after the hazard has reached home is exposed there for x minutes. Whoever leaves x minutes
    after a step's deadline is exposed on that step for x minutes, or for its whole drive if that is shorter.
    """
    scenario = plan.scenario
    vehicle_min = 0.0
    for row in np.flatnonzero(plan.departing_caught > 0):
        route = plan.route[row]
        steps = slice(plan.first_step[route], plan.first_step[route + 1])
        deadline_min = np.r_[scenario.home_lead_min[plan.origin[route]], plan.step_deadline_min[steps]]
        longest_min = np.r_[np.inf, scenario.network.time_min[plan.steps[steps]]]
        by_end = _ramp_area(plan.end_min[row] - deadline_min, longest_min)
        by_start = _ramp_area(plan.start_min[row] - deadline_min, longest_min)
        vehicle_min += plan.rate_vph[row] / 60 * (by_end - by_start).sum()
    return float(vehicle_min)


def _ramp_area(upto: FloatArray, height: FloatArray) -> FloatArray:
    """The integral of min(x, height) from 0; nothing where `upto` is negative."""
    width = upto.clip(min=0)
    return np.asarray((width**2 - (width - height).clip(min=0) ** 2) / 2)
