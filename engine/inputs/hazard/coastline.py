"""Reads the coastline from an OpenStreetMap file, where it has one."""

from __future__ import annotations

import json
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import shapely
from pyproj import CRS

from ...core.arrays import ObjectArray
from ...files.features import Source
from ..roads.osm.extract import is_extract, osm_file
from ..roads.osm.overpass import is_overpass, overpass_ways

_Line = list[tuple[float, float]]  # longitudes and latitudes


def read_coastline(roads: Path | None, crs: CRS | None) -> ObjectArray:
    """The ways tagged `natural=coastline` in a file that has been read as roads. Other kinds of file have none."""
    lines: list[_Line] = []
    if roads is not None and crs is not None:
        path = Source.of(roads).path
        if is_extract(path):
            lines = _of_extract(path)
        elif path.suffix.lower() == ".json" and is_overpass(path):
            lines = _of_overpass(path)
    shapes = [shapely.LineString(line) for line in lines if len(line) > 1]
    if not shapes:
        return np.zeros(0, object)
    return np.asarray(gpd.GeoSeries(shapes, crs=4326).to_crs(crs).to_numpy())


def _of_extract(path: Path) -> list[_Line]:
    """The ways first, since most files have none, and then the places of their nodes."""
    import osmium

    file = osm_file(path)
    item: Any
    is_coastline = osmium.filter.TagFilter(("natural", "coastline"))
    ways = []
    for item in osmium.FileProcessor(file, osmium.osm.WAY).with_filter(is_coastline):
        ways.append([node.ref for node in item.nodes])
    if not ways:
        return []

    wanted = {node for way in ways for node in way}
    nodes = osmium.FileProcessor(file, osmium.osm.NODE)
    if min(wanted, default=0) >= 0:  # the filter cannot hold the negative ids of an editor's new nodes
        nodes = nodes.with_filter(osmium.filter.IdFilter(wanted))
    places = {}
    for item in nodes:
        if item.id in wanted and item.location.valid():
            places[item.id] = (item.location.lon, item.location.lat)
    return [[places[node] for node in way if node in places] for way in ways]


def _of_overpass(path: Path) -> list[_Line]:
    text = path.read_bytes()
    if b"coastline" not in text.replace(b"\0", b""):  # without its zero bytes, UTF-16 reads as ASCII
        return []
    data = overpass_ways(json.loads(text)["elements"], str(path), key="natural")
    ways = [way for way in data.ways if way.tags["natural"] == "coastline"]
    return [[data.places[node] for node in way.nodes if node in data.places] for way in ways]
