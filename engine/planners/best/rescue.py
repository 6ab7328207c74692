"""Second attempts for `best`, where a plan strands or harms many more than it is proven to have to."""

from __future__ import annotations

from ...model.bans import obeying, unfolded
from ...model.plan import Plan, best_of
from ...model.proof import is_near, least_losses
from ...simulation.queueing import drivable_part
from .method import best
from .rush import rushed_plan

_FINER_STEPS = 24  # beyond this, booking loses what the flow gains
_WORTH_QUEUES = 0.99  # queues leave less room for error, so they must bring the stranded or the caught to this share


def with_fewer_lost(plan: Plan, *, may_queue: bool = True) -> Plan:
    """The plan itself, one made with other periods or clocks, or one that lets traffic queue on the road."""
    scenario = plan.scenario
    if _is_near(plan, stranded=0.0, harmed=0.0):
        return plan
    least = least_losses(unfolded(scenario), float(plan.stranded.sum()), plan.harmed)
    if _is_near(plan, least.stranded, least.harmed):
        return plan
    if is_near(plan.stranded.sum(), least.stranded, scenario):
        second = obeying(lambda roads: best(roads, by_mean_drives=True), scenario)
    else:
        second = obeying(lambda roads: best(roads, _FINER_STEPS), scenario)
    plan = best_of([plan, second])
    if not may_queue or _is_near(plan, least.stranded, least.harmed):
        return plan
    rushed = obeying(rushed_plan, scenario)
    queued = drivable_part(rushed) if _saves_more(rushed, plan) else None
    return queued if queued and _saves_more(queued, plan) else plan


def _is_near(plan: Plan, stranded: float, harmed: float) -> bool:
    return is_near(plan.stranded.sum(), stranded, plan.scenario) and is_near(plan.harmed, harmed, plan.scenario)


def _saves_more(plan: Plan, other: Plan) -> bool:
    strands_fewer = plan.stranded.sum() < _WORTH_QUEUES * other.stranded.sum()
    harms_fewer = plan.harmed < _WORTH_QUEUES * other.harmed
    return bool(strands_fewer or harms_fewer) and best_of([other, plan]) is plan
