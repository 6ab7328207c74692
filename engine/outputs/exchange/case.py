"""A plan file as the plain tables that other traffic models start from."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
import shapely
from pyproj import CRS

from ...core.errors import InputError
from ...core.progress import Progress
from ...files.stored import Stored
from ...inputs.conditions.curve import MobilisationCurve
from ...inputs.conditions.gather import Conditions
from ...inputs.roads.layer import from_layer
from ...inputs.streets import Streets
from ...model.build import scenario_of
from ...model.conditions import under_conditions
from ...model.plan import Plan
from ...model.replay import plan_of_tables
from ...model.stored_inputs import stored_origins, stored_reversals


@dataclass(frozen=True)
class Case:
    """The roads as planned. Each table's index is the plan's own numbering of its nodes, arcs or routes."""

    plan: Plan
    nodes: pd.DataFrame  # node_id, x, y
    links: (
        pd.DataFrame
    )  # link_id, from_node, to_node, name, highway, length_m, speed_kmh, lanes, cap_vph, jam_vpkm, line
    routes: pd.DataFrame  # route_id, from_node, to_node
    crs: CRS | None


def read_case(stored: Stored, progress: Progress) -> Case:
    """The plan as it stands, with the planner's edits."""
    if "paths" not in stored:
        raise InputError(f"{stored.path} has no routes, and SUMO and GMNS exports need them. Give a plan.")
    links = from_layer(stored["links"], str(stored.path), progress).fillna({"level": 0, "beyond": 0, "outer": 0})
    origins = stored_origins(stored, links, progress)
    exits = stored["exits"].query("reversed != 1")
    scenario = scenario_of(links, exits, origins, stored_reversals(stored, links), every_link=True)
    # Departures stand as they are, so the mobilisation curve is left out.
    scenario = under_conditions(scenario, replace(Conditions.stored(stored), mobilisation=MobilisationCurve()))
    plan = plan_of_tables(scenario, origins.origin_id.to_numpy(), stored["paths"], stored["departures"], stored.path)

    streets = Streets(links)
    ids = scenario.network.node_id.copy()
    x, y = streets.xy[streets.nodes(ids)].T
    # A reversed carriageway ends at an exit of its own, which shares its id with a node that is not safe.
    twins = pd.Index(ids).duplicated()
    ids[twins] = streets.node_id.max() + 1 + np.arange(twins.sum())
    nodes = pd.DataFrame({"node_id": ids, "x": x, "y": y})
    routes = pd.DataFrame(
        {
            "route_id": pd.to_numeric(stored["paths"].route_id).to_numpy(),
            "from_node": ids[scenario.origins.node[plan.origin]],
            "to_node": ids[plan.exit],
        }
    )
    return Case(plan, nodes, _as_planned(plan, nodes, links), routes, links.crs)


def _as_planned(plan: Plan, nodes: pd.DataFrame, links: pd.DataFrame) -> pd.DataFrame:
    """A row for each direction that is open. Lanes are whole, and share the direction's capacity and storage."""
    net = plan.scenario.network
    own = links.set_index("link_id").loc[np.abs(net.link_id)]
    lanes = np.rint(net.jam_vpkm / own.jam_vpkm.to_numpy()).clip(min=1).astype(np.int64)
    timed = (net.time_min > 0) & (net.length_km > 0)
    return pd.DataFrame(
        {
            "link_id": net.link_id,
            "from_node": nodes.node_id.to_numpy()[net.tail],
            "to_node": nodes.node_id.to_numpy()[net.head],
            "name": own["name"].to_numpy(),
            "highway": own.highway.to_numpy(),
            "length_m": net.length_km * 1000,
            "speed_kmh": np.where(timed, 60 * net.length_km / np.where(timed, net.time_min, 1), own.speed_kmh),
            "lanes": lanes,
            "cap_vph": net.cap_vph,
            "jam_vpkm": net.jam_vpkm / lanes,
            "line": np.where(net.link_id < 0, shapely.reverse(net.shape), net.shape),
        }
    )
