"""One evacuation, planned and measured."""

from __future__ import annotations

from dataclasses import dataclass

import geopandas as gpd
import numpy as np
import pandas as pd

from .area import Area
from .bound import Bound, lower_bound, overload_min
from .contraflow.choose import reverse_lanes
from .contraflow.lanes import Lanes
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


def scenario_for(area: Area, links: gpd.GeoDataFrame, flips: pd.DataFrame = NO_FLIPS) -> Scenario:
    """The area's people and exits on the given roads."""
    return scenario_of(links, area.exits, area.origins, flips)


def study(area: Area, options: Options, progress: Progress) -> Study:
    """Plan, reverse lanes if asked to, and bound the result."""

    def planner(scenario: Scenario) -> Plan:
        return PLANNERS[options.method](scenario, options)

    if options.departure != "now":
        raise InputError(f"When people are ready (--departure) is '{options.departure}'. Give: now.")
    progress.assume("Everyone is ready to leave at the order, and keeps to the planned route and time.")
    scenario = scenario_for(area, area.links)
    if not scenario.can_leave.any():
        raise InputError("Nobody has a road to any exit. Check the exits and one-way streets on the map.")
    progress.step(40, "Planning routes and departures")
    plan = base = planner(scenario)
    links, flips = area.links, None
    if options.contraflow != "none":
        progress.step(55, "Choosing lanes to reverse")
        origin_ids = scenario.network.node_id[scenario.origins.node]
        lanes = Lanes.of(links, lambda *roads: scenario_for(area, *roads), origin_ids, options.contraflow_factor)
        plan, links, flips = reverse_lanes(lanes, base, planner, options, progress)
        progress.assume(f"A reversed lane carries {options.contraflow_factor:.0%} of a normal one, from the order on.")
    _warn_of_back_roads(plan, links, progress)
    progress.step(78, "Proving the bound")
    bound = lower_bound(plan.scenario, float(plan.evacuated.sum()))
    return Study(links, plan, base, bound, overload_min(scenario), flips)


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
