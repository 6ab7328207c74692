"""The optimum on a time-expanded network: most evacuated, then earliest clearance, then least total time."""

from __future__ import annotations

from bisect import bisect_left
from math import ceil

import numpy as np

from ...core.errors import InputError
from ...model.bound import lower_bound
from ...model.plan import Plan
from ...model.scenario import Scenario
from ..nearest import nearest
from ..scheduling.residual import TOLERANCE
from .fitting import fitted
from .network import Expansion

MAX_ARC_STEPS = 150_000
_SAME_SHARE = 1e-8  # of all vehicles: flows that differ by less are equal


class TooLargeError(InputError):
    """The network has too many links and steps."""


def expanded_optimum(scenario: Scenario, step_min: float, max_arc_steps: int = MAX_ARC_STEPS) -> Plan:
    """Find the fewest steps that get the most vehicles out, and book the cheapest flow within them."""
    origins = np.flatnonzero(
        (scenario.can_leave > TOLERANCE) & np.isfinite(scenario.shelter_capacity[scenario.origins.node])
    )
    if not len(origins):
        return fitted(scenario, [], 0.0)
    expansion = Expansion.of(scenario, origins, step_min)
    steps = _fewest_steps(expansion, max_arc_steps // expansion.arcs_per_step)
    return fitted(scenario, list(expansion.groups(steps)), steps * step_min)


def keeps_to_steps(scenario: Scenario, step_min: float) -> bool:
    """Whether every drive, change of capacity and point of the departure curve is a whole number of steps."""
    reductions = scenario.reductions
    steps = (
        np.r_[scenario.network.time_min, reductions.start_min, reductions.end_min, scenario.mobilisation.time_min]
        / step_min
    )
    return bool(np.allclose(steps, np.rint(steps), rtol=0, atol=1e-8))


def circling(plan: Plan) -> float:
    """The vehicles that pass a junction twice: they get beyond a road before it closes, and then bide their time."""
    net = plan.scenario.network
    paths = (plan.path(route) for route in range(len(plan.origin)))
    loops = [len(np.union1d(net.tail[path], net.head[path])) <= len(path) > 0 for path in paths]
    return float(plan.route_vehicles @ np.array(loops))


def _fewest_steps(expansion: Expansion, max_steps: int) -> int:
    """Lengthen the horizon from the lower bound until no later time could add a vehicle, then bisect."""
    scenario = expansion.scenario
    same = _SAME_SHARE * scenario.can_leave.sum()
    # Where roads close for good, only a plan proves that some number of vehicles can get out.
    proven = float(nearest(scenario).evacuated.sum()) if np.isfinite(scenario.closes_min).any() else None
    steps = max(1, ceil(lower_bound(scenario, proven, sharp=False).minutes / expansion.step_min - 1e-6))
    tried: dict[int, float] = {}
    while True:
        if steps > max_steps:
            raise _too_large(expansion, steps)
        tried[steps] = expansion.max_evacuated(steps)
        if tried[steps] >= (enough := expansion.max_evacuated(steps, or_later=True) - same):
            break
        steps = max(steps + 1, min(steps + 2 ** (len(tried) - 1), max_steps))
    too_few = max((count for count, vehicles in tried.items() if vehicles < enough), default=0)
    if not too_few and expansion.max_evacuated(steps - 1) < enough:
        return steps
    return bisect_left(range(steps), True, too_few + 1, key=lambda count: expansion.max_evacuated(count) >= enough)


def _too_large(expansion: Expansion, steps: int) -> TooLargeError:
    arcs = expansion.arcs_per_step
    return TooLargeError(
        f"This case is too large for the method `optimal`: {arcs:,} links and origins over {steps:,} or more steps of"
        f" {expansion.step_min:g} min make {arcs * steps:,}, and the limit is {MAX_ARC_STEPS:,}."
        " Use the method `best`, or a longer --step-min."
    )
