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
from ...inputs.streets import Streets
from ...model.conditions import under_conditions
from ...model.plan import Plan
from ...model.replay import plan_of_tables
from ...model.stored_roads import StoredRoads


@dataclass(frozen=True)
class Case:
    """A plan and its roads. Each table's index is the plan's own numbering of its nodes, arcs or routes.

    Attributes:
        nodes: The columns node_id, x and y.
        links: The columns link_id, from_node, to_node, name, highway, length_m, speed_kmh, lanes, cap_vph (of all
            lanes), jam_vpkm (of one lane) and line.
        routes: The columns route_id, from_node and to_node.
    """

    plan: Plan
    nodes: pd.DataFrame
    links: pd.DataFrame
    routes: pd.DataFrame
    crs: CRS | None


def read_case(stored: Stored, progress: Progress) -> Case:
    """The plan as it stands, with the planner's edits."""
    if "paths" not in stored:
        raise InputError(f"{stored.path} has no routes, and SUMO and GMNS exports need them. Give a plan.")
    roads = StoredRoads.of(stored, progress)
    links = roads.links
    # Departures stand as they are, so the mobilisation curve is left out.
    conditions = replace(Conditions.stored(stored), mobilisation=MobilisationCurve())
    scenario = under_conditions(roads.as_planned(), conditions)
    plan = plan_of_tables(
        scenario,
        roads.origins.origin_id.to_numpy(),
        stored["paths"],
        stored["departures"],
        stored.path,
        has_outlets=roads.outlets is not None,
    )

    streets = Streets(links)
    node_ids = scenario.network.node_id.copy()
    x, y = streets.xy[streets.nodes(node_ids)].T
    # A reversed carriageway ends at an exit of its own, which shares its id with a node that is not safe.
    # Other models need distinct ids, so each repeat gets a new one.
    is_repeat = pd.Index(node_ids).duplicated()
    first_unused_id = streets.node_id.max() + 1
    node_ids[is_repeat] = first_unused_id + np.arange(is_repeat.sum())
    nodes = pd.DataFrame({"node_id": node_ids, "x": x, "y": y})
    routes = pd.DataFrame(
        {
            "route_id": pd.to_numeric(stored["paths"].route_id).to_numpy(),
            "from_node": node_ids[scenario.origins.node[plan.origin]],
            "to_node": node_ids[plan.outlet],
        }
    )
    return Case(plan, nodes, _planned_links(plan, nodes, links), routes, links.crs)


def _planned_links(plan: Plan, nodes: pd.DataFrame, links: pd.DataFrame) -> pd.DataFrame:
    """A row for each direction that is open. Lanes are whole, and share the direction's capacity and storage."""
    net = plan.scenario.network
    link_of_arc = links.set_index("link_id").loc[np.abs(net.link_id)]
    # An arc's jam density is for all its lanes, and a link's is for one.
    lanes = np.rint(net.jam_vpkm / link_of_arc.jam_vpkm.to_numpy()).clip(min=1).astype(np.int64)
    # An arc with no length or no driving time has no speed of its own, and takes its link's.
    has_speed = (net.time_min > 0) & (net.length_km > 0)
    arc_kmh = 60 * net.length_km / np.where(has_speed, net.time_min, 1)
    return pd.DataFrame(
        {
            "link_id": net.link_id,
            "from_node": nodes.node_id.to_numpy()[net.tail],
            "to_node": nodes.node_id.to_numpy()[net.head],
            "name": link_of_arc["name"].to_numpy(),
            "highway": link_of_arc.highway.to_numpy(),
            "length_m": net.length_km * 1000,
            "speed_kmh": np.where(has_speed, arc_kmh, link_of_arc.speed_kmh),
            "lanes": lanes,
            "cap_vph": net.cap_vph,
            "jam_vpkm": net.jam_vpkm / lanes,
            "line": np.where(net.link_id < 0, shapely.reverse(net.shape), net.shape),
        }
    )
