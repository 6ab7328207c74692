"""How much earlier the order must be given for nobody to be caught."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ..model.bans import unfolded
from ..model.bound import max_evacuated
from ..model.plain import plain
from ..model.plan import Plan
from ..model.proof import least_losses
from ..model.scenario import Scenario

# These trade the precision of the head start against the time spent planning again. They are judgements.
_ALLOWANCE_MIN = 2.0  # a head start within these minutes of the lower bound is not worth planning again for
_ALLOWANCE_SHARE = 0.03  # and this share of the bound is allowed on top
_MAX_PLANS = 2

_TOLERANCE = 0.5  # vehicles


def order_min(plan: Plan, method: Callable[[Scenario], Plan]) -> float | None:
    """The minute by which the order must be given for nobody to be caught.

    It is negative where the order must come earlier: the least head start that this plan needs, or a new one that
    `method` makes for an earlier order. Where the plan harms nobody, it is how long the order can wait with this same
    plan. It is None without lead times, or where no finite answer is found.
    """
    if not plan.scenario.has_leads:
        return None
    scenario = _with_closures_as_hazard(plan.scenario)
    # No head start mends a plan that has left vehicles behind because of closures.
    needed_min = np.inf if _closures_strand(plan, scenario) else _overrun_min(replace(plan, scenario=scenario))
    if needed_min > 0:
        needed_min = _replanned_head_start_min(scenario, method, needed_min)
    return -needed_min if np.isfinite(needed_min) else None


def _replanned_head_start_min(scenario: Scenario, method: Callable[[Scenario], Plan], needed_min: float) -> float:
    """Lower a head start that is known to be enough, by planning for orders a little earlier than the bound demands."""
    trial_min = _head_start_bound_min(unfolded(plain(scenario)), needed_min)
    for _ in range(_MAX_PLANS):
        if needed_min <= _with_allowance(trial_min):
            break
        trial_min = (trial_min + _with_allowance(trial_min)) / 2
        trial_plan = method(_ordered_earlier(scenario, trial_min))
        trial_needs_min = trial_min + _overrun_min(trial_plan)
        if trial_needs_min <= 0:
            trial_needs_min = trial_min  # the plan that is given does need a head start, even if this one would not
        needed_min = min(needed_min, trial_needs_min)
        halfway_min = (trial_min + needed_min) / 2
        trial_min = max(trial_min, halfway_min - _ALLOWANCE_MIN)
    return needed_min


def _closures_strand(plan: Plan, never_closing: Scenario) -> bool:
    """Whether the plan strands vehicles that could leave in `never_closing`, its scenario without later closures."""
    has_same_closures = never_closing.is_for_good.sum() == plan.scenario.is_for_good.sum()
    if has_same_closures:
        return False
    cannot_leave = never_closing.origins.vehicles.sum() - max_evacuated(unfolded(never_closing))
    return bool(plan.stranded.sum() > cannot_leave + _TOLERANCE)


def _with_allowance(minutes: float) -> float:
    """The longest head start that counts as no worse than `minutes`."""
    return minutes * (1 + _ALLOWANCE_SHARE) + _ALLOWANCE_MIN


def _overrun_min(plan: Plan) -> float:
    """The most by which any departure misses its deadline. With the order so much earlier, nobody is caught."""
    return float((plan.end_min - plan.deadline_min).max(initial=-np.inf))


def _with_closures_as_hazard(scenario: Scenario) -> Scenario:
    """A road that closes for good after the order counts as one that the hazard reaches then."""
    net = scenario.network
    closes_later = scenario.closes_min > 0
    last_exit_min = scenario.closes_min + net.time_min  # of a vehicle that enters as the road closes
    lead_min = np.where(closes_later, np.minimum(net.lead_min, last_exit_min), net.lead_min)
    becomes_hazard = scenario.is_for_good & closes_later[scenario.reductions.arc]
    reductions = scenario.reductions.where(~becomes_hazard)
    return replace(scenario, network=replace(net, lead_min=lead_min), reductions=reductions)


def _ordered_earlier(scenario: Scenario, minutes: float) -> Scenario:
    network = replace(scenario.network, lead_min=scenario.network.lead_min + minutes)
    origins = replace(scenario.origins, lead_min=scenario.origins.lead_min + minutes)
    return replace(scenario, network=network, origins=origins)


def _head_start_bound_min(scenario: Scenario, enough_min: float) -> float:
    """A lower bound on the head start, found by bisection below `enough_min`, which may be infinite.

    With less, it is proven that some are caught: the last to be ready, or more than the roads can carry in time.
    """
    deadline_min = scenario.deadline_min[scenario.can_leave > 0]
    first_deadline_min = deadline_min[np.isfinite(deadline_min)].min(initial=np.inf)
    all_ready_min = float(scenario.mobilisation.minute_of(np.ones(1))[0])
    too_little_min = max(0.0, all_ready_min - first_deadline_min)

    def is_too_little(minutes: float) -> bool:
        bound = least_losses(_ordered_earlier(scenario, minutes))
        return bound.harmed > bound.stranded + _TOLERANCE

    trial_min = _with_allowance(too_little_min)
    while _with_allowance(too_little_min) < enough_min:
        if is_too_little(trial_min):
            too_little_min = trial_min
        else:
            enough_min = trial_min
        # While the upper end is far off or infinite, the trials double instead.
        halfway_min = (too_little_min + enough_min) / 2
        trial_min = min(halfway_min, 2 * _with_allowance(too_little_min))
    return too_little_min
