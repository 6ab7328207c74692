"""Tells the file writer what shapes a layer holds."""

from __future__ import annotations

from typing import Any

import pandas as pd

from ...core.plan_file import LAYERS


def shape_options(name: str, layer: pd.DataFrame) -> dict[str, Any]:
    """What pyogrio needs to know. Nothing for a table, or where it can tell from the features."""
    if name not in LAYERS:
        return {}
    geometry = LAYERS[name].geometry
    if geometry.startswith("Multi"):
        return {"geometry_type": geometry, "promote_to_multi": True}
    return {} if layer.geometry.notna().any() else {"geometry_type": geometry}
