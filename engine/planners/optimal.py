"""The `optimal` planner."""

from __future__ import annotations

from ..model.plan import Plan
from ..model.scenario import Scenario
from .best.method import best
from .time_expanded.optimum import expanded_optimum, keeps_to_steps

_FEW_VEHICLES = 1e-3


def optimal(scenario: Scenario, *, step_min: float = 1.0) -> Plan:
    """The time-expanded optimum, which is exact where the scenario keeps to whole steps.

    Elsewhere a rounded drive can miss a closure. If `best` then gets more out, or as many over a step sooner,
    its plan is returned.
    """
    plan = expanded_optimum(scenario, step_min)
    if keeps_to_steps(scenario, step_min):
        return plan
    rival = best(scenario)
    more = rival.evacuated.sum() - plan.evacuated.sum()
    sooner = more >= -_FEW_VEHICLES and rival.clear_min < plan.clear_min - step_min
    return rival if more > _FEW_VEHICLES or sooner else plan
