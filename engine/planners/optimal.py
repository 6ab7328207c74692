"""The method `optimal`."""

from __future__ import annotations

from ..model.plan import Plan
from ..model.scenario import Scenario
from .best.method import best
from .time_expanded.optimum import expanded_optimum, keeps_to_steps

_TOLERANCE = 1e-3  # vehicles


def optimal(scenario: Scenario, *, step_min: float = 1.0) -> Plan:
    """The time-expanded optimum, which is exact where the scenario keeps to whole steps.

    Elsewhere a rounded drive can miss a closure. If `best` then gets more out, or as many more than a step
    sooner, its plan is returned.
    """
    plan = expanded_optimum(scenario, step_min)
    if keeps_to_steps(scenario, step_min):
        return plan
    rival = best(scenario)
    extra_vehicles = rival.evacuated.sum() - plan.evacuated.sum()
    if extra_vehicles > _TOLERANCE:
        return rival
    evacuates_as_many = extra_vehicles >= -_TOLERANCE
    is_sooner = rival.clear_min < plan.clear_min - step_min
    return rival if evacuates_as_many and is_sooner else plan
