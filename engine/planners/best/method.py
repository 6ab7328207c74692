"""The `best` planner: fewest stranded, then fewest caught, least exposure, earliest clearance, least total time."""

from __future__ import annotations

import numpy as np

from ...model.plan import Plan, best_of
from ...model.scenario import Scenario
from ..time_expanded.optimum import TooLargeError, circling, expanded_optimum
from .outline import USUAL_STEPS, outline_of
from .rolling import CLOSE_ENOUGH, rolling_plan
from .steady import steady_plan

MANY_ARCS = 50_000  # past this many, a flow over time takes a minute or far more, so a steady one is tried first
_FEW_ARCS = 100  # up to this many, the exact optimum in whole steps is cheap enough to try as well
_EXACT_STEPS = 200  # about this many


def best(scenario: Scenario, steps: int = USUAL_STEPS, *, by_mean_drives: bool = False) -> Plan:
    """A min-cost flow over time, booked with true driving times. Everyone waits at home, and traffic never queues.

    With more `steps` it takes longer, and follows roads that are lost one after another more closely. With
    `by_mean_drives`, the flow's clocks allow for the usual detours, which is better in some places and worse in others.
    """
    if not scenario.can_leave.any():
        return Plan.of(scenario, [])
    if scenario.network.arc_count > MANY_ARCS and (steady := steady_plan(scenario)):
        return steady
    outline = outline_of(scenario, steps)
    plan = rolling_plan(outline.by_mean_drives() if by_mean_drives else outline)
    all_leave = np.allclose(plan.evacuated, scenario.can_leave, atol=1e-3)
    if scenario.network.arc_count > _FEW_ARCS or (all_leave and plan.clear_min <= outline.least_min * CLOSE_ENOUGH):
        return plan
    return best_of([plan, *_exact_in_whole_steps(scenario, plan.clear_min)])


def _exact_in_whole_steps(scenario: Scenario, clear_min: float) -> list[Plan]:
    """Nothing where it is too much work, or has vehicles drive in circles."""
    try:
        plan = expanded_optimum(scenario, max(1.0, np.ceil(clear_min / _EXACT_STEPS)), 2 * _FEW_ARCS * _EXACT_STEPS)
    except TooLargeError:
        return []
    return [] if circling(plan) else [plan]
