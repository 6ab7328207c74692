"""Writes a plan for SUMO's mesoscopic mode: plain XML for netconvert, the vehicles, and both configurations."""

from __future__ import annotations

import re
import warnings
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from xml.etree.ElementTree import Element, ElementTree, SubElement, indent  # nosec B405

import numpy as np
import pandas as pd
import shapely
from pyproj import CRS

from .case import Case
from .sumo_edges import driven_turns, edges_of
from .vehicles import whole_vehicles

_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")
_SHORTEST_M = 0.1
_NETCONVERT = {
    "node-files": "plan.nod.xml",
    "edge-files": "plan.edg.xml",
    "type-files": "plan.typ.xml",
    "connection-files": "plan.con.xml",
    "output-file": "plan.net.xml",
    "precision": 3,
    "offset.disable-normalization": "true",
    # Junction delay is in the links' capacities already, and SUMO would make traffic give way at a roundabout.
    "no-internal-links": "true",
    "roundabouts.guess": "false",
    "aggregate-warnings": 3,
}
_SUMO = {
    "net-file": "plan.net.xml",
    "route-files": "plan.rou.xml",
    "additional-files": "plan.typ.xml",  # netconvert keeps each edge's type, but not the type's time gaps
    "mesosim": "true",
    # As in the plan, a link is one queue, with no turning lanes, and keeps its capacity however full it is.
    "meso-multi-queue": "false",
    "meso-edgelength": 100_000,
    "meso-jam-threshold": 1,
    "time-to-teleport": -1,
    "no-step-log": "true",
    "duration-log.statistics": "true",
    "tripinfo-output": "tripinfo.xml",
}


def write_sumo(case: Case, folder: Path, warn: Callable[[str], None]) -> None:
    """After `netconvert -c plan.netccfg`, `sumo -c plan.sumocfg` runs the plan."""
    spacing_m = 1000 / float(case.links.jam_vpkm.median())
    nodes, edges = edges_of(case, spacing_m, warn)
    gap_s = edges.gap_s.map("{:.3f}".format)
    _save(_nodes(nodes, case.crs), folder / "plan.nod.xml")
    _save(_types(gap_s), folder / "plan.typ.xml")
    _save(_edges(edges, gap_s), folder / "plan.edg.xml")
    _save(_connections(case, edges), folder / "plan.con.xml")
    _save(_routes(case, edges, spacing_m), folder / "plan.rou.xml")
    _save(_configuration(_NETCONVERT), folder / "plan.netccfg")
    # Nobody is teleported, so a gridlock would run for ever.
    _save(_configuration({**_SUMO, "end": round(60 * (3 * case.plan.clear_min + 60))}), folder / "plan.sumocfg")
    if (safe := case.plan.route_vehicles[np.diff(case.plan.first_step) == 0].sum()) >= 0.5:
        warn(f"SUMO: {safe:,.0f} vehicles start at a safe place and have no road to drive, so they are left out.")
    if not np.allclose(case.links.jam_vpkm, 1000 / spacing_m, rtol=0.05):
        warn(f"SUMO: all roads get one jam density, {1000 / spacing_m:.0f} vehicles a kilometre in each lane.")


def _nodes(nodes: pd.DataFrame, crs: CRS | None) -> Element:
    root = Element("nodes")
    if crs:
        # An EPSG code would need PROJ's database, and SUMO stops if it finds another program's.
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            projection = crs.to_proj4()
        box = ",".join(f"{edge:.2f}" for edge in (nodes.x.min(), nodes.y.min(), nodes.x.max(), nodes.y.max()))
        _add(root, "location", netOffset="0,0", convBoundary=box, origBoundary=box, projParameter=projection)
    for node in nodes.itertuples():
        _add(root, "node", id=node.node_id, x=f"{node.x:.2f}", y=f"{node.y:.2f}", type="priority")
    return root


def _types(gap_s: Iterable[str]) -> Element:
    """A type for each time gap, which is the same in free flow and in a jam."""
    root = Element("additional")
    for gap in sorted(set(gap_s)):
        _add(_add(root, "type", id=f"gap{gap}"), "meso", tauff=gap, taufj=gap, taujf=gap, taujj=gap)
    return root


def _edges(links: pd.DataFrame, gap_s: Iterable[str]) -> Element:
    root = Element("edges")
    for link, gap in zip(links.itertuples(), gap_s, strict=True):
        edge = _add(root, "edge", id=link.id, **{"from": link.from_node}, to=link.to_node, type=f"gap{gap}")
        edge.attrib |= {
            "numLanes": str(link.lanes),
            "speed": f"{link.speed_kmh / 3.6:.3f}",
            "length": f"{max(link.length_m, _SHORTEST_M):.3f}",
        }
        if link.name:
            edge.set("name", _NOT_XML.sub(" ", link.name))
        if len(points := shapely.get_coordinates(link.line)) > 2:
            edge.set("shape", " ".join(f"{x:.2f},{y:.2f}" for x, y in points.tolist()))
    return root


def _connections(case: Case, edges: pd.DataFrame) -> Element:
    """Every turn that is not banned or that a route takes. Left to guess, netconvert omits some."""
    root = Element("connections")
    driven = driven_turns(case.plan).itertuples(index=False, name=None)
    banned = set(map(tuple, case.plan.scenario.banned_turns.tolist())) - set(driven)
    arcs = edges[["id", "from_node", "to_node"]].reset_index(names="arc")
    for turn in arcs.merge(arcs, left_on="to_node", right_on="from_node", suffixes=("", "_next")).itertuples():
        tag = "delete" if (turn.arc, turn.arc_next) in banned else "connection"
        _add(root, tag, **{"from": turn.id}, to=turn.id_next)
    return root


def _routes(case: Case, edges: pd.DataFrame, spacing_m: float) -> Element:
    root = Element("routes")
    plan = case.plan
    vehicles = whole_vehicles(case.plan)
    size = {"length": f"{spacing_m * 2 / 3:.3f}", "minGap": f"{spacing_m / 3:.3f}"}
    _add(root, "vType", id="car", **size, speedFactor=1, speedDev=0)
    ids = case.routes.route_id.tolist()
    of_arc = edges.id.groupby(level=0).agg(" ".join).to_dict()
    for route in np.unique(vehicles.route):
        _add(root, "route", id=ids[route], edges=" ".join(of_arc[arc] for arc in plan.path(route)))
    for number, (route, depart_s) in enumerate(vehicles.itertuples(index=False), 1):
        _add(root, "vehicle", id=number, type="car", route=ids[route], depart=f"{depart_s:.2f}")
    return root


def _configuration(settings: Mapping[str, object]) -> Element:
    root = Element("configuration")
    for name, value in settings.items():
        _add(root, name, value=value)
    return root


def _add(parent: Element, tag: str, /, **attributes: object) -> Element:
    return SubElement(parent, tag, {name: str(value) for name, value in attributes.items()})


def _save(root: Element, path: Path) -> None:
    indent(root)
    ElementTree(root).write(path, encoding="utf-8", xml_declaration=True)
