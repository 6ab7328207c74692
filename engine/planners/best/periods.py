"""The periods of a time-expanded network."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ...core.arrays import FloatArray, IntArray
from ...model.scenario import Scenario

# More and shorter periods follow the traffic more closely, and make a larger flow to solve. These are judgements.
_START_UP_QUANTILES = (0.25, 0.6, 0.95)  # periods end when these shares of the origins can first have anyone safe
_START_UP_STEPS = 2  # but only within this many steps of the order
_MIN_PERIOD_STEPS = 0.1  # no period is shorter than this share of a step

_MAX_DOUBLINGS = 40  # more than any evacuation needs
_STEP_TOLERANCE = 1e-6  # of a step: keeps rounding error from adding one
_ROUND_STEPS_BELOW_MIN = 2  # shorter steps are rounded down to 1, 1/2, 1/4... minutes


@dataclass(frozen=True)
class Periods:
    """Consecutive spans of clock time, which is the minute at which a vehicle would be safe."""

    edges_min: FloatArray
    from_min: float  # nobody is to arrive before this. Earlier periods serve the start of long detours
    step_min: float  # the length of a regular period
    target_min: float  # arriving later than this holds up the whole evacuation

    @classmethod
    def between(
        cls,
        from_min: float,
        to_min: float,
        *,
        step_min: float,
        horizon_min: float,
        target_min: float,
        first_overtime_steps: float = _MIN_PERIOD_STEPS,
    ) -> Periods:
        """Regular periods, followed by overtime periods that double in length.

        Args:
            from_min: The start of the first period.
            to_min: The minute that the regular periods must reach.
            step_min: The length of a regular period.
            horizon_min: The end of the last period.
            target_min: The clearance time to aim for.
            first_overtime_steps: The length of the first overtime period, in steps.
        """
        step_count = np.ceil((to_min - from_min) / step_min - _STEP_TOLERANCE)
        regular_edges_min = from_min + step_min * np.arange(step_count + 1)
        overtime_min = first_overtime_steps * step_min * (2.0 ** np.arange(1, _MAX_DOUBLINGS) - 1)
        ends_min = np.r_[regular_edges_min[1:], regular_edges_min[-1] + overtime_min]
        inner_edges_min = ends_min[ends_min < horizon_min - _MIN_PERIOD_STEPS * step_min]
        return cls(np.r_[from_min, inner_edges_min, horizon_min], from_min, step_min, target_min)

    def with_start_up(self, scenario: Scenario) -> Periods:
        """With short periods for the time in which only the nearest origins can reach safety."""
        drive_min = scenario.to_safety_min[scenario.origins.node[scenario.can_leave > 0]]
        edges_min = self.edges_min
        start_up_end_min = min(_START_UP_STEPS * self.step_min, edges_min[-1])
        for minute in np.quantile(drive_min, _START_UP_QUANTILES):
            to_nearest_edge_min = np.abs(edges_min - minute).min()
            if to_nearest_edge_min > _MIN_PERIOD_STEPS * self.step_min and minute < start_up_end_min:
                edges_min = np.sort(np.r_[edges_min, minute])
        return replace(self, edges_min=edges_min)

    def with_steps_before(self, count: int) -> Periods:
        """With earlier periods, in which detours can start."""
        earlier_min = self.from_min - self.step_min * np.arange(count, 0, -1)
        return replace(self, edges_min=np.r_[earlier_min, self.edges_min])

    def __len__(self) -> int:
        return len(self.edges_min) - 1

    @cached_property
    def middle_min(self) -> FloatArray:
        return np.asarray((self.edges_min[:-1] + self.edges_min[1:]) / 2)

    def at(self, minute: FloatArray | float) -> IntArray:
        """The period that each minute falls in; the first or last for one outside them all."""
        return np.asarray(np.searchsorted(self.edges_min[1:-1], minute, "right"))

    def nearest_edge_min(self, minute: float) -> float:
        return float(self.edges_min[np.argmin(np.abs(self.edges_min - minute))])


def step_for(span_min: float, steps: int) -> float:
    """The length of a step that divides a span into `steps`.

    A short step is rounded down to divide a minute, so that a case in whole minutes is solved exactly.
    """
    step_min = span_min / steps
    if step_min < _ROUND_STEPS_BELOW_MIN:
        return float(2.0 ** np.floor(np.log2(step_min)))
    return float(step_min)
