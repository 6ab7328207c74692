"""Keeps a method that knows nothing of the hazard off the roads that it will have reached, where that is possible."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ..model.plan import Plan, best_of
from ..model.scenario import Scenario

_FEW_VEHICLES = 0.5


def avoiding_hazard(method: Callable[[Scenario], Plan], scenario: Scenario) -> Plan:
    """Plan again with those roads closed, if the first plan takes them needlessly, and keep the better plan."""
    plan = method(scenario)
    if _caught_needlessly(plan) < _FEW_VEHICLES:
        return plan
    wary = replace(method(_without_doomed_roads(scenario)), scenario=scenario)
    return best_of([plan, wary])


def _caught_needlessly(plan: Plan) -> float:
    """The vehicles that meet the hazard, although some other path was still clear when they left."""
    until_min = np.minimum(plan.end_min, plan.scenario.deadline_min[plan.origin[plan.route]])
    from_min = np.maximum(plan.start_min, plan.deadline_min)
    return float(plan.rate_vph @ (until_min - from_min).clip(min=0)) / 60


def _without_doomed_roads(scenario: Scenario) -> Scenario:
    """A road is closed while it leads into the hazard and another from its junction does not.

    It opens again when none is clear, so that those who are left still have a last resort.
    """
    net = scenario.network
    clear_until_min = scenario.latest_unharmed.leave_min
    doomed_min = np.minimum(scenario.last_safe_entry_min, clear_until_min[net.head] - net.time_min).clip(min=0)
    return replace(scenario, reductions=scenario.reductions.with_closures(doomed_min, clear_until_min[net.tail]))
