"""The layers that every plan has."""

from __future__ import annotations

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from ...core.arrays import IntArray
from ...inputs.streets import Streets
from ...model.plain import within_sharing
from ...model.plan import Plan
from ...model.scenario import Network

_MIN_DIVISOR = 1e-9  # avoids a division by zero in a plan where nobody drives


def arc_layer(streets: Streets, net: Network, arcs: IntArray) -> gpd.GeoDataFrame:
    """Arcs drawn in the direction of travel; `link_id` is negative on reversed lanes."""
    links = streets.links
    link_ids = net.link_id[arcs]
    rows = pd.Index(links.link_id).get_indexer(np.abs(link_ids))
    lines = streets.lines[rows]
    is_reversed = link_ids < 0
    lines[is_reversed] = shapely.reverse(lines[is_reversed])
    table = {
        "link_id": link_ids,
        "name": links.name.to_numpy()[rows],
        "cap_vph": net.cap_vph[arcs],
        "guessed": links.guessed.to_numpy()[rows],
    }
    return gpd.GeoDataFrame(table, geometry=lines, crs=links.crs)


def plan_layers(
    streets: Streets, exits: gpd.GeoDataFrame, origins: gpd.GeoDataFrame, plan: Plan
) -> dict[str, pd.DataFrame]:
    """Links, exits and origins with their results, and the flows, paths and departures."""
    return {
        "links": _link_layer(streets, plan),
        "exits": _exit_layer(streets, exits, plan),
        "origins": _origin_layer(origins, plan),
        "flows": _flow_layer(streets, plan),
        "paths": _path_table(origins, plan),
        "departures": _departure_table(plan),
    }


def outlet_layer(outlets: gpd.GeoDataFrame, plan: Plan) -> gpd.GeoDataFrame:
    """The outlets, with the vehicles whose routes end at each."""
    arrivals = pd.Series(plan.route_vehicles).groupby(plan.scenario.network.node_id[plan.outlet]).sum()
    return outlets.assign(vehicles=outlets.node.map(arrivals).fillna(0.0))


def _link_layer(streets: Streets, plan: Plan) -> gpd.GeoDataFrame:
    """Every link, with the vehicles on its own lanes and its reversed ones together."""
    link_of_arc = np.abs(plan.scenario.network.link_id)
    vehicles = pd.Series(plan.arc_vehicles).groupby(link_of_arc).sum()
    return streets.links.assign(vehicles=streets.links.link_id.map(vehicles).fillna(0.0))


def _exit_layer(streets: Streets, exits: gpd.GeoDataFrame, plan: Plan) -> gpd.GeoDataFrame:
    """The exits with their arrivals. The outer end of a reversed carriageway is added as an exit, if it is used."""
    exit_of_route = plan.scenario.network.node_id[plan.exit]
    arrivals = pd.Series(plan.route_vehicles).groupby(exit_of_route).sum()
    outer_ends = streets.nodes(np.setdiff1d(arrivals.index, exits.node))
    names = streets.node_name[outer_ends]
    added = streets.points(outer_ends, name=names, assumed=0, shelter=0, room=np.nan, reversed=1)
    exits = pd.concat([exits, added])
    return exits.assign(vehicles=exits.node.map(arrivals).fillna(0.0))


def _origin_layer(origins: gpd.GeoDataFrame, plan: Plan) -> gpd.GeoDataFrame:
    """The origins, with when each is clear and how many of its vehicles are stranded, late or caught."""
    clear_min = plan.origin_clear_min
    return origins.assign(
        stranded=plan.stranded,
        late=np.where(origins.lead_min.isna(), np.nan, plan.late),
        caught=plan.caught if plan.scenario.has_leads else np.nan,
        clear_min=clear_min,
        risk_min=clear_min - origins.lead_min,
        spare_min=plan.origin_spare_min,
        clear_frac=clear_min / max(plan.clear_min, _MIN_DIVISOR),
    )


def _flow_layer(streets: Streets, plan: Plan) -> gpd.GeoDataFrame:
    """The arcs in use, those past the exits included.

    `weight` is an arc's vehicles as a share of the busiest arc's. `share_vph` is the flow that the plan grants it at
    its junction or outlet, and is its capacity where there is none.
    """
    net = plan.scenario.network
    vehicles = plan.arc_vehicles
    used = np.flatnonzero(vehicles > 0)
    caught = np.bincount(plan.steps, plan.exposure.step_caught, net.arc_count)
    return arc_layer(streets, net, used).assign(
        share_vph=within_sharing(plan.scenario).network.cap_vph[used],
        vehicles=vehicles[used],
        weight=vehicles[used] / vehicles.max(initial=_MIN_DIVISOR),
        caught=caught[used],
    )


def _path_table(origins: gpd.GeoDataFrame, plan: Plan) -> pd.DataFrame:
    """Each route's links to its exit, and on from there. A last resort is a route on which the hazard catches any."""
    route_count = len(plan.origin)
    link_ids = plan.scenario.network.link_id.astype(str).astype(object)[plan.steps].tolist()

    def listed(first_steps: IntArray, end_steps: IntArray) -> list[str]:
        return [",".join(link_ids[first:end]) for first, end in zip(first_steps, end_steps, strict=True)]

    is_last_resort = np.bincount(plan.step_route, plan.exposure.step_caught, route_count) > 0
    return pd.DataFrame(
        {
            "route_id": np.arange(1, route_count + 1),
            "origin_id": origins.origin_id.to_numpy()[plan.origin],
            "links": listed(plan.first_step[:-1], plan.exit_step),
            "onward": listed(plan.exit_step, plan.first_step[1:]),
            "lastresort": is_last_resort.astype(np.int64),
            "safe_until": np.where(np.isinf(plan.route_deadline_min), np.nan, plan.route_deadline_min),
        }
    )


def _departure_table(plan: Plan) -> pd.DataFrame:
    """Each departure interval. `delay_min` is the time that its trip takes beyond free flow."""
    return pd.DataFrame(
        {
            "route_id": plan.route + 1,
            "start_min": plan.start_min,
            "end_min": plan.end_min,
            "rate_vph": plan.rate_vph,
            "delay_min": plan.trip_min - plan.drive_min[plan.route],
        }
    )
