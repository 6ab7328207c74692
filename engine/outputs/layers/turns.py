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

# How far a turn's arrow reaches along each of its two roads. With less, it is hard to see. With more, the arrows of
# neighbouring junctions run together. The value is a judgement.
_ARM_M = 18.0
# A bend of up to this much is called straight on. With less, a kink in a road is called a turn. With more, a fork is
# not. The value is a judgement.
_STRAIGHT_DEG = 35.0


def turn_vehicles(plan: Plan, routing: Routing) -> np.ndarray:
    """The vehicles that take each turn."""
    turns = routing.problem.turns
    steps = np.flatnonzero(np.diff(plan.step_route) == 0)  # all but the last of each route
    taken = turns.between(plan.steps[steps], plan.steps[steps + 1])
    vehicles = plan.route_vehicles[plan.step_route[steps]]
    return np.bincount(taken, vehicles, len(turns))


def turn_layer(streets: Streets, plan: Plan, routing: Routing) -> gpd.GeoDataFrame:
    """Each junction's turns that are used, and those that are barred because they would cross them."""
    turns = routing.problem.turns
    net = plan.scenario.network
    vehicles = turn_vehicles(plan, routing)
    used = np.flatnonzero((vehicles > 0) & turns.at_junction)
    _, barred = turns.crossings(used)
    shown = np.union1d(used, barred)
    before = arc_layer(streets, net, turns.before[shown])
    after = arc_layer(streets, net, turns.after[shown])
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
    arrows = _arrows(before.geometry.to_numpy(), after.geometry.to_numpy())
    return gpd.GeoDataFrame(table, geometry=arrows, crs=before.crs)


def _arrows(lines_in: np.ndarray, lines_out: np.ndarray) -> np.ndarray:
    """A line for each turn, from a point on the road in, through the junction, to a point on the road out."""
    arm_in_m = np.minimum(_ARM_M, shapely.length(lines_in) / 2)
    arm_out_m = np.minimum(_ARM_M, shapely.length(lines_out) / 2)
    starts = shapely.line_interpolate_point(lines_in, -arm_in_m)  # a negative distance is from the end
    junctions = shapely.get_point(lines_out, 0)
    ends = shapely.line_interpolate_point(lines_out, arm_out_m)
    coordinates = [shapely.get_coordinates(points) for points in (starts, junctions, ends)]
    return np.asarray(shapely.linestrings(np.stack(coordinates, axis=1)))


def sweep_table(routing: Routing) -> pd.DataFrame:
    """For each limit on serving time, the least travel found, and the time in the network (Zhang 2014, eq. 3.6)."""
    rows = [(limit_min, best.serve_min, best.travel_min, best.wait_min) for limit_min, best in routing.sweep]
    table = pd.DataFrame(rows, columns=["limit_min", "serve_min", "travel_min", "wait_min"])
    return table.assign(total_min=table.travel_min + table.wait_min)
