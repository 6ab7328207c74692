"""Works out the evacuation without the exits that are only assumed to lead to safety."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
import pandas as pd

from ..core.arrays import IntArray
from ..core.summary import NOBODY, AssumedExits
from ..inputs.area import Area
from ..inputs.conditions.gather import Conditions
from ..model.bans import unfolded
from ..model.bound import lower_bound, max_evacuated
from ..model.build import scenario_of
from ..model.conditions import under_conditions
from ..model.plain import timed_at_exits, within_sharing
from ..model.plan import Plan
from ..model.scenario import Scenario
from ..model.sharing import at_best, shared
from ..outputs.findings import WithoutAssumed
from ..simulation import Traffic

# With more links than a town has, simulating again and sharing the junctions again would add a large part of the
# whole run's time. A city therefore gets only a weaker bound. It is a judgement.
_TOWN_LINKS = 20_000


def without_assumed_exits(
    area: Area, conditions: Conditions, plan: Plan, unmanaged: Traffic | None, simulate: Callable[[Scenario], Traffic]
) -> WithoutAssumed | None:
    """The evacuation by the known exits alone, with no contraflow; None where no traffic takes an assumed exit.

    Args:
        area: The links, exits, outlets and origins.
        conditions: Those of the plan.
        plan: The plan with all the exits.
        unmanaged: The unmanaged case with all the exits; None where nothing is to be simulated.
        simulate: Runs the unmanaged case of a scenario.
    """
    if area.exits is None or area.origins is None:
        raise ValueError("the area is not ready for a plan")
    known = area.exits[area.exits.assumed != 1]
    assumed_nodes = np.setdiff1d(area.exits.node, known.node)
    takes_assumed = np.isin(plan.scenario.network.node_id[plan.exit], assumed_nodes)
    planned = _beyond_rounding(float(plan.route_vehicles[takes_assumed].sum()))
    if not planned and not (unmanaged and _reaches(unmanaged, assumed_nodes)):
        return None
    if not len(known):
        return WithoutAssumed(AssumedExits(planned, known=0))

    outlets = None if area.outlets is None else area.outlets[~area.outlets.node.isin(assumed_nodes)]
    scenario = under_conditions(scenario_of(area.links, known, area.origins, outlets=outlets), conditions)
    everyone = float(area.origins.vehicles.sum())
    nobody_leaves = WithoutAssumed(AssumedExits(planned, len(known), known_lost=everyone))
    if not scenario.can_leave.any():
        return nobody_leaves

    is_town = len(area.links) <= _TOWN_LINKS
    links_alone = within_sharing(shared(scenario)) if is_town else at_best(scenario)
    roads = timed_at_exits(unfolded(links_alone), linger_min=0.0)
    evacuated = max_evacuated(roads)
    if evacuated < NOBODY:
        return nobody_leaves
    bound = lower_bound(roads, evacuated, sharp=is_town)
    figures = AssumedExits(planned, len(known), bound.minutes, known_lost=_beyond_rounding(everyone - evacuated))
    traffic = simulate(scenario) if unmanaged and is_town else None
    return WithoutAssumed(figures, traffic, _cut_off(area.origins, roads))


def _reaches(traffic: Traffic, node_ids: IntArray) -> bool:
    """Whether any of the traffic drives up to one of these exits."""
    net = traffic.network
    used = traffic.roads.arcs
    before_exits = used[~net.onward[used]]
    return bool(np.isin(net.node_id[net.head[before_exits]], node_ids).any())


def _cut_off(origins: pd.DataFrame, scenario: Scenario) -> tuple[str, ...]:
    """The places from which no road leads to safety, those with most vehicles first."""
    with_no_road = pd.Series(scenario.origins.vehicles - scenario.can_leave).groupby(origins["name"].to_numpy()).sum()
    return tuple(with_no_road[with_no_road > 0].sort_values(ascending=False).index)


def _beyond_rounding(vehicles: float) -> float:
    return vehicles if vehicles > NOBODY else 0.0
