"""The outlines of OpenStreetMap's buildings: those drawn as one way, and those drawn as a multipolygon."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

import shapely

from ..roads.osm.extract import osm_file

_Line = list[tuple[float, float]]  # longitudes and latitudes
_FEWEST_RING_POINTS = 4  # three corners, and the first again


class Footprint(NamedTuple):
    """A building. Its shape is in degrees, and is empty if the data lacks part of it."""

    tags: Mapping[str, str]
    shape: shapely.Geometry


class _Relation(NamedTuple):
    tags: Mapping[str, str]
    roles: Mapping[int, str]  # of each way


def footprints_in_file(path: Path) -> list[Footprint]:
    """The buildings of an .osm or .osm.pbf file, whose objects may be in any order."""
    import osmium

    item: Any
    file = osm_file(path)
    relations = []
    for item in osmium.FileProcessor(file, osmium.osm.RELATION).with_filter(osmium.filter.KeyFilter("building")):
        roles = {member.ref: member.role for member in item.members if member.type == "w"}
        relations.append(_Relation(dict(item.tags), roles))

    # One pass stores the location of every node, and the others read the ways.
    store = osmium.index.create_map("flex_mem")
    locator = osmium.NodeLocationsForWays(store)
    locator.ignore_errors()
    osmium.apply(osmium.io.Reader(file, osmium.osm.NODE), locator)
    filters: list[Any] = [osmium.filter.KeyFilter("building")]
    members = {way for relation in relations for way in relation.roles if way > 0}
    if members:
        filters.append(osmium.filter.IdFilter(members))
    lines = {}
    tags = {}
    for wanted in filters:
        for item in osmium.FileProcessor(file, osmium.osm.WAY).with_filter(wanted).with_filter(locator):
            lines[item.id] = [(node.lon, node.lat) for node in item.nodes if node.location.valid()]
            tags[item.id] = dict(item.tags)
    store.clear()
    return _footprints(lines, tags, relations)


def footprints_in_reply(elements: list[dict[str, Any]]) -> list[Footprint]:
    """The buildings among the elements of an Overpass reply, which may repeat."""
    places = {item["id"]: (item["lon"], item["lat"]) for item in elements if item["type"] == "node" and "lon" in item}
    ways = [item for item in elements if item["type"] == "way"]
    lines = {way["id"]: [places[node] for node in way["nodes"] if node in places] for way in ways}
    relations = {}
    for item in elements:
        if item["type"] == "relation" and "building" in item.get("tags", {}):
            roles = {member["ref"]: member["role"] for member in item.get("members", ()) if member["type"] == "way"}
            relations[item["id"]] = _Relation(item["tags"], roles)
    return _footprints(lines, {way["id"]: way.get("tags", {}) for way in ways}, list(relations.values()))


def _footprints(
    lines: dict[int, _Line], tags: dict[int, dict[str, str]], relations: list[_Relation]
) -> list[Footprint]:
    """A way that is the outline of a multipolygon counts only as that. One in its courtyard is a building too."""
    multipolygons = [relation for relation in relations if relation.tags.get("type") == "multipolygon"]
    outlines = {way for relation in multipolygons for way, role in relation.roles.items() if role != "inner"}
    found = []
    for way, line in lines.items():
        if "building" in tags[way] and way not in outlines:
            found.append(Footprint(tags[way], shapely.Polygon(line if len(line) >= _FEWEST_RING_POINTS else None)))
    for relation in multipolygons:
        parts = [shapely.LineString(lines[way]) for way in relation.roles if len(lines.get(way, ())) > 1]
        shape = shapely.build_area(shapely.union_all(parts))
        found.append(Footprint(relation.tags, shapely.Polygon() if shape.is_empty else shape))
    return found
