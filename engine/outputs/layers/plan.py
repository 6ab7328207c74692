"""The layers that every plan has."""

from __future__ import annotations

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from ...core.arrays import IntArray
from ...inputs.streets import Streets
from ...model.plan import Plan
from ...model.scenario import Network


def arc_layer(streets: Streets, net: Network, arcs: IntArray) -> gpd.GeoDataFrame:
    """Arcs drawn in the direction of travel; `link_id` is negative on reversed lanes."""
    links = streets.links
    ids = net.link_id[arcs]
    rows = pd.Index(links.link_id).get_indexer(np.abs(ids))
    lines = streets.lines[rows]
    lines[ids < 0] = shapely.reverse(lines[ids < 0])
    table = {"link_id": ids, "name": links.name.to_numpy()[rows], "cap_vph": net.cap_vph[arcs]}
    return gpd.GeoDataFrame(table | {"guessed": links.guessed.to_numpy()[rows]}, geometry=lines, crs=links.crs)


def plan_layers(
    streets: Streets, exits: gpd.GeoDataFrame, origins: gpd.GeoDataFrame, plan: Plan
) -> dict[str, pd.DataFrame]:
    """Links, exits and origins with their results, and the flows, paths and departures."""
    net = plan.scenario.network
    loads = plan.arc_vehicles
    used = np.flatnonzero(loads > 0)
    on_link = pd.Series(loads).groupby(np.abs(net.link_id)).sum()

    arrivals = pd.Series(plan.route_vehicles).groupby(net.node_id[plan.exit]).sum()
    outer_ends = streets.nodes(np.setdiff1d(arrivals.index, exits.node))
    names = streets.node_name[outer_ends]
    exits = pd.concat([exits, streets.points(outer_ends, name=names, assumed=0, shelter=0, room=np.nan, reversed=1)])

    ids = net.link_id[plan.steps].astype(str).tolist()
    first = plan.first_step.tolist()
    clear_min = plan.origin_clear_min
    step_caught = plan.exposure.step_caught
    arc_caught = np.bincount(plan.steps, step_caught, net.arc_count)
    is_last_resort = np.bincount(plan.step_route, step_caught, len(plan.origin)) > 0
    return {
        "links": streets.links.assign(vehicles=streets.links.link_id.map(on_link).fillna(0.0)),
        "exits": exits.assign(vehicles=exits.node.map(arrivals).fillna(0.0)),
        "origins": origins.assign(
            stranded=plan.stranded,
            late=np.where(origins.lead_min.isna(), np.nan, plan.late),
            caught=plan.caught if plan.scenario.has_leads else np.nan,
            clear_min=clear_min,
            risk_min=clear_min - origins.lead_min,
            spare_min=plan.origin_spare_min,
            clear_frac=clear_min / max(plan.clear_min, 1e-9),
        ),
        "flows": arc_layer(streets, net, used).assign(
            vehicles=loads[used], weight=loads[used] / loads.max(initial=1e-9), caught=arc_caught[used]
        ),
        "paths": pd.DataFrame(
            {
                "route_id": np.arange(1, len(plan.origin) + 1),
                "origin_id": origins.origin_id.to_numpy()[plan.origin],
                "links": [",".join(ids[first[route] : first[route + 1]]) for route in range(len(plan.origin))],
                "lastresort": is_last_resort.astype(np.int64),
                "safe_until": np.where(np.isinf(plan.route_deadline_min), np.nan, plan.route_deadline_min),
            }
        ),
        "departures": pd.DataFrame(
            {
                "route_id": plan.route + 1,
                "start_min": plan.start_min,
                "end_min": plan.end_min,
                "rate_vph": plan.rate_vph,
                "delay_min": plan.trip_min - plan.drive_min[plan.route],
            }
        ),
    }
