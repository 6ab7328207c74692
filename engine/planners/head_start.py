"""How much earlier the order must be given for nobody to be caught."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ..model.bans import unfolded
from ..model.bound import max_evacuated
from ..model.plan import Plan
from ..model.proof import least_losses
from ..model.scenario import Scenario

_NEAR_MIN = 2.0  # a head start this near to the least possible is not worth planning again for
_NEAR_SHARE = 0.03  # nor is one within this share more
_MAX_PLANS = 2
_FEW_VEHICLES = 0.5


def order_min(plan: Plan, method: Callable[[Scenario], Plan]) -> float | None:
    """Negative where the order must come earlier: the least head start that any plan made for it needs.

    Where the plan harms nobody, it is how long the order can wait with this same plan. None without lead times.
    """
    if not plan.scenario.has_leads:
        return None
    scenario = _with_closures_as_hazard(plan.scenario)
    needed_min = np.inf if _closures_strand(plan, scenario) else _overrun_min(replace(plan, scenario=scenario))
    if needed_min <= 0:
        return None if np.isinf(needed_min) else -needed_min

    tried_min = _least_head_start_min(unfolded(scenario), needed_min)
    for _ in range(_MAX_PLANS):
        if needed_min <= _just_over(tried_min):
            break
        tried_min = (tried_min + _just_over(tried_min)) / 2
        overrun_min = _overrun_min(method(_ordered_earlier(scenario, tried_min)))
        # The plan that is given does need a head start, even if this one would not.
        needed_min = min(needed_min, tried_min + overrun_min if tried_min + overrun_min > 0 else tried_min)
        tried_min = max(tried_min, (tried_min + needed_min) / 2 - _NEAR_MIN)
    return -needed_min if np.isfinite(needed_min) else None


def _closures_strand(plan: Plan, never_closing: Scenario) -> bool:
    if never_closing.is_for_good.sum() == plan.scenario.is_for_good.sum():
        return False
    cannot_leave = never_closing.origins.vehicles.sum() - max_evacuated(unfolded(never_closing))
    return bool(plan.stranded.sum() > cannot_leave + _FEW_VEHICLES)


def _just_over(minutes: float) -> float:
    return minutes * (1 + _NEAR_SHARE) + _NEAR_MIN


def _overrun_min(plan: Plan) -> float:
    """With the order so much earlier, the plan as it stands has nobody caught."""
    return float((plan.end_min - plan.deadline_min).max(initial=-np.inf))


def _with_closures_as_hazard(scenario: Scenario) -> Scenario:
    """A road that closes for good after the order counts as one that the hazard reaches then."""
    net = scenario.network
    closes_later = scenario.closes_min > 0
    lead_min = np.where(closes_later, np.minimum(net.lead_min, scenario.closes_min + net.time_min), net.lead_min)
    reductions = scenario.reductions.where(~(scenario.is_for_good & closes_later[scenario.reductions.arc]))
    return replace(scenario, network=replace(net, lead_min=lead_min), reductions=reductions)


def _ordered_earlier(scenario: Scenario, minutes: float) -> Scenario:
    network = replace(scenario.network, lead_min=scenario.network.lead_min + minutes)
    origins = replace(scenario.origins, lead_min=scenario.origins.lead_min + minutes)
    return replace(scenario, network=network, origins=origins)


def _least_head_start_min(scenario: Scenario, enough_min: float) -> float:
    """With less, it is proven that some are caught: the last to be ready, or more than the roads can carry in time."""
    deadline_min = scenario.deadline_min[scenario.can_leave > 0]
    all_ready_min = float(scenario.mobilisation.minute_of(np.ones(1))[0])
    too_little_min = max(0.0, all_ready_min - deadline_min[np.isfinite(deadline_min)].min(initial=np.inf))

    def is_too_little(minutes: float) -> bool:
        least = least_losses(_ordered_earlier(scenario, minutes))
        return least.harmed > least.stranded + _FEW_VEHICLES

    trial_min = _just_over(too_little_min)
    while _just_over(too_little_min) < enough_min:
        if is_too_little(trial_min):
            too_little_min = trial_min
        else:
            enough_min = trial_min
        trial_min = min((too_little_min + enough_min) / 2, 2 * _just_over(too_little_min))
    return too_little_min
