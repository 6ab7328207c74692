"""Reads the JSON that an Overpass server sends."""

from __future__ import annotations

import json
from pathlib import Path
from typing import Any

from ....core.errors import InputError
from .restrictions import restriction
from .ways import Way, Ways


def is_overpass(path: Path) -> bool:
    """Whether a .json file is something other than GeoJSON."""
    with path.open("rb") as file:
        start = file.read(4096).replace(b"\0", b"")
    return b'"elements"' in start or not (b'"FeatureCollection"' in start or b'"features"' in start)


def read_overpass(path: Path) -> Ways:
    """The roads in a saved reply."""
    try:
        reply = json.loads(path.read_bytes())
        if remark := reply.get("remark"):
            raise InputError(f"{path} is only part of a download: the server said '{remark}'. Download it again.")
        return overpass_ways(reply["elements"], str(path))
    except (ValueError, KeyError, TypeError, AttributeError) as error:
        raise InputError(
            f"{path} is not a whole Overpass JSON reply with ways and their nodes. Download it again."
        ) from error


def overpass_ways(elements: list[dict[str, Any]], source: str, key: str = "highway") -> Ways:
    """The ways with a tag among a reply's elements, which may repeat."""
    data = Ways(source)
    ways: dict[int, Way] = {}
    for element in elements:
        tags = element.get("tags", {})
        if element["type"] == "node" and "lon" in element:
            data.places[element["id"]] = (float(element["lon"]), float(element["lat"]))
            if "barrier" in tags:
                data.barriers[element["id"]] = tags
        elif element["type"] == "way" and key in tags:
            nodes = [int(node) for node in element["nodes"]]
            ways[element["id"]] = Way(element["id"], {key: str(value) for key, value in tags.items()}, nodes)
            for node, place in zip(nodes, element.get("geometry", ()), strict=False):  # from `out geom`
                if place:
                    data.places[node] = (float(place["lon"]), float(place["lat"]))
        elif element["type"] == "relation":
            members = ((member["type"], member["ref"], member["role"]) for member in element.get("members", ()))
            if rule := restriction(tags, members):
                data.restrictions.append(rule)
    data.ways = list(ways.values())
    return data
