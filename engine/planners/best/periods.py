"""The periods of a time-expanded network."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ...core.arrays import FloatArray, IntArray
from ...model.scenario import Scenario

_START_UP = (0.25, 0.6, 0.95)  # periods end when these shares of the origins can first have anyone safe
_SHORTEST = 0.1  # of a step: no period is shorter
_DOUBLINGS = 40  # more than any evacuation needs


@dataclass(frozen=True)
class Periods:
    """Spans of the minute at which vehicles are safe."""

    edges_min: FloatArray
    from_min: float  # nobody is to arrive before this. Earlier periods serve the start of long detours
    step_min: float  # the length of most
    target_min: float  # arriving later than this holds up the whole evacuation

    @classmethod
    def between(
        cls,
        from_min: float,
        to_min: float,
        step_min: float,
        end_min: float,
        target_min: float,
        overtime: float = _SHORTEST,
    ) -> Periods:
        """Equal steps between two minutes. Then periods double in length, from `overtime` steps, up to `end_min`."""
        edges_min = from_min + step_min * np.arange(np.ceil((to_min - from_min) / step_min - 1e-6) + 1)
        overtime_min = overtime * step_min * (2.0 ** np.arange(1, _DOUBLINGS) - 1)
        later_min = np.r_[edges_min[1:], edges_min[-1] + overtime_min]
        inside_min = later_min[later_min < end_min - _SHORTEST * step_min]
        return cls(np.r_[from_min, inside_min, end_min], from_min, step_min, target_min)

    def with_start_up(self, scenario: Scenario) -> Periods:
        """With short periods for the time in which only the nearest origins can reach safety."""
        drive_min = scenario.to_safety_min[scenario.origins.node[scenario.can_leave > 0]]
        edges_min = self.edges_min
        for minute in np.quantile(drive_min, _START_UP):
            is_apart = np.abs(edges_min - minute).min() > _SHORTEST * self.step_min
            if is_apart and minute < min(2 * self.step_min, edges_min[-1]):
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
    """A step of about a minute or less is made to divide one, so that a case in whole minutes is solved exactly."""
    step_min = span_min / steps
    return float(2.0 ** np.floor(np.log2(step_min)) if step_min < 2 else step_min)
