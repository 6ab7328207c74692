"""Keeps a method that knows nothing of the hazard off the roads that it will have reached, where that is possible."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ..model.plan import Plan, best_of
from ..model.scenario import Scenario

_TOLERANCE = 0.5  # vehicles: fewer caught than this are not worth planning again for


def avoiding_hazard(method: Callable[[Scenario], Plan], scenario: Scenario) -> Plan:
    """Plan again with those roads closed, if the first plan takes them needlessly, and keep the better plan."""
    plan = method(scenario)
    if _caught_needlessly(plan) < _TOLERANCE:
        return plan
    avoiding = method(_with_unsafe_roads_closed(scenario))
    return best_of([plan, replace(avoiding, scenario=replace(avoiding.scenario, reductions=scenario.reductions))])


def _caught_needlessly(plan: Plan) -> float:
    """The vehicles that meet the hazard, although some other path was still clear when they left."""
    # In each departure interval, they leave after their own path's deadline and before their origin's.
    origin_deadline_min = plan.scenario.deadline_min[plan.origin[plan.route]]
    from_min = np.maximum(plan.start_min, plan.deadline_min)
    until_min = np.minimum(plan.end_min, origin_deadline_min)
    duration_min = (until_min - from_min).clip(min=0)
    return float(plan.rate_vph @ duration_min) / 60


def _with_unsafe_roads_closed(scenario: Scenario) -> Scenario:
    """A road is closed while it leads into the hazard and another from its junction does not.

    It opens again when none is clear, so that those who are left still have a last resort.
    """
    net = scenario.network
    clear_until_min = scenario.latest_unharmed.leave_min
    onward_deadline_min = clear_until_min[net.head] - net.time_min
    close_min = np.minimum(scenario.last_safe_entry_min, onward_deadline_min).clip(min=0)
    reopen_min = clear_until_min[net.tail]
    return replace(scenario, reductions=scenario.reductions.with_closures(close_min, reopen_min))
