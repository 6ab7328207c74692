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
from .vehicles import HALF_A_VEHICLE, whole_vehicles

_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")
_MIN_EDGE_M = 0.1  # so that no edge is written with a length of zero
# Nobody is teleported, so a gridlock would run for ever. The run ends at this multiple of the planned clearance time,
# plus the margin. With less, a slow run is cut short. With more, a gridlock takes longer to end. Both are judgements.
_END_RATIO = 3
_END_MARGIN_MIN = 60
# A road whose jam density differs from the common one by more than this share brings a warning. It is a judgement
# between warning of rounding, and passing over a real difference in the length of queues.
_JAM_DENSITY_TOLERANCE = 0.05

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
    """Write the files. After `netconvert -c plan.netccfg`, `sumo -c plan.sumocfg` runs the plan."""
    plan = case.plan
    # In SUMO, jam density comes from the size of the vehicles, so one figure must serve for all roads.
    spacing_m = 1000 / float(case.links.jam_vpkm.median())
    nodes, edges = edges_of(case, spacing_m, warn)
    gap_s = edges.gap_s.map("{:.3f}".format)
    end_s = round(60 * (_END_RATIO * plan.clear_min + _END_MARGIN_MIN))
    _save(_nodes(nodes, case.crs), folder / "plan.nod.xml")
    _save(_types(gap_s), folder / "plan.typ.xml")
    _save(_edges(edges, gap_s), folder / "plan.edg.xml")
    _save(_connections(case, edges), folder / "plan.con.xml")
    _save(_routes(case, edges, spacing_m), folder / "plan.rou.xml")
    _save(_configuration(_NETCONVERT), folder / "plan.netccfg")
    _save(_configuration({**_SUMO, "end": end_s}), folder / "plan.sumocfg")

    has_no_road = np.diff(plan.first_step) == 0
    already_safe = plan.route_vehicles[has_no_road].sum()
    if already_safe >= HALF_A_VEHICLE:
        warn(
            f"SUMO: {already_safe:,.0f} vehicles start at a safe place and have no road to drive, so they are left out."
        )
    jam_vpkm = 1000 / spacing_m
    if not np.allclose(case.links.jam_vpkm, jam_vpkm, rtol=_JAM_DENSITY_TOLERANCE):
        warn(f"SUMO: all roads get one jam density, {jam_vpkm:.0f} vehicles a kilometre in each lane.")


def _nodes(nodes: pd.DataFrame, crs: CRS | None) -> Element:
    root = Element("nodes")
    if crs:
        # An EPSG code would need PROJ's database, and SUMO stops if it finds another program's.
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            projection = crs.to_proj4()
        bounds = (nodes.x.min(), nodes.y.min(), nodes.x.max(), nodes.y.max())
        box = ",".join(f"{bound:.2f}" for bound in bounds)
        _add(root, "location", netOffset="0,0", convBoundary=box, origBoundary=box, projParameter=projection)
    for node in nodes.itertuples():
        _add(root, "node", id=node.node_id, x=f"{node.x:.2f}", y=f"{node.y:.2f}", type="priority")
    return root


def _types(gap_s: Iterable[str]) -> Element:
    """A type for each time gap, which is the same in free flow and in a jam."""
    root = Element("additional")
    for gap in sorted(set(gap_s)):
        edge_type = _add(root, "type", id=f"gap{gap}")
        _add(edge_type, "meso", tauff=gap, taufj=gap, taujf=gap, taujj=gap)
    return root


def _edges(links: pd.DataFrame, gap_s: Iterable[str]) -> Element:
    root = Element("edges")
    for link, gap in zip(links.itertuples(), gap_s, strict=True):
        edge = _add(root, "edge", id=link.id, **{"from": link.from_node}, to=link.to_node, type=f"gap{gap}")
        edge.attrib |= {
            "numLanes": str(link.lanes),
            "speed": f"{link.speed_kmh / 3.6:.3f}",
            "length": f"{max(link.length_m, _MIN_EDGE_M):.3f}",
        }
        if link.name:
            edge.set("name", _NOT_XML.sub(" ", link.name))
        points = shapely.get_coordinates(link.line)
        if len(points) > 2:
            edge.set("shape", " ".join(f"{x:.2f},{y:.2f}" for x, y in points.tolist()))
    return root


def _connections(case: Case, edges: pd.DataFrame) -> Element:
    """Every turn that is not banned or that a route takes. Left to guess, netconvert omits some."""
    root = Element("connections")
    driven = driven_turns(case.plan).itertuples(index=False, name=None)
    banned = set(map(tuple, case.plan.scenario.banned_turns.tolist())) - set(driven)
    arcs = edges[["id", "from_node", "to_node"]].reset_index(names="arc")
    turns = arcs.merge(arcs, left_on="to_node", right_on="from_node", suffixes=("", "_next"))
    for turn in turns.itertuples():
        tag = "delete" if (turn.arc, turn.arc_next) in banned else "connection"
        _add(root, tag, **{"from": turn.id}, to=turn.id_next)
    return root


def _routes(case: Case, edges: pd.DataFrame, spacing_m: float) -> Element:
    """The one type of vehicle, the routes in use, and each vehicle's departure."""
    root = Element("routes")
    plan = case.plan
    # Two thirds of the spacing is the car and a third the gap, as with SUMO's default of 5 m and 2.5 m.
    size = {"length": f"{spacing_m * 2 / 3:.3f}", "minGap": f"{spacing_m / 3:.3f}"}
    _add(root, "vType", id="car", **size, speedFactor=1, speedDev=0)

    vehicles = whole_vehicles(plan)
    route_ids = case.routes.route_id.tolist()
    edges_of_arc = edges.id.groupby(level=0).agg(" ".join).to_dict()
    for route in np.unique(vehicles.route):
        edge_ids = " ".join(edges_of_arc[arc] for arc in plan.path(route))
        _add(root, "route", id=route_ids[route], edges=edge_ids)
    for number, (route, depart_s) in enumerate(vehicles.itertuples(index=False), 1):
        _add(root, "vehicle", id=number, type="car", route=route_ids[route], depart=f"{depart_s:.2f}")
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
