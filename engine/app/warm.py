"""Compiles the kernels by planning a tiny town with each method, so that the first real run does not have to."""

from __future__ import annotations

import json
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

from ..core.catalogue import COMMANDS
from ..core.options import Options
from ..core.progress import Progress
from .steps import computed

# A main road runs east out of the hazard, and a street crosses it. Places are in degrees.
_NODES = ((10, 1), (10.005, 1), (10.06, 1), (10.005, 1.004), (10.005, 0.996))
_WAYS = {"primary": (1, 2, 3), "residential": (4, 2, 5)}
_HAZARD = ((9.99, 0.99), (10.01, 0.99), (10.01, 1.01), (9.99, 1.01), (9.99, 0.99))
_MEASURES = {"contraflow": "best", "inbound": "none", "zone_routes": 1, "people": 5000, "departure": "now"}
_METHODS = ("t-info", "priority", "ccrp", "nearest", "crossing-free")


def compile_kernels(progress: Progress, is_wanted: Callable[[], bool] = lambda: True) -> None:
    """numba keeps what it compiles beside the code, or else in the user's cache. It stops once it is not wanted."""
    with tempfile.TemporaryDirectory(prefix="clearway-") as name:
        folder = Path(name)
        town = _write_town(folder)
        fleet = _write_layer(folder / "fleet.geojson", "Point", _NODES[2], kind="bus")
        runs = [
            {},
            {"carless": 0.1, "fleet": fleet},
            _MEASURES,
            *({"method": name, "no_simulate": True} for name in _METHODS),
        ]
        for done, values in enumerate(runs):
            if not is_wanted():
                return
            progress.step(100 * done / len(runs), "Compiling the engine")
            computed(COMMANDS["plan"], Options.checked(town | values), Progress())


def _write_town(folder: Path) -> dict[str, Any]:
    """Its files, and the options that name them."""
    xml = [f'<node id="{number}" lon="{lon}" lat="{lat}"/>' for number, (lon, lat) in enumerate(_NODES, 1)]
    for number, (highway, nodes) in enumerate(_WAYS.items(), 1):
        references = "".join(f'<nd ref="{node}"/>' for node in nodes)
        xml.append(f'<way id="{number}">{references}<tag k="highway" v="{highway}"/></way>')
    roads = folder / "roads.osm"
    roads.write_text(f'<osm version="0.6">{"".join(xml)}</osm>', encoding="utf-8")
    hazard = _write_layer(folder / "hazard.geojson", "Polygon", [_HAZARD], lead_min=30)
    choices = {"lead_field": "lead_min", "people": 100, "departure": "urgent"}
    return {"roads": roads, "hazard": hazard, "out": folder / "plan.gpkg", **choices}


def _write_layer(path: Path, shape: str, coordinates: object, **fields: object) -> Path:
    feature = {"type": "Feature", "properties": fields, "geometry": {"type": shape, "coordinates": coordinates}}
    path.write_text(json.dumps(feature), encoding="utf-8")
    return path
