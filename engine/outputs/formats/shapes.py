"""The geometry type of each map layer, which a file must state even when the layer is empty."""

from __future__ import annotations

from typing import Any

import pandas as pd

from ...core.catalogue import LAYERS

_MULTIPART = {
    "risk": "MultiPolygon",
    "contours": "MultiLineString",
    "catchments": "MultiLineString",
    "egress": "MultiLineString",
    "waves": "MultiPolygon",
    "stages": "MultiPolygon",
}
_POINTS = ("origins", "exits", "metering", "off_net", "checks", "setup", "posts")


def shape_options(name: str, layer: pd.DataFrame) -> dict[str, Any]:
    """What pyogrio needs to know of a layer's shapes."""
    if name not in LAYERS:
        return {}
    if name in _MULTIPART:
        return {"geometry_type": _MULTIPART[name], "promote_to_multi": True}
    if layer.geometry.notna().any():
        return {}
    return {"geometry_type": "Point" if name in _POINTS else "LineString"}
