"""Reads the GraphML that osmnx saves, and turns its edges back into ways."""

from __future__ import annotations

import ast
from collections import Counter
from collections.abc import Mapping
from itertools import count
from pathlib import Path
from typing import Any

import shapely
from pyproj import CRS
from pyproj.exceptions import CRSError

from ....core.errors import InputError
from ....core.progress import Progress
from ..defaults import read_defaults
from .access import Access, way_access
from .tags import PARTLY_TAGGED
from .ways import Way, Ways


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
        if "barrier" in values:
            data.barriers[node] = values
    new_ids = count(max(data.places, default=0) + 1)
    classes = list(read_defaults().index)

    # A two-way street is a pair of edges. Where the file says which of them follows the drawn way, that one is kept.
    edges = sorted(graph.edges(data=True), key=lambda edge: str(edge[2].get("reversed")) != "False")
    shapes = [_shape(data, *edge) for edge in edges]
    present = set(shapes)
    paired: Counter[tuple[tuple[float, ...], ...]] = Counter()
    for (start, end, values), shape in zip(edges, shapes, strict=True):
        if paired[shape]:
            paired[shape] -= 1
            continue
        tags = _tags(values, classes)
        oneway = str(values.get("oneway"))
        if oneway == "False" and shape[::-1] in present:
            paired[shape[::-1]] += 1
            tags["oneway"] = "" if str(values.get("reversed")) == "False" else "no"
        elif oneway in ("True", "False", "-1", "reverse") or shape[::-1] in present:
            tags["oneway"] = "yes"  # osmnx has already turned the edge to face the traffic
        bends = {next(new_ids): (x, y) for x, y in shape[1:-1]}
        data.places.update(bends)
        data.ways.append(Way(min(map(int, _parts(values.get("osmid", 0)))), tags, [start, *bends, end]))
    return data


def _shape(data: Ways, start: int, end: int, values: Mapping[str, Any]) -> tuple[tuple[float, ...], ...]:
    bends = shapely.get_coordinates(shapely.from_wkt(values.get("geometry")))[1:-1].tolist()
    return (data.places[start], *map(tuple, bends), data.places[end])


def _tags(values: Mapping[str, Any], classes: list[str]) -> dict[str, str]:
    """An edge's tags. Where it was merged from ways that differ, the worst of them counts."""
    parts = {key: _parts(value) for key, value in values.items() if key != "geometry" and str(value) != "nan"}
    tags = {
        key: ";".join(texts) if key in ("lanes", "maxspeed") or ":" in key else texts[0] for key, texts in parts.items()
    }
    if "highway" in parts:
        tags["highway"] = max(parts["highway"], key=lambda name: classes.index(name) if name in classes else 99)
    for key in parts.keys() & {"access", "vehicle", "motor_vehicle", "motorcar"}:
        tags[key] = max(parts[key], key=lambda value: list(Access).index(way_access({"highway": "road", key: value})))
    if "lanes" in parts and len(parts.get("osmid", ())) > len(parts["lanes"]):
        tags[PARTLY_TAGGED] = "yes"
    return tags


def _parts(value: Any) -> list[str]:
    """The values of an attribute that may hold the text of a Python list."""
    text = str(value)
    if text.startswith("[") and text.endswith("]"):
        try:
            return sorted(map(str, ast.literal_eval(text))) or [""]
        except (ValueError, SyntaxError):
            pass
    return [text]
