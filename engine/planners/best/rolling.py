"""Plans on a rolling horizon: solve, book, keep the first part, and solve the rest again in shorter periods.

True driving times never fit a flow's periods exactly, so booking leaves a few vehicles over. Solving again puts them
where they do least harm, and the ever shorter periods fix the end of the plan to the minute.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...model.plan import Plan, best_of
from .leftovers import book_leftovers, plan_with_overrun
from .network import ExpandedNetwork
from .outline import Outline
from .periods import Periods, step_for
from .release import Request, book_timetables, fill_gaps
from .slot_residual import SlotResidual

# Each of these trades the time that planning takes against the last few percent of the clearance time. The values are
# judgements.
_KEPT_SHARE = 0.6  # of each round's span. With less, plans gain little and take longer
_MAX_ROUNDS = 4  # the last then spans 6% of the evacuation
_LATER_STEPS_SHARE = 0.55  # a later round has this share of the first round's steps
_MIN_SLOTS_PER_STEP = 8  # no round has shorter steps
_MAX_LOOK_BACK = 4  # times a round's steps: how long before the round its detours may start
_NEGLIGIBLE_SHARE = 0.001  # of all vehicles: too few to be worth another flow
NEAR_BOUND_RATIO = 1.005  # a plan that clears within this multiple of the lower bound is not improved further


def rolling_plan(outline: Outline) -> Plan:
    """A plan in which everyone waits at home, and traffic never queues. It is the best of the rounds' plans."""
    network = outline.first_network()
    residual = network.residual
    good_enough_min = outline.bound_min * NEAR_BOUND_RATIO
    plans = []
    while True:
        unbooked = _book_round(network)
        book_leftovers(residual, outline.roads.arcs, unbooked)
        residual.bring_forward(after_min=good_enough_min)
        plan = plan_with_overrun(residual)
        plans.append(plan)
        if len(plans) == _MAX_ROUNDS or plan.clear_min <= good_enough_min:
            return best_of(plans)
        next_periods = _reopen_end(residual, outline, network.periods)
        network = replace(network, periods=next_periods)


def _book_round(network: ExpandedNetwork) -> list[Request]:
    """Book a flow, then a second flow of those who did not fit. Return every request that fell short."""
    residual = network.residual
    unbooked = book_timetables(residual, network)
    unbooked_vehicles = sum(request.vehicles for request in unbooked)
    if unbooked_vehicles > _NEGLIGIBLE_SHARE * residual.scenario.can_leave.sum():
        unsolved = replace(network)  # a copy has no cached solution, so it is solved for what is left now
        unbooked += book_timetables(residual, unsolved)
    return unbooked


def _reopen_end(residual: SlotResidual, outline: Outline, periods: Periods) -> Periods:
    """Cancel the last part of the plan, fill earlier gaps from it, and return the periods in which to plan the rest."""
    scenario = outline.scenario
    nearly_clear_min = residual.minute_of_share(1 - _NEGLIGIBLE_SHARE)
    end_min = max(nearly_clear_min, periods.target_min, periods.from_min)
    kept_until_min = periods.nearest_edge_min(periods.from_min + _KEPT_SHARE * (end_min - periods.from_min))
    cancelled = residual.cut_short(kept_until_min)
    cancelled.sort(key=residual.safe_min)
    fill_gaps(residual, [Request.of(booking) for booking in cancelled], periods.from_min, kept_until_min)

    steps = round(_LATER_STEPS_SHARE * outline.steps)
    shortest_step_min = _MIN_SLOTS_PER_STEP * residual.slot_min
    span_min = max(end_min - kept_until_min, steps * shortest_step_min)
    step_min = step_for(span_min, steps)
    # Periods go by the time at the outlet, which can be later than that at the exit.
    onward_min = [booking.path.drive_min - booking.path.to_exit_min for booking in cancelled]
    to_min = end_min + min(float(np.median(onward_min or [0.0])), steps * step_min)
    next_periods = Periods.between(
        kept_until_min, to_min, step_min=step_min, horizon_min=residual.end_min, target_min=periods.target_min
    )

    # A vehicle on a detour starts in an earlier period than it arrives in.
    quickest_min = scenario.to_safety_min[scenario.origins.node]
    detours_min = (booking.path.drive_min - quickest_min[booking.path.origin] for booking in cancelled)
    longest_detour_steps = round(max(detours_min, default=0.0) / step_min)
    return next_periods.with_steps_before(min(longest_detour_steps, _MAX_LOOK_BACK * steps))
