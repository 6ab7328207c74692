"""Writes a result for Google Earth and phone maps.

GDAL's KML drivers would read a corridor's `end` as a date, and leave names to be shown as HTML. Nothing is parsed here.
"""

from __future__ import annotations

import html
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element, ElementTree, SubElement  # nosec B405

import pandas as pd
import shapely

from ...core.errors import InputError
from ...core.plan_file import LAYERS

_TOO_LARGE = ("queues", "unmanaged", "catchments")  # for a phone
_HIDDEN = ("origins", "off_net", "contours", "metering")  # at first
_COLOURS = {  # blue, green, red, as KML has them
    **dict.fromkeys(("contraflow", "corridors", "setup"), "a779cc"),
    **dict.fromkeys(("risk", "contours", "closures", "off_net"), "005ed5"),
    "exits": "739e00",
    "bottlenecks": "009fe6",
    "links": "999999",
}
_BLUE = "b27200"
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")


def write_kml(layers: Mapping[str, pd.DataFrame], path: Path, title: str) -> None:
    """A folder for each map layer that has features. Where there are flows, they stand for the roads."""
    left_out = (*_TOO_LARGE, "links") if "flows" in layers else _TOO_LARGE
    root = Element("kml", xmlns="http://www.opengis.net/kml/2.2")
    document = _add(root, "Document")
    _add(document, "name", title)
    _add(document, "description", "Made with Clearway. Roads from OpenStreetMap are © OpenStreetMap contributors.")
    names = [name for name in LAYERS if name not in left_out and len(layers.get(name, ()))]
    for name in names:
        _add_style(document, name)
    for name in names:
        if layers[name].crs is None:
            raise InputError("This result has no coordinate system (CRS), and KML needs one. Choose another format.")
        folder = _add(document, "Folder")
        _add(folder, "name", LAYERS[name].title)
        _add(folder, "visibility", int(name not in _HIDDEN))
        layer = layers[name].to_crs(4326)
        for fields, shape in zip(layer.drop(columns="geometry").to_dict("records"), layer.geometry, strict=True):
            _add_placemark(folder, name, {key: value for key, value in fields.items() if pd.notna(value)}, shape)
    ElementTree(root).write(path, encoding="utf-8", xml_declaration=True)


def _add(parent: Element, tag: str, text: object = "", **attributes: str) -> Element:
    child = SubElement(parent, tag, attributes)
    child.text = _NOT_XML.sub(" ", str(text))
    return child


def _add_style(document: Element, name: str) -> None:
    style = _add(document, "Style", id=name)
    colour = _COLOURS.get(name, _BLUE)
    _add(_add(style, "IconStyle"), "color", f"ff{colour}")
    line = _add(style, "LineStyle")
    _add(line, "color", f"ff{colour}")
    _add(line, "width", 5 if name in ("contraflow", "corridors", "bottlenecks") else 2)
    _add(_add(style, "PolyStyle"), "color", f"40{colour}")
    _add(_add(style, "BalloonStyle"), "text", "$[description]")


def _add_placemark(folder: Element, name: str, fields: Mapping[str, Any], shape: shapely.Geometry | None) -> None:
    mark = _add(folder, "Placemark")
    _add(mark, "name", fields.get("name") or fields.get("street", ""))
    _add(mark, "visibility", int(name not in _HIDDEN))
    shown = {key: round(value, 1) if isinstance(value, float) else value for key, value in fields.items()}
    _add(mark, "description", "<br>".join(html.escape(f"{key}: {value}") for key, value in shown.items()))
    _add(mark, "styleUrl", f"#{name}")
    data = _add(mark, "ExtendedData")
    for key, value in fields.items():
        _add(_add(data, "Data", name=key), "value", value)
    if shape:
        _add_shape(mark, shape)


def _add_shape(parent: Element, shape: shapely.Geometry) -> None:
    if hasattr(shape, "geoms"):
        parts = _add(parent, "MultiGeometry")
        for part in shape.geoms:
            _add_shape(parts, part)
    elif isinstance(shape, shapely.Polygon):
        polygon = _add(parent, "Polygon")
        _add_shape(_add(polygon, "outerBoundaryIs"), shape.exterior)
        for hole in shape.interiors:
            _add_shape(_add(polygon, "innerBoundaryIs"), hole)
    else:
        points = " ".join(f"{x:.7f},{y:.7f}" for x, y in shapely.get_coordinates(shape))
        _add(_add(parent, shape.geom_type), "coordinates", points)
