"""Drafts a public alert for each zone, as CAP 1.2 with the two texts of a US phone alert. Nothing is sent."""

from __future__ import annotations

import re
import uuid
from collections.abc import Iterator, Mapping, Sequence
from datetime import datetime
from pathlib import Path
from typing import Any, NamedTuple
from xml.etree.ElementTree import Element, ElementTree, SubElement, indent  # nosec B405

import geopandas as gpd
import pandas as pd
import shapely

from ...core.errors import InputError
from ...core.summary import NOBODY
from ...core.words import vehicles
from ...files.projection import local_crs
from .spreadsheets import write_table

SHORT_CHARACTERS = 90
LONG_CHARACTERS = 360
MAX_VERTICES = 100  # of all an alert's polygons together
_MARK = "DRAFT"
_NAMESPACE = "urn:oasis:names:tc:emergency:cap:1.2"
_NOT_IN_XML = re.compile("[^\t\n\r\x20-\ud7ff\ue000-\ufffd\U00010000-\U0010ffff]")
_FIRST_TOLERANCE_M = 10.0
_TOLERANCE_GROWTH = 1.4
_DEGREE_DIGITS = 5  # about a metre, which is well within the first tolerance


class Texts(NamedTuple):
    """What a zone is told."""

    short: str
    long: str
    whole: str


def write_alerts(layers: Mapping[str, pd.DataFrame], folder: Path) -> None:
    """A CAP file for each zone, and a table of their texts."""
    if "waves" not in layers:
        raise InputError("Alerts are drafted for the zones of a plan with orders. Plan again with --alerts.")
    zones = gpd.GeoDataFrame(layers["waves"])
    routes = layers.get("zone_routes", pd.DataFrame(columns=["zone_id", "safe_until"]))
    rows = []
    for number, zone in enumerate(zones.to_dict("records"), 1):
        is_lost = routes.safe_until.astype(float) < zone["start_min"] + 1  # before the zone may even start on it
        own = routes[(routes.zone_id == zone.get("zone_id")) & ~is_lost].to_dict("records")
        texts = texts_for(str(zone["name"]), _leaving(zone), [_way(route) for route in own])
        alert = _alert(zone, texts, _polygons(zone["geometry"], zones.crs))
        indent(alert)
        name = f"alert_{number:03d}.xml"
        ElementTree(alert).write(folder / name, encoding="utf-8", xml_declaration=True)
        rows.append((name, zone["name"], texts.short, texts.long))
    write_table(pd.DataFrame(rows, columns=["file", "zone", "text_90", "text_360"]), folder / "alerts.csv")


def texts_for(zone: str, leaving: str, ways: Sequence[str]) -> Texts:
    """Each text is the fullest that fits. A route is given whole or not at all, since half of one would mislead."""

    def versions(closing: str) -> Iterator[str]:
        for name in (zone, zone.partition(",")[0], "this area"):
            for count in range(len(ways), -1, -1):
                routes = f" Take {' Or '.join(ways[:count])}" if count else " Use your zone's route." * bool(ways)
                yield f"{_MARK}: Evacuate {name} {leaving}.{routes}{closing}"

    def fullest(closings: Sequence[str], limit: int) -> str:
        plain = f"{_MARK}: Evacuate this area {leaving}."
        fitting = [text for closing in closings for text in versions(closing) if len(text) <= limit]
        return max(fitting, key=lambda text: (sum(way in text for way in ways), len(text)), default=plain)

    closing = " Drive away from the danger, and follow officers' directions."
    return Texts(fullest(("",), SHORT_CHARACTERS), fullest((closing, ""), LONG_CHARACTERS), next(versions(closing)))


def _leaving(zone: Mapping[str, Any]) -> str:
    """'now', or as in 'at 15:30, not before'."""
    if not zone["start_min"]:
        return "now"
    clock = re.fullmatch(r"Leave (at \d\d:\d\d(?: on day \d+)?)\.", str(zone["order"]))
    when = clock[1] if clock else f"in {round(zone['start_min'])} minutes"
    return f"{when}, not before"


def _way(route: Mapping[str, Any]) -> str:
    return f"{route['directions']}. {route['warning'] or ''}".strip()


def _alert(zone: Mapping[str, Any], texts: Texts, polygons: list[str]) -> Element:
    note = "A draft from a model. Check it, name the sender and the hazard, and set the status before it is sent."
    if (zone.get("caught") or 0) > NOBODY:
        note += f" Even with this order the hazard catches {vehicles(zone['caught'])} of this zone."
    alert = Element("alert", xmlns=_NAMESPACE)
    sent = datetime.now().astimezone().isoformat(timespec="seconds").replace("+00:00", "-00:00")  # as CAP writes UTC
    _add(alert, identifier=f"{_MARK}-{uuid.uuid4()}", sender=f"{_MARK}-no-sender", sent=sent, status="Draft")
    _add(alert, msgType="Alert", scope="Public", note=note)
    info = SubElement(alert, "info")
    waits = bool(zone["start_min"])
    _add(info, category="Safety", event="Evacuation Immediate", responseType="Prepare" if waits else "Evacuate")
    _add(info, urgency="Expected" if waits else "Immediate", severity="Extreme", certainty="Likely")
    _add(SubElement(info, "eventCode"), valueName="SAME", value="EVI")
    _add(info, headline=texts.short, instruction=texts.whole)
    _add(SubElement(info, "parameter"), valueName="CMAMtext", value=texts.short)
    _add(SubElement(info, "parameter"), valueName="CMAMlongtext", value=texts.long)
    area = SubElement(info, "area")
    _add(area, areaDesc=str(zone["name"]))
    for polygon in polygons:
        _add(area, polygon=polygon)
    return alert


def _add(parent: Element, **texts: str) -> None:
    for tag, text in texts.items():
        SubElement(parent, tag).text = _NOT_IN_XML.sub(" ", text)


def _polygons(shape: shapely.Geometry | None, crs: Any) -> list[str]:
    """The zone in few enough vertices. It is only ever made larger, so that nobody in it misses the alert."""
    if crs is None or shape is None or shape.is_empty:
        return []
    in_metres = gpd.GeoSeries([shape], crs=crs).to_crs(local_crs(shapely.get_coordinates(shape), crs, "The zones"))
    tolerance_m = _FIRST_TOLERANCE_M
    while True:
        widened = in_metres.iloc[0].simplify(tolerance_m / 4).buffer(tolerance_m, quad_segs=2)
        rough = widened.simplify(tolerance_m / 2)
        rings = shapely.get_exterior_ring(shapely.get_parts(rough))
        if shapely.get_num_coordinates(rings).sum() <= MAX_VERTICES:
            break
        tolerance_m *= _TOLERANCE_GROWTH
    return [
        " ".join(f"{lat:.{_DEGREE_DIGITS}f},{lon:.{_DEGREE_DIGITS}f}" for lon, lat in ring.coords)
        for ring in gpd.GeoSeries(rings, crs=in_metres.crs).to_crs(4326)
    ]
