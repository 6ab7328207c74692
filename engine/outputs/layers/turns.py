"""The layers of a crossing-free plan: the turns to use and to bar, and the sweep of serving times."""

from __future__ import annotations

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from ...inputs.streets import Streets
from ...model.plan import Plan
from ...planners.crossing_free.routing import Routing
from .plan import arc_layer

_ARM_M = 18.0
_STRAIGHT_DEG = 35.0


def turn_vehicles(plan: Plan, routing: Routing) -> np.ndarray:
    """The vehicles that take each turn."""
    turns = routing.problem.turns
    within = np.flatnonzero(np.diff(plan.step_route) == 0)
    taken = turns.between(plan.steps[within], plan.steps[within + 1])
    return np.bincount(taken, plan.route_vehicles[plan.step_route[within]], len(turns))


def turn_layer(streets: Streets, plan: Plan, routing: Routing) -> gpd.GeoDataFrame:
    """Each junction's turns that are used, and those that are barred because they would cross them."""
    turns = routing.problem.turns
    net = plan.scenario.network
    vehicles = turn_vehicles(plan, routing)
    used = np.flatnonzero((vehicles > 0) & turns.at_junction)
    shown = np.union1d(used, turns.crossings(used)[1])
    before, after = (arc_layer(streets, net, arcs[shown]) for arcs in (turns.before, turns.after))
    entry = before.geometry.to_numpy()
    exit_ = after.geometry.to_numpy()
    points = [
        shapely.line_interpolate_point(entry, -np.minimum(_ARM_M, shapely.length(entry) / 2)),
        shapely.get_point(exit_, 0),
        shapely.line_interpolate_point(exit_, np.minimum(_ARM_M, shapely.length(exit_) / 2)),
    ]
    bend_deg = turns.bend_deg[shown]
    table = {
        "node": net.node_id[turns.node[shown]],
        "from_link": before.link_id,
        "to_link": after.link_id,
        "from_name": before.name,
        "to_name": after.name,
        "move": np.select([bend_deg > _STRAIGHT_DEG, bend_deg < -_STRAIGHT_DEG], ["right", "left"], "straight"),
        "allowed": (vehicles[shown] > 0).astype(int),
        "vehicles": vehicles[shown],
    }
    lines = shapely.linestrings(np.stack([shapely.get_coordinates(some) for some in points], axis=1))
    return gpd.GeoDataFrame(table, geometry=lines, crs=before.crs)


def sweep_table(routing: Routing) -> pd.DataFrame:
    """For each limit on serving time, the least travel found, and the time in the network (eq. 3.6)."""
    rows = [(limit_min, item.serve_min, item.travel_min, item.wait_min) for limit_min, item in routing.sweep]
    table = pd.DataFrame(rows, columns=["limit_min", "serve_min", "travel_min", "wait_min"])
    return table.assign(total_min=table.travel_min + table.wait_min)
