"""Works out the evacuation without the exits that are only assumed to lead to safety."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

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
    area: Area, plan: Plan, unmanaged: Traffic | None, by_known: Callable[[], WithoutAssumed]
) -> WithoutAssumed | None:
    """What `by_known` gives, with the plan's use of assumed exits; None where no traffic takes one."""
    takes_assumed = np.isin(plan.scenario.network.node_id[plan.exit], _assumed_nodes(area))
    planned = _beyond_rounding(float(plan.route_vehicles[takes_assumed].sum()))
    if not planned and not (unmanaged and takes_assumed_exits(area, unmanaged)):
        return None
    found = by_known()
    return replace(found, figures=replace(found.figures, assumed=planned))


def by_known_exits(
    area: Area, conditions: Conditions, simulate: Callable[[Scenario], Traffic] | None
) -> WithoutAssumed:
    """The evacuation by the known exits alone, with no contraflow. It needs no plan, and so has no `assumed`.

    `simulate` runs the unmanaged case of a scenario, if that is wanted.
    """
    if area.exits is None or area.origins is None:
        raise ValueError("the area is not ready for a plan")
    known = area.exits[area.exits.assumed != 1]
    if not len(known):
        return WithoutAssumed(AssumedExits(0.0, known=0))

    outlets = None if area.outlets is None else area.outlets[~area.outlets.node.isin(_assumed_nodes(area))]
    scenario = under_conditions(scenario_of(area.links, known, area.origins, outlets=outlets), conditions)
    everyone = float(area.origins.vehicles.sum())
    nobody_leaves = WithoutAssumed(AssumedExits(0.0, len(known), known_lost=everyone))
    if not scenario.can_leave.any():
        return nobody_leaves

    is_town = len(area.links) <= _TOWN_LINKS
    links_alone = within_sharing(shared(scenario)) if is_town else at_best(scenario)
    roads = timed_at_exits(unfolded(links_alone), linger_min=0.0)
    evacuated = max_evacuated(roads)
    if evacuated < NOBODY:
        return nobody_leaves
    bound = lower_bound(roads, evacuated, sharp=is_town)
    figures = AssumedExits(0.0, len(known), bound.minutes, known_lost=_beyond_rounding(everyone - evacuated))
    traffic = simulate(scenario) if simulate and is_town else None
    return WithoutAssumed(figures, traffic, _cut_off(area.origins, roads))


def takes_assumed_exits(area: Area, traffic: Traffic) -> bool:
    """Whether any of the traffic drives up to one."""
    net = traffic.network
    used = traffic.roads.arcs
    before_exits = used[~net.onward[used]]
    return bool(np.isin(net.node_id[net.head[before_exits]], _assumed_nodes(area)).any())


def _assumed_nodes(area: Area) -> IntArray:
    if area.exits is None:
        raise ValueError("the area has no exits")
    return np.setdiff1d(area.exits.node, area.exits.node[area.exits.assumed != 1])


def _cut_off(origins: pd.DataFrame, scenario: Scenario) -> tuple[str, ...]:
    """The places from which no road leads to safety, those with most vehicles first."""
    with_no_road = pd.Series(scenario.origins.vehicles - scenario.can_leave).groupby(origins["name"].to_numpy()).sum()
    return tuple(with_no_road[with_no_road > 0].sort_values(ascending=False).index)


def _beyond_rounding(vehicles: float) -> float:
    return vehicles if vehicles > NOBODY else 0.0
