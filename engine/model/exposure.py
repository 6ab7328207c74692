"""How long a plan keeps vehicles inside the hazard after it has arrived."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numba import njit

from ..core.arrays import FloatArray, IntArray

INSTANT_MIN = 1e-6  # an overrun this short comes of floating-point sums


class Exposure(NamedTuple):
    """The exposure of the vehicles that leave. The stranded are counted apart."""

    vehicle_min: float  # at home and on the road
    step_caught: FloatArray  # the vehicles that are on each step of the routes after the hazard has reached it


@njit(cache=True, nogil=True)
def summed_exposure(
    first_step: IntArray,
    step_deadline_min: FloatArray,
    step_time_min: FloatArray,
    home_lead_min: FloatArray,
    route: IntArray,
    start_min: FloatArray,
    end_min: FloatArray,
    rate_vph: FloatArray,
) -> tuple[float, FloatArray]:
    """The fields of an `Exposure`.

    Whoever leaves x minutes after the hazard has reached home is exposed there for x minutes. Whoever leaves x minutes
    after a step's deadline is exposed on it for x minutes, or for its whole drive if that is shorter.

    Args:
        first_step: Route r has the steps from `first_step[r]` up to `first_step[r + 1]`.
        step_deadline_min: The last minute to leave home, and be past each step before the hazard gets there.
        step_time_min: The drive along each step.
        home_lead_min: When the hazard reaches each route's origin.
        route: The route of each departure interval.
        start_min: When each interval starts.
        end_min: When it ends.
        rate_vph: The steady rate at which vehicles leave in it.
    """
    vehicle_min = 0.0
    step_caught = np.zeros(len(step_time_min))
    for row in range(len(route)):
        rate_per_min = rate_vph[row] / 60
        lead_min = home_lead_min[route[row]]
        # One vehicle's exposure, integrated over the minutes of the interval: at home, and then on each step.
        area = _ramp_area(end_min[row] - lead_min, np.inf) - _ramp_area(start_min[row] - lead_min, np.inf)
        for step in range(first_step[route[row]], first_step[route[row] + 1]):
            area += _ramp_area(end_min[row] - step_deadline_min[step], step_time_min[step])
            area -= _ramp_area(start_min[row] - step_deadline_min[step], step_time_min[step])
            caught_min = end_min[row] - max(start_min[row], step_deadline_min[step])
            if caught_min > INSTANT_MIN:
                step_caught[step] += rate_per_min * caught_min
        vehicle_min += rate_per_min * area
    return vehicle_min, step_caught


@njit(cache=True, inline="always")
def _ramp_area(upto: float, height: float) -> float:
    """The integral of min(x, height) for x from 0 to `upto`; 0 where `upto` is negative."""
    return (max(upto, 0.0) ** 2 - max(upto - height, 0.0) ** 2) / 2
