"""The optimum on a time-expanded network: most evacuated, then earliest clearance, then least total time."""

from __future__ import annotations

from bisect import bisect_left
from math import ceil

import numpy as np

from ...core.arrays import IntArray
from ...core.errors import InputError
from ...model.bound import lower_bound
from ...model.plan import Plan
from ...model.scenario import Network, Scenario
from ..nearest import nearest
from ..scheduling.residual import TOLERANCE
from .fitting import fitted
from .network import Expansion

# The largest network to solve, as links and origins times steps. A judgement: more takes more time and memory.
MAX_ARC_STEPS = 150_000
_FLOW_TOLERANCE_SHARE = 1e-8  # of all vehicles: flows that differ by less are equal
_WHOLE_STEP_TOLERANCE = 1e-8  # of a step: a time this near to a whole number of steps is one
_BOUND_TOLERANCE = 1e-6  # of a step: keeps rounding error in the lower bound from adding one


class TooLargeError(InputError):
    """The network has too many links and steps."""


def expanded_optimum(scenario: Scenario, step_min: float, max_arc_steps: int = MAX_ARC_STEPS) -> Plan:
    """Find the fewest steps that get the most vehicles out, and book the min-cost flow within them.

    Raises `TooLargeError` if the links and origins times the steps would exceed `max_arc_steps`.
    """
    starts_at_exit = np.isinf(scenario.shelter_capacity[scenario.origins.node])
    origins = np.flatnonzero((scenario.can_leave > TOLERANCE) & ~starts_at_exit)
    if not len(origins):
        return fitted(scenario, [], 0.0)
    expansion = Expansion.of(scenario, origins, step_min)
    steps = _fewest_steps(expansion, max_arc_steps // expansion.arcs_per_step)
    return fitted(scenario, list(expansion.groups(steps)), steps * step_min)


def keeps_to_steps(scenario: Scenario, step_min: float) -> bool:
    """Whether every drive, change of capacity and point of the mobilisation curve is a whole number of steps."""
    reductions = scenario.reductions
    minutes = np.r_[scenario.network.time_min, reductions.start_min, reductions.end_min, scenario.mobilisation.time_min]
    steps = minutes / step_min
    return bool(np.allclose(steps, np.rint(steps), rtol=0, atol=_WHOLE_STEP_TOLERANCE))


def circling(plan: Plan) -> float:
    """The vehicles that pass a junction twice: they get beyond a road before it closes, and then bide their time."""
    has_loop = [_has_loop(plan.scenario.network, plan.path(route)) for route in range(len(plan.origin))]
    return float(plan.route_vehicles @ np.array(has_loop))


def _has_loop(net: Network, arcs: IntArray) -> bool:
    """A path without a loop has one more node than it has arcs."""
    if not len(arcs):
        return False
    distinct_nodes = np.union1d(net.tail[arcs], net.head[arcs])
    return len(distinct_nodes) <= len(arcs)


def _fewest_steps(expansion: Expansion, max_steps: int) -> int:
    """Lengthen the horizon from the lower bound until no later time could add a vehicle, then bisect."""
    tolerance = _FLOW_TOLERANCE_SHARE * expansion.scenario.can_leave.sum()
    steps = _lower_bound_steps(expansion)
    evacuated_within: dict[int, float] = {}  # for each number of steps that was tried
    increment = 1
    while True:
        if steps > max_steps:
            raise _too_large(expansion, steps)
        evacuated_within[steps] = expansion.max_evacuated(steps)
        enough = expansion.max_evacuated(steps, or_later=True) - tolerance
        if evacuated_within[steps] >= enough:
            break
        # Try `max_steps` itself before going past it.
        steps = max(steps + 1, min(steps + increment, max_steps))
        increment *= 2

    too_few_steps = max((tried for tried, vehicles in evacuated_within.items() if vehicles < enough), default=0)
    # Where no horizon fell short, this one is likely the shortest, and one more flow can prove it.
    if too_few_steps == 0 and expansion.max_evacuated(steps - 1) < enough:
        return steps

    def is_enough(step_count: int) -> bool:
        return bool(expansion.max_evacuated(step_count) >= enough)

    return bisect_left(range(steps), True, lo=too_few_steps + 1, key=is_enough)


def _lower_bound_steps(expansion: Expansion) -> int:
    scenario = expansion.scenario
    evacuated = None  # as many as the roads can carry
    if np.isfinite(scenario.closes_min).any():
        # Where roads close for good, only a plan proves that some number of vehicles can get out.
        evacuated = float(nearest(scenario).evacuated.sum())
    bound_min = lower_bound(scenario, evacuated, sharp=False).minutes
    return max(1, ceil(bound_min / expansion.step_min - _BOUND_TOLERANCE))


def _too_large(expansion: Expansion, steps: int) -> TooLargeError:
    arcs = expansion.arcs_per_step
    return TooLargeError(
        f"This case is too large for the method `optimal`: {arcs:,} links and origins over {steps:,} or more steps of"
        f" {expansion.step_min:g} min make {arcs * steps:,}, and the limit is {MAX_ARC_STEPS:,}."
        " Use the method `best`, or a longer --step-min."
    )
