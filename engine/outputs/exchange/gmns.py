"""Writes a plan in the General Modeling Network Specification, as a whole case with its routes and departures."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path

import numpy as np
import pandas as pd
import shapely

from ...core.errors import InputError
from ...inputs.streets import leg_bearings
from ..formats.spreadsheets import inert
from .case import Case
from .vehicles import HALF_A_VEHICLE

_STRAIGHT_DEG = 40.0


def check_folder(folder: Path) -> None:
    """Refuse to replace a network that is not an earlier export: it may be the roads that the plan was made from."""
    has_network = (folder / "link.csv").exists() or (folder / "node.csv").exists()
    is_earlier_export = (folder / "departure.csv").exists()
    if has_network and not is_earlier_export:
        raise InputError(f"{folder} holds a GMNS network that Clearway did not write. Choose another folder.")


def write_gmns(case: Case, folder: Path, warn: Callable[[str], None]) -> None:
    """Write config.csv, node.csv, link.csv, route.csv and departure.csv; and movement.csv, if any turn is banned."""
    units = {"short_length": "meter", "long_length": "km", "speed": "kph", "geometry_field_format": "WKT"}
    tables = {
        "config": pd.DataFrame([units | {"crs": case.crs.to_string() if case.crs else ""}]),
        "node": _nodes(case, warn),
        "link": _links(case.links),
        "route": _routes(case),
        "departure": _departures(case),
    }
    movements = _movements(case)
    if len(movements):
        tables["movement"] = movements
    for name, table in tables.items():
        table.to_csv(folder / f"{name}.csv", index=False, encoding="utf-8")
    ban_count = sum(len(ban) > 2 for ban in case.plan.scenario.bans)
    if ban_count:
        warn(f"GMNS: {ban_count:,} turn restrictions that span several links are left out. The routes are as planned.")


def _movements(case: Case) -> pd.DataFrame:
    """Every turn at each node that has a banned one. Those that are banned have the `allowed_uses` none."""
    scenario = case.plan.scenario
    banned = pd.MultiIndex.from_arrays(scenario.network.link_id[scenario.banned_turns].T)
    links = case.links
    entering = pd.DataFrame({"node_id": links.to_node, "ib_link_id": links.link_id})
    turns = entering.merge(pd.DataFrame({"node_id": links.from_node, "ob_link_id": links.link_id}))
    is_banned = pd.MultiIndex.from_frame(turns[["ib_link_id", "ob_link_id"]]).isin(banned)
    turns["type"] = _turn_types(links, turns)
    turns["allowed_uses"] = np.where(is_banned, "none", "auto")
    turns = turns[turns.node_id.isin(turns.node_id[is_banned])]
    turns.insert(0, "mvmt_id", np.arange(1, len(turns) + 1))
    return turns


def _turn_types(links: pd.DataFrame, turns: pd.DataFrame) -> np.ndarray:
    leaving_deg, arriving_deg = (pd.Series(side, links.link_id) for side in leg_bearings(links.line.to_numpy()))
    clockwise_deg = (leaving_deg[turns.ob_link_id].to_numpy() - arriving_deg[turns.ib_link_id].to_numpy()) % 360
    bend_deg = np.abs(clockwise_deg - 180)
    return np.select(
        [bend_deg <= _STRAIGHT_DEG, bend_deg > 179, clockwise_deg > 180], ["thru", "uturn", "right"], "left"
    )


def _nodes(case: Case, warn: Callable[[str], None]) -> pd.DataFrame:
    """The nodes on open roads, with the vehicles that start at each and their shortest lead time."""
    scenario = case.plan.scenario
    origins = pd.DataFrame({"vehicles": scenario.origins.vehicles, "lead_min": scenario.origins.lead_min})
    demand_at_node = origins.groupby(scenario.origins.node).agg({"vehicles": "sum", "lead_min": "min"})
    nodes = case.nodes.rename(columns={"x": "x_coord", "y": "y_coord"})
    nodes = nodes.assign(safe=(scenario.shelter_capacity > 0).astype(int))
    nodes = nodes.join(demand_at_node).fillna({"vehicles": 0})

    has_link = nodes.node_id.isin(np.r_[case.links.from_node, case.links.to_node])
    cut_off = nodes.vehicles[~has_link].sum()
    if cut_off >= HALF_A_VEHICLE:
        warn(f"GMNS: {cut_off:,.0f} vehicles are at nodes with no open road to drive, so they are left out.")
    return nodes[has_link]


def _links(links: pd.DataFrame) -> pd.DataFrame:
    """The links under GMNS's column names. Its capacity is that of one lane."""
    return pd.DataFrame(
        {
            "link_id": links.link_id,
            "name": links["name"].map(inert),
            "from_node_id": links.from_node,
            "to_node_id": links.to_node,
            "directed": 1,
            "length": links.length_m / 1000,
            "free_speed": links.speed_kmh,
            "lanes": links.lanes,
            "capacity": links.cap_vph / links.lanes,
            "jam_density": links.jam_vpkm,
            "facility_type": links.highway.map(inert),
            "geometry": shapely.to_wkt(links.line.to_numpy(), rounding_precision=2),
        }
    )


def _routes(case: Case) -> pd.DataFrame:
    plan = case.plan
    paths = (plan.scenario.network.link_id[plan.path(route)] for route in case.routes.index)
    routes = case.routes.rename(columns={"from_node": "o_node_id", "to_node": "d_node_id"})
    return routes.assign(vehicles=plan.route_vehicles, links=[",".join(map(str, path)) for path in paths])


def _departures(case: Case) -> pd.DataFrame:
    plan = case.plan
    return pd.DataFrame(
        {
            "route_id": case.routes.route_id.to_numpy()[plan.route],
            "start_min": plan.start_min,
            "end_min": plan.end_min,
            "rate_vph": plan.rate_vph,
            "vehicles": plan.departing,
        }
    )
