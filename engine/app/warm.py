"""Compiles the kernels by planning a tiny case with each method, so that the first real run does not have to."""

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


def _point(fields: dict[str, Any]) -> str:
    """A layer of one point, at the first node."""
    crs = {"type": "name", "properties": {"name": "EPSG:32631"}}
    feature = {"type": "Feature", "properties": fields, "geometry": {"type": "Point", "coordinates": [0, 0]}}
    return json.dumps({"type": "FeatureCollection", "crs": crs, "features": [feature]})


_FILES = {
    "config.csv": "long_length,speed,crs\nkm,kph,EPSG:32631\n",
    "node.csv": (
        "node_id,x_coord,y_coord,vehicles,safe,ctrl_type\n1,0,0,30,0,\n2,1,1,20,0,signal\n3,2,0,0,1,\n4,0,2,9,0,\n"
    ),
    "riders.geojson": _point({"people": 3}),
    "fleet.geojson": _point({"kind": "bus"}),
    "link.csv": "link_id,from_node_id,to_node_id,length,capacity\n1,1,2,1,600\n2,2,3,1,600\n3,1,3,3,300\n4,4,2,1,600\n",
}
_RUNS: tuple[dict[str, Any], ...] = (
    {},
    {"facilities": "riders.geojson", "fleet": "fleet.geojson"},
    *({"method": name, "no_simulate": True} for name in ("t-info", "ccrp", "nearest", "crossing-free")),
)


def compile_kernels(progress: Progress, is_wanted: Callable[[], bool] = lambda: True) -> None:
    """numba keeps what it compiles beside the code, or else in the user's cache. It stops once it is not wanted."""
    with tempfile.TemporaryDirectory(prefix="clearway-") as folder:
        for name, text in _FILES.items():
            Path(folder, name).write_text(text, encoding="utf-8")
        for done, values in enumerate(_RUNS):
            if not is_wanted():
                return
            progress.step(100 * done / len(_RUNS), "Compiling the engine")
            case = {"roads": folder, "out": Path(folder, "plan.gpkg"), "departure": "urgent"}
            values = {name: Path(folder, value) if value in _FILES else value for name, value in values.items()}
            computed(COMMANDS["plan"], Options.checked(case | values), Progress())
