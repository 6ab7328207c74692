"""Makes any method obey junctions, outlets and turn bans, by giving it a network of plain links to plan on."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from .bans import broken_bans, unfolded
from .plain import plain
from .plan import Method, Plan, best_of
from .scenario import Scenario
from .sharing import shared, shared_for

# The plans that are made, at most, to be rid of broken bans. Each costs a whole run of the method. It is a judgement.
_MAX_ROUNDS = 4


def obeying(method: Method, scenario: Scenario) -> Plan:
    """The method's plan under the scenario's junctions and turn bans. Its scenario says how the junctions are shared.

    A flow cannot hold a ban that spans several links. So where a plan breaks one, its last turn is closed to all, and
    the method runs again. The plan of the last round is returned even if it still breaks some.
    """
    scenario = shared(scenario)
    stricter = plain(scenario)
    for _ in range(_MAX_ROUNDS):
        plan = _folded(method(unfolded(stricter)), scenario)
        broken = broken_bans(plan)
        if not broken:
            break
        last_turns = [ban[-2:] for ban in broken]
        stricter = replace(stricter, bans=(*stricter.bans, *last_turns))
    return plan


def sharing_by_demand(method: Method, scenario: Scenario) -> Plan:
    """As `obeying`, for a method whose routes are not the quickest evacuation's: the junctions are shared again for it.

    A signal gives its green to the traffic that comes, so such a method should not be held to the green of another.
    """
    plan = obeying(method, scenario)
    if scenario.junctions is None:
        return plan
    return best_of([plan, obeying(method, shared_for(plan.scenario, plan.arc_vehicles))])


def _folded(plan: Plan, scenario: Scenario) -> Plan:
    """A plan that was made on the unfolded network, put back on `scenario` by dropping its connectors."""
    is_road = plan.steps < scenario.network.arc_count
    road_steps_before = np.r_[0, np.cumsum(is_road)]
    return replace(plan, scenario=scenario, first_step=road_steps_before[plan.first_step], steps=plan.steps[is_road])
