"""Reads the GraphML that osmnx saves, and turns its edges back into ways."""

from __future__ import annotations

import ast
from collections import Counter
from collections.abc import Mapping
from itertools import count
from pathlib import Path
from typing import Any, TypeAlias

import shapely
from pyproj import CRS
from pyproj.exceptions import CRSError

from ....core.errors import InputError
from ....core.progress import Progress
from ..defaults import read_defaults
from .access import Access, way_access
from .sign_nodes import is_sign
from .tags import PARTLY_TAGGED
from .ways import Way, Ways

_Shape: TypeAlias = tuple[tuple[float, ...], ...]  # an edge's points, from its first node to its last
_ACCESS_KEYS = {"access", "vehicle", "motor_vehicle", "motorcar"}


def read_graphml(path: Path, progress: Progress) -> Ways:
    """The graph's roads, each once."""
    import networkx as nx

    try:
        graph = nx.read_graphml(path, node_type=int, force_multigraph=True)
        data = _ways(graph, str(path))
    except (nx.NetworkXError, SyntaxError, ValueError, KeyError, CRSError, shapely.errors.GEOSException) as error:
        raise InputError(
            f"{path} is not a whole osmnx graph with a coordinate system ({error}). Save it again with save_graphml."
        ) from error
    if not graph.is_directed():
        raise InputError(f"{path} is an undirected graph, so one-way streets are lost. Save the directed graph.")
    if any(PARTLY_TAGGED in way.tags for way in data.ways):
        progress.assume(
            f"{path.name} was simplified before it was saved, so a lane count may hold for only part of a road. "
            "Such counts are used, and marked as guesses where they are above the usual for the class."
        )
    return data


def _ways(graph: Any, source: str) -> Ways:
    data = Ways(source, crs=CRS(graph.graph["crs"]).to_wkt())
    for node, values in graph.nodes(data=True):
        data.places[node] = (float(values["x"]), float(values["y"]))
        if str(values.get("barrier", "")) not in ("", "nan"):
            data.barriers[node] = values
        if is_sign(values):
            # An edge need not run as its way was drawn, so a sign's direction tells nothing.
            data.signs[node] = {key: value for key, value in values.items() if _is_sign_tag(key, value)}
    new_ids = count(max(data.places, default=0) + 1)
    classes = list(read_defaults().index)

    # A two-way street is a pair of edges. Where the file says which of them follows the drawn way, that one is kept.
    edges = sorted(graph.edges(data=True), key=lambda edge: not _follows_drawn_way(edge[2]))
    shapes = [_shape(data, *edge) for edge in edges]
    present = set(shapes)
    to_skip: Counter[_Shape] = Counter()  # the opposite edges of the two-way streets that are already made
    for (start, end, values), shape in zip(edges, shapes, strict=True):
        if to_skip[shape]:
            to_skip[shape] -= 1
            continue
        tags = merged_tags(values, classes)
        for key in ("oneway:motorcar", "oneway:motor_vehicle", "oneway:vehicle"):
            if not _follows_drawn_way(values):  # such a tag has no meaning on an edge that may have been turned
                tags.pop(key, None)
        oneway = str(values.get("oneway"))
        opposite_shape = shape[::-1]
        has_opposite = opposite_shape in present
        if oneway == "False" and has_opposite:
            to_skip[opposite_shape] += 1
            # An empty tag leaves it to the tag rules, which make a motorway or roundabout one-way as it is drawn.
            tags["oneway"] = "" if _follows_drawn_way(values) else "no"
        elif oneway in ("True", "False", "-1", "reverse") or has_opposite:
            tags["oneway"] = "yes"  # osmnx has already turned the edge to face the traffic
        bends = {next(new_ids): (x, y) for x, y in shape[1:-1]}
        data.places.update(bends)
        osm_id = min(map(int, _parts(values.get("osmid", 0))))
        data.ways.append(Way(osm_id, tags, [start, *bends, end]))
    return data


def _is_sign_tag(key: str, value: object) -> bool:
    return not key.endswith("direction") and str(value) not in ("", "nan")


def _follows_drawn_way(values: Mapping[str, Any]) -> bool:
    """Whether the file says that an edge runs in the direction in which its way is drawn."""
    return str(values.get("reversed")) == "False"


def _shape(data: Ways, start: int, end: int, values: Mapping[str, Any]) -> _Shape:
    bends = shapely.get_coordinates(shapely.from_wkt(values.get("geometry")))[1:-1].tolist()
    return (data.places[start], *map(tuple, bends), data.places[end])


def merged_tags(values: Mapping[str, Any], classes: list[str]) -> dict[str, str]:
    """An edge's tags. Where it was merged from ways that differ, the worst of them counts."""
    parts = {key: _parts(value) for key, value in values.items() if key != "geometry" and str(value) != "nan"}
    tags = {}
    for key, texts in parts.items():
        # Of several lane counts or speeds, such as `lanes` or `maxspeed:forward`, the tag rules take the lowest.
        keeps_all = key.partition(":")[0] in ("lanes", "maxspeed")
        tags[key] = ";".join(texts) if keeps_all else texts[0]
    if "highway" in parts:
        tags["highway"] = max(parts["highway"], key=lambda highway: _class_rank(highway, classes))
    for key in parts.keys() & _ACCESS_KEYS:
        tags[key] = _strictest_access(key, parts[key])
    way_count = len(parts.get("osmid", ()))
    if "lanes" in parts and way_count > len(parts["lanes"]):
        tags[PARTLY_TAGGED] = "yes"
    return tags


def _class_rank(highway: str, classes: list[str]) -> int:
    """Larger for a smaller road, and largest for a class that is not listed."""
    return classes.index(highway) if highway in classes else len(classes)


def _strictest_access(key: str, values: list[str]) -> str:
    """The value of an access tag that lets the fewest drive."""
    most_open_first = list(Access)
    return max(values, key=lambda value: most_open_first.index(way_access({"highway": "road", key: value})))


def _parts(value: Any) -> list[str]:
    """The values of an attribute that may hold the text of a Python list."""
    text = str(value)
    if text.startswith("[") and text.endswith("]"):
        try:
            return sorted(map(str, ast.literal_eval(text))) or [""]
        except (ValueError, SyntaxError):
            pass
    return [text]
