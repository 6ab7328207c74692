"""Reads .osm and .osm.pbf files."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import islice
from pathlib import Path
from typing import Any

from ....core.errors import InputError
from .access import DRIVEN_CLASSES
from .restrictions import Member, restriction
from .sign_nodes import SIGN_TAGS, is_sign
from .ways import Way, Ways

_FORMATS = {".pbf": "pbf", ".gz": "osm.gz", ".bz2": "osm.bz2"}


def is_extract(path: Path) -> bool:
    """Whether a file's name is that of raw OpenStreetMap data."""
    return path.name.lower().endswith((".osm", ".pbf", ".osm.gz", ".osm.bz2", ".xml"))


def osm_file(path: Path) -> Any:
    """The file with its format, which osmium cannot tell from every name."""
    import osmium

    return osmium.io.File(str(path), _FORMATS.get(path.suffix.lower(), "osm"))


def read_extract(path: Path) -> Ways:
    """The file's roads. Its objects may come in any order, and its ways may lack nodes."""
    import osmium

    try:
        return _read(path)
    except (RuntimeError, ValueError, osmium.InvalidLocationError) as error:
        raise InputError(f"{path} is not a whole OpenStreetMap file ({error}). Download or export it again.") from error


def _read(path: Path) -> Ways:
    """Read the nodes, the ways and the relations in a pass each, so that their order in the file does not matter."""
    import osmium

    data = Ways(str(path))
    file = osm_file(path)
    # The locator stores the place of every node that passes through it, and later gives the ways those places.
    store = osmium.index.create_map("flex_mem")
    locator = osmium.NodeLocationsForWays(store)
    locator.ignore_errors()
    item: Any
    nodes = osmium.FileProcessor(file, osmium.osm.NODE).with_filter(locator)
    for item in nodes.with_filter(osmium.filter.KeyFilter("barrier", *{key for key, _ in SIGN_TAGS})):
        if "barrier" in item.tags:
            data.barriers[item.id] = dict(item.tags)
        if is_sign(item.tags):
            data.signs[item.id] = dict(_items(item.tags))

    roads = osmium.filter.TagFilter(*(("highway", highway) for highway in DRIVEN_CLASSES))
    ways: dict[int, Way] = {}
    for item in osmium.FileProcessor(file, osmium.osm.WAY).with_filter(roads).with_filter(locator):
        node_ids = []
        for node in _items(item.nodes):
            node_id = node.ref
            node_ids.append(node_id)
            place = node.location
            if place.valid():
                data.places[node_id] = (place.lon, place.lat)
        if item.visible:
            ways[item.id] = Way(item.id, dict(_items(item.tags)), node_ids)
    data.ways = list(ways.values())

    restrictions = osmium.filter.TagFilter(("type", "restriction"), ("type", "restriction:motorcar"))
    for item in osmium.FileProcessor(file, osmium.osm.RELATION).with_filter(restrictions):
        members = (Member(member.type, member.ref, member.role) for member in item.members)
        rule = restriction(dict(item.tags), members)
        if rule is not None:
            data.restrictions.append(rule)

    # Nodes that were newly drawn in an editor have negative ids, which the store skips.
    if any(min(way.nodes, default=0) < 0 for way in data.ways):
        for item in osmium.FileProcessor(file, osmium.osm.NODE):
            if item.id < 0 and item.location.valid():
                data.places[item.id] = (item.location.lon, item.location.lat)
    return data


def _items(values: Any) -> Iterator[Any]:
    """An osmium list's items. Running off its end raises an exception in C++, which costs more than reading it."""
    return islice(values, len(values))
