"""Writes a plan in the General Modeling Network Specification, as a whole case with its routes and departures."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path

import numpy as np
import pandas as pd
import shapely

from ...core.errors import InputError
from ..formats.spreadsheets import inert
from .case import Case


def check_folder(folder: Path) -> None:
    """Refuse to replace a network that is not an earlier export: it may be the roads that the plan was made from."""
    if any((folder / name).exists() for name in ("link.csv", "node.csv")) and not (folder / "departure.csv").exists():
        raise InputError(f"{folder} holds a GMNS network that Clearway did not write. Choose another folder.")


def write_gmns(case: Case, folder: Path, warn: Callable[[str], None]) -> None:
    """config.csv, node.csv, link.csv, route.csv and departure.csv."""
    units = {"short_length": "meter", "long_length": "km", "speed": "kph", "geometry_field_format": "WKT"}
    tables = {
        "config": pd.DataFrame([units | {"crs": case.crs.to_string() if case.crs else ""}]),
        "node": _nodes(case, warn),
        "link": _links(case.links),
        "route": _routes(case),
        "departure": _departures(case),
    }
    for name, table in tables.items():
        table.to_csv(folder / f"{name}.csv", index=False, encoding="utf-8")
    if bans := len(case.plan.scenario.bans):
        warn(f"GMNS: the {bans:,} turn restrictions are left out. The routes are as planned.")


def _nodes(case: Case, warn: Callable[[str], None]) -> pd.DataFrame:
    scenario = case.plan.scenario
    homes = pd.DataFrame({"vehicles": scenario.origins.vehicles, "lead_min": scenario.origins.lead_min})
    at_node = homes.groupby(scenario.origins.node).agg({"vehicles": "sum", "lead_min": "min"})
    nodes = case.nodes.rename(columns={"x": "x_coord", "y": "y_coord"}).assign(
        safe=(scenario.shelter_capacity > 0).astype(int)
    )
    nodes = nodes.join(at_node).fillna({"vehicles": 0})
    linked = nodes.node_id.isin(np.r_[case.links.from_node, case.links.to_node])
    if (cut_off := nodes.vehicles[~linked].sum()) >= 0.5:
        warn(f"GMNS: {cut_off:,.0f} vehicles are at nodes with no open road to drive, so they are left out.")
    return nodes[linked]


def _links(links: pd.DataFrame) -> pd.DataFrame:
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
