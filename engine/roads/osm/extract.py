"""Reads .osm and .osm.pbf files."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import islice
from pathlib import Path
from typing import Any

from ...errors import InputError
from .access import DRIVEN_CLASSES
from .ways import Way, Ways

_FORMATS = {".pbf": "pbf", ".gz": "osm.gz", ".bz2": "osm.bz2"}


def read_extract(path: Path) -> Ways:
    """The file's roads. Its objects may come in any order, and its ways may lack nodes."""
    import osmium

    try:
        return _read(path)
    except (RuntimeError, ValueError, osmium.InvalidLocationError) as error:
        raise InputError(f"{path} is not a whole OpenStreetMap file ({error}). Download or export it again.") from error


def _read(path: Path) -> Ways:
    import osmium

    data = Ways(str(path))
    file = osmium.io.File(str(path), _FORMATS.get(path.suffix.lower(), "osm"))
    store = osmium.index.create_map("flex_mem")
    locator = osmium.NodeLocationsForWays(store)
    locator.ignore_errors()
    item: Any
    nodes = osmium.FileProcessor(file, osmium.osm.NODE).with_filter(locator)
    for item in nodes.with_filter(osmium.filter.KeyFilter("barrier")):
        data.barriers[item.id] = dict(item.tags)

    roads = osmium.filter.TagFilter(*(("highway", highway) for highway in DRIVEN_CLASSES))
    ways: dict[int, Way] = {}
    for item in osmium.FileProcessor(file, osmium.osm.WAY).with_filter(roads).with_filter(locator):
        refs = []
        for node in _items(item.nodes):
            refs.append(ref := node.ref)
            if (place := node.location).valid():
                data.places[ref] = (place.lon, place.lat)
        if item.visible:
            ways[item.id] = Way(item.id, dict(_items(item.tags)), refs)
    data.ways = list(ways.values())

    if any(min(way.nodes, default=0) < 0 for way in data.ways):  # newly drawn in an editor: the store skips these
        for item in osmium.FileProcessor(file, osmium.osm.NODE):
            if item.id < 0 and item.location.valid():
                data.places[item.id] = (item.location.lon, item.location.lat)
    return data


def _items(values: Any) -> Iterator[Any]:
    """An osmium list's items. Running off its end raises an exception in C++, which costs more than reading it."""
    return islice(values, len(values))
