"""How long a plan keeps vehicles inside the hazard after it has arrived."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numba import njit

from ..core.arrays import FloatArray, IntArray

INSTANT_MIN = 1e-6  # an overrun this short comes of floating-point sums


class Exposure(NamedTuple):
    """Of the vehicles that leave. The stranded are counted apart."""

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
    after a step's deadline is exposed on it for x minutes, or for its whole drive.
    """
    vehicle_min = 0.0
    step_caught = np.zeros(len(step_time_min))
    for row in range(len(route)):
        lead_min = home_lead_min[route[row]]
        area = _ramp_area(end_min[row] - lead_min, np.inf) - _ramp_area(start_min[row] - lead_min, np.inf)
        for step in range(first_step[route[row]], first_step[route[row] + 1]):
            area += _ramp_area(end_min[row] - step_deadline_min[step], step_time_min[step])
            area -= _ramp_area(start_min[row] - step_deadline_min[step], step_time_min[step])
            caught_min = end_min[row] - max(start_min[row], step_deadline_min[step])
            if caught_min > INSTANT_MIN:
                step_caught[step] += rate_vph[row] / 60 * caught_min
        vehicle_min += rate_vph[row] / 60 * area
    return vehicle_min, step_caught


@njit(cache=True, inline="always")
def _ramp_area(upto: float, height: float) -> float:
    """The integral of min(x, height) from 0; nothing where `upto` is negative."""
    return (max(upto, 0.0) ** 2 - max(upto - height, 0.0) ** 2) / 2
