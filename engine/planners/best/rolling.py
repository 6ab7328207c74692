"""Plans on a rolling horizon: solve, book, keep the first part, and solve the rest again in shorter periods.

True driving times never fit a flow's periods exactly, so booking leaves a few vehicles over. Solving again puts them
where they do least harm, and the ever shorter periods settle the end of the plan to the minute.
"""

from __future__ import annotations

from dataclasses import replace

from ...model.plan import Plan, best_of
from .leftovers import book_leftovers, with_overrun
from .network import ExpandedNetwork
from .outline import Outline
from .periods import Periods, step_for
from .release import Request, book_timetables, fill_gaps
from .slot_residual import SlotResidual

_KEPT_SHARE = 0.6  # of each round's span. With less, plans gain little and take longer
_MAX_ROUNDS = 4  # the last then spans 6% of the evacuation
_LATER_STEPS = 0.55  # times those of the first round
_MIN_SLOTS = 8  # in a step
_MAX_STEPS_BEFORE = 4  # times a round's steps: how far back its detours may start
_FEW_LEFT = 0.001  # of all vehicles: too few to be worth another flow
CLOSE_ENOUGH = 1.005  # times the bound


def rolling_plan(outline: Outline) -> Plan:
    """A plan in which everyone waits at home, and traffic never queues."""
    network = outline.first_network()
    residual = network.residual
    on_time_min = outline.least_min * CLOSE_ENOUGH
    plans = []
    while True:
        book_leftovers(residual, outline.roads.arcs, _book_round(network))
        residual.bring_forward(after_min=on_time_min)
        plans.append(with_overrun(residual))
        if len(plans) == _MAX_ROUNDS or plans[-1].clear_min <= on_time_min:
            return best_of(plans)
        network = replace(network, periods=_reopen_end(residual, outline, network.periods))


def _book_round(network: ExpandedNetwork) -> list[Request]:
    """Book a flow, then a flow of those who did not fit. Returns every request that fell short."""
    residual = network.residual
    unbooked = book_timetables(residual, network)
    if sum(request.vehicles for request in unbooked) > _FEW_LEFT * residual.scenario.can_leave.sum():
        unbooked += book_timetables(residual, replace(network))  # a copy has solved nothing yet
    return unbooked


def _reopen_end(residual: SlotResidual, outline: Outline, periods: Periods) -> Periods:
    """Cancel the last part of the plan, fill earlier gaps from it, and return the periods in which to plan the rest."""
    scenario = outline.scenario
    end_min = max(residual.minute_of_share(1 - _FEW_LEFT), periods.target_min, periods.from_min)
    cut_min = periods.nearest_edge_min(periods.from_min + _KEPT_SHARE * (end_min - periods.from_min))
    cancelled = sorted(residual.cut_short(cut_min), key=residual.safe_min)
    fill_gaps(residual, [Request.of(booking) for booking in cancelled], periods.from_min, cut_min)

    steps = round(_LATER_STEPS * outline.steps)
    shortest_step_min = _MIN_SLOTS * residual.slot_min
    step_min = step_for(max(end_min - cut_min, steps * shortest_step_min), steps)
    quickest_min = scenario.to_safety_min[scenario.origins.node]
    detour_min = max((item.path.drive_min - quickest_min[item.path.origin] for item in cancelled), default=0.0)
    later = Periods.between(cut_min, end_min, step_min, residual.end_min, periods.target_min)
    return later.with_steps_before(min(round(detour_min / step_min), _MAX_STEPS_BEFORE * steps))
