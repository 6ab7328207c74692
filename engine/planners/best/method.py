"""The method `best`: fewest stranded, then fewest caught, least exposure, earliest clearance, least total time."""

from __future__ import annotations

import numpy as np

from ...model.plan import Plan, best_of
from ...model.scenario import Scenario
from ..time_expanded.optimum import TooLargeError, circling, expanded_optimum
from .outline import USUAL_STEPS, outline_of
from .rolling import NEAR_BOUND_RATIO, rolling_plan
from .steady import steady_plan

MANY_ARCS = 50_000  # past this many, a flow over time takes a minute or far more, so a steady one is tried first

# On a small network, the exact optimum in whole steps is cheap enough to try as well. Higher limits would improve
# more plans, and take longer. They are judgements.
_EXACT_MAX_ARCS = 100
_EXACT_STEPS = 200  # its steps are whole minutes, long enough to cover the plan in this many
_EXACT_MAX_ARC_STEPS = 2 * _EXACT_MAX_ARCS * _EXACT_STEPS

_TOLERANCE = 1e-3  # vehicles


def best(scenario: Scenario, steps: int = USUAL_STEPS, *, by_mean_drives: bool = False) -> Plan:
    """A min-cost flow over time, booked with true driving times. Everyone waits at home, and traffic never queues.

    With more `steps` it takes longer, and follows roads that are lost one after another more closely. With
    `by_mean_drives`, the flow's clocks allow for the usual detours, which is better in some places and worse in others.
    """
    if not scenario.can_leave.any():
        return Plan.of(scenario, [])
    if scenario.network.arc_count > MANY_ARCS:
        steady = steady_plan(scenario)
        if steady is not None:
            return steady

    outline = outline_of(scenario, steps)
    if by_mean_drives:
        outline = outline.by_mean_drives()
    plan = rolling_plan(outline)

    if scenario.network.arc_count > _EXACT_MAX_ARCS:
        return plan
    all_leave = np.allclose(plan.evacuated, scenario.can_leave, atol=_TOLERANCE)
    if all_leave and plan.clear_min <= outline.bound_min * NEAR_BOUND_RATIO:
        return plan
    exact = _exact_in_whole_steps(scenario, plan.clear_min)
    return plan if exact is None else best_of([plan, exact])


def _exact_in_whole_steps(scenario: Scenario, clear_min: float) -> Plan | None:
    """The time-expanded optimum; None where it is too much work, or has vehicles drive in circles."""
    step_min = max(1.0, np.ceil(clear_min / _EXACT_STEPS))
    try:
        plan = expanded_optimum(scenario, step_min, _EXACT_MAX_ARC_STEPS)
    except TooLargeError:
        return None
    return None if circling(plan) else plan
