"""Second attempts for `best`, where a plan strands or harms many more vehicles than the lower bounds demand."""

from __future__ import annotations

from ...model.bans import unfolded
from ...model.obeying import obeying
from ...model.plain import plain
from ...model.plan import Plan, best_of
from ...model.proof import is_near, least_losses
from ...simulation.queueing import drivable_part
from .in_turns import in_turns
from .method import best
from .rush import rushed_plan

_FINER_STEPS = 24  # with more steps than this, booking loses what the flow gains
# Queues leave less margin for error, so they must bring the stranded or the harmed down to this share. A judgement.
_QUEUE_LOSS_RATIO = 0.99


def with_fewer_lost(plan: Plan, *, may_queue: bool = True) -> Plan:
    """The best of the plan itself, one made with other periods or clocks, and one that lets traffic queue on the road.

    Each attempt is made only while the losses are far from their bounds, and the last only if `may_queue`.
    """
    plan = in_turns(plan)
    scenario = plan.scenario
    if _losses_are_near(plan, stranded=0.0, harmed=0.0):
        return plan
    bound = least_losses(unfolded(plain(scenario)), float(plan.stranded.sum()), plan.harmed)
    if _losses_are_near(plan, bound.stranded, bound.harmed):
        return plan

    only_harm_is_high = is_near(plan.stranded.sum(), bound.stranded, scenario)
    if only_harm_is_high:
        second = obeying(lambda case: best(case, by_mean_drives=True), scenario)
    else:
        second = obeying(lambda case: best(case, _FINER_STEPS), scenario)
    plan = best_of([plan, second])
    if not may_queue or _losses_are_near(plan, bound.stranded, bound.harmed):
        return plan

    rushed = obeying(rushed_plan, scenario)
    if not _is_worth_queues(rushed, plan):
        return plan
    queued = drivable_part(rushed)
    if queued is not None and _is_worth_queues(queued, plan):
        return queued
    return plan


def _losses_are_near(plan: Plan, stranded: float, harmed: float) -> bool:
    return is_near(plan.stranded.sum(), stranded, plan.scenario) and is_near(plan.harmed, harmed, plan.scenario)


def _is_worth_queues(with_queues: Plan, without: Plan) -> bool:
    """Whether the plan with queues is the better one, and saves enough vehicles to be worth its risk."""
    strands_fewer = with_queues.stranded.sum() < _QUEUE_LOSS_RATIO * without.stranded.sum()
    harms_fewer = with_queues.harmed < _QUEUE_LOSS_RATIO * without.harmed
    if not (strands_fewer or harms_fewer):
        return False
    return best_of([without, with_queues]) is with_queues
