"""Reads the JSON that an Overpass server sends."""

from __future__ import annotations

import json
from pathlib import Path
from typing import Any

from ....core.errors import InputError
from .restrictions import Member, restriction
from .sign_nodes import is_sign
from .ways import Way, Ways

_HEAD_BYTES = 4096  # how much of a file is searched for the keys that tell its kind
_LAYER_KEYS = (b'"FeatureCollection"', b'"features"', b'"geometryType"', b'"fields"', b'"fieldAliases"', b'"error"')


def is_overpass(path: Path) -> bool:
    """Whether a .json file is something other than GeoJSON or Esri JSON."""
    with path.open("rb") as file:
        head = file.read(_HEAD_BYTES).replace(b"\0", b"")  # without its zero bytes, UTF-16 reads as ASCII
    return b'"elements"' in head or not any(key in head for key in _LAYER_KEYS)


def read_overpass(path: Path) -> Ways:
    """The roads in a saved reply."""
    try:
        reply = json.loads(path.read_bytes())
        remark = reply.get("remark")
        if remark:
            raise InputError(f"{path} is only part of a download: the server said '{remark}'. Download it again.")
        return overpass_ways(reply["elements"], str(path))
    except (ValueError, KeyError, TypeError, AttributeError) as error:
        raise InputError(
            f"{path} is not a whole Overpass JSON reply with ways and their nodes. Download it again."
        ) from error


def overpass_ways(elements: list[dict[str, Any]], source: str, key: str = "highway") -> Ways:
    """The ways that have the tag `key`, among a reply's elements, which may repeat. `source` is for messages."""
    data = Ways(source)
    ways: dict[int, Way] = {}
    for element in elements:
        tags = element.get("tags", {})
        if element["type"] == "node" and "lon" in element:
            data.places[element["id"]] = (float(element["lon"]), float(element["lat"]))
            if "barrier" in tags:
                data.barriers[element["id"]] = tags
            if tags and is_sign(tags):
                data.signs[element["id"]] = tags
        elif element["type"] == "way" and key in tags:
            nodes = [int(node) for node in element["nodes"]]
            ways[element["id"]] = Way(element["id"], {name: str(value) for name, value in tags.items()}, nodes)
            for node, place in zip(nodes, element.get("geometry", ()), strict=False):  # from `out geom`
                if place:
                    data.places[node] = (float(place["lon"]), float(place["lat"]))
        elif element["type"] == "relation":
            members = (Member(member["type"], member["ref"], member["role"]) for member in element.get("members", ()))
            rule = restriction(tags, members)
            if rule is not None:
                data.restrictions.append(rule)
    data.ways = list(ways.values())
    return data
