"""One evacuation, planned and measured."""

from __future__ import annotations

from dataclasses import dataclass

import geopandas as gpd
import numpy as np
import pandas as pd

from .area import Area
from .bound import Bound, lower_bound, overload_min
from .conditions.model import Conditions
from .contraflow.choose import reverse_lanes
from .contraflow.lanes import Lanes
from .contraflow.pairs import with_crossovers
from .errors import InputError
from .layers.words import listed
from .options import Options
from .planners import PLANNERS
from .progress import Progress
from .scenario.build import NO_FLIPS, scenario_of
from .scenario.model import Scenario
from .scenario.plan import Plan

_BUSY_VEHICLES = 500
_BACK_ROAD_KM = 3.0


@dataclass(frozen=True)
class Study:
    """A plan with its evidence. `base` is the plan without contraflow."""

    links: gpd.GeoDataFrame
    plan: Plan
    base: Plan
    bound: Bound
    overload_min: float
    flips: gpd.GeoDataFrame | None
    conditions: Conditions


def study(area: Area, options: Options, progress: Progress) -> Study:
    """Plan, reverse lanes if asked to, and bound the result."""

    def planner(scenario: Scenario) -> Plan:
        return PLANNERS[options.method](scenario, options)

    def scenario_on(links: gpd.GeoDataFrame, flips: pd.DataFrame = NO_FLIPS) -> Scenario:
        return conditions.applied(scenario_of(links, area.exits, area.origins, flips))

    links, flips = area.links if options.contraflow == "none" else with_crossovers(area.links), None
    conditions = Conditions.of(options, links, area.risk, progress)
    progress.assume("Drivers keep to the planned route and time.")
    scenario = scenario_on(links)
    if not scenario.can_leave.any():
        raise InputError("Nobody has a road to any exit. Check the exits and one-way streets on the map.")
    progress.step(40, "Planning routes and departures")
    plan = base = planner(scenario)
    if not plan.evacuated.any():
        raise InputError("Nobody can reach safety: every way out is closed, or every shelter has a capacity of 0.")
    if options.contraflow != "none":
        progress.step(55, "Choosing lanes to reverse")
        origin_ids = scenario.network.node_id[scenario.origins.node]
        lanes = Lanes.of(links, scenario_on, origin_ids, options.contraflow_factor)
        plan, links, flips = reverse_lanes(lanes, base, planner, options, progress)
        progress.assume(f"A reversed lane carries {options.contraflow_factor:.0%} of a normal one, from the order on.")
    _warn_of_back_roads(plan, links, progress)
    progress.step(78, "Proving the bound")
    bound = lower_bound(plan.scenario, float(plan.evacuated.sum()))
    return Study(links, plan, base, bound, overload_min(scenario), flips, conditions)


def _warn_of_back_roads(plan: Plan, links: gpd.GeoDataFrame, progress: Progress) -> None:
    net = plan.scenario.network
    busy = ~net.main & (plan.arc_vehicles > _BUSY_VEHICLES)
    names = links.set_index("link_id").name.loc[np.abs(net.link_id[busy])].to_numpy()
    km = pd.Series(net.length_km[busy]).groupby(names).sum().drop("", errors="ignore")
    if len(long := km[km > _BACK_ROAD_KM].sort_values(ascending=False)):
        progress.warn(
            f"The plan sends heavy traffic a long way on minor roads: {listed(long.index)}. Check that they are "
            "paved and open, and if not, set their capacity to 0 in the road layer."
        )
